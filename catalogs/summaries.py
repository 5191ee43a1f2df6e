"""A record in a few words, and as the plain fields that commands print."""

from __future__ import annotations

from typing import Any

import msgspec
from msgspec.structs import replace

from .combining import combine
from .deriving import reason
from .documents import digest_of
from .records import ArrayRecord, CountRecord, NetRecord, Record, RhoBound, RuleRecord, SetRecord


def standing(record: Record | None) -> str:
    """Return one line that tells where a cell stands."""
    return "no record yet" if record is None else record.standing


def is_improvement(before: Record | None, after: Record) -> bool:
    """Return whether a record has a better witness or a tighter bound than an earlier one."""
    return before is None or _merit(combine(before, after)) != _merit(before)


def _merit(record: Record) -> object:
    match record:
        case ArrayRecord():
            return record.score, record.optimality
        case NetRecord():
            return record.rho, record.bias, record.rho_upper, record.rho_reported
        case RuleRecord():
            return record.best_score
        case SetRecord():
            return record.score
    return record.standing


def reasons_of(record: NetRecord) -> dict[str, list[str]]:
    """Return the chain of reasons for the lower, the upper and any reported bound on rho."""

    def chain(bound: RhoBound) -> list[str]:
        why: str = bound.evidence
        if why == "theorem":
            why = "rho is at most m" if bound.rho == record.m else "theorem on nonsingular nets"
        return [*bound.reasons] or [reason(record.key, "<=", bound.rho, why)]

    return {
        "lower": [*record.reasons] or [reason(record.key, ">=", record.rho, "checked witness")],
        "upper": chain(record.bound),
        "reported": chain(record.reported[0]) if record.reported else [],
    }


def digest_of_record(record: Record) -> str:
    """Return the digest to cite a record by. It covers all but the tree of a refutation."""
    return digest_of(_without_refutation(record))


def _without_refutation(record: Record) -> Record:
    if isinstance(record, NetRecord):
        return replace(record, bound=replace(record.bound, refutation=None))
    return record


def fields_of(record: Record) -> dict[str, Any]:
    """Return the record and what follows from it as JSON data, but no refutation or point list."""
    fields: dict[str, Any] = {"kind": record.key.kind, "m": record.m, "d": record.key.d}
    record, digest = _without_refutation(record), digest_of_record(record)
    if isinstance(record, ArrayRecord):
        record = replace(record, bound=record.best_bound)
    fields |= msgspec.to_builtins(record, str_keys=True)
    evidence: dict[str, str | None] = {"witness": "checked witness"}
    match record:
        case ArrayRecord():
            evidence["rho_upper"] = "theorem"
            evidence["tie_break"] = record.bound.evidence if record.bound else None
        case NetRecord():
            evidence["rho_upper"] = record.bound.evidence
            fields["matrices"] = record.net.matrices.tolist()
            fields["distinct_points"] = record.distinct_points
            fields["permutation_rho"] = record.permutation_rho
            fields["rho_reported"] = record.rho_reported
            fields["reasons"] = reasons_of(record)
            fields["nonsingular"] = record.family == "nonsingular"
            for bound in (fields["bound"], *fields["reported"]):
                del bound["refutation"], bound["reasons"]
        case CountRecord():
            evidence = {"total": "exhaustive run", "confirmed_by": "brute force"}
        case RuleRecord():
            fields |= {"score": str(record.score), "best_score": str(record.best_score)}
        case SetRecord():
            fields |= {"n": 1 << record.m, "score": str(record.score)}
            del fields["denominator"], fields["numerators"]
    if isinstance(record, ArrayRecord | NetRecord):
        fields |= {"rho_upper": record.rho_upper, "t": record.m - record.rho}
    verdict = {"optimal": record.optimal, "optimality": record.optimality}
    return fields | verdict | {"evidence": evidence, "digest": digest}
