"""The explorer for large sets with d = 2 or 3: `screen` first, and `branch` for the bins left.

The screen does little where the best gain is tied in most bins, as the min of an NNLD set is. For
d = 2, `sweep` then takes its place: it is slower, but its time does not depend on the set.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....common import Floats, Ints, ceil_div
from ....common.compiled import Singles
from ..choosing import is_sweep_cheaper
from ..grid import Grid, Nominees
from ..methods import note_method
from ..regions import Level, Region
from .branch_search import BranchSearch
from .emitting import LINES
from .row_sweep import RowSweep
from .screen import Bins, ScreenPlane, Walk, walk_axis

# The slack of a bin's bound grows with the square of its width. These affect only the speed.
_SLACK = {2: 0.16, 3: 0.3}  # by dimension, as a share of the level
_LEAST_LEVEL = {2: 2.0, 3: 6.0}  # below it, the bins would be too many
_LARGEST_SLAB = 2**18  # bins
_PROBES = 16  # bins that are searched before the others, which their level mostly rules out


class _Memory(threading.local):
    """What a thread keeps between slabs. Fresh pages would cost a fifth as much as the screen."""

    rises = np.empty(0, np.float32)
    numbers = bases = np.empty(0, np.int64)
    bounds = np.empty(0)

    def make_room(self, bins: int) -> None:
        if bins >= len(self.rises):
            self.rises = np.zeros(bins + 1, np.float32)
            self.numbers, self.bases = np.empty((2, bins + 1), np.int64)
            self.bounds = np.empty(bins + 1)


_memory = _Memory()


class ScreenSearch:
    """An `Explorer` that screens a slab of the first axis at a time, from the top down."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        self._level = level
        self._tree = BranchSearch(grid, level)
        self._unscreened: Region | None = None
        self._sweep: RowSweep | None = None
        offset, across, heights, all_offsets = np.zeros((4, grid.n + LINES), np.float32)
        singles = np.empty(LINES, np.float32)
        ends = np.empty(grid.n + 2, np.int64)
        self._plane = ScreenPlane(
            offset, across, heights, ends, all_offsets, singles, np.empty(LINES)
        )

    @property
    def share_left(self) -> float:
        unscreened = self._unscreened.share if self._unscreened else 0
        unswept = self._sweep.share_left if self._sweep else 0
        return self._tree.share_left + unscreened + unswept

    @property
    def is_done(self) -> bool:
        return self._tree.is_done and self._unscreened is None and self._sweep is None

    def start(self, region: Region) -> None:
        if region.is_slab:
            self._unscreened = region
        else:
            self._tree.start(region)

    def step(self, effort: int) -> Nominees:
        if self._sweep and self._tree.is_done:
            note_method("sweep")
            self._tree.add_regions(*self._sweep.open_rows(effort), share=0.0)
            self._sweep = None if self._sweep.is_done else self._sweep
        elif self._unscreened and self._tree.is_done:
            return np.concatenate(
                [*self._screen_top(self._unscreened, effort), self._tree.step(effort)]
            )
        return self._tree.step(effort)

    def split_off(self) -> Region | None:
        region = self._unscreened
        if region is None or region.high[0] - region.low[0] < 2 * self._least_thickness():
            return self._tree.split_off()
        lower, self._unscreened = self._cut(region, int(region.low[0] + region.high[0]) // 2)
        return lower

    def _width(self) -> int:
        """Return the ranks along a bin: enough for a slack that suits the level."""
        n, d = self.grid.n, self.grid.d
        slack = _SLACK[d] * max(float(self._level.gain[0]), _LEAST_LEVEL[d])
        bins = LINES * max(round(math.sqrt(math.comb(d, 2) * n / slack) / LINES), 1)
        return ceil_div(n, bins) | 1  # at multiples of a power of 2, a net has no good corners

    def _least_thickness(self) -> int:
        """Return the ranks of a slab that is worth a pass over all points."""
        return self._width() * (LINES if self.grid.d == 2 else 1)

    def _cut(self, region: Region, rank: int) -> tuple[Region, Region]:
        """Return the parts up to a rank of the first axis, and from it on. Both have that rank."""
        below, above = region.high.copy(), region.low.copy()
        below[0] = above[0] = self.grid.stand_ins[0, rank]
        share = region.share * int(below[0] - region.low[0]) / int(region.high[0] - region.low[0])
        lower = replace(region, high=below, share=share)
        return lower, replace(region, low=above, share=region.share - share)

    def _top_slab(self, region: Region, effort: int) -> tuple[Region | None, Region]:
        """Return what is left of a region, and its top slab: as thick as the effort allows."""
        n = self.grid.n
        d = self.grid.d
        least = self._least_thickness()
        layer = ceil_div(n, self._width()) ** (d - 1)
        affordable = min(32 * effort // (d * layer), _LARGEST_SLAB * self._width() // layer)
        top = int(region.high[0])
        bottom = int(self.grid.axes.first[0, max(top - max(affordable // least, 1) * least, 0)])
        if self.grid.sign > 0:
            bottom -= 1  # the last of its tie, and surely below the top
        return self._cut(region, bottom) if bottom > region.low[0] else (None, region)

    def _screen_top(self, region: Region, effort: int) -> Iterator[Nominees]:
        """Bound the bins of a slab, and queue those left open. Yields what it finds on the way."""
        grid = self.grid
        width = self._width()
        axes = range(self.grid.d)
        is_blind = self._level.gain[0] < _LEAST_LEVEL[grid.d]  # then a thin slab may find a level
        self._unscreened, slab = self._top_slab(region, effort // 32 if is_blind else effort)
        cuts = [self._cuts(j, int(slab.low[j]), int(slab.high[j]), width) for j in axes]
        bins = self._bound_bins(cuts)

        def queue(chosen: Ints, share: float) -> None:
            self._tree.add_regions(*_corners(cuts, bins.numbers[chosen]), bins.bases[chosen], share)

        level = self._level.gain
        bounds = bins.bounds[: bins.found[0]]
        if bins.best[0] >= 0:
            level[0] = max(level[0], bins.level[0])
            yield grid.nominee_at(_corners(cuts, bins.best)[0][0])
        if len(bounds) > 4 * _PROBES:
            probes = np.argpartition(bounds, -_PROBES)[-_PROBES:]
            bounds[probes] = -np.inf
            queue(probes, 0.0)
            yield self._tree.step(effort)
        left = np.flatnonzero(bounds >= level[0])
        rows = int(slab.high[0] - slab.low[0])
        if is_sweep_cheaper(grid, len(left) * width, rows):
            self._sweep = RowSweep(grid, self._level, region)
            self._unscreened = None
        else:
            queue(left, slab.share)

    def _cuts(self, j: int, low: int, high: int, width: int) -> Ints:
        ranks = self.grid.stand_ins[j, low:high:width].astype(np.int64)
        is_inner = (ranks[1:] > ranks[:-1]) & (ranks[1:] < high)
        return np.concatenate([[low], ranks[1:][is_inner], [high]])

    def _bound_bins(self, cuts: list[Ints]) -> Bins:
        shape = _shape(cuts)
        d = self.grid.d
        _memory.make_room(math.prod(shape))
        bins = Bins(
            rises=_memory.rises,
            margin=self.grid.bound_margin,
            level=self._level.gain.copy(),
            best=np.full(1, -1),
            numbers=_memory.numbers,
            bases=_memory.bases,
            bounds=_memory.bounds,
            found=np.zeros(1, np.int64),
        )
        strides = [shape[1] * shape[2], 1, shape[2]][-d:]
        for walked in [d - 2, *range(d - 2), d - 1]:
            walk_axis(tuple(self._walk(walked, cuts, strides)), tuple(bins), tuple(self._plane))
        return bins

    def _walk(self, walked: int, cuts: list[Ints], strides: list[int]) -> Walk:
        grid = self.grid
        d = self.grid.d
        across = d - 1 if walked == d - 2 else d - 2
        fixed = across if d == 2 else 3 - walked - across

        line_ranks, line_values, line_steps = self._lines(across, cuts[across], walked, LINES)
        plane_ranks, plane_values, plane_steps = (
            self._lines(fixed, cuts[fixed], walked, 0)
            if d == 3
            else (np.full(1, grid.n, np.float32), np.ones(1), np.zeros(1))
        )
        return Walk(
            sign=grid.sign,
            n=grid.n,
            is_first=walked == d - 2,
            is_last=walked == d - 1,
            cuts=cuts[walked],
            values=grid.axes.values[walked],
            across=grid.axes.crossed[walked, (across - walked - 1) % d],
            heights=grid.axes.crossed[walked, (fixed - walked - 1) % d],
            line_ranks=line_ranks,
            line_values=line_values,
            line_steps=line_steps,
            plane_ranks=plane_ranks,
            plane_values=plane_values,
            plane_steps=plane_steps,
            strides=(strides[fixed], strides[across], strides[walked]),
        )

    def _lines(self, j: int, cuts: Ints, walked: int, spare: int) -> tuple[Singles, Floats, Floats]:
        """Return where the lines of a walk lie on another axis: their ranks, values and steps."""
        # For the max, an edge lies at the high end of its bin on the later axes.
        used = slice(1, None) if self.grid.sign > 0 and j > walked else slice(0, -1)
        values = self.grid.axes.values[j, cuts]
        lines = len(cuts) - 1
        ranks = np.zeros(lines + spare, np.float32)
        places, steps = np.zeros((2, lines + spare))
        ranks[:lines] = cuts[used] - self.grid.shift
        places[:lines] = values[used]
        steps[:lines] = values[1:] - values[:-1]
        return ranks, places, steps


def _shape(cuts: list[Ints]) -> tuple[int, int, int]:
    """Return how the bins lie in memory: the last two axes change places, and rows are padded."""
    *planes, lines, length = (len(ranks) - 1 for ranks in cuts)
    return math.prod(planes), length, ceil_div(lines, LINES) * LINES


def _corners(cuts: list[Ints], numbers: Ints) -> tuple[Ints, Ints]:
    """Return the low corners of some bins, and the high ones."""
    _, length, lines = _shape(cuts)
    row = numbers // lines
    plane = row // length
    places = plane, numbers - row * lines, row - plane * length
    low, high = np.empty((2, len(numbers), len(cuts)), np.int64)
    for j, (ranks, place) in enumerate(zip(cuts, places[-len(cuts) :], strict=True)):
        low[:, j] = ranks.take(place)
        high[:, j] = ranks[1:].take(place)
    return low, high
