"""What is shown of a set of small star discrepancy."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar

from ....common import to_decimal
from ...base import Bound, Entry, Figure, Heading, Rows, Sources, View, bounds_of_least, by_size
from .record import StarRecord


class StarView(View[StarRecord]):
    """Grids show n D*, which varies far less with n than D* does."""

    noun = "set of small D*"
    objective = "star discrepancy"
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading("Small D*", "Sets of small star discrepancy", "n times D*; smaller is better.")
    }

    def figures(self, record: StarRecord) -> list[Figure]:
        return [
            Figure("points", f"{record.n} in dimension {record.d}"),
            Figure("D*", Fraction(record.star_discrepancy), "star_discrepancy", "D*"),
            Figure("n D*", record.score, "score", "score"),
        ]

    def bounds(self, record: StarRecord) -> list[Bound]:
        return bounds_of_least(record, "D*", Fraction(record.star_discrepancy))

    def bulk(self, record: StarRecord) -> dict[str, Any]:
        return {"denominator": record.denominator, "numerators": record.numerators}

    def entry(self, record: StarRecord, sources: Sources) -> Entry:
        return Entry(f"{float(record.score):.2f}" + ("" if record.optimal else " ?"))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Sets of small star discrepancy"
        yield r"D\*, rounded up; none is proved least. [The search](star.md) has published figures."
        values = {r.key: Fraction(r.star_discrepancy) for r in sources.records("star")}
        yield by_size({key: to_decimal(value, 4, side=1) for key, value in values.items()})
