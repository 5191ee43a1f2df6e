"""Depth-first branch and bound for low dimensions, where a bound must be cheap.

A region is a range of slots ``low[j]..high[j]`` on each axis. A point is *outside* if it is above
`high` on some axis. Otherwise it is *live* on the axes where it is above `low`:

- live on no axis, it is in every box of the region and counts towards the region's `base`;
- live on one axis, it is *settled*: a unit in `tally` at its slot on that axis;
- live on several, it is *undecided*, and listed in `undecided`.

The bound *lends* each undecided point to single axes, by a fixed rule, and replaces the volume by a
sum over the axes. So it splits into one prefix maximum per axis. docs/verifier.md derives it, and
the margins.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import WIDTH, Packed, index, inlined, kernel, lanes, wide
from ..grid import Indices
from .nominating import Problem, must_report, nominate

_UNIT = 1 << 27  # a region's width, where positions within it are compared in fixed point
_WORTH_ANOTHER_BOUND = 0.4  # a region trimmed to this share is bounded again before it is split
FINISHED = 2  # the value of `entered` for a region with no half left to search


class Queue(NamedTuple):
    """The regions that wait to be searched, the next one last."""

    length: Ints  # one number
    low: Indices
    high: Indices
    base: Indices  # the count at `low`
    bound: Floats  # on the gain within the region, margin included


class Scratch(NamedTuple):
    """The points, and the memory of one thread. Rows over the axes are padded to `stride`."""

    stride: int
    slots: Indices  # `Grid.slots`, flattened
    order: Indices  # `Grid.order`, flattened
    ends: Indices
    terms: Floats  # per slot, the variable of the bound on the volume: log(value), or value
    # The stack: a row per depth. Row 0 is the region from the queue, with no point settled.
    depth: Ints  # one number: the last row in use
    low: Indices
    high: Indices
    kept_low: Indices  # the part of the region that its bound leaves open
    kept_high: Indices
    base: Indices
    undecided_ends: Indices  # rows depth and depth + 1 delimit the region's part of `undecided`
    settled_ends: Indices  # the length of the used part of `settled`
    axis: Indices  # the axis that the region is split on; with -1 its kept part is its only half
    entered: Indices  # how many of its two halves have been entered
    # An entry per point.
    undecided: Indices  # several entries per point
    settled: Indices  # their slots
    loans: Indices
    # An entry per slot.
    tally: Indices
    profile: Floats  # what the slot adds to the bound
    # An entry per axis.
    scale: Indices
    outermost: Indices  # the highest slot of an undecided point; for the min, the lowest live one
    slope: Floats
    curve: Floats
    peak: Floats


@inlined
def _classify(p: Problem, s: Scratch, depth: int, stride: int) -> None:
    """Sort the parent's undecided points into outside, base, settled and undecided.

    Each point is written to both lists, and only the right one grows. A branch would be slower.
    """
    row, base = depth * stride, 0
    undecided, settled = wide(s.undecided_ends[depth]), wide(s.settled_ends[depth - 1])
    for i in range(index(s.undecided_ends[depth - 1]), index(s.undecided_ends[depth])):
        start, live, beyond, axis = wide(s.undecided[i]) * stride, 0, 0, 0
        for j in range(0, stride, WIDTH):
            slots = lanes.load(s.slots, start + j)
            is_live = slots > lanes.load(s.low, row + j)
            beyond += lanes.count(slots > lanes.load(s.high, row + j))
            axis = axis if live else j + lanes.first(is_live)
            live += lanes.count(is_live)
        live = -1 if beyond else live
        s.settled[index(settled)] = s.slots[index(start + axis)]
        s.undecided[index(undecided)] = s.undecided[i]
        base += live == 0
        settled += live == 1
        undecided += live > 1
    for j in range(p.d):
        for slot in range(index(s.low[depth - 1, j] + 1), index(s.low[depth, j] + 1)):
            base += s.tally[slot]
    s.base[depth] = s.base[depth - 1] + base
    s.undecided_ends[depth + 1], s.settled_ends[depth] = undecided, settled


@inlined
def _tally_settled(s: Scratch, depth: int, change: int) -> None:
    for i in range(index(s.settled_ends[depth - 1]), index(s.settled_ends[depth])):
        s.tally[index(s.settled[i])] += change


@inlined
def _positions(s: Scratch, row: int, j: int, slots: Any) -> Any:
    """Return how far into the region the slots lie, from 0 (not live) to `_UNIT`."""
    return lanes.maximum(slots - lanes.load(s.low, row + j), 0) * lanes.load(s.scale, j)


@inlined
def _lend_for_max(p: Problem, s: Scratch, depth: int, stride: int) -> tuple[int, int]:
    """Lend each undecided point to the axis where it lies farthest in; `loans` gets the slots.

    A box that holds the point reaches it on that axis too, so no count is underestimated.
    """
    loans = 0
    for i in range(index(s.undecided_ends[depth]), index(s.undecided_ends[depth + 1])):
        start, farthest, axis = wide(s.undecided[i]) * stride, 0, 0
        for j in range(0, stride, WIDTH):
            positions = _positions(s, depth * stride, j, lanes.load(s.slots, start + j))
            position = lanes.largest(positions)
            axis = j + lanes.first(positions == position) if position >= farthest else axis
            farthest = max(farthest, position)
        s.loans[index(loans)] = s.slots[index(start + axis)]
        loans += 1
    return loans, 0


@inlined
def _lend_for_min(p: Problem, s: Scratch, depth: int, stride: int) -> tuple[int, int]:
    """Lend the undecided points near `low` to all their k live axes; `loans` lists them.

    Being held is at least the number of those axes reached less k - 1, so no count is
    overestimated. Returns the number of loans and the sum of their k - 1.
    """
    loans, surplus = 0, 0
    for i in range(index(s.undecided_ends[depth]), index(s.undecided_ends[depth + 1])):
        start, live, distance = wide(s.undecided[i]) * stride, 0, 0
        for j in range(0, stride, WIDTH):
            positions = _positions(s, depth * stride, j, lanes.load(s.slots, start + j))
            live += lanes.count(positions > 0)
            distance += lanes.total(positions)
        s.loans[index(loans)] = s.undecided[i]
        loans += distance < _UNIT
        surplus += live - 1 if distance < _UNIT else 0
    return loans, surplus


@inlined
def _sort_points(p: Problem, s: Scratch, depth: int, stride: int) -> tuple[int, int]:
    _classify(p, s, depth, stride)
    _tally_settled(s, depth, 1)
    if p.sign > 0:
        return _lend_for_max(p, s, depth, stride)
    return _lend_for_min(p, s, depth, stride)


@inlined
def _tally_loans(p: Problem, s: Scratch, loans: int, change: int) -> None:
    if p.sign > 0:
        for i in range(loans):
            s.tally[index(s.loans[i])] += change
    else:
        for i in range(loans):
            start = wide(s.loans[i]) * s.stride
            for j in range(p.d):  # where the point is not live, its slot is not read
                s.tally[index(s.slots[index(start + j)])] += change


@inlined
def _bound_volume_below(p: Problem, s: Scratch, depth: int) -> float:
    """Bound -n vol by ``constant + sum(slope * log z)``: exp lies above its tangents."""
    middle, logarithm = float(p.n), 0.0
    for j in range(p.d):
        slot = index((s.low[depth, j] + s.high[depth, j]) >> 1)
        middle *= p.values[slot]
        logarithm += s.terms[slot]
    for j in range(p.d):
        s.slope[j] = -middle
    return middle * (logarithm - 1.0)


@inlined
def _bound_volume_above(p: Problem, s: Scratch, depth: int) -> float:
    """Bound n vol by ``constant + sum(slope * h + curve * h^2)``, where h = z - low.

    Expand the product in the h. The terms of first order give the slopes. Any other term is at
    most its value at `high` times the mean of (h / width)^2 over its first and last axes.
    """
    lows = highs = 1.0
    for j in range(p.d):
        s.slope[j], s.curve[j] = lows, highs
        lows *= p.values[index(s.low[depth, j])]
        highs *= p.values[index(s.high[depth, j])]
    lows = highs = float(p.n)
    for j in range(p.d - 1, -1, -1):
        low, high = p.values[index(s.low[depth, j])], p.values[index(s.high[depth, j])]
        rest = 0.5 * (s.curve[j] * lows + s.slope[j] * highs) - s.slope[j] * lows
        s.slope[j] *= lows
        s.curve[j] = rest / (high - low) if high > low else 0.0
        lows *= low
        highs *= high
    return lows


@inlined
def _profile(p: Problem, s: Scratch, slot: Any, counts: Any, shape: tuple[float, ...]) -> Any:
    """Store and return the profile from `slot` on. What spills over, the next axis rewrites."""
    origin, slope, curve = shape
    terms = lanes.load(s.terms, slot)
    if p.sign > 0:
        profile = slope * terms + counts
    else:
        profile = (curve * (terms - origin) + slope) * (terms - origin) - counts
    lanes.store(s.profile, slot, profile)
    return profile


@inlined
def _scan_axis(p: Problem, s: Scratch, j: int, low: int, high: int) -> float:
    """Fill in the profile of an axis, and return its peak."""
    shape, slot = (s.terms[index(low)], s.slope[j], s.curve[j]), wide(low)
    carry, best = lanes.spread(-s.tally[index(low)]), lanes.spread(-np.inf)
    # Not `while True` with a return inside: numba 0.68 then loses the updates to `best`.
    while slot + WIDTH <= high:
        counts = lanes.running_sum(lanes.load(s.tally, slot))
        best = lanes.maximum(best, _profile(p, s, slot, counts + carry, shape))
        carry = carry + lanes.spread_last(counts)
        slot += WIDTH
    last = _profile(p, s, slot, lanes.running_sum(lanes.load(s.tally, slot)) + carry, shape)
    is_past = lanes.lane_numbers() > high - slot
    return float(lanes.largest(lanes.maximum(best, lanes.where(is_past, best, last))))


@inlined
def _find_outermost(p: Problem, s: Scratch, depth: int) -> None:
    """Set `outermost`. For the min the slots are negated, so that it is a maximum too."""
    for j in range(0, s.stride, WIDTH):
        low = lanes.load(s.low, depth * s.stride + j)
        worst = low if p.sign > 0 else -1 - lanes.load(s.high, depth * s.stride + j)
        outermost = worst
        for i in range(index(s.undecided_ends[depth]), index(s.undecided_ends[depth + 1])):
            slots = lanes.load(s.slots, wide(s.undecided[i]) * s.stride + j)
            signed = slots if p.sign > 0 else lanes.where(slots > low, 0 - slots, worst)
            outermost = lanes.maximum(outermost, signed)
        lanes.store(s.outermost, j, p.sign * outermost)


@inlined
def _trim(p: Problem, s: Scratch, depth: int, excess: float) -> None:
    """Cut off the ends of each axis that cannot hold the best corner; choose the axis to split.

    The bound is `excess` above the level. A corner whose profile on one axis is more than that
    below the axis's peak has a bound below the level, so such an end goes. So does an end along
    which the count is constant and the volume only hurts.
    """
    _find_outermost(p, s, depth)
    s.axis[depth], widest, kept = -1, -1.0, 1.0
    for j in range(p.d):
        low, high = wide(s.low[depth, j]), wide(s.high[depth, j])
        needed = s.peak[j] - excess
        if p.sign > 0:
            while high > s.outermost[j] and s.tally[index(high)] == 0:
                high -= 1
        else:
            while low + 1 < s.outermost[j] and s.tally[index(low + 1)] == 0:
                low += 1
        while high > low and s.profile[index(high)] < needed:
            high -= 1
        while high > low and s.profile[index(low)] < needed:
            low += 1
        s.kept_low[depth, j], s.kept_high[depth, j] = low, high
        kept *= (high - low + 1) / (s.high[depth, j] - s.low[depth, j] + 1)
        width = 1.0 - p.values[index(low)] / p.values[index(high)]
        if low < high and width > widest:
            s.axis[depth], widest = j, width
    if kept < _WORTH_ANOTHER_BOUND:
        s.axis[depth] = -1


@inlined
def _enter(p: Problem, s: Scratch, depth: int) -> int:
    """Set up and bound the region at `depth`, a part of its parent. Returns the work done."""
    for j in range(p.d):
        s.scale[j] = _UNIT / max(s.high[depth, j] - s.low[depth, j], 1)
    if s.stride == WIDTH:  # the same call, but with a constant that removes the inner loops
        loans, surplus = _sort_points(p, s, depth, WIDTH)
    else:
        loans, surplus = _sort_points(p, s, depth, s.stride)
    bound = _bound_volume_below(p, s, depth) if p.sign > 0 else _bound_volume_above(p, s, depth)
    bound += p.sign * s.base[depth] + surplus + p.bound_margin
    work = s.stride * (s.undecided_ends[depth] - s.undecided_ends[depth - 1] + 64)
    _tally_loans(p, s, loans, 1)
    for j in range(p.d):
        s.peak[j] = _scan_axis(p, s, j, s.low[depth, j], s.high[depth, j])
        bound += s.peak[j]
        work += s.high[depth, j] - s.low[depth, j]
    _tally_loans(p, s, loans, -1)
    excess = bound - p.level[0]
    s.entered[depth] = FINISHED if excess < 0 else 0
    if excess >= 0:
        _trim(p, s, depth, excess)
    return int(work)


@inlined
def _offer_low_corner(p: Problem, s: Scratch, depth: int) -> None:
    """Nominate the region's lowest corner; if that is all of it, the region is finished."""
    width = 0
    for j in range(p.d):
        p.nominees[p.found[0], j] = s.low[depth, j]
        width += s.high[depth, j] - s.low[depth, j]
    nominate(p, s.base[depth], width == 0)
    if width == 0:
        s.entered[depth] = FINISHED


@inlined
def _push_half(p: Problem, s: Scratch, depth: int) -> None:
    """Write the next half of the region at `depth` into the next row; the upper half first."""
    for j in range(depth * s.stride, (depth + 1) * s.stride, WIDTH):
        lanes.store(s.low, j + s.stride, lanes.load(s.kept_low, j))
        lanes.store(s.high, j + s.stride, lanes.load(s.kept_high, j))
    j = s.axis[depth]
    middle = (s.kept_low[depth, j] + s.kept_high[depth, j]) >> 1
    s.entered[depth] += 1
    if j < 0:
        s.entered[depth] = FINISHED
    elif s.entered[depth] == 1:
        s.low[depth + 1, j] = middle + 1
    else:
        s.high[depth + 1, j] = middle


@inlined
def _dequeue(p: Problem, s: Scratch, queue: Queue) -> int:
    """Put the next region and its live points into rows 0 and 1. Returns the work done."""
    queue.length[0] -= 1
    k, points = queue.length[0], 0
    for j in range(p.d):
        s.low[0, j] = s.low[1, j] = queue.low[k, j]
        s.high[0, j] = s.high[1, j] = queue.high[k, j]
        for place in range(index(s.ends[queue.low[k, j]]), index(s.ends[queue.high[k, j]])):
            start, is_new = wide(s.order[place]) * s.stride, True
            for earlier in range(j):
                is_new &= s.slots[index(start + earlier)] <= s.low[0, earlier]
            s.undecided[index(points)] = s.order[place]
            points += is_new
    s.base[0], s.undecided_ends[1] = queue.base[k], points
    return 16 * points  # they are scattered in memory


@inlined
def _is_cramped(s: Scratch, depth: int) -> bool:
    """Return whether a half of the region at `depth` might not fit on the stack."""
    needed = 2 * s.undecided_ends[depth + 1] - s.undecided_ends[depth]
    return bool(needed >= len(s.undecided) or depth + 1 == len(s.base))


@inlined
def _explore(p: Problem, s: Scratch, queue: Queue, effort: int) -> bool:
    depth, fits = s.depth[0], True
    while effort > 0 and fits and (depth > 0 or queue.length[0] > 0) and not must_report(p):
        if depth > 0:
            _push_half(p, s, depth)
        elif queue.bound[queue.length[0] - 1] >= p.level[0]:
            effort -= _dequeue(p, s, queue)
        else:
            queue.length[0] -= 1
            continue
        depth += 1
        effort -= _enter(p, s, depth)
        if s.entered[depth] != FINISHED:
            _offer_low_corner(p, s, depth)
        while depth > 0 and s.entered[depth] == FINISHED:
            _tally_settled(s, depth, -1)
            depth -= 1
        fits = depth == 0 or not _is_cramped(s, depth)
    s.depth[0] = depth
    return fits


@kernel
def explore(problem: Packed, scratch: Packed, queue: Packed, effort: int) -> bool:
    """Work off the stack, then the queue, until there is news or the effort is spent.

    Returns False if it stopped because the stack is full. The halves not yet entered of the regions
    in rows 1..depth remain to be searched.
    """
    return _explore(Problem(*problem), Scratch(*scratch), Queue(*queue), effort)
