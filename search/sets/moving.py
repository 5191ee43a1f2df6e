"""Moving a point while the verifier's search is under way.

That search knows the points by their ranks on each axis, and a region by its corners and the count
at its low corner. When a point passes others, all of these have to follow.
"""

from __future__ import annotations

from ...common import Ints
from ...common.compiled import index, inlined, wide
from ...verify.compiled import Axes, BranchStack, Problem, at
from .portable import kernel_log


@inlined
def _after(p: Problem, j: int, i: int) -> int:
    """Return the axis that row i of `crossed` is about, for axis j."""
    return j + 1 + i if j + 1 + i < p.d else j + 1 + i - p.d


@inlined
def is_let_in(p: Problem, a: Axes, corner: Ints, j: int, rank: int) -> bool:
    """Return whether the box at a corner holds the point of this rank on all axes but j."""
    is_held = True
    for i in range(p.d - 1):
        other = a.crossed[at(p, j * (p.d - 1) + i, rank)]
        is_held &= other <= corner[index(_after(p, j, i))] - (p.sign < 0)
    return is_held


@inlined
def _swap(p: Problem, a: Axes, order: Ints, j: int, first: int, second: int) -> None:
    """Exchange the points of two ranks on axis j."""
    here, there = at(p, j, first), at(p, j, second)
    p.values[here], p.values[there] = p.values[there], p.values[here]
    a.logs[here], a.logs[there] = a.logs[there], a.logs[here]
    order[here], order[there] = order[there], order[here]
    for i in range(p.d - 1):
        row, reverse_row = j * (p.d - 1) + i, _after(p, j, i) * (p.d - 1) + p.d - 2 - i
        of_first, of_second = a.crossed[at(p, row, first)], a.crossed[at(p, row, second)]
        a.crossed[at(p, row, first)], a.crossed[at(p, row, second)] = of_second, of_first
        a.crossed[at(p, reverse_row, wide(of_first))] = second
        a.crossed[at(p, reverse_row, wide(of_second))] = first


@inlined
def move(
    p: Problem, a: Axes, stack: BranchStack, order: Ints, j: int, old: int, value: float
) -> None:
    """Give the point of rank `old` on axis j a value that is larger for sign +1, else smaller."""
    p.values[at(p, j, old)], a.logs[at(p, j, old)] = value, kernel_log(value)
    new = old
    while p.sign * (value - p.values[at(p, j, new + p.sign)]) > 0:
        _swap(p, a, order, j, new, new + p.sign)
        new += p.sign
    for row in range(stack.height[0] if new != old else 0):
        low = stack.low[row, j]
        if p.sign * old <= p.sign * low < p.sign * new:  # the two have changed sides at this corner
            passed = int(is_let_in(p, a, stack.low[row], j, low))
            stack.base[row] += p.sign * (passed - is_let_in(p, a, stack.low[row], j, new))
