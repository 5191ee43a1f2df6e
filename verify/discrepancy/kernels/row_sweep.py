"""The bridge from a two-dimensional `Grid` to `sweep`."""

from __future__ import annotations

import numpy as np

from ....common import Ints
from ..grid import Grid
from ..regions import Level, Region
from .sweep import new_tree, sweep

ROW_EFFORT = 800  # nanoseconds
_NEAR = 1024  # rows; a region costs a pass over the points, so rows this near share one


class RowSweep:
    """Rules out the rows of a slab, from the bottom up. A row is a rank of the first axis.

    Rows and leaves within a tie gain no more than the rank that stands in for them.
    """

    def __init__(self, grid: Grid, level: Level, slab: Region) -> None:
        self._grid = grid
        self._level = level
        self._slab = slab
        self._next = int(slab.low[0])
        low, high = int(grid.low[1]), int(grid.high[1])
        # By row: the first leaf whose box holds the point that comes in with that row.
        heights = np.roll(grid.axes.crossed[0, 0], grid.shift).astype(np.int64)
        self._leaves = np.clip(heights + grid.shift - low, 0, high + 1 - low)
        slopes = -grid.sign * grid.n * grid.axes.values[1, low : high + 1]
        passed = np.bincount(self._leaves[1 + grid.shift : self._next + 1], None, len(slopes))
        self._tree = new_tree(slopes, grid.sign * passed, grid.axes.values[0, self._next])

    @property
    def share_left(self) -> float:
        """The `Region.share` of the rows not yet swept."""
        low, high = int(self._slab.low[0]), int(self._slab.high[0])
        return self._slab.share * (high + 1 - self._next) / (high + 1 - low)

    @property
    def is_done(self) -> bool:
        """Whether all rows have been swept."""
        return bool(self._next > self._slab.high[0])

    def open_rows(self, effort: int) -> tuple[Ints, Ints, Ints]:
        """Sweep some rows. Returns those that may reach the level, as rows of a `BranchStack`."""
        grid = self._grid
        start = self._next
        self._next = min(start + 1 + 4 * effort // ROW_EFFORT, int(self._slab.high[0]) + 1)
        xs = grid.axes.values[0, start : self._next + 1]
        peaks = np.empty(self._next - start)
        sweep(self._tree, grid.sign, xs, self._leaves[start + 1 :], peaks)
        # Above `enough`, the tree search would return before it has found the box.
        level = self._level.gain
        reached = min(peaks.max() - grid.bound_margin, self._level.enough)
        level[0] = max(level[0], reached)
        close = start + np.flatnonzero(peaks + grid.bound_margin >= level[0])
        runs = [
            run for run in np.split(close, np.flatnonzero(np.diff(close) > _NEAR) + 1) if len(run)
        ]
        low, high = (
            np.tile(ends.astype(np.int64), (len(runs), 1)) for ends in (grid.low, grid.high)
        )
        low[:, 0] = grid.stand_ins[0, [run[0] for run in runs]]
        high[:, 0] = grid.stand_ins[0, [run[-1] for run in runs]]
        return low, high, np.array([grid.held_at(corner).sum() for corner in low], np.int64)
