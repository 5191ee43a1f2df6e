"""What is shown of a count."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from ...base import Bound, Entry, Figure, Heading, Reason, Rows, Sources, View
from .record import CountRecord


class CountView(View[CountRecord]):
    """A count has no points to draw or to download."""

    noun = "count"
    only_d = 2
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading(
            "Counts",
            "Two-dimensional NNLD nets",
            "How many nonsingular matrices C make the net (I, C) NNLD.",
        )
    }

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
        return {"confirmed_by": "brute force", "total": "exhaustive run"}

    def entry(self, record: CountRecord, sources: Sources) -> Entry:
        return Entry(str(record.total))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Two-dimensional NNLD nets"
        yield "Nonsingular C with (I, C) NNLD: counted row by row, and again by brute force."
        counts: list[CountRecord] = sources.records("count")
        yield Rows(["m", "total", "permutations"], [[r.m, r.total, r.permutation] for r in counts])
