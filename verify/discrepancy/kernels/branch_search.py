"""The explorer with fixed loans: the bridge from a `Grid` to `branch`."""

from __future__ import annotations

import numpy as np

from ....common import Ints
from ..grid import PADDING, Grid, Nominees
from ..regions import Level, Region
from .branch import Axes, BranchScratch, BranchStack, explore, explore_unrolled
from .nominating import new_problem, take_nominees

_UNROLLED = 3, 4  # dimensions. In the plane the screen leaves the tree little to do.


class BranchSearch:
    """An `Explorer` with a cheap bound, which visits very many regions."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        axes = grid.axes
        d = grid.d
        self._problem = new_problem(grid, level)
        self._axes = Axes(
            axes.crossed.ravel(), axes.logs.ravel(), axes.first.ravel(), axes.last.ravel()
        )
        self._stack = new_stack(grid.n, d, 0)
        self._scratch = new_scratch(grid.n, d)

    @property
    def share_left(self) -> float:
        return float(self._stack.share[: self._stack.height[0]].sum())

    @property
    def is_done(self) -> bool:
        return bool(self._stack.height[0] == 0)

    def start(self, region: Region) -> None:
        low, high = np.array([[region.low], [region.high]], np.int64)
        self.add_regions(low, high, self.grid.held_at(region.low).sum(keepdims=True), region.share)

    def add_regions(self, low: Ints, high: Ints, base: Ints, share: float) -> None:
        """Put regions on the stack; `share` is that of all together."""
        old = self._stack
        start = int(self._stack.height[0])
        self._stack = stack = new_stack(self.grid.n, self.grid.d, start + len(low))
        added = low, high, base, np.full(len(low), share / max(len(low), 1))
        for column, kept, new in zip(stack[1:], old[1:], added, strict=True):
            column[:start], column[start : start + len(low)] = kept[:start], new
        stack.height[0] = start + len(low)

    def step(self, effort: int) -> Nominees:
        p = self._problem
        packed = tuple(p), tuple(self._axes), tuple(self._stack), tuple(self._scratch)
        if p.d in _UNROLLED:
            explore_unrolled(*packed, effort, (0,) * p.d)
        else:
            explore(*packed, effort)
        return take_nominees(p)

    def split_off(self) -> Region | None:
        stack = self._stack
        if stack.height[0] < 2:
            return None
        low, high = stack.low[0].astype(np.int32), stack.high[0].astype(np.int32)
        largest = Region(low, high, float(stack.share[0]))
        for column in stack[1:]:
            column[:-1] = column[1:]
        stack.height[0] -= 1
        return largest


def new_stack(n: int, d: int, regions: int) -> BranchStack:
    """Return an empty stack with room to search this many regions."""
    rows = regions + d * n.bit_length() + 1
    low, high = np.empty((2, rows, d), np.int64)
    return BranchStack(np.zeros(1, np.int64), low, high, np.empty(rows, np.int64), np.empty(rows))


def new_scratch(n: int, d: int) -> BranchScratch:
    """Return the scratch memory of one thread."""
    return BranchScratch(
        edge=np.empty(2 * d, np.float32),
        scale=np.empty(2 * d, np.float32),
        profile=np.empty(d * (n + PADDING)),
        peak=np.empty(d),
    )
