"""Bounds from above for a search that may not finish.

A depth-first search proves nothing until it ends. But one that asks only for boxes above a *floor*
ends far sooner, and then that floor is a proved *ceiling* on the gain. So such *trials* are run
with ever lower floors, each chosen from the times of the last two. The clock decides only which
floors are tried: whatever is reported is proved.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ...common import clock, time_left
from .search import Search
from .threads import work_off

# These affect only how narrow the bounds get.
_EXACT_FIRST = 0.05  # of a time limit: the exact search alone
_GROWTH = 4  # each trial should take this many times as long as the last
_SHORTEST = 0.01  # seconds; shorter trials tell little about longer ones
_LAST_SHARE = 0.75  # of the time left, for the trial that is planned to be the last
_WATCHED_TURN = 1.0  # seconds of an unlimited search that someone watches, between its trials
_WATCHED_SHARE = 0.06  # of that, for the trials


class Narrowing:
    """An exact search, with the least ceiling that its trials have proved."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self._ceiling = Fraction(search.grids[0].n)
        self._history: list[tuple[float, float]] = []  # the floor and seconds of finished trials
        self._trial: Search | None = None
        self._seed = 0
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
        while not self.is_finished and clock() < until:
            started = clock()
            trial = self._trial = self._trial or self._next_trial(left)
            stop = min(until, started + self._allowed - self._spent)
            work_off([trial], workers, stop, report)
            self.search.consider(trial.best)
            used = clock() - started
            self._spent += used
            left -= used
            if trial.is_finished:
                self._ceiling = min(self._ceiling, max(trial.floor, trial.gain))
                self._trial = None
                self._history.append((float(self._ceiling), self._spent))
            elif self._spent >= self._allowed:
                self._allowed += max(min(self._spent, left / 2), _SHORTEST)
                self._ease(trial)

    def _next_trial(self, left: float) -> Search:
        """Return a trial whose floor should take `_GROWTH` times as long, or the time left."""
        last = max(self._history[-1][1] if self._history else 0, _SHORTEST / _GROWTH)
        planned = _GROWTH * last
        if _LAST_SHARE * left < 2.5 * planned:
            planned = max(_LAST_SHARE * left, 1.2 * last)
        self._spent = 0.0
        self._allowed = max(min(3 * planned, 0.85 * left), _SHORTEST)
        floor = self._floor_for(self._ceiling, planned / last)
        return self._new_trial(floor) if floor > self.search.gain else self.search

    def _ease(self, trial: Search) -> None:
        """Make a trial that is overdue end sooner. What it has ruled out stays so."""
        now = max(trial.floor, self.search.gain)
        floor = min(self._floor_for(now, 1 / _GROWTH), (now + self._ceiling) / 2)
        if trial is not self.search:
            trial.raise_floor(floor)
        elif self._floor_for(floor, 1 / 2) < self._ceiling:  # else the exact search is as cheap
            self._trial = self._new_trial(floor)

    def _new_trial(self, floor: Fraction) -> Search:
        # A high floor hides the best boxes from the tree, so annealing must find them. The higher
        # the dimension, the more it needs, and the less the ceiling suffers from the time it takes.
        guess_every = max(2, 64 // self.search.grids[0].d)
        self._seed += 1
        trial = Search(self.search.grids, floor, seed=self._seed, guess_every=guess_every)
        trial.consider(self.search.best)
        return trial

    def _floor_for(self, floor: Fraction, factor: float) -> Fraction:
        """Return the floor that should take `factor` times as long as the given one.

        The time grows like a power of 1 / (floor + 1). Theory suggests the exponent d/2, and the
        last two trials may show another. Too low a floor wastes more than too high a one.
        """
        d = self.search.grids[0].d
        power = 1 + d / 2
        if len(self._history) > 1:
            (high, quick), (low, slow) = self._history[-2:]
            if low < high and _SHORTEST < quick < slow:
                seen = math.log(slow / quick) / math.log((high + 1) / (low + 1))
                power = min(max(1.1 * seen, d / 3), 2 * d)
        return Fraction((float(floor) + 1) * factor ** (-1 / power) - 1)


def narrow(
    sides: Sequence[Narrowing], workers: int, deadline: float, report: Callable[[], None] | None
) -> None:
    """Search until all sides are finished or the deadline. `report` is called now and then."""
    searches = [side.search for side in sides]
    if deadline < math.inf:
        work_off(searches, workers, clock() + _EXACT_FIRST * time_left(deadline), report)
        turn = max(time_left(deadline) / 20, _SHORTEST)
        while time_left(deadline) > 0 and _unfinished(sides):
            unfinished = _unfinished(sides)
            for side in unfinished:
                until = min(clock() + turn, deadline)
                side.advance(workers, until, time_left(deadline) / len(unfinished), report)
    else:
        while unfinished := _unfinished(sides):
            work_off([side.search for side in unfinished], workers, _after(_WATCHED_TURN), report)
            for side in unfinished:
                side.advance(workers, _after(_WATCHED_SHARE * _WATCHED_TURN), math.inf, report)


def _unfinished(sides: Sequence[Narrowing]) -> list[Narrowing]:
    return [side for side in sides if not side.is_finished]


def _after(seconds: float) -> float:
    return clock() + seconds
