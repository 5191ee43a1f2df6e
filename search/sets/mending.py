"""One pass of the verifier's branch and bound, which mends each violated box as it meets it.

Points move only one way: down if boxes must hold enough, and up if they must not hold too many. So
no box gets worse. But a move can bring a violated box to ranks that have been cleared already, so
only a pass that mends nothing shows that none is left. It all works in floats, and only proposes.

A box is mended by moving its *edges*. For sign -1 the edge on an axis is the first point that the
box would take in if it grew along that axis, and for sign +1 the first that it would lose.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import Floats, Ints
from ...common.compiled import Packed, index, inlined, kernel, unpack, wide
from ...verify.compiled import (
    Axes,
    BranchScratch,
    BranchStack,
    Problem,
    at,
    keep_loops_plain,
    visit,
)
from .moving import is_let_in, move
from .portable import kernel_exp, kernel_log

_TINY = 1e-300  # stands for 0 where a logarithm is taken


class Pass(NamedTuple):
    """What a pass is to reach. The gain of a box is by how many points it is on the wrong side."""

    level: float  # a box that gains more is violated
    goal: float  # and is mended to gain this much, a little less
    is_shared: bool  # whether all edges of a box share a move, or the cheapest makes it alone
    upper_first: bool  # which half of a region is entered first
    points: Floats  # a row per point
    order: Ints  # the number of the point at each rank, flattened like `Problem.values`
    mended: Ints  # one number: how many boxes have been
    shares: Floats  # per axis: the part of a move that its edge makes


@inlined
def _share_of_box(p: Problem) -> float:
    """Return n times the volume of the box at `corner`."""
    share = float(p.n)
    for j in range(p.d):
        share *= p.values[at(p, j, p.corner[j])]
    return share


@inlined
def _fit_to_edges(p: Problem, a: Axes) -> None:
    """Make the box at `corner` as bad as it can be with the same points, of which it has some."""
    for j in range(p.d):
        while p.corner[j] <= p.n and not is_let_in(p, a, p.corner, j, p.corner[j]):
            p.corner[j] -= p.sign


@inlined
def _cost(p: Problem, w: Pass, axis: int) -> float:
    """Return how fast the bias changes with the logarithm of the edge on one axis."""
    point, cost = w.order[at(p, axis, p.corner[axis])], 1.0
    for j in range(p.d):
        cost *= w.points[point, j] if j == axis else 1 - w.points[point, j]
    return cost


@inlined
def _share_out(p: Problem, w: Pass) -> float:
    """Say in what proportions the edges move, and return their sum."""
    total, cheapest, least = 0.0, wide(-1), np.inf
    for j in range(p.d):
        w.shares[j], value = 0.0, p.values[at(p, j, p.corner[j])]
        if value == 1:  # the face of the cube
            continue
        if w.is_shared:  # the shortest move in the coordinates themselves
            w.shares[j] = 1 / (value * value)
            total += w.shares[j]
        else:
            cost = _cost(p, w, j)
            if cost < least:
                cheapest, least = j, cost
    if cheapest >= 0:
        w.shares[cheapest] = total = 1.0
    return total


@inlined
def _mend(p: Problem, a: Axes, stack: BranchStack, w: Pass, count: int) -> bool:
    """Move the edges of a box until it reaches the goal, but by at most one point's volume.

    Returns False for the whole cube, which has no edge.
    """
    _fit_to_edges(p, a)
    share, total = max(_share_of_box(p), _TINY), _share_out(p, w)
    wanted = min(count - w.goal, share + 1) if p.sign > 0 else max(count + w.goal, share - 1)
    change = kernel_log(wanted / share)
    for j in range(p.d):
        if w.shares[j] > 0:
            edge = at(p, j, p.corner[j])
            value = min(p.values[edge] * kernel_exp(change * w.shares[j] / total), 1.0)
            w.points[w.order[edge], j] = value
            move(p, a, stack, w.order, j, p.corner[j], value)
    return total > 0


@inlined
def _swap_halves(p: Problem, stack: BranchStack, row: int) -> None:
    for j in range(p.d):
        stack.low[row, j], stack.low[row + 1, j] = stack.low[row + 1, j], stack.low[row, j]
        stack.high[row, j], stack.high[row + 1, j] = stack.high[row + 1, j], stack.high[row, j]
    stack.base[row], stack.base[row + 1] = stack.base[row + 1], stack.base[row]


@inlined
def _work(p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, w: Pass, effort: int) -> None:
    while effort > 0 and stack.height[0] > 0:
        top = index(stack.height[0] - 1)
        for j in range(p.d):
            p.corner[j] = stack.low[top, j]
        count = stack.base[top]
        is_violated = count > 0 and p.sign * (count - _share_of_box(p)) > w.level
        if is_violated and _mend(p, a, stack, w, count):
            w.mended[0] += 1
            effort -= 100 * p.d
            continue
        p.level[0], p.found[0] = w.level, 0  # the verifier would raise one and collect the others
        effort -= visit(p, a, stack, s, top)
        if stack.height[0] == wide(top) + 2 and not w.upper_first:
            _swap_halves(p, stack, wide(top))


@kernel
def go_on(
    problem: Packed, axes: Packed, regions: Packed, scratch: Packed, state: Packed, effort: int
) -> None:
    """Go on with a pass for about `effort` nanoseconds, or until its stack is empty."""
    keep_loops_plain()
    p, a, stack = unpack(Problem, problem), unpack(Axes, axes), unpack(BranchStack, regions)
    _work(p, a, stack, unpack(BranchScratch, scratch), unpack(Pass, state), effort)
