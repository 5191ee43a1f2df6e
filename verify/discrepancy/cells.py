"""One step of work on a cell of corners: the bridge from a `Grid` to the two kernels."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...common.compiled import WIDTH
from .branch_kernel import FINISHED, Problem, Scratch, explore
from .grid import Floats, Grid, Nominees
from .sweep_kernel import new_tree, sweep

_DEPTH = 128  # rows of the stack; a deeper cell comes back as a cell of its own
_NOMINEES = 1 << 12
_LEAST_BUDGET = 1 << 23  # a few milliseconds, so that Ctrl-C and --time act promptly
_ROWS_PER_STEP = 1 << 15


@dataclass(frozen=True)
class Cell:
    """The corners from slot `low` to slot `high` on each axis; none gains more than `bound`."""

    low: NDArray[np.int32]
    high: NDArray[np.int32]
    bound: float
    unswept: bool = False  # the rest of a two-dimensional sweep


@dataclass(frozen=True)
class Step:
    """What became of a cell: corners that may be the best, and the parts still to search."""

    cells: list[Cell]
    nominees: Nominees = field(default_factory=lambda: np.empty((0, 0), np.int64))


def whole_grid(grid: Grid, *, unswept: bool = False) -> Cell:
    """Return the cell of all corners."""
    starts = grid.starts.astype(np.int32)
    return Cell(starts[:-1], starts[1:] - 1, float(grid.n), unswept)


class Brancher:
    """Runs the branch and bound on cells of one grid, from any number of threads."""

    def __init__(self, grid: Grid, level: Floats, enough: float) -> None:
        stride = -(-grid.d // WIDTH) * WIDTH
        slots = np.zeros((len(grid.slots), stride), np.int32)
        slots[:, : grid.d] = grid.slots
        values = np.concatenate([grid.values, np.ones(WIDTH)])
        self._grid = grid
        self._budget = max(_LEAST_BUDGET, 32 * slots.size)
        self._local = threading.local()
        self._problem = Problem(
            sign=grid.sign,
            n=grid.n,
            d=grid.d,
            stride=stride,
            slots=slots.ravel(),
            values=values,
            terms=np.log(values) if grid.sign > 0 else values,
            margin=grid.margin,
            bound_margin=grid.bound_margin,
            enough=enough,
            level=level,
        )

    def step(self, cell: Cell) -> Step:
        """Search a cell for a short while."""
        p = self._problem
        if not hasattr(self._local, "scratch"):
            self._local.scratch = self._new_scratch()
        s: Scratch = self._local.scratch
        s.tally[:] = 0
        s.low[1, : p.d], s.high[1, : p.d], s.bound[0] = cell.low, cell.high, cell.bound
        found, depth = explore(tuple(p), tuple(s), self._budget)
        is_close = s.nominee_gains[:found] + p.margin >= p.level[0]
        cells = [half for row in range(1, depth + 1) for half in self._open_halves(s, row)]
        return Step(cells, s.nominees[:found][is_close])

    def _open_halves(self, s: Scratch, row: int) -> list[Cell]:
        if s.entered[row] == FINISHED:
            return []
        d, j, bound = self._grid.d, s.axis[row], float(s.bound[row])
        low, high = s.kept_low[row, :d].copy(), s.kept_high[row, :d].copy()
        if j < 0:
            return [Cell(low, high, bound)]
        below, above = high.copy(), low.copy()
        below[j] = (low[j] + high[j]) // 2
        above[j] = below[j] + 1
        return [Cell(above, high, bound), Cell(low, below, bound)][s.entered[row] :]

    def _new_scratch(self) -> Scratch:
        p, n, root = self._problem, len(self._grid.slots), whole_grid(self._grid)

        def ints(*shape: int) -> NDArray[np.int32]:
            return np.zeros(shape, np.int32)

        s = Scratch(
            low=ints(_DEPTH, p.stride),
            high=ints(_DEPTH, p.stride),
            kept_low=ints(_DEPTH, p.stride),
            kept_high=ints(_DEPTH, p.stride),
            base=ints(_DEPTH),
            loose=ints(_DEPTH + 1),
            settled=ints(_DEPTH),
            bound=np.zeros(_DEPTH),
            axis=ints(_DEPTH),
            entered=ints(_DEPTH),
            loose_points=ints(min(_DEPTH, 16 + 2 * p.d) * n + 1),
            settled_slots=ints(n + 1),
            loans=ints(n + 1),
            tally=ints(len(p.values)),
            profile=np.zeros(len(p.values)),
            scale=ints(p.stride),
            reach=ints(p.stride),
            slope=np.zeros(p.d),
            curve=np.zeros(p.d),
            peak=np.zeros(p.d),
            nominees=np.empty((max(_NOMINEES // p.stride, 1) * WIDTH, p.d + 1), np.int64),
            nominee_gains=np.empty(max(_NOMINEES // p.stride, 1) * WIDTH),
        )
        s.low[0, : p.d], s.high[0, : p.d] = root.low, root.high
        s.loose_points[:n], s.loose[1] = np.arange(n), n
        return s


class Sweeper:
    """Rules out rows of a two-dimensional grid, in order. It leaves the rest to a `Brancher`."""

    def __init__(self, grid: Grid, level: Floats) -> None:
        rows, first = grid.slots[:, 0], grid.starts[1]
        self._grid, self._level = grid, level
        self._heights = (grid.slots[np.argsort(rows), 1] - first).astype(np.int32)
        self._ends = np.cumsum(np.bincount(rows + 1, minlength=first + 1)).astype(np.int32)
        self._tree = new_tree(-grid.sign * grid.n * grid.values[first:])

    def step(self, cell: Cell) -> Step:
        """Sweep the first rows of the unswept cell."""
        grid, start = self._grid, int(cell.low[0])
        stop = min(start + _ROWS_PER_STEP, int(cell.high[0]) + 1)
        peaks = np.empty(stop - start)
        xs = grid.values[start:stop]
        sweep(self._tree, grid.sign, xs, self._ends[start:], self._heights, peaks)
        self._level[0] = max(self._level[0], peaks.max() - grid.bound_margin)
        close = start + np.flatnonzero(peaks + grid.bound_margin >= self._level[0])

        def rows(first: int, last: int, bound: float, *, unswept: bool = False) -> Cell:
            low, high = cell.low.copy(), cell.high.copy()
            low[0], high[0] = first, last
            return Cell(low, high, bound, unswept)

        # A cell costs a pass over the points, so rows that are near each other share one.
        runs = np.split(close, np.flatnonzero(np.diff(close) > _ROWS_PER_STEP // 32) + 1)
        bound = float(peaks.max()) + grid.bound_margin
        cells = [rows(run[0], run[-1], bound) for run in runs if len(run)]
        if stop <= cell.high[0]:
            cells.append(rows(stop, cell.high[0], cell.bound, unswept=True))
        return Step(cells)
