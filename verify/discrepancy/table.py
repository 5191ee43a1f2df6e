"""A table of all corners, for a set whose coordinates take so few values that it is small.

The other explorers go through the tied points of a range one by one, again and again.
"""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from .grid import Grid, Nominees
from .regions import Level, Region


class TableSearch:
    """An `Explorer` of the whole grid, which takes a single step."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        self._level = level.gain
        self.share_left = 0.0

    @property
    def is_done(self) -> bool:
        return self.share_left == 0

    def start(self, region: Region) -> None:
        self.share_left = region.share

    def split_off(self) -> None:
        return None

    def step(self, effort: int) -> Nominees:
        grid = self.grid
        self.share_left = 0.0
        ranges = zip(grid.stand_ins, grid.low, grid.high, strict=True)
        sides = [np.unique(stand_ins[low : high + 1]) for stand_ins, low, high in ranges]
        # Each point is counted at the least corner that holds it, and summed on from there.
        shape = [*map(len, sides)]
        ranks = grid.axes.ranks[:, grid.held_at(grid.high)] + grid.shift
        least = np.ravel_multi_index([*map(np.searchsorted, sides, ranks)], shape)
        counts = np.bincount(least, minlength=math.prod(shape)).reshape(shape)
        for j in range(grid.d):
            np.cumsum(counts, axis=j, out=counts)
        volumes = reduce(np.multiply.outer, map(np.take, grid.axes.values, sides))
        gains = grid.sign * (counts - grid.n * volumes)
        self._level[0] = max(self._level[0], gains.max() - grid.margin)
        wanted = np.nonzero(gains + grid.margin >= self._level[0])
        return np.column_stack([*map(np.take, sides, wanted), counts[wanted]])
