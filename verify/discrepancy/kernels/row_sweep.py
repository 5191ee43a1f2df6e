"""The bridge from a two-dimensional `Grid` to `sweep`."""

from __future__ import annotations

import numpy as np

from ....common import Floats
from ..grid import Grid
from ..regions import Region
from .sweep import new_tree, sweep

ROW_EFFORT = 800  # nanoseconds
_NEAR = 1024  # rows; a region costs a pass over the points, so rows this near share one


class RowSweep:
    """Rules out the rows of a slab, from the bottom up. A row is a slot of the first axis."""

    def __init__(self, grid: Grid, level: Floats, slab: Region) -> None:
        self._grid, self._level, self._slab, self._next = grid, level, slab, int(slab.low[0])
        first = grid.starts[1]
        self._leaves = (grid.slots[grid.order[0], 1] - first).astype(np.int32)
        self._ends = np.concatenate([[0], grid.ends[:first]], dtype=np.int32)
        slopes = -grid.sign * grid.n * grid.values[first:]
        passed = np.bincount(self._leaves[: self._ends[self._next]], minlength=len(slopes))
        self._tree = new_tree(slopes, grid.sign * passed, grid.values[self._next])

    @property
    def share_left(self) -> float:
        """The `Region.share` of the rows not yet swept."""
        low, high = int(self._slab.low[0]), int(self._slab.high[0])
        return self._slab.share * (high + 1 - self._next) / (high + 1 - low)

    @property
    def is_done(self) -> bool:
        """Whether all rows have been swept."""
        return bool(self._next > self._slab.high[0])

    def open_rows(self, effort: int) -> list[Region]:
        """Sweep some rows, and return regions that cover those which may reach the level."""
        grid, start = self._grid, self._next
        self._next = min(start + 1 + 4 * effort // ROW_EFFORT, int(self._slab.high[0]) + 1)
        xs, peaks = grid.values[start : self._next], np.empty(self._next - start)
        sweep(self._tree, grid.sign, xs, self._ends[start:], self._leaves, peaks)
        self._level[0] = max(self._level[0], peaks.max() - grid.bound_margin)
        close = start + np.flatnonzero(peaks + grid.bound_margin >= self._level[0])
        runs = np.split(close, np.flatnonzero(np.diff(close) > _NEAR) + 1)
        return [self._rows(run[0], run[-1]) for run in runs if len(run)]

    def _rows(self, first: int, last: int) -> Region:
        low, high = self._slab.low.copy(), self._slab.high.copy()
        low[0], high[0] = first, last
        return Region(low, high, share=0.0)
