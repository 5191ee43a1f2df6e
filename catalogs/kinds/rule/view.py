"""What is shown of a rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from ....pointsets import PointSet
from ...base import Bound, Entry, Figure, Heading, Rows, Sources, View, bounds_of_least, by_size
from .record import RuleRecord


class RuleView(View[RuleRecord]):
    """The ranges and the points that are shown are those that a bracket uses."""

    noun = "rule"
    objective = "range"
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading(
            "Rules",
            "Rules for the face bracket",
            "n times the range of the local discrepancy; smaller is better.",
        )
    }

    def figures(self, record: RuleRecord) -> list[Figure]:
        figures = [
            Figure("rule", str(record.rule), term="rule"),
            Figure("score", record.score, "score", "score"),
            Figure(
                "score, nudged" if record.nudged else "", record.best_score, "best_score", "nudged"
            ),
        ]
        n = record.key.n
        for axes, (low, high) in record.best_extremes.items():
            label = f"n delta on {','.join(str(j + 1) for j in axes)}"
            figures.append(Figure(label, (n * low, n * high), term="local discrepancy"))
        return figures

    def bounds(self, record: RuleRecord) -> list[Bound]:
        return bounds_of_least(record, "score", record.best_score)

    def points(self, record: RuleRecord) -> PointSet:
        return record.best_points()

    def entry(self, record: RuleRecord, sources: Sources) -> Entry:
        return Entry(f"{_scaled_range(record):.1f}" + ("" if record.optimal else " ?"))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Rules for the face bracket"
        yield "n times the range of the local discrepancy of the points that a bracket uses."
        yield by_size({r.key: f"{_scaled_range(r):.2f}" for r in sources.records("rule")})


def _scaled_range(record: RuleRecord) -> float:
    low, high = record.best_extremes[tuple(range(record.d))]
    return float((high - low) * record.key.n)
