"""How an array is checked and shown, and the best known one of any size."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any, ClassVar, Protocol, cast, get_args

import msgspec
from msgspec.structs import replace

from ....common import CheckError, brief, to_decimal
from ....pointsets import DigitalNet, PermutationArray
from ....verify import supremum
from ...figures import Bound, Description, Entry, Figure, Heading, Reason, Rows, by_size
from ...keys import Key
from ...record import NO_ORIGIN, WEAKNESS, exact_or_none
from ..base import RecordKind, Sources, StoredFile, require_same
from ..points import STAR_SECONDS, star_of_nnld, star_of_nnld_seconds
from .groups import least_spectrum
from .record import ArrayRecord, Objective, array_record, greedy_record

_NAMES = {"bias": "bias", "star": "D*"}
_TERMS_SHOWN = 6  # of a spectrum, in a reason

_MOST_STAR_STEPS = 2**30
"""Arrays are compared by D* while n^((d+1)/2) is at most this: about a second for each."""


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


def check_star_of_nnld(stated: str | None, net: DigitalNet, workers: int) -> None:
    """Recompute the D* of a net that is known to be NNLD, if it is stated."""
    if stated is not None:  # delta is nowhere negative, so D* is its supremum
        require_same("star_discrepancy", stated, str(supremum(net, workers=workers).delta))


class ArrayKind(RecordKind[ArrayRecord]):
    """A theorem gives rho and the least spectrum. A least bias or D* can only be reported.

    Every size has an answer, as the greedy algorithm needs no search.
    """

    noun = "array"
    variant_name = "objective"
    serves_any_base = True
    has_rho = True
    has_bounds = True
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

    def check_shape(self, record: ArrayRecord) -> None:
        array = record.array
        require_same("(m, d)", (record.m, record.d), (array.m, array.d))
        if record.rho > record.m:
            raise CheckError(f"rho is stated as {brief(record.rho)}, but is at most m")
        if record.bound and record.objective != "spectrum" and len(record.bound.values) != 1:
            raise CheckError(f"a bound on the objective {record.objective} has one value")

    def check_witness(self, record: ArrayRecord, workers: int) -> None:
        fresh = array_record(record.array, record.objective, record.origin, base=record.base)
        for name in ("rho", "spectrum", "bias"):
            require_same(name, getattr(record, name), getattr(fresh, name))
        if record.rho != record.rho_upper:
            raise CheckError(f"rho is {record.rho}, but {record.rho_upper} can be had")
        # Permutation nets are NNLD, by Theorem 2 of the paper.
        check_star_of_nnld(record.star_discrepancy, record.array.net(record.base), workers)
        if record.objective != "spectrum" and record.score == (Fraction(1),):
            raise CheckError(f"the record lacks the value of its objective, {record.objective}")

    def check_bounds(self, record: ArrayRecord) -> None:
        bound = record.bound
        if bound is None:
            return
        if bound.score > record.score:
            raise CheckError("the array is better than the bound allows")
        if record.objective == "spectrum":
            if bound.score > tuple(map(Fraction, least_spectrum(record.m, record.d))):
                raise CheckError("the greedy array is better than the bound allows")
        elif bound.evidence == "theorem":
            raise CheckError(f"no theorem bounds the objective {record.objective}")

    def witness(self, record: ArrayRecord) -> ArrayRecord:
        return replace(record, origin=NO_ORIGIN, bound=None, enumerated=0)

    def check_seconds(self, record: ArrayRecord) -> float:
        return star_of_nnld_seconds(record.key.n, record.d) if record.star_discrepancy else 0.0

    def rank(self, record: ArrayRecord) -> tuple[tuple[Fraction, ...], Fraction]:
        return record.score, Fraction(record.star_discrepancy or 1)

    def score(self, record: ArrayRecord) -> Fraction:
        return record.score[0]

    def merit(self, record: ArrayRecord) -> object:
        return record.score, record.optimality

    def combine(
        self, old: ArrayRecord, new: ArrayRecord, on_beaten: Callable[[str], None]
    ) -> ArrayRecord:
        best = min(old, new, key=self.rank)
        bounds = []
        for bound in filter(None, (old.bound, new.bound)):
            if bound.score <= best.score:
                bounds.append(bound)
            else:
                on_beaten(f"{best.key}: an array beats the reported bound, which is set aside")
        tightest = max(bounds, key=lambda b: (b.score, -WEAKNESS[b.evidence]), default=None)
        best = replace(best, bound=tightest)
        return replace(best, enumerated=0 if best.optimal else max(old.enumerated, new.enumerated))

    def rests_on_trust(self, record: ArrayRecord) -> bool:
        return record.objective != "spectrum" and record.bound is not None

    def objection(self, record: ArrayRecord, sources: Sources) -> str | None:
        bound = record.bound
        if bound is None or record.objective == "spectrum":
            return None
        claim = f"the reported bound on the objective {record.objective} contradicts"
        for rival in files_of_size(record.m, record.d, record.base, sources, everywhere=True):
            score = replace(rival.record, objective=record.objective).score
            if score < bound.score and sources.is_sound(rival):
                return f"{claim} the array of the cell {rival.key}"
        # The greedy array is known for every size, though its D* is not.
        if greedy_record(record.m, record.d, record.objective, record.base).score < bound.score:
            return f"{claim} the greedy array"
        return None

    def without_tightest_bound(self, record: ArrayRecord) -> ArrayRecord:
        return replace(record, bound=None)

    def figures(self, record: ArrayRecord) -> list[Figure]:
        terms = " ".join(f"A{w}={count}" for w, count in record.spectrum.items())
        return [Figure("spectrum", terms or "empty", term="spectrum"), *figures_of_nets(record)]

    def bounds(self, record: ArrayRecord) -> list[Bound]:
        key = record.key
        bound = record.best_bound
        closed_form = Reason(key, "rho", "<=", record.rho_upper, "theorem", "theorem on arrays")
        bounds = [
            Bound("lower", (Reason(key, "rho", ">=", record.rho, "checked witness"),)),
            Bound("upper", (closed_form,)),
        ]
        if bound and record.objective == "spectrum":
            terms = bound.values[:_TERMS_SHOWN]
            if len(bound.values) > _TERMS_SHOWN:
                terms.append("...")
            if terms:
                least = Reason(key, "spectrum", ">=", ", ".join(terms), "theorem", "greedy theorem")
                bounds.append(Bound("lower", (least,)))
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
        objective = cast(Objective, key.plain_variant)
        seconds = STAR_SECONDS if thorough else 0.0
        record, is_stored = best_known_array(key.m, key.d, objective, key.base, sources, seconds)
        found = self.describe(record).with_fields(stored=is_stored)
        if is_stored:
            return found
        advice = f"nnld search perm can lower the {objective}"
        if record.optimal:
            advice = "the greedy algorithm gives the best spectrum"
        return dataclasses.replace(found, notes=(f"this cell is not in the catalog; {advice}",))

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
                f"The least {name} among arrays of largest rho. None is proved: a solver or an "
                "enumeration has reported it, or else ? marks it as open, the least found so far."
            )
            yield by_size({r.key: _score(r, 6) for r in arrays if r.objective == objective})


def files_of_size(
    m: int, d: int, base: int, sources: Sources, *, everywhere: bool = False
) -> list[StoredFile[ArrayRecord]]:
    """Return the files of the arrays of one size and base, whatever their objective."""
    keys = (Key("perm", d, m, objective, base=base) for objective in get_args(Objective))
    return [file for key in keys for file in sources.files_of(key, everywhere=everywhere)]


def best_known_array(
    m: int, d: int, objective: Objective, base: int, sources: Sources, star_seconds: float = 0.0
) -> tuple[ArrayRecord, bool]:
    """Return the best array for a cell, and whether it is the cell's stored one.

    Otherwise it is the best of those stored for base 2, or else the greedy one, measured anew.
    Where D* is the objective and takes too long to compare, its value in base 2 decides.
    """
    stored = sources.stored(Key("perm", d, m, objective, base=base))
    if stored is not None and (stored.optimal or objective != "spectrum"):
        return stored, True
    in_base_2 = (sources.stored(Key("perm", d, m, other)) for other in get_args(Objective))
    known = [record for record in in_base_2 if record is not None]
    if objective == "spectrum":
        known = [record for record in known if record.objective == objective and record.optimal]
    origins = {record.array: record.origin for record in known or [greedy_record(m, d)]}

    # The choice never depends on the clock, so that every caller gets the same array.
    compares_star = objective == "star" and len(origins) > 1
    if compares_star and base ** (m * (d + 1)) > _MOST_STAR_STEPS**2:
        compares_star = False
        least = min(known, key=lambda record: Fraction(record.star_discrepancy or 1))
        origins = {least.array: least.origin}
    measured = []
    for array, made_by in origins.items():
        star = star_of_nnld(array.net(base), m, math.inf, None) if compares_star else None
        measured.append(array_record(array, objective, made_by, star=star, base=base))
    best = min(measured, key=lambda record: record.score)

    if star_seconds and best.star_discrepancy is None:
        star = star_of_nnld(best.array.net(base), m, star_seconds, None)
        best = replace(best, star_discrepancy=None if star is None else str(star))
    return best, False


def _score(record: ArrayRecord, digits: int) -> str:
    return to_decimal(record.score[0], digits) + ("" if record.optimal else " ?")


def _span(records: list[ArrayRecord]) -> str:
    """Return the sizes of the records in the form "1..30, 32"."""
    by_gap = groupby(enumerate(records), lambda pair: pair[1].m - pair[0])
    runs = [[record.m for _, record in run] for _, run in by_gap]
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
