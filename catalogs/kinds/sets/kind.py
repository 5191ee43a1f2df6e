"""How a one-sided set is checked and shown."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar, cast

from ....common import MAX_DIMENSION, CheckError, integer, time_left
from ....pointsets import PointSet
from ....verify import Box, bias, box_above, box_below, star_discrepancy
from ...figures import (
    Bound,
    Description,
    Entry,
    Figure,
    Heading,
    Rows,
    bounds_of_least,
    by_size,
    fields_of_figures,
)
from ...keys import Key
from ...record import SIGN_NAMES, SIGN_WORDS, BaseRecord, Origin, Sign, exact_or_none
from ..base import RecordKind, Sources, require_same
from ..nets import MAX_NET_M
from ..points import decoded, extremes_seconds, star_within
from .best import BestSet, best_known_set, bias_by_the_paper
from .record import SetRecord, optimality_of, set_record

_SCORE = "n |bias|; smaller is better. Beside it, that of"
_RIVALS: dict[Sign, str] = {
    "nnld": "the best net",
    "npld": "the best product of shifted Hammersley sets",
}


class SetKind(RecordKind[SetRecord]):
    """The less the bias in size, the better. Every size has an answer, be it a net or a product."""

    noun = "set"
    variant_name = "sign"
    objective = "bias"
    headings: ClassVar[dict[str, Heading]] = {
        "nnld": Heading("NNLD sets", "NNLD sets of any points", f"{_SCORE} {_RIVALS['nnld']}."),
        "npld": Heading(
            "NPLD sets", "Closed NPLD sets of any points", f"{_SCORE} {_RIVALS['npld']}."
        ),
    }

    def check_shape(self, record: SetRecord) -> None:
        decoded(record.numerators, record.denominator, record.key.n, record.d)

    def check_witness(self, record: SetRecord, workers: int) -> None:
        points = record.points()
        require_same("bias", record.bias, str(bias(points)))
        box = violation(points, record.sign, workers=workers)
        if box:
            raise CheckError(f"the set is not {SIGN_NAMES[record.sign]}: {box}")
        if record.star_discrepancy is not None:
            computed = str(star_discrepancy(points, workers))
            require_same("star_discrepancy", record.star_discrepancy, computed)

    def check_seconds(self, record: SetRecord) -> float:
        return extremes_seconds(record.key.n, record.d)

    def rank(self, record: SetRecord) -> tuple[Fraction, Fraction]:
        return record.score, Fraction(record.star_discrepancy or 1)

    def merit(self, record: SetRecord) -> Fraction:
        return record.score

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
            r"n \|bias\|, for n = 2^m; none is proved least. In parentheses, the "
            f"same for {_RIVALS['nnld']}, and for {_RIVALS['npld']}."
        )
        for sign, name in SIGN_NAMES.items():
            yield f"### {name[0].upper()}{name[1:]} sets"
            sets = [record for record in sources.records("sets") if record.sign == sign]
            yield by_size(
                {r.key: f"{float(r.score):.2f} {self.entry(r, sources).remark}" for r in sets}
            )


def violation(
    points: PointSet, sign: Sign, time_limit: float | None = None, workers: int | None = None
) -> Box | None:
    """Return a box that shows the points not to have a sign; None if they have it."""
    if sign == "nnld":
        return box_below(points, time_limit=time_limit, workers=workers)
    return box_above(points, closed=True, time_limit=time_limit, workers=workers)


def measure_set(
    points: PointSet, sign: Sign, made_by: Origin, deadline: float, workers: int | None
) -> SetRecord | None:
    """Return the record of 2^m points, or None if they lack the sign.

    At the deadline D* is left out; if even the sign is open, `UndecidedError` is raised.
    """
    if violation(points, sign, time_left(deadline), workers):
        return None
    return set_record(points, sign, made_by, star_within(points, deadline, workers))


def describe_set(found: BestSet, record: BaseRecord | None) -> Description:
    """Return what is shown of a set; `record` is that of its `cell`, if it has one."""
    figures = _figures(found.n, found.d, found.sign, found.bias, found.star_discrepancy)
    figures.insert(2, Figure("made of", found.description, "description"))
    fields = {"kind": "sets", "m": found.m, "d": found.d, "sign": found.sign}
    source = {"cell": record and record.key.fields, "digest": record and record.digest}
    return Description(
        cell=record.key if record else None,
        figures=figures,
        optimality=optimality_of(found.d, found.n * abs(found.bias)),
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
