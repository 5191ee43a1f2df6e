"""The record of a set of small star discrepancy."""

from __future__ import annotations

from fractions import Fraction
from typing import Annotated

from msgspec import Meta

from ....common import InputError, to_decimal
from ....pointsets import PointSet
from ...base import BaseRecord, Exact, Key, Optimality, Origin, unpacked

MAX_STAR_N = 2**14
MAX_STAR_D = 100
MAX_STAR_DENOMINATOR = 2**62


class StarRecord(BaseRecord, frozen=True, tag="star"):
    """A set of n points whose star discrepancy is small. Its local discrepancy has both signs.

    Attributes
    ----------
    n, d : int
        The set has n points in d dimensions.
    star_discrepancy : str
        D*, as an exact fraction.
    origin : Origin
        What found the set.
    denominator : int
        Of all coordinates.
    numerators : list of str
        For each axis, base64 of the n numerators, as in `SetRecord`. `points` gives them as a
        `PointSet`.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().star(n=100, d=5)
    >>> record.to_floats().shape, Fraction(record.star_discrepancy) < 0.06
    ((100, 5), True)
    """

    n: Annotated[int, Meta(ge=1, le=MAX_STAR_N)]
    d: Annotated[int, Meta(ge=1, le=MAX_STAR_D)]
    star_discrepancy: Exact
    origin: Origin
    denominator: Annotated[int, Meta(ge=1, le=MAX_STAR_DENOMINATOR)]
    numerators: list[str]

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("star", self.d, self.n)

    @property
    def score(self) -> Fraction:
        """What the search minimises: n D*."""
        return self.n * Fraction(self.star_discrepancy)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for the midpoints of n equal parts of the only axis, or "open"."""
        return "proved" if self.d == 1 and self.score == Fraction(1, 2) else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"D* {to_decimal(Fraction(self.star_discrepancy))}"

    def _points(self, base: int | None) -> PointSet:
        if base not in (None, 2):  # 2 is the default of every function that takes a base
            raise InputError(f"{self.key}: these points are no net, so they take no base")
        return unpacked(self.numerators, self.denominator, self.n, self.d)
