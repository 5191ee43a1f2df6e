"""The record of a one-sided set of any points."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Annotated

from msgspec import Meta

from ....pointsets import PointSet
from ....verify import bias
from ...keys import Key
from ...record import BaseRecord, Exact, Optimality, Origin, Sign
from ..points import packed, unpacked

MAX_SET_M = 20
MAX_SET_D = 10


class SetRecord(BaseRecord, frozen=True, tag="sets"):
    """An NNLD or a closed NPLD set of 2^m points, whose bias is small in size.

    Attributes
    ----------
    m, d : int
        The set has 2^m points in d dimensions.
    sign : {"nnld", "npld"}
        "npld" is closed NPLD.
    bias, star_discrepancy : str
        Exact fractions; D* is None where it was not computed.
    origin : Origin
        What found the set.
    denominator : int
        Of all coordinates.
    numerators : list of str
        For each axis, base64 of the 2^m numerators. Each has as many bytes as the denominator
        needs, the most significant first. `points` gives them as a `PointSet`.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().searched_set(m=10, d=3, sign="npld")
    >>> record.to_floats().shape, Fraction(record.bias) < 0
    ((1024, 3), True)
    """

    m: Annotated[int, Meta(ge=1, le=MAX_SET_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_SET_D)]
    sign: Sign
    bias: Exact
    star_discrepancy: Exact | None
    origin: Origin
    denominator: Annotated[int, Meta(ge=1, le=2**53)]
    numerators: list[str]

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("sets", self.d, self.m, self.sign)

    @property
    def score(self) -> Fraction:
        """What the search minimises: ``n |bias|``."""
        return abs(Fraction(self.bias)) * (1 << self.m)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for evenly spaced points on the only axis, or "open"."""
        return optimality_of(self.d, self.score)

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"n |bias| {float(self.score):.4f}"

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        return unpacked(self.numerators, self.denominator, 1 << self.m, self.d)


def optimality_of(d: int, score: Fraction) -> Optimality:
    """Return whether an n |bias| is proved least. The least is known only for d=1: it is 1/2."""
    return "proved" if d == 1 and score == Fraction(1, 2) else "open"


def set_record(points: PointSet, sign: Sign, made_by: Origin, star: Fraction | None) -> SetRecord:
    """Return the record of 2^m points that have a sign, whose D* the caller may know."""
    denominator = math.lcm(*points.denominators)
    return SetRecord(
        m=points.n.bit_length() - 1,
        d=points.d,
        sign=sign,
        bias=str(bias(points)),
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        denominator=denominator,
        numerators=packed(points, denominator),
    )
