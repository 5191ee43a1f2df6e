"""Recomputing everything that a record states."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

import msgspec
from msgspec.structs import replace

from ..common import CheckError, InputError, Ints, brief, worker_count
from ..pointsets import DigitalNet, PointSet, Rule
from ..verify import (
    Claim,
    Step,
    bias,
    box_below,
    net_quality,
    replay,
    replay_steps,
    star_discrepancy,
    supremum,
)
from .blocks import is_block_net, net_bias
from .groups import least_spectrum
from .ledger import is_verified, note_verified
from .measuring import array_record, measure_faces, rule_record, violation
from .records import (
    SIGN_NAMES,
    ArrayRecord,
    CountRecord,
    Face,
    NetRecord,
    Nudged,
    Origin,
    Record,
    RhoBound,
    RuleRecord,
    SetRecord,
    claim_of,
    theorem_rho,
)

_MOST_RANKS = 2000
_NOBODY = Origin("", {})


@dataclass(frozen=True)
class Checked:
    """A record that `check_record` has accepted, here or in a worker. Only these are stored."""

    record: Record


def check_record(record: Record, *, workers: int | None = None) -> Checked:
    """Recompute every figure of a record, and replay its refutation.

    A bound that is reported, streamed or derived comes with nothing to recompute, and is only
    compared with the witness. `Catalog.check` compares it with the other cells too.

    Parameters
    ----------
    record : Record
        Of any kind.
    workers : int, optional
        The cores to use, by default all.

    Returns
    -------
    Checked
        The record, marked so that `Catalog.add` need not verify it again.

    Raises
    ------
    CheckError
        If a statement is wrong. The message names it.
    InputError
        If `record` is no record.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> check_record(Catalog().count(3)).record.total
    11
    """
    return _check(record, workers, is_known=lambda statement: False)


def check_once(record: Record, workers: int | None, trusted: Record | None = None) -> Checked:
    """Do `check_record`, but skip what was verified here before or is also stated by `trusted`."""
    given = [] if trusted is None else [_witness_of(trusted), _refutation_of(trusted)]
    return _check(record, workers, lambda statement: statement in given or is_verified(statement))


def checked_rule(
    rule: Rule, made_by: Origin, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a rule, or raise `UndecidedError`. A check would only repeat the same computation."""
    record = rule_record(rule, made_by, time_limit=time_limit, workers=workers)
    note_verified(_witness_of(record))
    return Checked(record)


def checked_nudges(
    record: RuleRecord, steps: Ints, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a verified rule after these (n, d) steps, or raise `UndecidedError`."""
    packed = [axis.astype("i1").tobytes() for axis in steps.T]
    points = replace(record, nudged=Nudged(packed, [])).best_points()
    faces = measure_faces(points, time_limit=time_limit, workers=workers)
    record = replace(record, nudged=Nudged(packed, faces))
    note_verified(_witness_of(record))
    return Checked(record)


def check_stream(claim: Claim, steps: Iterable[Step]) -> None:
    """Replay a refutation that is not kept, and remember that its claim was proved here."""
    replay_steps(claim, steps)
    note_verified(claim)


def as_record(name: str, value: object) -> Record:
    """Return a record of any kind, or raise `InputError`."""
    if not isinstance(value, Record):
        raise InputError(f"{name} must be a record of the catalog, not {brief(value)}")
    return value


def rests_on_trust(record: Record) -> bool:
    """Return whether the record has a bound that `check_record` cannot recompute."""
    if isinstance(record, NetRecord):
        is_recomputed = record.bound.evidence in ("theorem", "replayed refutation")
        return bool(record.reported) or not is_recomputed
    return isinstance(record, ArrayRecord) and record.objective != "spectrum" and bool(record.bound)


def _check(record: Record, workers: int | None, is_known: Callable[[object], bool]) -> Checked:
    record, workers = as_record("record", record), worker_count(workers)
    try:
        msgspec.json.decode(msgspec.json.encode(record), type=Record)
        if not is_known(witness := _witness_of(record)):
            _check_witness(record, workers)
            note_verified(witness)
        if isinstance(record, ArrayRecord):
            _check_score_bound(record)
        elif isinstance(record, NetRecord):
            _check_rho_bounds(record)
            if (proof := record.bound.refutation) and not is_known(proof):
                replay(proof)
                note_verified(proof)
    except (CheckError, InputError, msgspec.ValidationError) as error:
        raise CheckError(f"{record.key}: {error}") from None
    return Checked(record)


def _witness_of(record: Record) -> Record:
    """Return the record with only the object and its figures left."""
    match record:
        case ArrayRecord():
            return replace(record, origin=_NOBODY, bound=None, enumerated=0)
        case NetRecord():
            trivial = RhoBound(record.m, "theorem", _NOBODY)
            return replace(record, origin=_NOBODY, bound=trivial, reported=(), reasons=())
    return replace(record, origin=_NOBODY)


def _refutation_of(record: Record) -> object:
    return record.bound.refutation if isinstance(record, NetRecord) else None


def _check_witness(record: Record, workers: int) -> None:
    match record:
        case ArrayRecord():
            _check_array(record, workers)
        case NetRecord():
            _check_net(record, workers)
        case CountRecord():
            _check_count(record)
        case RuleRecord():
            _check_rule(record, workers)
        case SetRecord():
            _check_set(record, workers)


def _same(name: str, stated: object, computed: object) -> None:
    if stated != computed:
        raise CheckError(f"{name} is stated as {brief(stated, 80)}, but is {brief(computed, 80)}")


def _check_star(stated: str | None, nnld_net: DigitalNet, workers: int) -> None:
    if stated is not None:  # delta is nowhere negative, so D* is its supremum
        _same("star_discrepancy", stated, str(supremum(nnld_net, workers=workers).delta))


def _check_array(record: ArrayRecord, workers: int) -> None:
    fresh = array_record(record.array, record.objective, record.origin, base=record.base)
    for name in ("m", "d", "rho", "spectrum", "bias"):
        _same(name, getattr(record, name), getattr(fresh, name))
    if record.rho != record.rho_upper:
        raise CheckError(f"rho is {record.rho}, but {record.rho_upper} can be had")
    # Permutation nets are NNLD, by Theorem 2 of the paper.
    _check_star(record.star_discrepancy, record.array.net(record.base), workers)
    if record.score == (Fraction(1),) and record.objective != "spectrum":
        raise CheckError(f"the record lacks the value of its objective, {record.objective}")


def _check_score_bound(record: ArrayRecord) -> None:
    if record.bound is None:
        return
    if record.bound.score > record.score:
        raise CheckError("the array is better than the bound allows")
    if record.objective == "spectrum":
        if record.bound.score > tuple(map(Fraction, least_spectrum(record.m, record.d))):
            raise CheckError("the greedy array is better than the bound allows")
    elif record.bound.evidence == "theorem":
        raise CheckError(f"no theorem bounds the objective {record.objective}")


def _check_net(record: NetRecord, workers: int) -> None:
    net = record.net
    _same("the shape", (record.d, record.m, record.m), net.matrices.shape)
    # Ranks by galois share nothing with the code that made the record, but are slow.
    is_small = math.comb(record.rho + record.d, record.d) <= _MOST_RANKS
    _same("rho", record.rho, net_quality(net, backend="galois" if is_small else "fast").rho)
    if record.family == "nonsingular":
        for j, matrix in enumerate(net.matrices, 1):
            if net_quality(DigitalNet([matrix]), backend="galois").t > 0:
                raise CheckError(f"matrix {j} is singular")
    if not is_block_net(net) and (box := box_below(net, workers=workers)):
        raise CheckError(f"the net is not NNLD: {box}")
    _same("bias", record.bias, str(net_bias(net)))
    _check_star(record.star_discrepancy, net, workers)


def _check_rho_bounds(record: NetRecord) -> None:
    for bound in (record.bound, *record.reported):
        if not max(record.rho, record.permutation_rho) <= bound.rho <= record.m:
            raise CheckError(f"the upper bound {bound.rho} on rho is impossible")
        if bound.evidence == "theorem" and bound.rho < theorem_rho(record.key):
            raise CheckError(f"no theorem bounds rho by {bound.rho}")
        if (bound.evidence == "replayed refutation") != (bound.refutation is not None):
            raise CheckError("a refutation must be present just when it is the evidence")
    if any(bound.refutation for bound in record.reported):
        raise CheckError("a reported bound has no refutation")
    if proof := record.bound.refutation:
        claim = claim_of(record.key, record.bound.rho)
        _same("the refuted (m, d, rho, nonsingular)", tuple(claim), tuple(proof.claim))


def _check_count(record: CountRecord) -> None:
    from ..verify import count_by_brute_force

    _same("permutation", record.permutation, math.factorial(record.m))
    _same("total", record.total, count_by_brute_force(record.m))


def _check_rule(record: RuleRecord, workers: int) -> None:
    _same("(m, d)", (record.m, record.d), (record.rule.m, record.rule.d))
    _check_faces(record.faces, record.rule.points(), workers)
    if record.nudged:
        _check_faces(record.nudged.faces, record.best_points(), workers)


def _check_faces(given: list[Face], points: PointSet, workers: int) -> None:
    faces = measure_faces(points, workers=workers)
    _same("the number of faces", len(given), len(faces))
    for stated, computed in zip(given, faces, strict=True):
        _same("a face", msgspec.structs.astuple(stated), msgspec.structs.astuple(computed))


def _check_set(record: SetRecord, workers: int) -> None:
    points = record.points()
    _same("bias", record.bias, str(bias(points)))
    if box := violation(points, record.sign, workers=workers):
        raise CheckError(f"the set is not {SIGN_NAMES[record.sign]}: {box}")
    if record.star_discrepancy is not None:
        _same("star_discrepancy", record.star_discrepancy, str(star_discrepancy(points, workers)))
