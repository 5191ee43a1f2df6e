"""The explorer for large sets with d = 2 or 3: `screen` first, and `branch` for the bins left.

The screen does little where the best gain is tied in most bins, as the min of an NNLD set is. For
d = 2, `sweep` then takes its place: it is slower, but its time does not depend on the set.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....common import ceil_div
from ....common.compiled import WIDTH
from ..grid import Grid, Nominees
from ..regions import Level, Region
from .branch_search import BranchSearch
from .row_sweep import ROW_EFFORT, RowSweep
from .screen import Bins, Sorted, Walk, bound_bins

# The slack of a bin's bound grows with the square of its width. These affect only the speed.
_SLACK = {2: 0.12, 3: 0.33}  # by dimension, as a share of the level
_LEAST_LEVEL = {2: 1.0, 3: 3.0}  # below it, the bins would be too many
_PATIENCE = 0.1  # the effort on open bins, as a share of a sweep's, before that takes over
_LARGEST_SLAB = 2**17  # bins


class ScreenSearch:
    """An `Explorer` that screens a slab of the first axis at a time, from the top down."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid, self._level, self._tree = grid, level, BranchSearch(grid, level)
        self._unscreened: Region | None = None
        self._slab: Region | None = None  # the one whose bins the tree search has
        self._sweep: RowSweep | None = None
        self._effort_on_bins = 0
        self._bound, self._base = np.empty(0), np.empty(0, np.int32)
        self._dummy = len(grid.values)  # the slot of the kernel's first axis, for d = 2

    @property
    def share_left(self) -> float:
        unscreened = self._unscreened.share if self._unscreened else 0
        unswept = self._sweep.share_left if self._sweep else 0
        return self._tree.share_left + unscreened + unswept

    @property
    def is_done(self) -> bool:
        return self._tree.is_done and self._unscreened is None and self._sweep is None

    def start(self, region: Region) -> None:
        self._slab = None
        if region.is_slab and self._level.gain[0] >= _LEAST_LEVEL[self.grid.d]:
            self._unscreened = region
        elif region.is_slab and self.grid.d == 2:
            self._sweep = RowSweep(self.grid, self._level.gain, region)
        else:
            self._tree.start(region)

    def step(self, effort: int) -> Nominees:
        if self._sweep and self._tree.is_done:
            self._tree.defer(self._sweep.open_rows(effort))
            self._sweep = None if self._sweep.is_done else self._sweep
        elif self._unscreened and self._tree.is_done:
            self._screen_top(self._unscreened, effort)
        nominees = self._tree.step(effort)
        if self.grid.d == 2 and self._slab and not self._tree.is_done:
            self._effort_on_bins += effort
            if self._effort_on_bins > _PATIENCE * ROW_EFFORT * self.grid.n:
                self._sweep_the_rest(self._slab)
        return nominees

    def _sweep_the_rest(self, slab: Region) -> None:
        """Give up the screen, and the bins of a slab that it has left open."""
        rest = replace(slab, low=(self._unscreened or slab).low, share=self.share_left)
        self._sweep = RowSweep(self.grid, self._level.gain, rest)
        self._tree = BranchSearch(self.grid, self._level)
        self._unscreened = self._slab = None

    def split_off(self) -> Region | None:
        region = self._unscreened
        if region is None or region.high[0] - region.low[0] < 2 * WIDTH * self._widths()[0]:
            return self._tree.split_off()
        lower, self._unscreened = _cut(region, int(region.low[0] + region.high[0]) // 2)
        return lower

    def _widths(self) -> list[int]:
        """Return the slots per bin on each axis: enough for a slack that suits the level."""
        pairs = math.comb(self.grid.d, 2)
        slack = _SLACK[self.grid.d] * max(float(self._level.gain[0]), _LEAST_LEVEL[self.grid.d])
        bins = WIDTH * math.ceil(math.sqrt(pairs * self.grid.n / slack) / WIDTH)
        return [ceil_div(slots, bins) for slots in np.diff(self.grid.starts).tolist()]

    def _screen_top(self, region: Region, effort: int) -> None:
        """Bound the bins of as thick a slab as the effort allows, and queue those left open."""
        grid, widths = self.grid, self._widths()
        layer = math.prod(((region.high - region.low)[1:] // widths[1:] + 1).tolist())
        affordable = min(8 * effort // (grid.d * widths[0]), _LARGEST_SLAB) // layer
        layers = max(affordable // WIDTH, 1) * WIDTH if grid.d == 2 else max(affordable, 1)
        bottom = int(region.high[0]) - layers * widths[0]
        self._unscreened, slab = _cut(region, bottom) if bottom > region.low[0] else (None, region)

        self._slab, bins = slab, self._bins(slab, widths)
        bound_bins(tuple(self._sorted), tuple(bins), tuple(self._walk))
        left = np.flatnonzero(bins.bound >= self._level.gain[0] - grid.bound_margin)
        left = left[np.argsort(bins.bound[left])]  # the likeliest first, to raise the level early
        axes = np.arange(3 - grid.d, 3)
        numbers = np.column_stack(np.unravel_index(left, (*bins.sizes[:2], bins.strides[1])))[
            :, axes
        ]
        low, high = (np.ascontiguousarray(bins.cuts[axes, numbers + end]) for end in (0, 1))
        bounds = bins.bound[left] + grid.bound_margin
        self._tree.start_all(low, high, bins.base[left], bounds, slab.share)

    def _bins(self, slab: Region, widths: list[int]) -> Bins:
        dummies = 3 - self.grid.d
        low, high = ([self._dummy] * dummies + ends.tolist() for ends in (slab.low, slab.high))
        steps = np.array([1] * dummies + widths)
        sizes = np.maximum((np.subtract(high, low) + steps - 1) // steps, 1)
        cuts = np.c_[low] + steps[:, None] * np.arange(sizes.max() + 1 + WIDTH)
        cuts = np.minimum(cuts, np.c_[high]).astype(np.int32)
        row = ceil_div(sizes[2], WIDTH) * WIDTH
        strides, size = np.array([sizes[1] * row, row, 1]), sizes[0] * sizes[1] * row
        if size > len(self._bound):  # fresh memory would cost as much as a third of the screen
            self._bound, self._base = np.empty(size), np.empty(size, np.int32)
        return Bins(cuts, sizes, strides, self._bound[:size], self._base[:size])

    @cached_property
    def _sorted(self) -> Sorted:
        grid, dummies = self.grid, 3 - self.grid.d
        points = np.zeros((3, 3, len(grid.slots)), np.int32)
        for j, order in enumerate(grid.order):
            points[dummies + j, dummies:] = grid.slots.T.take(order, axis=1)
        earlier = np.repeat(
            len(grid.slots) * np.arange(grid.d, dtype=np.int32), np.diff(grid.starts)
        )
        ends = np.append(grid.ends - earlier, np.int32(0))
        return Sorted(grid.sign, grid.n, np.append(grid.values, 1.0), points, ends)

    @cached_property
    def _walk(self) -> Walk:
        points, lines = len(self.grid.slots) + 1, int(np.diff(self.grid.starts).max()) + 2 * WIDTH
        return Walk(
            offset=np.empty(points, np.float32),
            across=np.empty(points, np.int32),
            ends=np.empty(lines, np.int64),
            all_offsets=np.empty(points, np.float32),
            lines=np.zeros(lines),
            rises=np.empty(WIDTH),
            counts=np.empty(WIDTH, np.int32),
        )


def _cut(region: Region, slot: int) -> tuple[Region, Region]:
    """Return the parts below a slot of the first axis, and from it on."""
    below, above = region.high.copy(), region.low.copy()
    below[0], above[0] = slot - 1, slot
    share = region.share * (slot - int(region.low[0])) / int(region.high[0] - region.low[0] + 1)
    lower = replace(region, high=below, share=share)
    return lower, replace(region, low=above, share=region.share - share)
