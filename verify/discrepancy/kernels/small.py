"""A small set from its floats to its best corners in one call: sorting and search.

In NumPy, setting up a search takes a few hundred microseconds. This takes about one, and then runs
`planes` or `branch`. Each *side*, the max and the min, is a `Problem` of its own. A set that is
invalid, full of ties or unexpectedly hard gets no answer here, and is left to the general search.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import Packed, index, inlined, kernel, unpack, wide
from ..grid import PADDING
from ..questions import CORNER, COUNT, IS_BASELINE, MOST_ROWS, SIGN, START, Question
from .branch import Axes, BranchScratch, BranchStack, raise_low, work_off_stack
from .emitting import carve, keep_loops_plain
from .formulas import corner_margin
from .nominating import SPARE, Problem, at, must_report, nominate
from .planes import CornerPlane, try_planes
from .ranking import Sorting, pad, rank_set, take_logs

_NOMINEES = MOST_ROWS // 2
_BASELINE = _NOMINEES - 1  # the row of the nominees that holds `Grid.baseline`; it is a spare one


class Memory(NamedTuple):
    """All that the search of one set needs."""

    above: Problem  # for the max
    below: Problem  # for the min
    axes: Axes
    sorting: Sorting
    plane: CornerPlane
    stack: BranchStack
    scratch: BranchScratch
    is_dropped: Ints  # per point, for `_shrink_greedily`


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
def _set_baseline(p: Problem, a: Axes, s: Sorting, tops: Ints, are_all_held: bool) -> None:
    """Make `Grid.baseline` the only box that a side knows.

    For the min it is the whole cube. For the max it is the face of volume 0 with the most points.
    """
    for j in range(p.d):
        p.nominees[_BASELINE, j] = p.n + 1
    if p.sign > 0:
        axis = wide(0)
        count = wide(0)
        for j in range(p.d):
            zeros = wide(a.last[at(p, j, 0)])
            on_face = zeros if are_all_held else _count_held(p, s, tops, j, zeros)
            if on_face > count:
                axis = j
                count = on_face
        p.nominees[_BASELINE, axis] = 0
        p.gains[_BASELINE] = count
    else:
        count = p.n if are_all_held else _count_held(p, s, tops, wide(0), p.n)
        p.gains[_BASELINE] = p.n - count
    p.nominees[_BASELINE, p.d] = count
    p.found[0] = 0


@inlined
def _next_inside(p: Problem, s: Sorting, is_dropped: Ints, j: int, rank: int) -> int:
    """Return the highest rank below this one whose point is not dropped. There must be one."""
    rank -= 1
    while is_dropped[index(s.order[at(p, j, rank)])]:
        rank -= 1
    return rank


@inlined
def _shrink_greedily(p: Problem, s: Sorting, is_dropped: Ints) -> None:
    """Drop the outermost point of some axis, again and again, and nominate the boxes on the way.

    A closed box drops the one that frees the most volume, and an open box the one that costs the
    least. The level that this gives saves a quarter to a half of the search. Ties are ignored, so
    a box may gain more than is claimed for it, but never less.
    """
    for point in range(p.n):
        is_dropped[point] = False
    for j in range(p.d):
        p.corner[j] = p.n if p.sign > 0 else p.n + 1
    for count in range(p.n, 1, -1):
        axis = wide(0)
        dropped = wide(0)
        least = np.inf
        for j in range(p.d):
            if p.sign > 0:  # a closed box ends at a point that it holds
                p.corner[j] = _next_inside(p, s, is_dropped, j, p.corner[j] + 1)
            rank = p.corner[j]
            below = _next_inside(p, s, is_dropped, j, rank)
            loss = p.sign * p.values[at(p, j, below)] / p.values[at(p, j, rank)]
            if loss < least:
                axis = j
                dropped = rank if p.sign > 0 else below
                least = loss
        nominate(p, count, False)
        most_to_gain = count if p.sign > 0 else p.n
        if must_report(p) or p.level[0] > most_to_gain:
            return
        is_dropped[s.order[at(p, axis, dropped)]] = True
        p.corner[axis] = dropped


@inlined
def _stack_whole_grid(
    p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, tops: Ints
) -> None:
    """Make the corners from `Grid.low` to `Grid.high` the only open region, if there are any."""
    shift = 0 if p.sign > 0 else 1
    stack.height[0] = 0
    for j in range(p.d):
        if a.last[at(p, j, 0)] >= tops[j] + shift:  # no corner has a positive value here
            return
        # Start from the box that holds no rank, and let `raise_low` do the counting.
        stack.low[0, j], stack.high[0, j] = shift, tops[j] + shift
        s.edge[j] = s.edge[j + p.d] = 0
    stack.height[0] = 1
    stack.base[0] = 0
    stack.share[0] = 1
    for j in range(p.d):
        positive = a.last[at(p, j, 0)] + 1
        low = a.last[at(p, j, positive)] if p.sign > 0 else positive
        raise_low(p, a, stack, s, index(0), j, low)


@inlined
def _branch(m: Memory, q: Question, are_all_held: bool) -> bool:
    """Search both sides by branch and bound. Returns False if the effort was not enough."""
    above, below = unpack(Problem, m.above), unpack(Problem, m.below)
    a = unpack(Axes, m.axes)
    stack = unpack(BranchStack, m.stack)
    scratch = unpack(BranchScratch, m.scratch)
    take_logs(above, a)
    if are_all_held:
        # For D*, the max is mostly the larger, and its level serves the min.
        guessed_sides = 1 if q.is_shared else 2
        for side in range(guessed_sides):
            _shrink_greedily(below if side else above, unpack(Sorting, m.sorting), m.is_dropped)
    for side in range(2):
        p = below if side else above
        if p.level[0] < np.inf:
            _stack_whole_grid(p, a, stack, scratch, m.plane.tops)
            work_off_stack(p, a, stack, scratch, q.effort)
            if stack.height[0] > 0 and not must_report(p):
                return False
    return True


@inlined
def _best_gain(p: Problem) -> float:
    """Return the largest gain, or NaN if the search has stopped for want of room for nominees."""
    best = p.gains[_BASELINE]
    for k in range(p.found[0]):
        best = max(best, p.gains[k])
    return float(best if p.found[0] + SPARE < _NOMINEES else np.nan)


@inlined
def _search_set(
    keys: Floats, floats: Floats, start: int, q: Question, step: float, m: Memory
) -> float:
    """Search the set that begins at a row. Returns its largest gain, or NaN."""
    above, below = unpack(Problem, m.above), unpack(Problem, m.below)
    a = unpack(Axes, m.axes)
    s = unpack(Sorting, m.sorting)
    plane = unpack(CornerPlane, m.plane)
    if not rank_set(above, a, s, keys, floats, start):
        return np.nan
    are_all_held = True  # by the largest box, which is so unless a coordinate is 1
    for j in range(above.d):
        plane.tops[j] = above.n if q.is_closed else a.first[at(above, j, above.n + 1)] - 1
        are_all_held &= plane.tops[j] == above.n

    # A side wants the gains from one step above its baseline. The two levels may be one array.
    above.level[0] = below.level[0] = 0
    for side in range(2):  # a loop, since a part is compiled anew for each place that calls it
        p = below if side else above
        is_wanted = q.wants_min if side else q.wants_max
        _set_baseline(p, a, s, plane.tops, are_all_held)
        level = p.gains[_BASELINE] + step if is_wanted else np.inf
        p.level[0] = max(p.level[0], level)

    if q.by_planes:
        try_planes(above, below, a, plane)
    elif not _branch(m, q, are_all_held):
        return np.nan
    most, least = _best_gain(above), _best_gain(below)
    return np.nan if math.isnan(most) or math.isnan(least) else max(most, least)


@inlined
def _write_boxes(m: Memory, start: int, step: float, rows: Ints, size: int) -> int:
    """Write each box that may be the best into the rows from `size` on. Returns where they end."""
    for side in range(2):
        p = unpack(Problem, m.below if side else m.above)
        for number in range(p.found[0] + 1):
            k = _BASELINE if number == 0 else number - 1
            head_start = step if k == _BASELINE else 0.0  # by which the level began above it
            if p.gains[k] + p.margin + head_start >= p.level[0]:
                rows[size, START] = start
                rows[size, SIGN] = p.sign
                rows[size, IS_BASELINE] = k == _BASELINE
                rows[size, COUNT] = p.nominees[k, p.d]
                for j in range(p.d):
                    point = m.sorting.order[at(p, j, p.nominees[k, j])]
                    rows[size, CORNER + j] = start + point if point >= 0 else point
                size += 1
    return size


@inlined
def _new_problem(
    pool: Ints, sign: int, n: int, d: int, values: Floats, enough: float, level: Floats
) -> Problem:
    return Problem(
        sign=sign,
        n=n,
        d=d,
        values=values,
        margin=corner_margin(n, d),
        enough=enough,
        level=level,
        corner=carve(pool, np.int64, d),
        nominees=carve(pool, np.int64, _NOMINEES, d + 1),
        gains=carve(pool, np.float64, _NOMINEES),
        found=carve(pool, np.int64, 1),
    )


@inlined
def _new_memory(pool: Ints, n: int, d: int, q: Question, step: float) -> Memory:
    """Lay out all arrays in a pool. Afterwards its first entry tells how large it must be."""
    pool[0] = 1
    row = n + PADDING
    depth = d * math.frexp(n)[1] + 2  # see `work_off_stack`
    enough = step + 2 * corner_margin(n, d) if q.is_first else np.inf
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
            keys=carve(pool, np.float64, row),
            buckets=carve(pool, np.int64, 2 * n + 1),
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
        is_dropped=carve(pool, np.int64, n),
    )


@inlined
def _search_in_pool(
    pool: Ints, keys: Floats, floats: Floats, q: Question, step: float, values: Floats, rows: Ints
) -> int:
    """Do the work of `search_sets`, and return the number of rows.

    Arrays that are carved from the pool do not keep it alive; being an argument of this does.
    """
    n = len(keys) // len(values)
    m = unpack(Memory, _new_memory(pool, n, keys.shape[1], q, step))
    pad(unpack(Problem, m.above), unpack(Axes, m.axes), unpack(Sorting, m.sorting))
    for column in range(n + PADDING):
        m.plane.column_ranks[column] = m.plane.column_values[column] = 0
    answered = wide(0)
    size = wide(0)
    for k in range(len(values)):
        gain = _search_set(keys, floats, k * n, q, step, m)
        values[k] = gain / n
        if not math.isnan(gain):
            size = _write_boxes(m, k * n, step, rows, answered)  # of the set before, one box stays
            answered += 1
    return size


@kernel
def search_sets(
    keys: Floats, floats: Floats, question: Packed, step: float, values: Floats, rows: Ints
) -> int:
    """Search sets of equally many points, given end to end as `floats_and_keys` returns them.

    All gains must be multiples of `step`, which may be 0. `values` gets each set's largest gain
    over n, within the margin, or NaN if the set is invalid or too hard.

    Returns how many `rows` it has filled in, as `questions` describes them: for the last set that
    has a value, each box that may be the best, and for each earlier one the first of those.
    """
    keep_loops_plain()
    q = unpack(Question, question)
    n = len(keys) // len(values)
    d = keys.shape[1]
    # To allocate each of the 34 arrays would take as long as a tiny search, so they share one pool.
    # A trial layout, whose arrays are never touched, tells its size.
    trial = np.empty(1, np.int64)
    _new_memory(trial, n, d, q, step)
    pool = np.empty(trial[0], np.int64)
    return _search_in_pool(pool, keys, floats, q, step, values, rows)
