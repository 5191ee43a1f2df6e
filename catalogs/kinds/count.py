"""How many two-dimensional digital nets are NNLD."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Annotated, ClassVar

from msgspec import Meta

from ...common import CheckError
from ...verify import count_by_brute_force
from ..figures import Bound, Entry, Figure, Heading, Reason, Rows
from ..keys import Key
from ..record import BaseRecord, Natural, Optimality, Origin
from .base import RecordKind, Sources, require_same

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


class CountKind(RecordKind[CountRecord]):
    """A count is right or wrong, so no record is better than another. It has no points."""

    noun = "count"
    only_d = 2
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading(
            "Counts",
            "Two-dimensional NNLD nets",
            "How many nonsingular matrices C make the net (I, C) NNLD.",
        )
    }

    def check_shape(self, record: CountRecord) -> None:
        require_same("permutation", record.permutation, math.factorial(record.m))

    def check_witness(self, record: CountRecord, workers: int) -> None:
        require_same("total", record.total, count_by_brute_force(record.m))

    def check_seconds(self, record: CountRecord) -> float:
        return 2.0 ** (record.m**2 - 30)  # a step for each matrix

    def rank(self, record: CountRecord) -> tuple[int, int]:
        return record.total, record.permutation

    def combine(
        self, old: CountRecord, new: CountRecord, on_beaten: Callable[[str], None]
    ) -> CountRecord:
        if self.rank(old) != self.rank(new):
            raise CheckError(f"{old.key}: the counts {old.total} and {new.total} disagree")
        return old

    def figures(self, record: CountRecord) -> list[Figure]:
        return [
            Figure("total", record.total, "total"),
            Figure("permutations", record.permutation, "permutation"),
            Figure("others", record.total - record.permutation),
        ]

    def bounds(self, record: CountRecord) -> list[Bound]:
        why = "counted by two programs"
        total = Reason(record.key, "total", "=", record.total, "checked witness", why)
        return [Bound("exact", (total,))]

    def points(self, record: CountRecord) -> None:
        return None

    def evidence(self, record: CountRecord) -> dict[str, str | None]:
        return {"confirmed_by": "brute force", "total": "checked witness"}

    def entry(self, record: CountRecord, sources: Sources) -> Entry:
        return Entry(str(record.total))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Two-dimensional NNLD nets"
        yield "Nonsingular C with (I, C) NNLD: counted row by row, and again by brute force."
        counts: list[CountRecord] = sources.records("count")
        yield Rows(["m", "total", "permutations"], [[r.m, r.total, r.permutation] for r in counts])
