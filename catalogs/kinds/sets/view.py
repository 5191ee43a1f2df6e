"""What is shown of a one-sided set."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar, cast

from ....common import MAX_DIMENSION, integer
from ...base import (
    SIGN_NAMES,
    SIGN_WORDS,
    BaseRecord,
    Bound,
    Description,
    Entry,
    Figure,
    Heading,
    Key,
    Rows,
    Sign,
    Sources,
    View,
    bounds_of_least,
    by_size,
    exact_or_none,
    fields_of_figures,
)
from ..nets import MAX_NET_M
from .best import BestSet, best_known_set, bias_by_the_paper
from .record import SetRecord

_SCORE = "n times the size of the bias; smaller is better. Beside it, that of"
_RIVALS: dict[Sign, str] = {
    "nnld": "the best net",
    "npld": "the best product of shifted Hammersley sets",
}


class SetView(View[SetRecord]):
    """Every size has an answer, which may be a net or a product of several cells."""

    noun = "set"
    variant_name = "sign"
    objective = "bias"
    headings: ClassVar[dict[str, Heading]] = {
        "nnld": Heading("NNLD sets", "NNLD sets of any points", f"{_SCORE} {_RIVALS['nnld']}."),
        "npld": Heading(
            "NPLD sets", "Closed NPLD sets of any points", f"{_SCORE} {_RIVALS['npld']}."
        ),
    }

    def figures(self, record: SetRecord) -> list[Figure]:
        star = exact_or_none(record.star_discrepancy)
        return _figures(record.key.n, record.d, record.sign, Fraction(record.bias), star)

    def comparisons(self, record: SetRecord, sources: Sources) -> list[Figure]:
        return [Figure(f"n |bias| of {_RIVALS[record.sign]}", _papers_score(record, sources))]

    def bounds(self, record: SetRecord) -> list[Bound]:
        return bounds_of_least(record, "n |bias|", record.score)

    def bulk(self, record: SetRecord) -> dict[str, Any]:
        return {"denominator": record.denominator, "numerators": record.numerators}

    def look_up(self, key: Key, sources: Sources, *, thorough: bool = False) -> Description:
        m, d = integer("m", key.m, most=MAX_NET_M), integer("d", key.d, most=MAX_DIMENSION)
        found = best_known_set(sources, m, d, cast(Sign, key.variant))
        return describe_set(found, found.cell and sources.best(found.cell))

    def entry(self, record: SetRecord, sources: Sources) -> Entry:
        text = f"{float(record.score):.2f}" + ("" if record.optimal else " ?")
        return Entry(text, f"({float(_papers_score(record, sources)):.2f})")

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## One-sided sets of any points"
        yield (
            "n times the size of the bias, for n = 2^m; none is proved least. In parentheses, the "
            f"same for {_RIVALS['nnld']}, and for {_RIVALS['npld']}."
        )
        for sign, name in SIGN_NAMES.items():
            yield f"### {name[0].upper()}{name[1:]} sets"
            sets = [record for record in sources.records("sets") if record.sign == sign]
            yield by_size(
                {r.key: f"{float(r.score):.2f} {self.entry(r, sources).remark}" for r in sets}
            )


def describe_set(found: BestSet, record: BaseRecord | None) -> Description:
    """Return what is shown of a set; `record` is that of its `cell`, if it has one."""
    figures = _figures(found.n, found.d, found.sign, found.bias, found.star_discrepancy)
    figures.insert(2, Figure("made of", found.description, "description"))
    fields = {"kind": "sets", "m": found.m, "d": found.d, "sign": found.sign}
    source = {"cell": record and record.key.fields, "digest": record and record.digest}
    return Description(
        cell=record.key if record else None,
        figures=figures,
        optimality="proved" if found.d == 1 else "open",
        fields=fields | fields_of_figures(figures) | source,
        origin=record.origin if record else None,
    )


def _figures(n: int, d: int, sign: Sign, bias: Fraction, star: Fraction | None) -> list[Figure]:
    return [
        Figure("points", f"{n} in dimension {d}"),
        Figure("sign", SIGN_WORDS[sign], term="local discrepancy"),
        Figure("", n, "n"),
        Figure("bias", bias, "bias", "bias"),
        Figure("n |bias|", n * abs(bias), "score", "score"),
        Figure("D*", star, "star_discrepancy", "D*"),
    ]


def _papers_score(record: SetRecord, sources: Sources) -> Fraction:
    return abs(bias_by_the_paper(sources, record.m, record.d, record.sign)) * record.key.n
