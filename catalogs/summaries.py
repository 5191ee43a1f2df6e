"""A record in a few words, and as the plain fields that commands print."""

from __future__ import annotations

from typing import Any

import msgspec
from msgspec.structs import replace

from .records import ArrayRecord, CountRecord, NetRecord, Record, RuleRecord


def standing(record: Record | None) -> str:
    """Return one line that tells where a cell stands."""
    status = "settled" if record and record.optimal else "open"
    match record:
        case ArrayRecord(objective="spectrum"):
            terms = ", ".join(map(str, record.score[:6])) + ", ..." * (len(record.score) > 6)
            proved = len(record.bound.values) if record.bound else 0
            detail = "" if record.optimal else f" ({proved} of {len(record.score)} terms proved)"
            return f"rho {record.rho}, spectrum {terms}, {status}{detail}"
        case ArrayRecord():
            return f"rho {record.rho}, {record.objective} {float(record.score[0]):.8g}, {status}"
        case NetRecord():
            span = f"{record.rho}" + f"..{record.rho_upper}" * (not record.optimal)
            return f"rho {span} (permutations {record.permutation_rho}), {status}"
        case CountRecord():
            return f"{record.total} matrices, {record.permutation} of them permutations"
        case RuleRecord():
            return f"n times the score {float(record.score * 2**record.m):.4f}"
    return "no record yet"


def fields_of(record: Record) -> dict[str, Any]:
    """Return the record and what follows from it as JSON data. A refutation is left out."""
    fields: dict[str, Any] = {"kind": record.key.kind, "m": record.m, "d": record.key.d}
    if isinstance(record, NetRecord):
        record = replace(record, bound=replace(record.bound, refutation=None))
    fields |= msgspec.to_builtins(record, str_keys=True)
    evidence: dict[str, str | None] = {"witness": "checked witness"}
    match record:
        case ArrayRecord():
            evidence |= {
                "rho_upper": "theorem",
                "tie_break": record.bound.evidence if record.bound else None,
            }
        case NetRecord():
            evidence["rho_upper"] = record.bound.evidence
            fields["matrices"] = record.net.matrices.tolist()
            fields["permutation_rho"] = record.permutation_rho
            fields["nonsingular"] = record.family == "nonsingular"
            del fields["bound"]["refutation"]
        case CountRecord():
            evidence = {"total": "exhaustive run", "confirmed_by": "brute force"}
        case RuleRecord():
            fields["score"] = str(record.score)
    if isinstance(record, ArrayRecord | NetRecord):
        fields |= {"rho_upper": record.rho_upper, "t": record.m - record.rho}
    return fields | {"optimal": record.optimal, "evidence": evidence}
