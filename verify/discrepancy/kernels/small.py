"""A small set from its floats to its best corners in one call: sorting, search and recount.

In NumPy, setting up a search takes a few hundred microseconds. This takes about one, and then runs
`planes` or `branch`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import Packed, index, inlined, kernel, unpack, wide
from ..grid import PADDING, SMALLEST
from ..questions import BITS, CORNER, COUNT, IS_BASELINE, ONE, SIGN, ZERO, Question
from .branch import Axes, BranchScratch, BranchStack, raise_low, work_off_stack
from .emitting import carve, keep_loops_plain
from .nominating import SPARE, Problem, at, must_report, nominate
from .planes import CornerPlane, try_planes

_NOMINEES = 48  # of each side; a set with more ties than that is left to the general search


class Sorting(NamedTuple):
    """The points of one set by their ranks, as rows over the ranks."""

    order: Ints  # the number of the point; `ZERO` and `ONE` for the ranks 0 and n + 1
    ranks: Ints  # by the number of the point
    keys: Floats  # of one axis
    buckets: Ints


@inlined
def _sort_axis(p: Problem, s: Sorting, keys: Floats, start: int, j: int) -> bool:
    """Sort by buckets, and then by insertion. Returns False if a key is not in [0, 1]."""
    is_valid = True
    buckets = 2 * p.n
    for bucket in range(buckets + 2):
        s.buckets[bucket] = 0
    for i in range(p.n):
        key = keys[index(start + i), index(j)]
        is_valid &= 0 <= key <= 1
        s.buckets[index(buckets * key + 1 if is_valid else 0)] += 1
    if not is_valid:
        return False
    rank = wide(1)
    for bucket in range(buckets + 2):
        s.buckets[bucket], rank = rank, rank + s.buckets[bucket]
    for i in range(p.n):
        key = keys[index(start + i), index(j)]
        rank = s.buckets[index(buckets * key + 1)]
        s.buckets[index(buckets * key + 1)] += 1
        s.keys[index(rank)] = key
        s.order[at(p, j, rank)] = i
    s.keys[0], s.keys[p.n + 1] = 0, 1
    s.order[at(p, j, 0)], s.order[at(p, j, p.n + 1)] = ZERO, ONE
    for place in range(2, p.n + 1):
        key = s.keys[index(place)]
        point = s.order[at(p, j, place)]
        rank = place
        while s.keys[index(rank - 1)] > key:
            s.keys[index(rank)] = s.keys[index(rank - 1)]
            s.order[at(p, j, rank)] = s.order[at(p, j, rank - 1)]
            rank -= 1
        s.keys[index(rank)] = key
        s.order[at(p, j, rank)] = point
    return True


@inlined
def _describe_axis(p: Problem, a: Axes, s: Sorting, floats: Floats, start: int, j: int) -> None:
    """Fill in one row of the ranks, the values and the ties, as in `SortedAxes`."""
    for rank in range(1, p.n + 1):
        point = s.order[at(p, j, rank)]
        s.ranks[at(p, j, point)] = rank
        p.values[at(p, j, rank)] = max(floats[index(start + point), index(j)], SMALLEST)
    first, last = wide(0), p.n
    a.first[at(p, j, 0)] = 0
    a.first[at(p, j, p.n + 2)] = p.n + 2
    a.last[at(p, j, p.n + 1)] = p.n
    for step in range(p.n + 1):
        up, down = step + 1, p.n - step
        first = first if s.keys[index(up)] == s.keys[index(up - 1)] else up
        last = last if s.keys[index(down)] == s.keys[index(down + 1)] else down
        a.first[at(p, j, up)], a.last[at(p, j, down)] = first, last


@inlined
def _cross(p: Problem, a: Axes, s: Sorting, with_logs: bool) -> None:
    for j in range(p.d):
        for i in range(p.d - 1):
            other = j + 1 + i if j + 1 + i < p.d else j + 1 + i - p.d
            for rank in range(1, p.n + 1):
                point = s.order[at(p, j, rank)]
                a.crossed[at(p, j * (p.d - 1) + i, rank)] = s.ranks[at(p, other, point)]
        if with_logs:
            for rank in range(1, p.n + 1):
                a.logs[at(p, j, rank)] = math.log(p.values[at(p, j, rank)])


@inlined
def _pad(p: Problem, a: Axes, plane: CornerPlane) -> None:
    """Set the entries for the values 0 and 1, and those that are loaded past them."""
    for rank in range(p.n + 1, p.n + PADDING):
        for j in range(p.d):
            p.values[at(p, j, rank)] = 1
            a.logs[at(p, j, rank)] = 0
        for row in range(p.d * (p.d - 1)):
            a.crossed[at(p, row, rank)] = 0
    for j in range(p.d):
        p.values[at(p, j, 0)] = 0
    for column in range(p.n + PADDING):
        plane.column_ranks[column] = plane.column_values[column] = 0


@inlined
def _count_held(p: Problem, s: Sorting, tops: Ints, j: int, last: int) -> int:
    """Return how many of the points with the ranks 1..last on axis j a box can hold."""
    count = wide(0)
    for rank in range(1, last + 1):
        is_held = True
        for k in range(p.d):
            is_held &= s.ranks[at(p, k, s.order[at(p, j, rank)])] <= tops[k]
        count += is_held
    return count


@inlined
def _baseline(p: Problem, a: Axes, s: Sorting, tops: Ints, are_all_held: bool) -> int:
    """Put `Grid.baseline` into the last row of the nominees, and return its gain."""
    axis = wide(0)
    most = wide(0)
    for j in range(p.d):
        p.nominees[-1, j] = p.n + 1
        if p.sign < 0 and j > 0:
            continue
        # The max has the points at 0 on this axis. The min has all, and needs only one axis.
        candidates = a.last[at(p, j, 0)] if p.sign > 0 else tops[j]
        count = candidates if are_all_held else _count_held(p, s, tops, j, candidates)
        if count > most:
            axis = j
            most = count
    p.nominees[-1, axis] = 0 if p.sign > 0 else p.n + 1
    p.nominees[-1, p.d] = most
    p.gains[-1] = most if p.sign > 0 else p.n - most
    p.found[0] = 0
    return wide(p.gains[-1])


@inlined
def _next_inside(p: Problem, s: Sorting, j: int, rank: int) -> int:
    """Return the highest rank below this one whose point is not marked in `buckets`."""
    rank -= 1
    while s.buckets[index(s.order[at(p, j, rank)])]:
        rank -= 1
    return rank


@inlined
def _shrink_greedily(p: Problem, s: Sorting) -> None:
    """Drop the outermost point of some axis, again and again, and nominate the boxes on the way.

    A closed box drops the one that frees the most volume, and an open box the one that costs the
    least. The level that this gives saves a quarter to a half of the search.
    """
    for point in range(p.n):
        s.buckets[point] = False
    for j in range(p.d):
        p.corner[j] = p.n if p.sign > 0 else p.n + 1
    for count in range(p.n, 1, -1):
        axis = wide(0)
        dropped = wide(0)
        least = np.inf
        for j in range(p.d):
            if p.sign > 0:
                p.corner[j] = _next_inside(p, s, j, p.corner[j] + 1)
            rank, below = p.corner[j], _next_inside(p, s, j, p.corner[j])
            loss = p.sign * p.values[at(p, j, below)] / p.values[at(p, j, rank)]
            if loss < least:
                axis = j
                dropped = rank if p.sign > 0 else below
                least = loss
        nominate(p, count, False)
        if must_report(p) or p.level[0] > (count if p.sign > 0 else p.n):
            return
        s.buckets[s.order[at(p, axis, dropped)]] = True
        p.corner[axis] = dropped


@inlined
def _branch(
    p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, tops: Ints, effort: int
) -> bool:
    """Search the whole `Grid`. Returns False if the effort was not enough."""
    shift = p.sign < 0
    is_empty = False
    stack.base[0] = stack.share[0] = 0
    for j in range(p.d):
        stack.low[0, j], stack.high[0, j] = shift, tops[j] + shift
        s.edge[j] = s.edge[j + p.d] = 0
        is_empty |= a.last[at(p, j, 0)] >= stack.high[0, j]
    stack.height[0] = not is_empty and p.level[0] < np.inf
    if stack.height[0] > 0:
        for j in range(p.d):
            positive = a.last[at(p, j, 0)] + 1
            low = positive if shift else a.last[at(p, j, positive)]
            raise_low(p, a, stack, s, index(0), j, low)
    work_off_stack(p, a, stack, s, effort)
    return bool(stack.height[0] == 0 or must_report(p))


@inlined
def _report(
    p: Problem, s: Sorting, keys: Floats, is_closed: bool, step: float, out: Ints, size: int
) -> int:
    """Append the boxes that may be best, each with its count by the definition.

    Returns the new number of rows, which is negative if a count is worse than the search claimed.
    """
    for k in range(-1, p.found[0]):
        if size < 0 or p.gains[k] + p.margin + (step if k < 0 else 0) < p.level[0]:
            continue
        count = wide(0)
        start = len(keys) - p.n
        out[size, BITS] = 0
        for j in range(p.d):
            out[size, CORNER + j] = point = s.order[at(p, j, p.nominees[k, j])]
            s.keys[j] = keys[start + point, j] if point >= 0 else point == ONE
            mantissa, exponent = math.frexp(s.keys[j])
            out[size, CORNER + p.d + j] = mantissa * 2.0**53
            out[size, BITS] += 53 - exponent
        for i in range(start, len(keys)):
            is_held = True
            for j in range(p.d):
                x, z = keys[index(i), j], s.keys[j]
                is_held &= (x < z) | ((x == z) & (p.sign > 0) & (is_closed | (x < 1)))
            count += is_held
        out[size, COUNT] = count
        out[size, SIGN] = p.sign
        out[size, IS_BASELINE] = k < 0
        size = size + 1 if p.sign * (count - p.nominees[k, p.d]) >= 0 else -1
    return size


@inlined
def _best_gain(p: Problem) -> float:
    """Return the largest gain, or NaN if some nominees may be lost."""
    best = p.gains[-1]
    for k in range(p.found[0]):
        best = max(best, p.gains[k])
    return float(best if p.found[0] + SPARE < len(p.gains) else np.nan)


class Memory(NamedTuple):
    """All that the search of one set needs."""

    above: Problem  # for the max
    below: Problem  # for the min
    axes: Axes
    sorting: Sorting
    plane: CornerPlane
    stack: BranchStack
    scratch: BranchScratch


@inlined
def _search_set(
    keys: Floats, floats: Floats, start: int, q: Question, step: float, m: Memory
) -> float:
    """Search the set that begins at a row. Returns its largest gain, or NaN."""
    above, below = unpack(Problem, m.above), unpack(Problem, m.below)
    a = unpack(Axes, m.axes)
    s = unpack(Sorting, m.sorting)
    plane = unpack(CornerPlane, m.plane)
    stack, scratch = unpack(BranchStack, m.stack), unpack(BranchScratch, m.scratch)
    are_all_held = True
    if start == 0:
        _pad(above, a, plane)
    for j in range(above.d):
        if not _sort_axis(above, s, keys, start, j):
            return np.nan
        _describe_axis(above, a, s, floats, start, j)
        plane.tops[j] = above.n if q.is_closed else a.first[at(above, j, above.n + 1)] - 1
        are_all_held &= plane.tops[j] == above.n
    _cross(above, a, s, not q.by_planes)
    above.level[0] = below.level[0] = 0
    for side in range(2):
        p, is_wanted = (below, q.wants_min) if side else (above, q.wants_max)
        level = (_baseline(p, a, s, plane.tops, are_all_held) + step) * (1 - 2.0**-52)
        p.level[0] = max(p.level[0], level if is_wanted else np.inf)
    if q.by_planes:
        try_planes(above, below, a, plane)
    else:
        # A part is copied into each place that calls it, so loops go over the two sides.
        if are_all_held:
            # For D*, the max is mostly the larger, and its level serves the min.
            guessed_sides = 1 if q.is_shared else 2
            for side in range(guessed_sides):
                _shrink_greedily(below if side else above, s)
        for side in range(2):
            if not _branch(below if side else above, a, stack, scratch, plane.tops, q.effort):
                return np.nan
    most, least = _best_gain(above), _best_gain(below)
    return max(most, least) if most + least >= 0 else np.nan


@inlined
def _new_problem(
    pool: Ints, sign: int, n: int, d: int, values: Floats, enough: float, level: Floats
) -> Problem:
    return Problem(
        sign=sign,
        n=n,
        d=d,
        values=values,
        margin=n * (d + 4) * 2.0**-52,
        enough=enough,
        level=level,
        corner=carve(pool, np.int64, d),
        nominees=carve(pool, np.int64, _NOMINEES, d + 1),
        gains=carve(pool, np.float64, _NOMINEES),
        found=carve(pool, np.int64, 1),
    )


@inlined
def _new_memory(pool: Ints, n: int, d: int, q: Question, step: float) -> Memory:
    row = n + PADDING
    depth = d * math.frexp(n)[1] + 2
    enough = step + n * (d + 4) * 2.0**-51 if q.is_first else np.inf
    values = carve(pool, np.float64, d * row)
    level = carve(pool, np.float64, 1)
    other_level = level if q.is_shared else carve(pool, np.float64, 1)
    return Memory(
        _new_problem(pool, wide(1), n, d, values, enough if q.wants_max else np.inf, level),
        _new_problem(pool, wide(-1), n, d, values, enough if q.wants_min else np.inf, other_level),
        Axes(
            crossed=carve(pool, np.float32, d * (d - 1) * row),
            logs=carve(pool, np.float64, d * row),
            first=carve(pool, np.int32, d * row),
            last=carve(pool, np.int32, d * row),
        ),
        Sorting(
            order=carve(pool, np.int64, d * row),
            ranks=carve(pool, np.int64, d * row),
            keys=carve(pool, np.float64, row + d),
            buckets=carve(pool, np.int64, 2 * row),
        ),
        CornerPlane(
            tops=carve(pool, np.int64, d),
            row_ranks=carve(pool, np.int64, row),
            row_values=carve(pool, np.float32, row),
            row_columns=carve(pool, np.float32, row),
            column_ranks=carve(pool, np.float32, row),
            column_values=carve(pool, np.float32, row),
        ),
        BranchStack(
            height=carve(pool, np.int64, 1),
            low=carve(pool, np.int64, depth, d),
            high=carve(pool, np.int64, depth, d),
            base=carve(pool, np.int64, depth),
            share=carve(pool, np.float64, depth),
        ),
        BranchScratch(
            edge=carve(pool, np.float32, 2 * d),
            scale=carve(pool, np.float32, 2 * d),
            profile=carve(pool, np.float64, d * row),
            peak=carve(pool, np.float64, d),
        ),
    )


@kernel
def search_sets(
    keys: Floats, floats: Floats, question: Packed, step: float, values: Floats
) -> Ints:
    """Search sets of equally many points, given end to end as `floats_and_keys` returns them.

    All gains must be multiples of `step`, which may be 0. `values` gets each set's largest gain
    over n, within the margin, or NaN if the set is invalid or too hard.

    Returns a row for each box of the last set that may be the best, and none if its value is NaN.
    """
    keep_loops_plain()
    q = unpack(Question, question)
    n = len(keys) // len(values)
    d = keys.shape[1]
    # The result is the start of the pool. Thirty allocations would take as long as a tiny search.
    pool = np.empty((2 * _NOMINEES + (n + 48) * (d // 2 + 4), CORNER + 2 * d), np.int64)
    pool[0, 0] = 2 * _NOMINEES * pool.shape[1]
    m = unpack(Memory, _new_memory(pool, n, d, q, step))
    gain = np.nan
    if pool[0, 0] > pool.size:
        raise MemoryError("the pool of a small search is too small")
    for k in range(len(values)):
        gain = _search_set(keys, floats, k * n, q, step, m)
        values[k] = gain / n
    size = wide(0)
    if gain >= 0:  # and so no NaN
        sorting = unpack(Sorting, m.sorting)
        for side in range(2):
            p = unpack(Problem, m.below if side else m.above)
            size = _report(p, sorting, keys, q.is_closed, step, pool, size)
    return pool[: max(size, 0)]
