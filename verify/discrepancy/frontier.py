"""The open cells and the best box of a search, and the threads that work them off."""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from fractions import Fraction

import numpy as np

from .cells import Brancher, Cell, Step, Sweeper, whole_grid
from .grid import Grid
from .results import Box

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done."""

_SWEEP_FROM = 1 << 11  # points; below it the branch and bound is as fast in two dimensions
_ALONE_FOR = 0.005  # seconds before threads are worth starting
_REPORT_EVERY = 0.1


class Frontier:
    """The search for the box of largest gain in a grid.

    Invariant: every corner that gains at least `level` is in an open cell, or has been compared
    exactly with `best`. Ties are all compared, so the winner does not depend on the threads.

    Parameters
    ----------
    grid : Grid
    floor : Fraction, optional
        Boxes that gain no more than this are of no interest.
    first : bool
        Stop at the first box above `floor`, which need not be the best.
    sweep : bool
        Whether a large two-dimensional grid is swept first.
    """

    def __init__(
        self,
        grid: Grid,
        floor: Fraction | None = None,
        *,
        first: bool = False,
        sweep: bool = True,
    ) -> None:
        self.grid, self.best, self._first = grid, grid.baseline, first
        self._floor = grid.gain(self.best) if floor is None else floor
        self._level = np.array([grid.level_above(max(self._floor, grid.gain(self.best)))])
        surely_above = max(float(self._floor) + 2 * grid.margin, float(self._level[0]))
        self._enough = surely_above if first else math.inf
        self._heap: list[tuple[float, int, Cell]] = []
        self._serial = itertools.count()
        self._ceiling = Fraction(grid.n)
        if grid.is_empty:
            return
        self._brancher = Brancher(grid, self._level, self._enough)
        root = whole_grid(grid, unswept=sweep and grid.d == 2 and grid.n >= _SWEEP_FROM)
        if root.unswept:
            self._sweeper = Sweeper(grid, self._level)
        self.absorb(Step([root]))

    @property
    def is_above_floor(self) -> bool:
        """Whether a box above the floor has been found."""
        return self.grid.gain(self.best) > self._floor

    @property
    def is_finished(self) -> bool:
        """Whether nothing is left to do, once the steps under way have been absorbed."""
        return not self._heap or (self._first and self.is_above_floor)

    def take(self) -> Cell:
        """Remove and return the open cell of largest bound."""
        return heapq.heappop(self._heap)[2]

    def step(self, cell: Cell) -> Step:
        """Work on a cell. Threads may call this at once; all else is for one thread."""
        if cell.bound < self._level[0]:
            return Step([])
        return (self._sweeper if cell.unswept else self._brancher).step(cell)

    def absorb(self, step: Step) -> None:
        """Take in the result of a step."""
        if len(step.nominees):
            self._consider(self.grid.best_of(step.nominees))
        for cell in step.cells:
            urgency = self._enough if cell.unswept else cell.bound
            heapq.heappush(self._heap, (-urgency, -next(self._serial), cell))

    def _consider(self, box: Box) -> None:
        lead = self.grid.gain(box) - self.grid.gain(self.best)
        is_earlier = self.best is not self.grid.baseline and box.corner < self.best.corner
        if lead > 0 or (lead == 0 and is_earlier):
            self.best = box

    def share_done(self) -> float:
        """Return the share of all corners that are in no open cell."""
        if not self._heap:
            return 1.0
        widths = np.array([cell.high - cell.low + 1 for _, _, cell in self._heap])
        return max(0.0, 1.0 - float((widths / np.diff(self.grid.starts)).prod(axis=1).sum()))

    def ceiling(self) -> Fraction:
        """Return a number that no gain exceeds."""
        open_bound = max((cell.bound for _, _, cell in self._heap), default=0.0)
        closed = max(self._floor, self.grid.gain(self.best))
        return max(closed, min(self._ceiling, Fraction(open_bound)))

    def tighten(self, workers: int, deadline: float) -> None:
        """Lower the ceiling without finishing: a high floor closes cells far sooner."""
        while self._heap and time.monotonic() < deadline:
            found, ceiling = self.grid.gain(self.best), self.ceiling()
            floor = Fraction(math.sqrt((found + 1) * (ceiling + 1)) - 1)
            floor = max(floor, found + (ceiling - found) / 4, Fraction(self._level[0]))
            trial = Frontier(self.grid, floor, sweep=False)
            work_off([trial], workers, deadline)
            self._consider(trial.best)
            self._ceiling = min(ceiling, trial.ceiling())
            if self._ceiling <= max(found, Fraction(self._level[0])) + Fraction(1, 16):
                return


def work_off(
    frontiers: Sequence[Frontier],
    workers: int,
    deadline: float = math.inf,
    progress: Progress | None = None,
) -> bool:
    """Search until all frontiers are finished, or the deadline; return whether they are."""
    started = reported = time.monotonic()
    running: dict[Future[Step], Frontier] = {}
    with ThreadPoolExecutor(workers) as pool:
        for turn in itertools.count():
            now = time.monotonic()
            if progress and now - reported > _REPORT_EVERY:
                progress(sum(f.share_done() for f in frontiers) / len(frontiers))
                reported = now
            waiting = [f for f in frontiers if not f.is_finished and now < deadline]
            if not waiting and not running:
                break
            if waiting and len(running) <= workers:  # one step is queued, so no thread idles
                frontier = waiting[turn % len(waiting)]
                if workers == 1 or now - started < _ALONE_FOR:
                    frontier.absorb(frontier.step(frontier.take()))
                else:
                    running[pool.submit(frontier.step, frontier.take())] = frontier
            else:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    running.pop(future).absorb(future.result())
    return all(frontier.is_finished for frontier in frontiers)
