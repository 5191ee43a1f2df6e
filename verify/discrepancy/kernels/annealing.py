"""Simulated annealing over corners. It finds good boxes early, and proves nothing.

The state is a corner, and for each point the number of axes that leave it out of the box. So moving
one coordinate past k points costs k steps, whatever n and d are.

References
----------
S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing", Science 220
(1983), 671-680.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import Packed, index, inlined, kernel, unpack, wide
from ..grid import PADDING, Grid, Indices, Nominees

# These affect only how good a box is found. Temperatures are in units of sqrt(n).
_HOTTEST, _COLDEST = 0.08, 0.008
_LONGEST_RUN = 600  # moves per axis


class State(NamedTuple):
    """A grid, and a corner in it."""

    sign: int
    n: int
    low: Ints  # of the `Grid`, less its shift
    high: Ints
    values: Floats  # `SortedAxes.values` flattened, less the first entry for the min
    order: Ints  # `SortedAxes.order`, flattened
    corner: Ints  # the points that it reaches on each axis, then its count
    left_out: Indices  # per point, the axes on which it is above the corner
    random: Ints  # one number


def good_corner(grid: Grid, seed: int, effort: int) -> Nominees:
    """Return the best corner of some runs from random starts. The seed and the effort decide it."""
    low, high = np.array([grid.low, grid.high], np.int64) - grid.shift
    values = grid.axes.values.ravel()[grid.shift :]
    order = grid.axes.order.ravel()
    corner = np.empty(grid.d + 1, np.int64)
    left_out = np.empty(grid.n, np.int32)
    state = State(grid.sign, grid.n, low, high, values, order, corner, left_out, np.array([seed]))
    best = np.empty(grid.d, np.int64)
    _anneal(tuple(state), effort, best)
    return grid.nominee_at(best + grid.shift)


@inlined
def _uniform(s: State) -> float:
    """Return a number in (0, 1), from Knuth's linear congruential generator."""
    s.random[0] = s.random[0] * 6364136223846793005 + 1442695040888963407
    return float((s.random[0] >> 12) * 2.0**-52 + 0.5 + 2.0**-53)


@inlined
def _value(s: State, j: int, reached: int) -> float:
    return float(s.values[index(j * (s.n + PADDING) + reached)])


@inlined
def _volume(s: State) -> float:
    """Return n times the volume of the box."""
    volume = float(s.n)
    for j in range(len(s.corner) - 1):
        volume *= _value(s, j, s.corner[j])
    return volume


@inlined
def _count_change(s: State, j: int, old: int, new: int) -> int:
    """Return what the count gains if a coordinate moves past some points."""
    change = 0
    for i in range(index(j * s.n + old), index(j * s.n + new)):
        change += s.left_out[index(s.order[i])] == 1
    for i in range(index(j * s.n + new), index(j * s.n + old)):
        change -= s.left_out[index(s.order[i])] == 0
    return change


@inlined
def _move(s: State, j: int, new: int, count_change: int) -> None:
    old = s.corner[j]
    for i in range(index(j * s.n + old), index(j * s.n + new)):
        s.left_out[index(s.order[i])] -= 1
    for i in range(index(j * s.n + new), index(j * s.n + old)):
        s.left_out[index(s.order[i])] += 1
    s.corner[j] = new
    s.corner[-1] += count_change


@inlined
def _restart(s: State) -> None:
    """Go to a random corner. For evenly spread points its volume is near 1/e in any dimension."""
    d = len(s.corner) - 1
    for i in range(len(s.left_out)):
        s.left_out[i] = 0
    s.corner[d] = len(s.left_out)
    for j in range(d):
        s.corner[j] = s.n
        new = s.high[j] - int((s.high[j] + 1 - s.low[j]) * (1 - _uniform(s) ** (1 / d)))
        new = max(new, s.low[j])
        _move(s, j, new, _count_change(s, j, s.n, new))


@inlined
def _cool(s: State, moves: int) -> int:
    """Make Metropolis moves, of lengths on all scales, as it cools. Returns the work done."""
    heat = _COLDEST * (_HOTTEST / _COLDEST) ** _uniform(s)
    work = 0
    for k in range(moves):
        temperature = math.sqrt(s.n) * heat * (_COLDEST / heat) ** (k / moves)
        volume = _volume(s)
        for j in range(len(s.corner) - 1):
            old = s.corner[j]
            first = s.low[j]
            last = s.high[j]
            length = int(((last - first) / 2 + 2) ** _uniform(s))
            new = max(old - length, first) if _uniform(s) < 0.5 else min(old + length, last)
            change = _count_change(s, j, old, new)
            moved = volume / _value(s, j, old) * _value(s, j, new)
            if s.sign * (change - (moved - volume)) > temperature * math.log(_uniform(s)):
                _move(s, j, new, change)
                volume = moved
            work += 50 + abs(new - old)
    return work


@inlined
def _climb(s: State) -> int:
    """Move each coordinate in turn to its best place while that helps. Returns the work done."""
    d = len(s.corner) - 1
    j = 0
    idle = 0
    work = 0
    while idle < d:
        old = s.corner[j]
        others = _volume(s) / _value(s, j, old)
        # A lead below this could be rounding, and the climb might then go round in a circle.
        best = old
        best_change = 0
        lead = 1e-12 * s.n
        for way, stop in ((wide(1), s.high[j] + 1), (wide(-1), s.low[j] - 1)):
            change = 0
            for reached in range(old + way, stop, way):
                change += _count_change(s, j, reached - way, reached)
                gain = s.sign * (change - others * (_value(s, j, reached) - _value(s, j, old)))
                if gain > lead:
                    best = reached
                    best_change = change
                    lead = gain
        _move(s, j, best, best_change)
        idle = idle + 1 if best == old else 1
        j = (j + 1) % d
        work += 2 * len(s.left_out) + 50
    return work


@kernel
def _anneal(state: Packed, effort: int, best: Ints) -> None:
    s = unpack(State, state)
    record = -math.inf
    is_first = True
    move_cost = (len(s.corner) - 1) * (50 + len(s.left_out) // 16)
    while effort > 0 or is_first:
        _restart(s)
        moves = min(_LONGEST_RUN ** _uniform(s), 4 * effort / move_cost)
        effort -= _cool(s, int(moves)) + _climb(s)
        gain = s.sign * (s.corner[-1] - _volume(s))
        is_first = False
        if gain > record:
            record = gain
            for j in range(len(best)):
                best[j] = s.corner[j]
