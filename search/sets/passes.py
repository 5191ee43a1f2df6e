"""The bridge from Python to `mending`: a set by its ranks, as the verifier's search takes it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...common import Floats, Ints, LimitError, UndecidedError, clock
from ...common.compiled import Singles
from ...verify.compiled import (
    PADDING,
    SMALLEST,
    Axes,
    Problem,
    corner_margin,
    new_scratch,
    new_stack,
)
from ..pacing import do_nothing
from .mending import Pass, go_on
from .portable import log

_EFFORT = 10**7  # nanoseconds between two looks at the clock
_LARGEST_TABLE = 2**29  # entries of `Axes.crossed`: two gigabytes


class Passes:
    """Passes over all boxes of some points, which they move in place.

    With sign -1 no box may hold too few, and one point is at the origin. With +1 none may hold too
    many.
    """

    def __init__(self, points: Floats, sign: int, *, is_shared: bool) -> None:
        n, d = points.shape
        if d * (d - 1) * (n + PADDING) > _LARGEST_TABLE:
            raise LimitError(f"{n} points in {d} dimensions are too many to mend; take fewer")
        self._points, self._is_shared = points, is_shared
        self._order, values = np.zeros((d, n + PADDING), np.int64), np.ones((d, n + PADDING))
        order = self._order[:, 1 : n + 1] = np.argsort(points.T, kind="stable")
        values[:, 0], values[:, 1 : n + 1] = 0, np.take_along_axis(points.T, order, axis=1)
        values = np.maximum(values, SMALLEST).ravel()
        # Ties come and go as points move, so each rank counts as a value of its own. The further
        # corners that this makes are no worse than true ones.
        ranks = np.tile(np.arange(n + PADDING, dtype=np.int32), d)
        self._axes = Axes(_crossed(order).ravel(), log(values), ranks, np.minimum(ranks, n))
        self._stack, self._scratch = new_stack(n, d, regions=1), new_scratch(n, d)
        self._problem = Problem(
            sign=sign,
            n=n,
            d=d,
            values=values,
            margin=corner_margin(n, d),
            enough=np.inf,
            level=np.zeros(1),
            corner=np.zeros(d, np.int64),
            nominees=np.zeros((1, d + 1), np.int64),
            gains=np.zeros(1),
            found=np.zeros(1, np.int64),
        )

    def run(
        self,
        goal: float,
        level: float,
        upper_first: bool,
        deadline: float,
        on_wait: Callable[[], None] = do_nothing,
    ) -> int:
        """Mend the boxes that gain over `level` to gain `goal`, and return how many there were."""
        p, stack, mended = self._problem, self._stack, np.zeros(1, np.int64)
        state = Pass(
            level=float(level),
            goal=float(goal),
            is_shared=self._is_shared,
            upper_first=upper_first,
            points=self._points,
            order=self._order.ravel(),
            mended=mended,
            shares=np.zeros(p.d),
        )
        # The least box holds a point just if that is the first on every axis.
        stack.base[0] = (self._order[:, 1] == self._order[0, 1]).all()
        stack.low[0], stack.high[0] = (1, p.n) if p.sign > 0 else (2, p.n + 1)
        stack.height[0], stack.share[0] = 1, 1.0
        axes, scratch = tuple(self._axes), tuple(self._scratch)
        while True:
            go_on(tuple(p), axes, tuple(stack), scratch, tuple(state), _EFFORT)
            if stack.height[0] == 0:
                return int(mended[0])
            if clock() > deadline:
                raise UndecidedError("the time ran out while boxes were being mended")
            on_wait()


def _crossed(order: Ints) -> Singles:
    """Return `Axes.crossed`, given the numbers of the points in their order on each axis."""
    d, n = order.shape
    ranks, table = np.empty((d, n), np.float32), np.zeros((d, d - 1, n + PADDING), np.float32)
    np.put_along_axis(ranks, order, np.arange(1, n + 1, dtype=np.float32), axis=1)
    for j in range(d):
        table[j, :, 1 : n + 1] = ranks[np.arange(j + 1, j + d) % d].take(order[j], axis=1)
    return table
