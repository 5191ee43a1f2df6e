"""The violated boxes of a set in a fixed order, for a search that moves points as it goes.

A search sees only `new_walk`, `restart` and `is_over`, and within a kernel `next_violation` and
`move_edge`. What these answer is defined without any bound. A box is *violated* if it gains more
than the level. It is *tight* if each side lies at a point that the other sides let in, or at 1;
those points are its *edges*.

1. The corners form a binary tree of *nodes*, which is gone through depth first. A node is halved,
   by ranks, on the axis along which the volume grows by the largest factor.
2. A node reports if its low corner is violated, and so is the tight corner next above that, within
   the node. It reports the worst box with the points of the low corner, and is then entered again.

So a node with no violated tight corner reports nothing, and only such nodes are skipped by the
bound of `branch`. Its settings, and the last bits of its logarithms, change nothing but the time.

Points move one way only: down for the sign -1, and up for +1. That makes no box worse. But it can
bring a violated box to ranks that have been passed, so only a walk with no report shows that none
is left. Ties come and go, so each rank counts as a value of its own; the further corners that this
makes are no worse than true ones.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints, LimitError
from ....common.compiled import Packed, index, inlined, unpack, wide
from ..grid import PADDING, Ranking
from ..margins import corner_margin
from .branch import (
    Axes,
    BranchScratch,
    BranchStack,
    enter,
    excess_of_bound,
    is_spent,
    is_worth_a_bound,
    raise_low,
    set_edge,
    trim,
)
from .branch_search import new_scratch, new_stack
from .nominating import Problem, at, axis_after

NO_POINT = -1
"""In place of an edge, where the box reaches the far face of the cube."""

UNROLLED = 2, 3, 4
"""The dimensions for which a kernel that walks is compiled on its own. All others share one."""

_LARGEST_TABLE = 2**29  # entries of `Axes.crossed`: two gigabytes


# What is known of the suspects of a node. They are outdated once points change ranks within it.
_NONE, _OUTDATED, _UNBOUNDED, _BOUNDED = range(4)


class _Walk(NamedTuple):
    problem: Problem
    axes: Axes
    nodes: BranchStack
    suspects: BranchStack  # for each node, a region that has all its violated tight corners
    scratch: BranchScratch
    order: Ints  # the number of the point at each rank, to be indexed by `at`
    states: Ints  # of the suspects
    is_upper_first: Ints  # one number
    per_axis: tuple[int, ...]  # as for `explore_unrolled`; or empty, in a high dimension


def new_walk(points: Floats, sign: int) -> Packed:
    """Return a walk over the boxes of some points. For the sign -1, one must be at the origin."""
    n, d = points.shape
    if d * (d - 1) * (n + PADDING) > _LARGEST_TABLE:
        raise LimitError(f"{n} points in {d} dimensions are too many to mend; take fewer")
    ranking = Ranking(points, points)
    order = np.full((d, n + PADDING), NO_POINT)
    order[:, 1 : n + 1] = ranking.order
    ranks = np.tile(np.arange(n + PADDING, dtype=np.int32), d)
    axes = Axes(ranking.crossed.ravel(), ranking.logs.ravel(), ranks, np.minimum(ranks, n))
    problem = Problem(
        sign=sign,
        n=n,
        d=d,
        values=ranking.values.ravel(),
        margin=corner_margin(n, d),
        enough=np.inf,
        level=np.zeros(1),
        corner=np.zeros(d, np.int64),
        nominees=np.zeros((0, d + 1), np.int64),  # nothing is nominated
        gains=np.zeros(0),
        found=np.zeros(1, np.int64),
    )
    nodes, suspects = new_stack(n, d, regions=1), new_stack(n, d, regions=1)
    parts = problem, axes, nodes, suspects, new_scratch(n, d)
    states = np.zeros_like(nodes.base)
    is_upper_first = np.zeros(1, np.int64)
    per_axis = (0,) * d if d in UNROLLED else ()
    return *map(tuple, parts), order.ravel(), states, is_upper_first, per_axis


def restart(walk: Packed, level: float, upper_first: bool) -> None:
    """Go back to the root, for the boxes that gain more than a level. Either half may be first."""
    w = _Walk(*walk)
    p, nodes = Problem(*w.problem), BranchStack(*w.nodes)
    p.level[0] = level
    w.is_upper_first[0] = upper_first
    # The least box holds a point just if that is the first on every axis.
    firsts = w.order.reshape(p.d, -1)[:, 1]
    nodes.base[0] = (firsts == firsts[0]).all()
    nodes.low[0], nodes.high[0] = (1, p.n) if p.sign > 0 else (2, p.n + 1)
    nodes.height[0] = 1
    w.states[0] = _OUTDATED


def is_over(walk: Packed) -> bool:
    """Return whether the walk has passed all nodes."""
    return bool(BranchStack(*_Walk(*walk).nodes).height[0] == 0)


@inlined
def _has_axes(p: Problem, w: _Walk) -> bool:
    """Return True, in a way from which the compiler learns d."""
    return len(w.per_axis) in (0, p.d)


@inlined
def _is_let_in(p: Problem, a: Axes, corner: Ints, j: int, rank: int) -> bool:
    """Return whether the box at a corner holds the point of this rank on all axes but j."""
    shift = 0 if p.sign > 0 else 1
    is_held = True
    for i in range(p.d - 1):
        other = a.crossed[at(p, j * (p.d - 1) + i, rank)]
        is_held &= other <= corner[index(axis_after(p, j, i))] - shift
    return is_held


@inlined
def _gain(p: Problem, count: int) -> float:
    """Return the gain of the box at `p.corner`."""
    share = float(p.n)
    for j in range(p.d):
        share *= p.values[at(p, j, p.corner[j])]
    return p.sign * (count - share)


@inlined
def _go_to_low_corner(p: Problem, nodes: BranchStack, top: int) -> None:
    for j in range(p.d):
        p.corner[j] = nodes.low[top, j]


@inlined
def _is_reported(p: Problem, a: Axes, nodes: BranchStack, top: int) -> bool:
    """Return whether the low corner of a node is violated, and the tight one next above it too."""
    count = nodes.base[top]
    _go_to_low_corner(p, nodes, top)
    if count == 0 or _gain(p, count) <= p.level[0]:
        return False
    for j in range(p.d):
        while not _is_let_in(p, a, p.corner, j, p.corner[j]):
            if p.corner[j] == nodes.high[top, j]:
                return False
            p.corner[j] += 1
        if p.sign > 0 and p.corner[j] > nodes.low[top, j]:
            count += 1
    return bool(_gain(p, count) > p.level[0])


@inlined
def _find_edges(p: Problem, a: Axes, order: Ints, edges: Ints) -> bool:
    """Move `p.corner` to the edges of its box, which holds a point. Returns whether it has any."""
    has_edge = False
    for j in range(p.d):
        while not _is_let_in(p, a, p.corner, j, p.corner[j]):
            p.corner[j] -= p.sign
        place = at(p, j, p.corner[j])
        edges[j] = order[place] if p.values[place] < 1 else NO_POINT
        has_edge |= edges[j] != NO_POINT
    return has_edge


@inlined
def _copy(p: Problem, source: BranchStack, row: int, target: BranchStack, to: int) -> None:
    for j in range(p.d):
        target.low[to, j], target.high[to, j] = source.low[row, j], source.high[row, j]
    target.base[to] = source.base[row]


@inlined
def _longest_axis(p: Problem, nodes: BranchStack, top: int) -> int:
    """Return the first axis along which the volume grows most, or -1 for a single corner."""
    axis = wide(-1)
    largest = 0.0
    for j in range(p.d):
        low, high = nodes.low[top, j], nodes.high[top, j]
        growth = p.values[at(p, j, high)] / p.values[at(p, j, low)] if low < high else 0.0
        axis = j if growth > largest else axis
        largest = max(largest, growth)
    return axis


@inlined
def _halve(p: Problem, w: _Walk, top: int, axis: int) -> None:
    """Replace the node on top by its halves, and share out its suspects."""
    a, s = unpack(Axes, w.axes), unpack(BranchScratch, w.scratch)
    nodes, suspects = unpack(BranchStack, w.nodes), unpack(BranchStack, w.suspects)
    above = index(top + 1)
    lower, upper = (top, above) if w.is_upper_first[0] else (above, top)
    middle = (nodes.low[top, axis] + nodes.high[top, axis]) >> 1
    _copy(p, nodes, top, nodes, above)
    _copy(p, suspects, top, suspects, above)
    w.states[above] = w.states[top]
    nodes.height[0] += 1

    start_alike = True
    for j in range(p.d):
        start_alike &= suspects.low[top, j] == nodes.low[top, j]
        set_edge(p, s, j, nodes.low[top, j])
    nodes.high[lower, axis] = middle
    raise_low(p, a, nodes, s, upper, axis, middle + 1)

    if suspects.high[top, axis] <= middle:
        w.states[upper] = _NONE
    elif suspects.low[top, axis] > middle:
        w.states[lower] = _NONE
    else:
        w.states[lower] = w.states[upper] = _UNBOUNDED
        suspects.high[lower, axis] = middle
        if start_alike:  # then the points are counted already
            suspects.low[upper, axis] = middle + 1
            suspects.base[upper] = nodes.base[upper]
        else:
            for j in range(p.d):
                set_edge(p, s, j, suspects.low[upper, j])
            raise_low(p, a, suspects, s, upper, axis, middle + 1)


@inlined
def _narrow(p: Problem, a: Axes, suspects: BranchStack, s: BranchScratch, top: int) -> int:
    """Bound and trim the suspects of a node. Returns their new state."""
    span = enter(p, a, suspects, s, top)
    base = suspects.base[top]
    if is_spent(p, base, span):
        return _BOUNDED if p.sign * (base - span.least) + span.margin >= p.level[0] else _NONE
    if is_worth_a_bound(p, base, span):
        excess = excess_of_bound(p, a, suspects, s, top, span)
        if excess < 0:
            return _NONE
        trim(p, a, suspects, s, top, excess)
    return _BOUNDED


@inlined
def next_violation(walk: Packed, edges: Ints, effort: Ints) -> int:
    """Return the count of the next violated box, and put the numbers of its edges into `edges`.

    Returns 0 if the walk is over, or has used up the nanoseconds in ``effort[0]``. Boxes that hold
    no point or have no edge are not reported.
    """
    w = unpack(_Walk, walk)
    p, a = unpack(Problem, w.problem), unpack(Axes, w.axes)
    nodes, suspects = unpack(BranchStack, w.nodes), unpack(BranchStack, w.suspects)
    while _has_axes(p, w) and effort[0] > 0 and nodes.height[0] > 0:
        top = index(nodes.height[0] - 1)
        effort[0] -= p.d * (40 + p.d + (nodes.high[top, 0] - nodes.low[top, 0]) * p.d // 16)
        if w.states[top] == _OUTDATED:
            _copy(p, nodes, top, suspects, top)
            w.states[top] = _UNBOUNDED
        if w.states[top] != _NONE and _is_reported(p, a, nodes, top):
            _go_to_low_corner(p, nodes, top)
            if _find_edges(p, a, w.order, edges):
                return wide(nodes.base[top])
        if w.states[top] == _UNBOUNDED:
            w.states[top] = _narrow(p, a, suspects, unpack(BranchScratch, w.scratch), top)
        axis = wide(-1) if w.states[top] == _NONE else _longest_axis(p, nodes, top)
        if axis < 0:
            nodes.height[0] = top
        else:
            _halve(p, w, top, axis)
    return wide(0)


@inlined
def _swap(p: Problem, a: Axes, order: Ints, j: int, first: int, second: int) -> None:
    """Exchange the points of two ranks on axis j."""
    here, there = at(p, j, first), at(p, j, second)
    p.values[here], p.values[there] = p.values[there], p.values[here]
    a.logs[here], a.logs[there] = a.logs[there], a.logs[here]
    order[here], order[there] = order[there], order[here]
    for i in range(p.d - 1):
        row = j * (p.d - 1) + i
        reverse_row = axis_after(p, j, i) * (p.d - 1) + p.d - 2 - i
        of_first, of_second = a.crossed[at(p, row, first)], a.crossed[at(p, row, second)]
        a.crossed[at(p, row, first)], a.crossed[at(p, row, second)] = of_second, of_first
        a.crossed[at(p, reverse_row, wide(of_first))] = second
        a.crossed[at(p, reverse_row, wide(of_second))] = first


@inlined
def move_edge(walk: Packed, j: int, value: float) -> None:
    """Give the edge on axis j of the box that was last reported a new coordinate there."""
    w = unpack(_Walk, walk)
    p, a, nodes = unpack(Problem, w.problem), unpack(Axes, w.axes), unpack(BranchStack, w.nodes)
    if not _has_axes(p, w):
        return
    old = p.corner[j]
    p.values[at(p, j, old)] = value
    a.logs[at(p, j, old)] = math.log(value)
    new = old
    while p.sign * (value - p.values[at(p, j, new + p.sign)]) > 0:
        _swap(p, a, w.order, j, new, new + p.sign)
        new += p.sign
    if new == old:  # then no corner has become worse, or tight
        return
    for row in range(nodes.height[0]):
        low = nodes.low[row, j]
        if low <= max(old, new) and nodes.high[row, j] >= min(old, new):
            w.states[row] = _OUTDATED
        if p.sign * old <= p.sign * low < p.sign * new:  # the two have changed sides at this corner
            passed = int(_is_let_in(p, a, nodes.low[row], j, low))
            nodes.base[row] += p.sign * (passed - _is_let_in(p, a, nodes.low[row], j, new))
