"""The reductions that carry a net, or an upper bound, from one cell to another.

With R(m, d) the best rho of NNLD digital nets, docs/mathematics/nets.md proves three:

- R(m, d - 1) >= R(m, d): drop a coordinate.
- R(m + 1, d) >= R(m, d): add a digit to the index.
- R(m - 1, d) >= R(m, d) - 1: keep the half with x_1 < 1/2.

A net travels along a reduction, and an upper bound against it. Cells of nonsingular matrices need
none, as a theorem settles them all. A rank certificate also serves the multiples of its rho.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np
from msgspec.structs import replace

from ....common import Ints
from ....pointsets import DigitalNet
from ....verify import net_quality
from ...figures import Chain, Reason, links_of
from ...keys import Key
from ...record import Evidence
from ..perm import ArrayRecord
from .blocks import net_bias
from .record import MAX_NET_M, Family, NetRecord, RhoBound, digit_strings, theorem_rho


def loss(source: Key, target: Key) -> int | None:
    """Return how much rho a net of `source` loses on its way to `target`; None if it has none."""
    if source == target:
        return 0
    if target.variant != "any" or source.d < target.d:
        return None
    return max(source.m - target.m, 0)


def distance(first: Key, second: Key) -> int:
    """Return how many single steps lie between two cells."""
    return abs(first.m - second.m) + abs(first.d - second.d)


def _at_least(key: Key, rho: int, evidence: Evidence, detail: str = "") -> Reason:
    return Reason(key, "rho", ">=", rho, evidence, detail)


def _at_most(key: Key, rho: int, evidence: Evidence, detail: str = "") -> Reason:
    return Reason(key, "rho", "<=", rho, evidence, detail)


def permutation_net(array: ArrayRecord, family: Family) -> NetRecord:
    """Return the net of an array whose figures are for base 2."""
    key = Key("nets", array.d, array.m, family)
    net = array.array.net()
    return NetRecord(
        m=array.m,
        d=array.d,
        family=family,
        matrices=digit_strings(net),
        rho=array.rho,
        bias=array.bias or str(net_bias(net)),
        star_discrepancy=array.star_discrepancy,
        origin=array.origin,
        bound=RhoBound(theorem_rho(key), "theorem", array.origin),
        reasons=Chain([_at_least(array.key, array.rho, "theorem", "a permutation net")]),
    )


def carried_net(record: NetRecord, target: Key, *, measure: bool = True) -> NetRecord:
    """Return the net that the reductions make of `record` for a cell that it serves.

    It may have a larger rho than they promise. `measure` finds that out, and loads a kernel.
    """
    matrices = record.net.matrices[: target.d]
    rho = record.rho
    reasons = [_at_least(record.key, rho, "checked witness")]
    if target.d < record.d:
        reasons.append(_at_least(target._replace(m=record.m), rho, "derived", "drop coordinates"))
    if target.m > record.m:
        reasons.append(_at_least(target, rho, "derived", "add digits to the index"))
    elif target.m < record.m:
        rho -= record.m - target.m
        reasons.append(_at_least(target, rho, "derived", "keep the points with the least x_1"))
    while matrices.shape[2] < target.m:
        matrices = _with_another_digit(matrices)
    while matrices.shape[2] > target.m:
        matrices = _lower_half(matrices)
    net = DigitalNet(matrices)
    measured = net_quality(net).rho if measure else rho
    if measured > rho:
        rho = measured
        reasons.append(_at_least(target, rho, "checked witness", "measured on that net"))
    return replace(
        record,
        m=target.m,
        d=target.d,
        family="any",
        matrices=digit_strings(net),
        rho=rho,
        bias=str(net_bias(net)),
        star_discrepancy=None,
        bound=RhoBound(theorem_rho(target), "theorem", record.origin),
        reported=(),
        reasons=Chain(reasons),
    )


def served_by(target: Key, records: Iterable[NetRecord]) -> NetRecord | None:
    """Return the best net that the reductions make of any of the records; None if none serves."""
    rated = []
    for record in records:
        lost = loss(record.key, target)
        if lost is not None and lost < record.rho:
            rated.append((record.rho - lost, record))
    if not rated:
        return None
    _, best = max(rated, key=lambda pair: pair[0])
    return best if best.key == target else carried_net(best, target)


def _with_another_digit(matrices: Ints) -> Ints:
    """Give every coordinate the new digit of the index as its last."""
    longer = np.pad(matrices, [(0, 0), (0, 1), (0, 1)])
    longer[:, -1, -1] = 1
    return longer


def _lower_half(matrices: Ints) -> Ints:
    """Keep the points with x_1 < 1/2, double x_1, and cut the last digit off the others."""
    first = matrices[0, 0]
    pivot = int(np.argmax(first))
    # In that half `first` gives the digit 0, so it may be added to any row: clear one column.
    reduced = np.delete(matrices ^ (matrices[:, :, [pivot]] * first), pivot, axis=2)
    return np.concatenate([reduced[:1, 1:], reduced[1:, :-1]])


def multiples(bound: RhoBound, source: Key) -> Iterator[tuple[RhoBound, Key]]:
    """Yield a bound with its cell, and then all that its certificate gives by scaling."""
    yield bound, source
    if not bound.certificate:
        return
    for k in range(2, MAX_NET_M // (bound.rho + 1) + 1):
        key = source._replace(m=math.ceil(k * bound.certificate.bound) - 1)
        rho = k * (bound.rho + 1) - 1
        why = f"the same certificate, with {k} rows taken as one"
        chain = [_at_most(source, bound.rho, bound.evidence), _at_most(key, rho, "derived", why)]
        yield RhoBound(rho, "derived", bound.origin, reasons=Chain(chain)), key


def carried_bound(bound: RhoBound, source: Key, target: Key) -> RhoBound:
    """Return the bound for `target` that follows from one for `source`, which its nets serve."""
    if source == target:
        return bound
    rho = bound.rho + max(target.m - source.m, 0)
    reasons = [*links_of(bound.reasons)] or [_at_most(source, bound.rho, bound.evidence)]
    if target.m != source.m:
        why = "halving a net loses at most 1" if target.m > source.m else "adding digits keeps rho"
        reasons.append(_at_most(source._replace(m=target.m), rho, "derived", why))
    if target.d != source.d:
        reasons.append(_at_most(target, rho, "derived", "dropping coordinates keeps rho"))
    return RhoBound(rho, "derived", bound.origin, reasons=Chain(reasons))
