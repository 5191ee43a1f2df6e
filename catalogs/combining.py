"""The better of two records for one cell: the better witness with the better bounds."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar, get_args

from msgspec.structs import replace

from ..common import CheckError
from .records import (
    ArrayRecord,
    CountRecord,
    Evidence,
    NetRecord,
    Record,
    RhoBound,
    RuleRecord,
    SetRecord,
    theorem_rho,
)

R = TypeVar("R", bound=Record)

WEAKNESS = {evidence: rank for rank, evidence in enumerate(get_args(Evidence))}


class CatalogWarning(UserWarning):
    """A record or a bound was set aside, because it is damaged, wrong, or beaten by a witness.

    Examples
    --------
    To have an error instead:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CatalogWarning)
    """


def warn(message: str) -> None:
    """Issue a `CatalogWarning`."""
    warnings.warn(message, CatalogWarning, stacklevel=2)


def combine(old: R | None, new: R) -> R:
    """Return the best of both records. In a tie `old` stays, so the result then equals it.

    A reported bound that a witness beats is dropped, with a warning.
    """
    return _combine(old, new, warn)


def adds_to(old: Record | None, new: Record) -> bool:
    """Return whether `new`, if it is true, improves on `old` or contradicts it."""
    try:
        return _combine(old, new, on_beaten=lambda message: None) != old
    except CheckError:
        return True


def _combine(old: R | None, new: R, on_beaten: Callable[[str], None]) -> R:
    if old is None:
        return new
    combiners: dict[type, Any] = {
        ArrayRecord: partial(_arrays, on_beaten),
        NetRecord: partial(_nets, on_beaten),
        CountRecord: _counts,
        RuleRecord: _rules,
        SetRecord: _sets,
    }
    best: R = combiners[type(new)](old, new)
    return best


def as_stored(record: R) -> R:
    """Return a record in the form that a file holds: nothing in it rests on another cell.

    The `bound` of a net is then a theorem or a stored refutation. Bounds that cannot be checked
    from the file alone, which format 1 also kept there, are among the `reported`.
    """
    if not isinstance(record, NetRecord):
        return record
    bound = record.bound
    if bound.evidence != "replayed refutation":
        made_by = bound.origin if bound.evidence == "theorem" else record.origin
        bound = RhoBound(theorem_rho(record.key), "theorem", made_by)
    runs = ("exhaustive run", "streamed refutation")
    reported = [b for b in (*record.reported, record.bound) if b.evidence in runs]
    return replace(record, bound=bound, reported=_tighter(reported, bound), reasons=())


def net_rank(record: NetRecord) -> tuple[int, Fraction, Fraction]:
    """Return what orders the nets of a cell, the best first: rho, then the bias, then D*."""
    return -record.rho, Fraction(record.bias), Fraction(record.star_discrepancy or 1)


def _arrays(on_beaten: Callable[[str], None], *records: ArrayRecord) -> ArrayRecord:
    best = min(records, key=lambda r: (r.score, Fraction(r.star_discrepancy or 1)))
    bounds = []
    for bound in (record.bound for record in records if record.bound):
        if bound.score <= best.score:
            bounds.append(bound)
        else:
            on_beaten(f"{best.key}: an array beats the reported bound, which is set aside")
    tightest = max(bounds, key=lambda b: (b.score, -WEAKNESS[b.evidence]), default=None)
    best = replace(best, bound=tightest)
    return replace(best, enumerated=0 if best.optimal else max(r.enumerated for r in records))


def _nets(on_beaten: Callable[[str], None], *records: NetRecord) -> NetRecord:
    best = min(records, key=net_rank)
    parted = [as_stored(r) if r.bound.evidence == "exhaustive run" else r for r in records]
    bound = min((r.bound for r in parted), key=lambda b: (b.rho, WEAKNESS[b.evidence]))
    if bound.rho < best.rho:
        raise CheckError(
            f"{best.key}: a net with rho = {best.rho} contradicts the upper bound {bound.rho} "
            f"({bound.evidence})"
        )
    reported = []
    for claim in _tighter((claim for r in parted for claim in r.reported), bound):
        if claim.rho >= best.rho:
            reported.append(claim)
        else:
            on_beaten(
                f"{best.key}: a net with rho = {best.rho} beats the reported bound {claim.rho}, "
                "which is set aside"
            )
    return replace(best, bound=bound, reported=tuple(reported))


def _tighter(reported: Iterable[RhoBound], proved: RhoBound) -> tuple[RhoBound, ...]:
    """Keep one bound for each rho below the proved one: the tightest may yet turn out false."""
    kept: dict[int, RhoBound] = {}
    for bound in sorted(reported, key=lambda b: (b.rho, WEAKNESS[b.evidence])):
        if bound.rho < proved.rho:
            kept.setdefault(bound.rho, bound)
    return tuple(kept.values())


def _counts(old: CountRecord, new: CountRecord) -> CountRecord:
    if (old.total, old.permutation) != (new.total, new.permutation):
        raise CheckError(f"{old.key}: the counts {old.total} and {new.total} disagree")
    return old


def _rules(*records: RuleRecord) -> RuleRecord:
    return min(records, key=lambda record: record.best_score)


def _sets(*records: SetRecord) -> SetRecord:
    return min(records, key=lambda record: (record.score, Fraction(record.star_discrepancy or 1)))
