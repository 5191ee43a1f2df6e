"""Depth-first branch and bound over cells of corners.

A cell is a range of slots ``low[j]..high[j]`` on each axis. A point is *outside* if it is above
`high` on some axis. Otherwise it is *live* on the axes where it is above `low`:

- live on no axis, it is in every box of the cell and counts towards the cell's `base`;
- live on one axis, it is *settled*: a unit in `tally` at its slot on that axis;
- live on several, it is *loose*, and listed in `loose_points`.

The bound replaces the loose points and the volume by sums over the axes, so that it splits into
one prefix maximum per axis. docs/verifier.md derives it, and the margins.

Indices are cast to unsigned where it pays: numba then skips its test for negative ones.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as index
from numpy.typing import NDArray

from ...common.compiled import WIDTH, inlined, kernel, lanes

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]

_UNIT = 1 << 27  # a cell's width, where positions within it are compared in fixed point
_WORTH_ANOTHER_BOUND = 0.4  # a cell trimmed to this share is bounded again before it is split
FINISHED = 2  # the value of `entered` for a cell with no half left to search


class Problem(NamedTuple):
    """A `Grid` as the kernel sees it. Rows with an entry per axis are padded with 0 to `stride`."""

    sign: int
    n: int
    d: int
    stride: int
    slots: Ints
    values: Floats
    terms: Floats  # per slot, the variable of the bound on the volume: log(value), or value
    margin: float  # on the gain of one corner
    bound_margin: float
    enough: float  # stop as soon as the level passes this
    level: Floats  # one number, shared between threads: corners of smaller gain are not wanted


class Scratch(NamedTuple):
    """The memory of one thread."""

    # The stack: a row per depth. Row 0 is the whole grid with every point loose.
    low: Ints
    high: Ints
    kept_low: Ints  # the part of the cell that its bound leaves open
    kept_high: Ints
    base: Ints
    loose: Ints  # rows depth and depth + 1 delimit the cell's part of `loose_points`
    settled: Ints  # the length of the used part of `settled_slots`
    bound: Floats
    axis: Ints  # the axis that the cell is split on; with -1 its kept part is its only half
    entered: Ints  # how many of its two halves have been entered
    # An entry per point.
    loose_points: Ints  # several entries per point
    settled_slots: Ints
    loans: Ints
    # An entry per slot.
    tally: Ints
    profile: Floats  # what the slot adds to the bound
    # An entry per axis.
    scale: Ints
    reach: Ints
    slope: Floats
    curve: Floats
    peak: Floats
    # The output.
    nominees: NDArray[np.int64]
    nominee_gains: Floats


@inlined
def _classify(p: Problem, s: Scratch, depth: int, stride: int) -> None:
    """Sort the parent's loose points into outside, base, settled and loose, with no branch."""
    row, base = depth * stride, 0
    loose, settled = np.int64(s.loose[depth]), np.int64(s.settled[depth - 1])
    for i in range(index(s.loose[depth - 1]), index(s.loose[depth])):
        start, live, beyond, axis = np.int64(s.loose_points[i]) * stride, 0, 0, 0
        for j in range(0, stride, WIDTH):
            slots = lanes.load(p.slots, start + j)
            is_live = slots > lanes.load(s.low, row + j)
            beyond += lanes.count(slots > lanes.load(s.high, row + j))
            axis = axis if live else j + lanes.first(is_live)
            live += lanes.count(is_live)
        live = -1 if beyond else live
        s.settled_slots[index(settled)] = p.slots[index(start + axis)]
        s.loose_points[index(loose)] = s.loose_points[i]
        base += live == 0
        settled += live == 1
        loose += live > 1
    for j in range(p.d):
        for slot in range(index(s.low[depth - 1, j] + 1), index(s.low[depth, j] + 1)):
            base += s.tally[slot]
    s.base[depth], s.loose[depth + 1], s.settled[depth] = s.base[depth - 1] + base, loose, settled


@inlined
def _tally_settled(s: Scratch, depth: int, change: int) -> None:
    for i in range(index(s.settled[depth - 1]), index(s.settled[depth])):
        s.tally[index(s.settled_slots[i])] += change


@inlined
def _positions(s: Scratch, row: int, j: int, slots: Any) -> Any:
    """Return how far into the cell the slots lie, from 0 (not live) to `_UNIT`."""
    return lanes.maximum(slots - lanes.load(s.low, row + j), 0) * lanes.load(s.scale, j)


@inlined
def _lend_for_max(p: Problem, s: Scratch, depth: int, stride: int) -> tuple[int, int]:
    """Lend each loose point to the axis where it lies farthest in; `loans` holds these slots.

    A box that holds the point reaches it on that axis too, so no count is underestimated.
    """
    loans = 0
    for i in range(index(s.loose[depth]), index(s.loose[depth + 1])):
        start, farthest, axis = np.int64(s.loose_points[i]) * stride, 0, 0
        for j in range(0, stride, WIDTH):
            positions = _positions(s, depth * stride, j, lanes.load(p.slots, start + j))
            position = lanes.largest(positions)
            axis = j + lanes.first(positions == position) if position >= farthest else axis
            farthest = max(farthest, position)
        s.loans[index(loans)] = p.slots[index(start + axis)]
        loans += 1
    return loans, 0


@inlined
def _lend_for_min(p: Problem, s: Scratch, depth: int, stride: int) -> tuple[int, int]:
    """Lend the loose points near `low` to all their k live axes; `loans` holds their numbers.

    Being held is at least the number of those axes reached less k - 1, so no count is
    overestimated. Returns the number of loans and the sum of their k - 1.
    """
    loans, surplus = 0, 0
    for i in range(index(s.loose[depth]), index(s.loose[depth + 1])):
        start, live, distance = np.int64(s.loose_points[i]) * stride, 0, 0
        for j in range(0, stride, WIDTH):
            positions = _positions(s, depth * stride, j, lanes.load(p.slots, start + j))
            live += lanes.count(positions > 0)
            distance += lanes.total(positions)
        s.loans[index(loans)] = s.loose_points[i]
        loans += distance < _UNIT
        surplus += (distance < _UNIT) * (live - 1)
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
            start = np.int64(s.loans[i]) * p.stride
            for j in range(p.d):  # where the point is not live, its slot is not read
                s.tally[index(p.slots[index(start + j)])] += change


@inlined
def _bound_volume_below(p: Problem, s: Scratch, depth: int) -> float:
    """Bound -n vol by ``constant + sum(slope * log z)``: exp lies above its tangents."""
    middle, logarithm = float(p.n), 0.0
    for j in range(p.d):
        slot = index(s.low[depth, j] + s.high[depth, j] >> 1)
        middle *= p.values[slot]
        logarithm += p.terms[slot]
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
    terms = lanes.load(p.terms, slot)
    if p.sign > 0:
        profile = slope * terms + counts
    else:
        profile = (curve * (terms - origin) + slope) * (terms - origin) - counts
    lanes.store(s.profile, slot, profile)
    return profile


@inlined
def _scan_axis(p: Problem, s: Scratch, j: int, low: int, high: int) -> float:
    """Fill in the profile of an axis, and return its peak."""
    shape, slot = (p.terms[index(low)], s.slope[j], s.curve[j]), np.int64(low)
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
def _find_reach(p: Problem, s: Scratch, depth: int) -> None:
    """Set `reach` to the highest slot of a loose point, or for sign -1 the lowest live one."""
    for j in range(0, p.stride, WIDTH):
        low = lanes.load(s.low, depth * p.stride + j)
        worst = low if p.sign > 0 else -1 - lanes.load(s.high, depth * p.stride + j)
        reach = worst
        for i in range(index(s.loose[depth]), index(s.loose[depth + 1])):
            slots = lanes.load(p.slots, np.int64(s.loose_points[i]) * p.stride + j)
            signed = slots if p.sign > 0 else lanes.where(slots > low, 0 - slots, worst)
            reach = lanes.maximum(reach, signed)
        lanes.store(s.reach, j, p.sign * reach)


@inlined
def _trim(p: Problem, s: Scratch, depth: int, excess: float) -> None:
    """Cut off the ends of each axis that cannot hold the best corner; choose the axis to split.

    An end goes if it is more than `excess` below the peak, or if the count is constant along it
    and the volume only hurts.
    """
    _find_reach(p, s, depth)
    s.axis[depth], widest, kept = -1, -1.0, 1.0
    for j in range(p.d):
        low, high = np.int64(s.low[depth, j]), np.int64(s.high[depth, j])
        needed = s.peak[j] - excess
        if p.sign > 0:
            while high > s.reach[j] and s.tally[index(high)] == 0:
                high -= 1
        else:
            while low + 1 < s.reach[j] and s.tally[index(low + 1)] == 0:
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
    """Set up and bound the cell at `depth`, a part of its parent. Returns the work done."""
    for j in range(p.d):
        s.scale[j] = _UNIT / max(s.high[depth, j] - s.low[depth, j], 1)
    if p.stride == WIDTH:  # the same call, but with a constant that removes the inner loops
        loans, surplus = _sort_points(p, s, depth, WIDTH)
    else:
        loans, surplus = _sort_points(p, s, depth, p.stride)
    bound = _bound_volume_below(p, s, depth) if p.sign > 0 else _bound_volume_above(p, s, depth)
    bound += p.sign * s.base[depth] + surplus + p.bound_margin
    work = p.stride * (s.loose[depth] - s.loose[depth - 1] + 64)
    _tally_loans(p, s, loans, 1)
    for j in range(p.d):
        s.peak[j] = _scan_axis(p, s, j, s.low[depth, j], s.high[depth, j])
        bound += s.peak[j]
        work += s.high[depth, j] - s.low[depth, j]
    _tally_loans(p, s, loans, -1)
    s.bound[depth] = min(bound, s.bound[depth - 1])
    excess = bound - p.level[0]
    s.entered[depth] = FINISHED if excess < 0 else 0
    if excess >= 0:
        _trim(p, s, depth, excess)
    return int(work)


@inlined
def _nominate(p: Problem, s: Scratch, depth: int, found: int) -> int:
    """Record the cell's lowest corner if it raises the level, or if it is the whole cell."""
    volume, width = float(p.n), 0
    for j in range(p.d):
        volume *= p.values[index(s.low[depth, j])]
        width += s.high[depth, j] - s.low[depth, j]
    gain = p.sign * (s.base[depth] - volume)
    raises = gain - p.margin > p.level[0]
    if raises:  # a race between threads can leave a lower level, which is still valid
        p.level[0] = gain - p.margin
    if width == 0:
        s.entered[depth] = FINISHED
    if not (raises or (width == 0 and gain + p.margin >= p.level[0])):
        return found
    for j in range(p.d):
        s.nominees[found, j] = s.low[depth, j]
    s.nominees[found, p.d], s.nominee_gains[found] = s.base[depth], gain
    return found + 1


@inlined
def _push_half(p: Problem, s: Scratch, depth: int) -> None:
    """Write the next half of the cell at `depth` into the next row; the upper half first."""
    for j in range(depth * p.stride, (depth + 1) * p.stride, WIDTH):
        lanes.store(s.low, j + p.stride, lanes.load(s.kept_low, j))
        lanes.store(s.high, j + p.stride, lanes.load(s.kept_high, j))
    j = s.axis[depth]
    middle = s.kept_low[depth, j] + s.kept_high[depth, j] >> 1
    s.entered[depth] += 1
    if j < 0:
        s.entered[depth] = FINISHED
    elif s.entered[depth] == 1:
        s.low[depth + 1, j] = middle + 1
    else:
        s.high[depth + 1, j] = middle


@inlined
def _explore(p: Problem, s: Scratch, budget: int) -> tuple[int, int]:
    depth, found, work, shallowest, go_on = 0, 0, 0, len(s.base), True
    while go_on:
        if depth > 0:
            _push_half(p, s, depth)
        depth += 1
        work += _enter(p, s, depth)
        if s.entered[depth] != FINISHED:
            found = _nominate(p, s, depth, found)
        while depth > 0 and s.entered[depth] == FINISHED:
            _tally_settled(s, depth, -1)
            depth -= 1
        # Setting a cell up again costs a pass over all points, so past the budget the search
        # goes on for a while, until each cell it leaves is no smaller than any it has finished.
        is_good_stop = s.entered[depth] == 1 and depth <= shallowest
        shallowest = depth if is_good_stop else shallowest
        has_time = work < (budget if is_good_stop else 4 * budget) and p.level[0] <= p.enough
        room = len(s.loose_points) - 2 * s.loose[depth + 1] + s.loose[depth]
        has_room = room > 0 and depth + 1 < len(s.base) and found < len(s.nominees)
        go_on = depth > 0 and has_time and has_room
    return found, depth


@kernel
def explore(problem: tuple[Any, ...], scratch: tuple[Any, ...], budget: int) -> tuple[int, int]:
    """Search the cell in row 1 of the stack, for about `budget` units of work.

    Takes a `Problem` and a `Scratch` as plain tuples, which numba dispatches on far faster.
    Returns the number of nominees and the depth reached. The halves not yet entered of the cells
    in rows 1..depth remain to be searched.
    """
    return _explore(Problem(*problem), Scratch(*scratch), budget)
