"""Recomputing everything that a record states."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import msgspec
import numpy as np

from ..common import CheckError, InputError, brief
from ..pointsets import DigitalNet
from ..verify import bias, box_below, net_quality, replay, supremum
from .measuring import array_record, measure_faces
from .records import ArrayRecord, CountRecord, NetRecord, Record, RuleRecord


@dataclass(frozen=True)
class Checked:
    """A record that `check_record` has accepted, here or in a worker. Only these are stored."""

    record: Record


def check_record(record: Record, *, workers: int | None = None) -> Checked:
    """Recompute every figure of a record and replay its refutation; raise `CheckError` if wrong.

    A bound whose evidence is an exhaustive run or a solver's claim cannot be recomputed here. It
    is only checked against the witness; `rests_on_trust` tells such records.
    """
    try:
        msgspec.json.decode(msgspec.json.encode(record), type=Record)
        match record:
            case ArrayRecord():
                _check_array(record, workers)
            case NetRecord():
                _check_net(record, workers)
            case CountRecord():
                _check_count(record)
            case RuleRecord():
                _check_rule(record, workers)
    except (CheckError, InputError, msgspec.ValidationError) as error:
        raise CheckError(f"{record.key}: {error}") from None
    return Checked(record)


def rests_on_trust(record: Record) -> bool:
    """Return whether the record has a bound that `check_record` cannot recompute."""
    bound = getattr(record, "bound", None)
    return bound is not None and bound.evidence in ("exhaustive run", "solver's claim")


def _same(name: str, stated: object, computed: object) -> None:
    if stated != computed:
        raise CheckError(f"{name} is stated as {brief(stated, 80)}, but is {brief(computed, 80)}")


def _check_star(stated: str | None, net: Any, workers: int | None) -> None:
    if stated is not None:
        _same("star_discrepancy", stated, str(supremum(net, workers=workers).delta))


def _check_array(record: ArrayRecord, workers: int | None) -> None:
    fresh = array_record(record.array, record.objective, record.origin)
    for name in ("m", "d", "rho", "spectrum", "bias"):
        _same(name, getattr(record, name), getattr(fresh, name))
    if record.rho != record.rho_upper:
        raise CheckError(f"rho is {record.rho}, but {record.rho_upper} can be had")
    # Permutation nets are NNLD (Theorem 2 of the paper), so D* is the supremum.
    _check_star(record.star_discrepancy, record.array, workers)
    if record.score == (Fraction(1),) and record.objective != "spectrum":
        raise CheckError(f"the record lacks the value of its objective, {record.objective}")
    if record.bound and record.bound.score > record.score:
        raise CheckError("the array is better than the bound allows")


def _check_net(record: NetRecord, workers: int | None) -> None:
    net = record.net
    _same("the shape", (record.d, record.m, record.m), net.matrices.shape)
    _same("rho", record.rho, net_quality(net, backend="galois").rho)
    if record.family == "nonsingular":
        for j, matrix in enumerate(net.matrices, 1):
            if net_quality(DigitalNet([matrix]), backend="galois").t > 0:
                raise CheckError(f"matrix {j} is singular")
    has_unit_sums = all(np.all(net.matrices.sum(axis=axis) == 1) for axis in (1, 2))
    # Those are permutation matrices, which Theorem 2 of the paper covers.
    if not has_unit_sums and (box := box_below(net, workers=workers)):
        raise CheckError(f"the net is not NNLD: {box}")
    _same("bias", record.bias, str(bias(net)))
    _check_star(record.star_discrepancy, net, workers)
    _check_rho_bound(record)


def _check_rho_bound(record: NetRecord) -> None:
    bound, proof = record.bound, record.bound.refutation
    if not max(record.rho, record.permutation_rho) <= bound.rho <= record.m:
        raise CheckError(f"the upper bound {bound.rho} on rho is impossible")
    if bound.evidence == "theorem":
        _same("the bound by theorem", bound.rho, record.m)
    if (bound.evidence == "replayed refutation") != (proof is not None):
        raise CheckError("a refutation must be present just when it is the evidence")
    if proof is not None:
        claim = (record.m, record.d, bound.rho + 1, record.family == "nonsingular")
        proved = (proof.m, proof.d, proof.rho, proof.nonsingular)
        _same("the refuted (m, d, rho, nonsingular)", claim, proved)
        replay(proof)


def _check_count(record: CountRecord) -> None:
    from ..verify import count_by_brute_force

    _same("permutation", record.permutation, math.factorial(record.m))
    _same("total", record.total, count_by_brute_force(record.m))


def _check_rule(record: RuleRecord, workers: int | None) -> None:
    _same("(m, d)", (record.m, record.d), (record.rule.m, record.rule.d))
    faces = measure_faces(record.rule.points(), workers=workers)
    _same("the number of faces", len(record.faces), len(faces))
    for stated, computed in zip(record.faces, faces, strict=True):
        _same("a face", msgspec.structs.astuple(stated), msgspec.structs.astuple(computed))
