"""The record of a count."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta

from ...base import BaseRecord, Key, Natural, Optimality, Origin

MAX_COUNT_M = 6


class CountRecord(BaseRecord, frozen=True, tag="count"):
    """How many nonsingular m by m matrices C make the net (I, C) NNLD in base 2.

    Attributes
    ----------
    m : int
        The size of the matrices.
    total, permutation : int
        How many there are, and how many of them are permutation matrices.
    origin : Origin
        What counted them.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().count(4)
    <count d=2 m=4: 221 matrices, 24 of them permutations>
    """

    m: Annotated[int, Meta(ge=1, le=MAX_COUNT_M)]
    total: Natural
    permutation: Natural
    origin: Origin

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("count", 2, self.m)

    @property
    def optimality(self) -> Optimality:
        """Always "proved": a count is stored only when it is complete, and has been recounted."""
        return "proved"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"{self.total} matrices, {self.permutation} of them permutations"
