"""The better of two records for one cell: the better witness with the better bound."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, TypeVar, get_args

from msgspec.structs import replace

from ..common import CheckError
from .records import ArrayRecord, CountRecord, Evidence, NetRecord, Record, RuleRecord

R = TypeVar("R", bound=Record)

_WEAKNESS = {evidence: rank for rank, evidence in enumerate(get_args(Evidence))}


def combine(old: R | None, new: R) -> R:
    """Return the best of both records. In a tie `old` stays, so the result then equals it."""
    if old is None:
        return new
    combiners: dict[type, Any] = {
        ArrayRecord: _arrays,
        NetRecord: _nets,
        CountRecord: _counts,
        RuleRecord: _rules,
    }
    best: R = combiners[type(new)](old, new)
    return best


def _arrays(*records: ArrayRecord) -> ArrayRecord:
    best = min(records, key=lambda r: (r.score, Fraction(r.star_discrepancy or 1)))
    # A checked witness outranks a claim: a bound that it beats was false, and is dropped.
    bounds = [r.bound for r in records if r.bound and r.bound.score <= best.score]
    return replace(best, bound=max(bounds, key=lambda bound: bound.score, default=None))


def _nets(*records: NetRecord) -> NetRecord:
    best = min(records, key=lambda r: (-r.rho, Fraction(r.star_discrepancy or 1), Fraction(r.bias)))
    bound = min((r.bound for r in records), key=lambda b: (b.rho, _WEAKNESS[b.evidence]))
    if bound.rho < best.rho:
        raise CheckError(
            f"{best.key}: a net with rho = {best.rho} contradicts the upper bound {bound.rho} "
            f"({bound.evidence})"
        )
    return replace(best, bound=bound)


def _counts(old: CountRecord, new: CountRecord) -> CountRecord:
    if (old.total, old.permutation) != (new.total, new.permutation):
        raise CheckError(f"{old.key}: the counts {old.total} and {new.total} disagree")
    return old


def _rules(*records: RuleRecord) -> RuleRecord:
    return min(records, key=lambda record: record.score)
