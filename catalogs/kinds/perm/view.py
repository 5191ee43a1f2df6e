"""What is shown of an array."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, ClassVar, Protocol, cast

import msgspec

from ....common import to_decimal
from ....pointsets import DigitalNet, PermutationArray
from ...base import (
    STAR_SECONDS,
    Bound,
    Description,
    Entry,
    Figure,
    Heading,
    Key,
    Reason,
    Rows,
    Sources,
    View,
    by_size,
    exact_or_none,
)
from .best import best_known_array
from .record import ArrayRecord, Objective

_NAMES = {"bias": "bias", "star": "D*"}
_TERMS_SHOWN = 6  # of a spectrum, in a reason


class _Net(Protocol):
    """The record of an array or of any other digital net."""

    @property
    def key(self) -> Key: ...
    @property
    def rho(self) -> int: ...
    @property
    def rho_upper(self) -> int: ...
    @property
    def bias(self) -> str | None: ...
    @property
    def star_discrepancy(self) -> str | None: ...


def figures_of_nets(record: _Net) -> list[Figure]:
    """Return the figures that arrays share with all digital nets."""
    in_base = "" if record.key.base == 2 else f" in base {record.key.base}"
    return [
        Figure("rho", record.rho, "rho", "strength"),
        Figure("t", record.key.m - record.rho, "t", "strength"),
        Figure("rho at most", record.rho_upper, "rho_upper"),
        Figure(f"bias{in_base}", exact_or_none(record.bias), "bias", "bias"),
        Figure(f"D*{in_base}", exact_or_none(record.star_discrepancy), "star_discrepancy", "D*"),
    ]


class ArrayView(View[ArrayRecord]):
    """Every size has an answer, as the greedy algorithm needs no search."""

    noun = "array"
    variant_name = "objective"
    serves_any_base = True
    has_rho = True
    scope = "permutation arrays"
    headings: ClassVar[dict[str, Heading]] = {
        "spectrum": Heading(
            "Arrays",
            "Permutation arrays",
            "The best strength rho = m - t. Each array also has the least spectrum, and gives an "
            "NNLD net in any base.",
        ),
        "bias": Heading("Least bias", "Arrays of least bias", "The bias, at the largest rho."),
        "star": Heading(
            "Least D*", "Arrays of least D*", "The star discrepancy, at the largest rho."
        ),
    }

    def figures(self, record: ArrayRecord) -> list[Figure]:
        terms = " ".join(f"A{w}={count}" for w, count in record.spectrum.items())
        return [Figure("spectrum", terms or "empty", term="spectrum"), *figures_of_nets(record)]

    def bounds(self, record: ArrayRecord) -> list[Bound]:
        key, bound = record.key, record.best_bound
        closed_form = Reason(key, "rho", "<=", record.rho_upper, "theorem", "theorem on arrays")
        bounds = [
            Bound("lower", (Reason(key, "rho", ">=", record.rho, "checked witness"),)),
            Bound("upper", (closed_form,)),
        ]
        if bound and record.objective == "spectrum":
            terms = [*bound.values[:_TERMS_SHOWN], "..."][: len(bound.values)]
            least = Reason(key, "spectrum", ">=", ", ".join(terms), "theorem", "greedy theorem")
            bounds += [Bound("lower", (least,))] if terms else []
        elif bound:
            least = Reason(key, _NAMES[record.objective], ">=", bound.score[0], bound.evidence)
            bounds.append(Bound("reported", (least,)))
        return bounds

    def array(self, record: ArrayRecord) -> PermutationArray:
        return record.array

    def net(self, record: ArrayRecord) -> DigitalNet:
        return record.array.net(record.base)

    def evidence(self, record: ArrayRecord) -> dict[str, str | None]:
        bound = record.best_bound
        tie_break = bound.evidence if bound else None
        return super().evidence(record) | {"rho_upper": "theorem", "tie_break": tie_break}

    def fields(self, record: ArrayRecord) -> dict[str, Any]:
        return super().fields(record) | {"bound": msgspec.to_builtins(record.best_bound)}

    def look_up(self, key: Key, sources: Sources, *, thorough: bool = False) -> Description:
        objective, seconds = cast(Objective, key.plain_variant), STAR_SECONDS if thorough else 0.0
        record, is_stored = best_known_array(key.m, key.d, objective, key.base, sources, seconds)
        found = self.describe(record).with_fields(stored=is_stored)
        if is_stored:
            return found
        advice = f"nnld search perm can lower the {objective}"
        if record.optimal:
            advice = "the greedy algorithm gives the best spectrum"
        return replace(found, notes=(f"this cell is not in the catalog; {advice}",))

    def entry(self, record: ArrayRecord, sources: Sources) -> Entry:
        return Entry(str(record.rho) if record.objective == "spectrum" else _score(record, 4))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        arrays: list[ArrayRecord] = [r for r in sources.records("perm") if r.base == 2]
        yield "## Permutation arrays"
        yield "All have the largest rho. The least spectrum of every size is known, by a theorem."
        rows: list[list[object]] = []
        for d, group in groupby((r for r in arrays if r.objective == "spectrum"), lambda r: r.d):
            same = list(group)
            with_star = [r for r in same if r.star_discrepancy]
            rows.append([d, _span(same), _span([r for r in same if r.optimal]), _span(with_star)])
        yield Rows(["d", "stored m", "spectrum proved best", "D* known"], rows)
        for objective, name in _NAMES.items():
            yield (
                f"The least {name} among arrays of largest rho, as reported by the solver or by an "
                "enumeration; ? marks the least found so far."
            )
            yield by_size({r.key: _score(r, 6) for r in arrays if r.objective == objective})


def _score(record: ArrayRecord, digits: int) -> str:
    return to_decimal(record.score[0], digits) + ("" if record.optimal else " ?")


def _span(records: list[ArrayRecord]) -> str:
    """Return the sizes of the records in the form "1..30, 32"."""
    by_gap = groupby(enumerate(records), lambda pair: pair[1].m - pair[0])
    runs = [[record.m for _, record in run] for _, run in by_gap]
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
