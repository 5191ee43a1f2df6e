"""The explorer for low dimensions: the bridge from a `Grid` to `branch`."""

from __future__ import annotations

import numpy as np

from ....common import Floats
from ....common.compiled import WIDTH
from ..grid import Grid, Indices, Nominees
from ..regions import Level, Region
from .branch import FINISHED, Queue, Scratch, explore
from .nominating import new_problem, take_nominees

_DEPTH = 128  # rows of the stack; when it is full, its regions are put aside for later


class BranchSearch:
    """An `Explorer` with a cheap bound, which visits very many regions."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        self._problem = new_problem(grid, level)
        self._scratch = _new_scratch(grid, self._problem.values)
        self._later: list[Region] = []
        none = np.empty((0, grid.d), np.int32)
        self.start_all(none, none, none.ravel(), np.empty(0), 0.0)

    @property
    def share_left(self) -> float:
        halves = [self._open_halves(row) for row in range(1, self._scratch.depth[0] + 1)]
        waiting = sum(region.share for regions in (self._later, *halves) for region in regions)
        return waiting + self._share * int(self._queue.length[0])

    @property
    def is_done(self) -> bool:
        return self._is_idle and not self._later

    @property
    def _is_idle(self) -> bool:
        return bool(self._scratch.depth[0] == 0 and self._queue.length[0] == 0)

    def start(self, region: Region) -> None:
        base = (self.grid.slots <= region.low).all(axis=1).sum(keepdims=True, dtype=np.int32)
        self.start_all(region.low[None], region.high[None], base, np.full(1, np.inf), region.share)

    def start_all(
        self, low: Indices, high: Indices, base: Indices, bound: Floats, share: float
    ) -> None:
        """Begin with many regions, given as in a `Queue`; `share` is that of all together."""
        self._queue = Queue(np.array([len(low)]), low, high, base, bound)
        self._share = share / max(len(low), 1)

    def defer(self, regions: list[Region]) -> None:
        """Search these regions too, when the others are done."""
        self._later += regions

    def step(self, effort: int) -> Nominees:
        s = self._scratch
        if self._is_idle and self._later:
            self.start(self._later.pop())
        if not explore(tuple(self._problem), tuple(s), tuple(self._queue), effort):
            for row in range(1, s.depth[0] + 1):
                self._later += self._open_halves(row)
            s.depth[0] = s.tally[:] = 0
        return take_nominees(self._problem)

    def split_off(self) -> Region | None:
        s = self._scratch
        if self._later:
            return self._later.pop(0) if len(self._later) > 1 or not self._is_idle else None
        for row in range(1, s.depth[0]):
            for half in self._open_halves(row):  # above the last row, at most one is left
                s.entered[row] = FINISHED
                return half
        return None

    def _open_halves(self, row: int) -> list[Region]:
        s, d = self._scratch, self.grid.d
        if s.entered[row] == FINISHED:
            return []
        j, share = s.axis[row], self._share * 0.5 ** int((s.axis[1 : row + 1] >= 0).sum())
        low, high = s.kept_low[row, :d].copy(), s.kept_high[row, :d].copy()
        if j < 0:
            return [Region(low, high, share)]
        below, above = high.copy(), low.copy()
        below[j] = (low[j] + high[j]) // 2
        above[j] = below[j] + 1
        return [Region(above, high, share), Region(low, below, share)][s.entered[row] :]


def _new_scratch(grid: Grid, values: Floats) -> Scratch:
    points, d = grid.slots.shape
    stride = (d + WIDTH - 1) // WIDTH * WIDTH
    slots = np.zeros((points, stride), np.int32)
    slots[:, :d] = grid.slots

    def zeros(*shape: int) -> Indices:
        return np.zeros(shape, np.int32)

    return Scratch(
        stride=stride,
        slots=slots.ravel(),
        order=grid.order.ravel(),
        ends=grid.ends,
        terms=np.log(values) if grid.sign > 0 else values,
        depth=np.zeros(1, np.int64),
        low=zeros(_DEPTH, stride),
        high=zeros(_DEPTH, stride),
        kept_low=zeros(_DEPTH, stride),
        kept_high=zeros(_DEPTH, stride),
        base=zeros(_DEPTH),
        undecided_ends=zeros(_DEPTH + 1),
        settled_ends=zeros(_DEPTH),
        axis=zeros(_DEPTH),
        entered=zeros(_DEPTH),
        undecided=np.empty((16 + 2 * d) * points + 1, np.int32),
        settled=np.empty(points + 1, np.int32),
        loans=np.empty(points + 1, np.int32),
        tally=zeros(len(values)),
        profile=np.empty(len(values)),
        scale=zeros(stride),
        outermost=zeros(stride),
        slope=np.empty(d),
        curve=np.empty(d),
        peak=np.empty(d),
    )
