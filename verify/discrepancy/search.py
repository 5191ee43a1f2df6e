"""The search for the box of largest gain: its level, its best box, and its steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from .choosing import Turns, choose_explorer
from .grid import Grid, Nominees, gain_of
from .methods import Method, note_method
from .plain import PlainSearch
from .regions import Explorer, Level, Region, whole_grid
from .results import Box
from .subsets import SubsetSearch
from .table import TableSearch

# The effort of a step doubles from turn to turn. The last is short enough for Ctrl-C and --time.
_FIRST_EFFORT, _LAST_EFFORT = 1_000_000, 8_000_000
_FIRST_GUESS = 50_000  # the same for a step of the annealing


def _new_explorer(method: Method, grid: Grid, level: Level) -> Explorer:
    """Return an explorer. Only a compiled one imports numba."""
    if method == "table":
        return TableSearch(grid, level)
    if method == "plain":
        return PlainSearch(grid, level)
    from .kernels.branch_search import BranchSearch
    from .kernels.multiplier_search import MultiplierSearch
    from .kernels.screen_search import ScreenSearch

    if method == "multipliers":
        return MultiplierSearch(grid, level)
    return ScreenSearch(grid, level) if method == "screen" else BranchSearch(grid, level)


@dataclass(frozen=True)
class Task:
    """One step, for any thread to run: of an explorer, of a rival, or of the annealing."""

    grid: Grid
    explorer: Explorer | None
    run: Callable[[], Nominees]
    rival: SubsetSearch | None = None


class Search:
    """The search for the box of largest gain in one grid, or in two grids against one level.

    Invariant: every corner that gains at least the level is in an open region, or has been compared
    exactly with `best`. Ties are all compared, so the winner does not depend on the threads.

    The search is depth first, and only a few regions are split off for each thread. So the
    open regions are little more than a stack per thread, however long it runs.

    Floats cannot prune among near ties, and few points in a high dimension can have billions. So
    their min has an exact *rival*, which gets some of the turns. The first to finish settles it.

    Parameters
    ----------
    grids : sequence of Grid
    floor : Fraction, optional
        Boxes that gain no more than this are of no interest.
    first : bool
        Stop at the first box above `floor`, which need not be the best.
    seed : int
        Of the annealing, which affects only how soon good boxes are found.
    guess_every : int, optional
        As for `Turns`.
    """

    def __init__(
        self,
        grids: Sequence[Grid],
        floor: Fraction | None = None,
        *,
        first: bool = False,
        seed: int = 0,
        guess_every: int | None = None,
    ) -> None:
        self.grids = grids
        self._first = first
        self._seed = seed << 32
        self.best = self._baseline = max((grid.baseline for grid in grids), key=gain_of)
        self.gain = gain_of(self.best)
        self.floor = self.gain if floor is None else floor
        level = grids[0].level_above(max(self.floor, self.gain))
        surely_above = max(float(self.floor) + 2 * grids[0].margin, level)
        self._level = Level(np.array([level]), surely_above if first else math.inf)
        searched = [grid for grid in grids if not grid.is_empty]
        self._waiting: list[tuple[Grid, Region]] = [(g, whole_grid(g)) for g in searched[::-1]]
        self._paused: list[Explorer] = []
        self._idle: list[Explorer] = []
        self._running: dict[int, float] = {}  # the share left of each explorer that is at work
        self._turns = Turns(searched, guess_every)
        self._guesses = 0
        self._rivals = [SubsetSearch(grid) for grid in self._turns.for_subsets]
        self._ties = 0  # nominees beyond the first of a step
        self._settled: list[Grid] = []  # by their rivals
        self.is_watched = False  # whether `share_done` must count the explorers at work

    @property
    def is_above_floor(self) -> bool:
        """Whether a box above the floor has been found."""
        return self.gain > self.floor

    @property
    def is_finished(self) -> bool:
        """Whether no corner can beat both `best` and the floor; with `first`, whether one does."""
        is_open = self._waiting or self._paused or self._running
        return not is_open or (self._first and self.is_above_floor)

    @property
    def has_task(self) -> bool:
        """Whether `take` may be called."""
        return bool(self._waiting or self._paused) and not self.is_finished

    @property
    def share_done(self) -> float:
        """An estimate of the share of the work that is done."""
        left = sum(region.share for _, region in self._waiting) + sum(self._running.values())
        left += sum(explorer.share_left for explorer in self._paused)
        return max(0.0, 1 - left / len(self.grids))

    def raise_floor(self, floor: Fraction) -> None:
        """Lose interest in boxes that gain no more than `floor`."""
        self.floor = max(self.floor, floor)
        self._raise_level(self.grids[0].level_above(floor))

    def consider(self, box: Box) -> None:
        """Keep a box if it is better. Of equals the baseline stays, else the least corner."""
        gain = gain_of(box)
        is_earlier = (box.kind, box.corner) < (self.best.kind, self.best.corner)
        if gain > self.gain or (gain == self.gain and is_earlier and self.best != self._baseline):
            self.best = box
            self.gain = gain
            self._raise_level(math.nextafter(float(gain), -math.inf))

    def _raise_level(self, level: float) -> None:
        self._level.gain[0] = max(self._level.gain[0], level)

    def take(self) -> Task:
        """Return the next step."""
        doublings = min(self._turns.taken, 16)
        effort = min(_FIRST_EFFORT << doublings, _LAST_EFFORT)
        method = self._turns.take(self._ties, has_subsets=bool(self._rivals))
        if method == "annealing":
            return self._guess(min(_FIRST_GUESS << doublings, _LAST_EFFORT // 2))
        if method == "subsets":
            note_method(method)
            rival = self._rivals.pop(0)
            effort = min(_FIRST_EFFORT << min(rival.steps, 16), _LAST_EFFORT)
            step = partial(rival.step, max(self.floor, self.gain), effort)
            return Task(rival.grid, None, step, rival)
        explorer = self._paused.pop(0) if self._paused else self._begin(*self._waiting.pop())
        self._running[id(explorer)] = explorer.share_left if self.is_watched else 0.0
        return Task(explorer.grid, explorer, partial(explorer.step, effort))

    def _guess(self, effort: int) -> Task:
        from .kernels.annealing import good_corner

        note_method("annealing")
        grids = self._turns.for_annealing
        grid = grids[self._guesses % len(grids)]
        self._guesses += 1
        return Task(grid, None, partial(good_corner, grid, self._seed + self._guesses, effort))

    def _begin(self, grid: Grid, region: Region) -> Explorer:
        explorer = next((idle for idle in self._idle if idle.grid is grid), None)
        if explorer is None:
            method = choose_explorer(grid)
            note_method(method)
            explorer = _new_explorer(method, grid, self._level)
        else:
            self._idle.remove(explorer)
        explorer.start(region)
        return explorer

    def absorb(self, task: Task, nominees: Nominees, wanted: int = 1) -> None:
        """Take in the result of a step, and split off regions until there are `wanted` tasks."""
        if len(nominees):
            self.consider(task.grid.best_of(nominees))
            self._ties += len(nominees) - 1
        if task.rival:
            self._absorb_rival(task.rival)
        if task.explorer:
            del self._running[id(task.explorer)]
            self._absorb_explorer(task.explorer, wanted)

    def _absorb_rival(self, rival: SubsetSearch) -> None:
        if rival.is_done:
            self._settled.append(rival.grid)
            self._waiting = [item for item in self._waiting if item[0] is not rival.grid]
            self._paused = [other for other in self._paused if other.grid is not rival.grid]
        elif not rival.has_given_up:
            self._rivals.append(rival)

    def _absorb_explorer(self, explorer: Explorer, wanted: int) -> None:
        grid = explorer.grid
        if explorer.is_done or grid in self._settled:
            self._idle.append(explorer)
        elif isinstance(explorer, PlainSearch) and choose_explorer(grid) != "plain":
            self._waiting.append((grid, whole_grid(grid)))  # a kernel redoes its work in no time
        else:
            self._paused.append(explorer)
            for _ in range(wanted - len(self._waiting) - len(self._paused) - len(self._running)):
                region = explorer.split_off()
                if region:
                    self._waiting.append((grid, region))
