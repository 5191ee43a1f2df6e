"""The explorer for high dimensions: the bridge from a `Grid` to `multipliers`."""

from __future__ import annotations

import math

import numpy as np

from ....common.compiled import WIDTH
from ..grid import Grid, Nominees
from ..regions import Level, Region
from .multipliers import NEVER, SHRINK_TO, MultiplierScratch, MultiplierStack, Tables, explore
from .nominating import new_problem, take_nominees

_HEIGHT = 256  # rows of the stack; when it is full, its lower half is put aside for later
_FIRST_MULTIPLIER = 0.3  # any in (0, 1] is valid, and the first few regions correct it


class MultiplierSearch:
    """An `Explorer` whose bound lends the undecided points to the axes, by multipliers."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        d = grid.d
        self._problem = new_problem(grid, level)
        self._later: list[Region] = []
        self._tables = _first_table(grid)
        width = int(self._tables.width[0])
        self._stack = MultiplierStack(
            height=np.zeros(1, np.int64),
            near=np.empty((_HEIGHT, d), np.int32),
            far=np.empty((_HEIGHT, d), np.int32),
            table=np.empty(_HEIGHT, np.int64),
            start=np.empty(_HEIGHT),
            end=np.empty(_HEIGHT),
            share=np.empty(_HEIGHT),
        )
        self._scratch = MultiplierScratch(
            loan=np.empty(d * width, np.int32),
            profile=np.empty(d * width),
            peak=np.empty(d),
            best=np.empty(d, np.int32),
            passed=np.empty(width, np.float32),
            missed=np.empty(width, np.float32),
            renumbered=np.empty(width, np.int32),
        )

    @property
    def share_left(self) -> float:
        stacked = float(self._stack.share[: self._stack.height[0]].sum())
        return stacked + sum(region.share for region in self._later)

    @property
    def is_done(self) -> bool:
        return bool(self._stack.height[0] == 0) and not self._later

    def start(self, region: Region) -> None:
        grid = self.grid
        stack = self._stack
        ends = np.array([region.low, region.high])
        # The max passes the points that the box holds, and the min passes the others.
        stack.near[0], stack.far[0] = ends if grid.sign > 0 else grid.n + 1 - ends[::-1]
        stack.start[0], stack.end[0] = region.log_volumes
        stack.table[0] = 0
        stack.share[0] = region.share
        stack.height[0] = 1

    def step(self, effort: int) -> Nominees:
        if self._stack.height[0] == 0:
            self.start(self._later.pop())
        p = self._problem
        t = self._tables
        s = self._scratch
        explore(tuple(p), tuple(t), tuple(self._stack), tuple(s), effort)
        if self._stack.height[0] == _HEIGHT:
            self._later += self._take_lowest(_HEIGHT // 2)
        return take_nominees(p)

    def split_off(self) -> Region | None:
        if not self._later and self._stack.height[0] > 1:
            self._later += self._take_lowest(1)
        return self._later.pop(0) if len(self._later) + self._stack.height[0] > 1 else None

    def _take_lowest(self, count: int) -> list[Region]:
        """Remove regions from the bottom of the stack, where the largest are."""
        stack = self._stack
        tables = self._tables
        regions = []
        for row in range(count):
            table = stack.table[row]
            rows = tables.start[table] + tables.width[table] * np.arange(self.grid.d)
            ends = tables.slot[rows + stack.near[row]], tables.slot[rows + stack.far[row]]
            volumes = float(stack.start[row]), float(stack.end[row])
            regions.append(Region(np.minimum(*ends), np.maximum(*ends), stack.share[row], volumes))
        for column in stack[1:]:
            column[:-count] = column[count:].copy()
        stack.height[0] -= count
        return regions


def _first_table(grid: Grid) -> Tables:
    """Return room for all tables, with every point in the first."""
    points = grid.n
    d = grid.d
    width = (points // WIDTH + 1) * WIDTH
    most_tables = math.ceil(math.log(width) / -math.log(SHRINK_TO)) + 1
    size = math.ceil(d * width / (1 - SHRINK_TO))
    t = Tables(
        margin=grid.bound_margin,
        start=np.zeros(most_tables, np.int64),
        width=np.full(most_tables, width),
        won=np.zeros(most_tables, np.int64),
        rank=np.empty(size, np.int32),
        multiplier=np.empty(size, np.float32),
        entry=np.empty(size, np.int32),
        slot=np.empty(size, np.int32),
        cost=np.empty(size),
    )
    order = grid.axes.order[:, :: grid.sign]
    axes = np.arange(d)[:, None]
    entries = (order // WIDTH * d + axes) * WIDTH + order % WIDTH
    t.entry[: d * width].reshape(d, width)[:, 1 : points + 1] = entries
    t.rank[: d * width] = NEVER
    t.multiplier[: d * width] = _FIRST_MULTIPLIER
    t.rank[entries] = np.arange(1, points + 1)
    walked = slice(0, points + 1) if grid.sign > 0 else slice(points + 1, 0, -1)
    t.slot[: d * width].reshape(d, width)[:, : points + 1] = grid.stand_ins[:, walked]
    t.cost[: d * width].reshape(d, width)[:, : points + 1] = grid.sign * grid.axes.logs[:, walked]
    return t
