"""Bounds from above for a search that may not finish.

A depth-first search proves nothing until it ends. But one that asks only for boxes above a *floor*
ends far sooner, and then that floor is a proved *ceiling* on the gain. So such *trials* are run
with ever lower floors, each chosen from the times of the last two. The clock decides only which
floors are tried: whatever is reported is proved.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction

from ...common import time_left
from .search import Search, work_off

_EXACT_FIRST = 0.1  # of a time limit: the exact search alone
_GROWTH = 5  # each trial should take this many times as long as the last
_SHORTEST = 0.02  # seconds; shorter trials tell little about longer ones
_LAST_SHARE = 0.7  # of the time left, for the trial that is planned to be the last
_GUESS_EVERY = 5  # steps of a trial; its high floor hides the best boxes from the tree search
_WATCHED_SHARE = 0.06  # of an unlimited search that someone watches: the trials


class Narrowing:
    """An exact search, with the least ceiling that its trials have proved."""

    def __init__(self, search: Search) -> None:
        self.search, self._ceiling = search, Fraction(search.grids[0].n)
        self._history: list[tuple[float, float]] = []  # the floor and seconds of finished trials
        self._trial: Search | None = None
        self._spent = self._allowed = 0.0  # seconds, of the present trial

    @property
    def is_finished(self) -> bool:
        """Whether the best box of `search` is proved best."""
        return self.ceiling == self.search.gain

    @property
    def ceiling(self) -> Fraction:
        """A number that no gain exceeds."""
        gain = self.search.gain
        return gain if self.search.is_finished else max(gain, self._ceiling)

    def advance(
        self, workers: int, until: float, left: float, report: Callable[[], None] | None
    ) -> None:
        """Work on trials until the time `until`; `left` is how many seconds they have in all."""
        while not self.is_finished and (started := time.monotonic()) < until:
            trial = self._trial = self._trial or self._next_trial(left)
            stop = min(until, started + self._allowed - self._spent)
            work_off([trial], workers, stop, report)
            self.search.consider(trial.best)
            used = time.monotonic() - started
            self._spent, left = self._spent + used, left - used
            if trial.is_finished:
                self._ceiling, self._trial = min(self._ceiling, max(trial.floor, trial.gain)), None
                self._history.append((float(self._ceiling), self._spent))
            elif self._spent >= self._allowed:
                # What a trial has ruled out stays so under a higher floor, which ends it sooner.
                if trial is not self.search:
                    trial.raise_floor(trial.floor + (self._ceiling - trial.floor) / 3)
                self._allowed += max(min(self._spent / 2, left / 3), _SHORTEST)

    def _next_trial(self, left: float) -> Search:
        found, ceiling = float(self.search.gain), float(self._ceiling)
        last = self._history[-1][1] if self._history else 0.0
        planned = max(_GROWTH * last, _SHORTEST)
        if _LAST_SHARE * left < 3 * planned:
            planned = max(_LAST_SHARE * left, 1.2 * last)
        self._spent, self._allowed = 0.0, max(min(3 * planned, 1.2 * _LAST_SHARE * left), _SHORTEST)
        # Time grows like a power of 1 / (floor + 1), which keeps a floor near 0 in reach.
        floor = (ceiling + 1) * (max(last, _SHORTEST / _GROWTH) / planned) ** (1 / self._power) - 1
        if floor <= 1.01 * found:
            return self.search
        seed = len(self._history) + 1
        trial = Search(self.search.grids, Fraction(floor), seed=seed, guess_every=_GUESS_EVERY)
        trial.consider(self.search.best)
        return trial

    @property
    def _power(self) -> float:
        """The exponent of that power: as the last two trials show it, or as theory has it."""
        d = self.search.grids[0].d
        if len(self._history) < 2:
            return 1 + d / 2
        (high, quick), (low, slow) = self._history[-2:]
        if not (low < high and quick < slow):
            return 1 + d / 4
        return min(max(math.log(slow / quick) / math.log((high + 1) / (low + 1)), 1), 4 * d)


def narrow(
    sides: Sequence[Narrowing], workers: int, deadline: float, report: Callable[[], None] | None
) -> None:
    """Search until all sides are finished or the deadline. `report` is called now and then."""
    searches = [side.search for side in sides]
    if deadline < math.inf:
        work_off(searches, workers, time.monotonic() + _EXACT_FIRST * time_left(deadline), report)
        turn = max(time_left(deadline) / 20, _SHORTEST)
        while time_left(deadline) > 0 and (unfinished := _unfinished(sides)):
            for side in unfinished:
                until = min(time.monotonic() + turn, deadline)
                side.advance(workers, until, time_left(deadline) / len(unfinished), report)
    elif report is None:
        work_off(searches, workers)
    else:
        while unfinished := _unfinished(sides):
            if not work_off([side.search for side in unfinished], workers, _after(1), report):
                for side in unfinished:
                    side.advance(workers, _after(_WATCHED_SHARE), math.inf, report)


def _unfinished(sides: Sequence[Narrowing]) -> list[Narrowing]:
    return [side for side in sides if not side.is_finished]


def _after(seconds: float) -> float:
    return time.monotonic() + seconds
