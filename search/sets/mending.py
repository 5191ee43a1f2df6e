"""Passes over all boxes of a set, which mend each violated box as the verifier reports it.

A box is mended by moving its *edges*, the points on its sides: down if boxes must hold enough, and
up if they must not hold too many. It all works in floats, and only proposes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...common import Floats, Ints, UndecidedError, clock
from ...common.compiled import Packed, inlined, kernel, unpack, wide
from ...verify.compiled import (
    NO_POINT,
    is_over,
    move_edge,
    new_walk,
    next_violation,
    restart,
)
from ..pacing import do_nothing

_EFFORT = 10**7  # nanoseconds between two looks at the clock
_TINY = 1e-300  # stands for a volume of 0, which would be divided by


class _Pass(NamedTuple):
    """What a pass is to reach. The gain of a box is by how many points it is on the wrong side."""

    sign: int
    goal: float  # a violated box is mended to gain this much
    is_shared: bool  # whether all edges of a box share a move, or the cheapest makes it alone
    points: Floats  # a row per point
    edges: Ints  # per axis, of the box at hand
    shares: Floats  # per axis, the part of a move that its edge makes
    effort: Ints  # one number: what is left of it


class Passes:
    """Passes over all boxes of some points, which they move in place.

    With sign -1 no box may hold too few, and one point is at the origin. With +1 none may hold too
    many.
    """

    def __init__(self, points: Floats, sign: int, *, is_shared: bool) -> None:
        self._walk = new_walk(points, sign)
        d = points.shape[1]
        edges, effort = np.zeros(d, np.int64), np.zeros(1, np.int64)
        self._pass = _Pass(sign, 0.0, is_shared, points, edges, np.zeros(d), effort)

    def run(
        self,
        goal: float,
        level: float,
        upper_first: bool,
        deadline: float,
        on_wait: Callable[[], None] = do_nothing,
    ) -> int:
        """Mend the boxes that gain over `level` to gain `goal`, and return how many there were."""
        restart(self._walk, level, upper_first)
        state = self._pass._replace(goal=float(goal))
        mended = 0
        while True:
            state.effort[0] = _EFFORT
            mended += _go_on(self._walk, tuple(state))
            if is_over(self._walk):
                return mended
            if clock() > deadline:
                raise UndecidedError("the time ran out while boxes were being mended")
            on_wait()


@inlined
def _cost(w: _Pass, axis: int) -> float:
    """Return how fast the bias changes with the logarithm of the edge on one axis."""
    point = w.edges[axis]
    cost = 1.0
    for j in range(len(w.edges)):
        cost *= w.points[point, j] if j == axis else 1 - w.points[point, j]
    return cost


@inlined
def _share_out(w: _Pass) -> float:
    """Say in what proportions the edges move, and return their sum."""
    total = 0.0
    cheapest = wide(-1)
    least = np.inf
    for j in range(len(w.edges)):
        w.shares[j] = 0.0
        if w.edges[j] == NO_POINT:
            continue
        if w.is_shared:  # the shortest move in the coordinates themselves
            value = w.points[w.edges[j], j]
            w.shares[j] = 1 / (value * value)
            total += w.shares[j]
        else:
            cost = _cost(w, j)
            if cost < least:
                cheapest, least = j, cost
    if cheapest >= 0:
        w.shares[cheapest] = total = 1.0
    return total


@inlined
def _mend(walk: Packed, w: _Pass, count: int) -> None:
    """Move the edges of a box until it reaches the goal, but by at most one point's volume."""
    share = float(len(w.points))  # of the points, that the box should hold
    for j in range(len(w.edges)):
        if w.edges[j] != NO_POINT:
            share *= w.points[w.edges[j], j]
    share = max(share, _TINY)
    wanted = min(count - w.goal, share + 1) if w.sign > 0 else max(count + w.goal, share - 1)
    factor = wanted / share  # by which the volume has still to change
    shares_left = _share_out(w)
    for j in range(len(w.edges)):
        if w.shares[j] > 0:
            part = w.shares[j] / max(shares_left, w.shares[j])
            own_factor = 1 + part * (factor - 1)
            if w.sign * (own_factor - 1) < 0:  # by rounding; no point may go back
                own_factor = 1.0
            factor /= own_factor
            shares_left -= w.shares[j]
            value = min(w.points[w.edges[j], j] * own_factor, 1.0)
            w.points[w.edges[j], j] = value
            move_edge(walk, j, value)


@kernel
def _go_on(walk: Packed, state: Packed) -> int:
    """Go on with a pass until it is over or its effort is spent. Returns the boxes mended."""
    w = unpack(_Pass, state)
    mended = 0
    count = 1
    while count > 0:
        count = next_violation(walk, w.edges, w.effort)
        if count > 0:
            _mend(walk, w, count)
            mended += 1
    return mended
