"""How the record of an array is checked, and which of two is better."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from msgspec.structs import replace

from ....common import CheckError
from ....pointsets import DigitalNet
from ....verify import supremum
from ...base import NO_ORIGIN, WEAKNESS, RecordKind, Sources, require_same
from .best import files_of_size
from .groups import least_spectrum
from .record import ArrayRecord, array_record, greedy_record


def check_star_of_nnld(stated: str | None, net: DigitalNet, workers: int) -> None:
    """Recompute the D* of a net that is known to be NNLD, if it is stated."""
    if stated is not None:  # delta is nowhere negative, so D* is its supremum
        require_same("star_discrepancy", stated, str(supremum(net, workers=workers).delta))


class ArrayKind(RecordKind[ArrayRecord]):
    """A theorem gives rho and the least spectrum. A least bias or D* can only be reported."""

    has_bounds = True

    def check_witness(self, record: ArrayRecord, workers: int) -> None:
        fresh = array_record(record.array, record.objective, record.origin, base=record.base)
        for name in ("m", "d", "rho", "spectrum", "bias"):
            require_same(name, getattr(record, name), getattr(fresh, name))
        if record.rho != record.rho_upper:
            raise CheckError(f"rho is {record.rho}, but {record.rho_upper} can be had")
        # Permutation nets are NNLD, by Theorem 2 of the paper.
        check_star_of_nnld(record.star_discrepancy, record.array.net(record.base), workers)
        if record.score == (Fraction(1),) and record.objective != "spectrum":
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
        elif len(bound.values) != 1:
            raise CheckError(f"a bound on the objective {record.objective} has one value")

    def witness(self, record: ArrayRecord) -> ArrayRecord:
        return replace(record, origin=NO_ORIGIN, bound=None, enumerated=0)

    def rank(self, record: ArrayRecord) -> tuple[tuple[Fraction, ...], Fraction]:
        return record.score, Fraction(record.star_discrepancy or 1)

    def score(self, record: ArrayRecord) -> Fraction:
        return record.score[0]

    def merit(self, record: ArrayRecord) -> object:
        return record.score, record.optimality

    def combine(
        self, old: ArrayRecord, new: ArrayRecord, on_beaten: Callable[[str], None]
    ) -> ArrayRecord:
        best, bounds = min(old, new, key=self.rank), []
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
                return f"{claim} the array of the cell {rival.record.key}"
        # The greedy array is known for every size, though its D* is not.
        if greedy_record(record.m, record.d, record.objective, record.base).score < bound.score:
            return f"{claim} the greedy array"
        return None

    def without_tightest_bound(self, record: ArrayRecord) -> ArrayRecord:
        return replace(record, bound=None)
