"""The time of a search: estimating it, saying if it is long, and cutting it into short steps."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator

import numpy as np

from ..common import (
    LONG_SECONDS,
    Ints,
    Progress,
    UndecidedError,
    callback,
    clock,
    roughly,
    time_left,
)

Pace = Callable[[int], None]
"""Is told how many more steps are done. It raises `UndecidedError` to stop the search."""

_PATIENT_SECONDS = 10.0  # after which a job that has no estimate says so
_REPORT_EVERY = 0.1  # seconds
_CALL_SECONDS = 0.02  # of a kernel, between two looks at the clock
_GRACE_SECONDS = 1.0  # a step that cannot be stopped may run past a deadline for so long
_SORTING_SECONDS = 1.5e-7  # for each coordinate, before the verifier first looks at the clock

# For each d: the n at which one core takes a second for a set from a search, and the power of n
# with which the time grows there. Such sets have many boxes near the worst, and take the longest.
_ONE_SECOND = {
    2: (400_000, 1.4),
    3: (30_000, 1.9),
    4: (4000, 2.0),
    5: (1100, 2.4),
    6: (650, 2.8),
    7: (380, 3.2),
    8: (250, 3.5),
    10: (190, 4.0),
    15: (85, 5.0),
    20: (60, 6.0),
    40: (32, 8.0),
    100: (20, 10.0),
}
_LEAST_VERIFYING_SECONDS = 5e-4


class Forecast:
    """How long a job will take. It says once if that is long, and tells `progress` the share done.

    `job` names it at the start of a sentence, and `smaller_way` is the advice that ends that.
    """

    def __init__(
        self, job: str, smaller_way: str, deadline: float, progress: Progress | None = None
    ) -> None:
        self.deadline = deadline
        self._job = job
        self._smaller_way = smaller_way
        self._progress = callback("progress", progress)
        self._started = clock()
        self._expected: float | None = None
        self._has_spoken = False
        self._reported_at = -math.inf
        self._share = 0.0

    @property
    def seconds(self) -> float:
        """For how long the job has run."""
        return clock() - self._started

    def expect(self, seconds: float) -> None:
        """Take an estimate of the whole job's time."""
        self._expected = seconds
        if seconds > LONG_SECONDS:
            self._say(f"may take {roughly(seconds)}")

    def report(self) -> None:
        """Tell how things stand. It costs little, however often it is called."""
        if clock() - self._reported_at < _REPORT_EVERY:
            return
        self._reported_at = clock()
        if self._expected is None and self.seconds > _PATIENT_SECONDS:
            self._say("may take very long, as its end cannot be foretold")
        if self._progress:
            self._share = max(self._share, self._share_now())
            self._progress(self._share)

    def check(self) -> None:
        """Do `report`, or raise `UndecidedError` if the time is up."""
        if time_left(self.deadline) == 0:
            needed = self._expected or 0
            hint = f", which may take {roughly(needed)}" if needed > self.seconds else ""
            raise UndecidedError(f"the time ran out in {self._job}{hint}")
        self.report()

    def finish(self) -> None:
        """Tell that all is done."""
        if self._progress:
            self._progress(1.0)

    def _say(self, words: str) -> None:
        if not self._has_spoken and time_left(self.deadline) > LONG_SECONDS:
            self._has_spoken = True
            logging.getLogger("nnld").info(f"{self._job} {words}; {self._smaller_way}")

    def _share_now(self) -> float:
        """Return the share of the time limit that is used, or that of the estimate if more."""
        seconds = self.seconds
        of_limit = seconds / (seconds + time_left(self.deadline)) if seconds else 0.0
        if not self._expected:
            return of_limit
        if seconds <= self._expected / 2:
            return max(of_limit, seconds / self._expected)
        # The estimate may be too low, so from its middle on the share only tends to 1.
        return max(of_limit, 1 - self._expected / (4 * seconds))


def do_nothing() -> None:
    """Stand in where nobody waits for a report."""


def until(deadline: float, free_steps: int = 0) -> Pace:
    """Return the pace that stops a search at a deadline, but not before it has had `free_steps`."""
    done = 0

    def pace(steps: int) -> None:
        nonlocal done
        done += steps
        if done >= free_steps and time_left(deadline) == 0:
            raise UndecidedError("the time ran out during the search")

    return pace


def require_time(seconds: float, deadline: float) -> None:
    """Raise `UndecidedError` rather than begin a step that would run well past the deadline."""
    if seconds > time_left(deadline) + _GRACE_SECONDS:
        raise UndecidedError("the time is too short for the next step of the search")


def sorting_seconds(n: int, d: int) -> float:
    """Return about how long the verifier takes for n points, however short its time limit."""
    return n * d * _SORTING_SECONDS


def star_seconds_within(seconds: float, n: int, d: int) -> float:
    """Return the time to give to D* of n points: `seconds`, or 0 if sorting them takes longer."""
    return seconds if sorting_seconds(n, d) <= max(seconds, _GRACE_SECONDS) else 0.0


def batches(steps: int, step_seconds: float, pace: Pace) -> Iterator[Ints]:
    """Yield the numbers of the steps, some at a time. The cuts have no effect on a kernel."""
    size = max(1, int(_CALL_SECONDS / step_seconds))
    pace(0)
    for first in range(0, steps, size):
        last = min(first + size, steps)
        yield np.arange(first, last)
        pace(last - first)


def verifying_seconds(n: int, d: int) -> float:
    """Return about how long one core takes for the exact extremes of n well-spread points.

    Searches that may not look at a clock choose their work by this. So a change to it changes what
    a seed finds.
    """
    sizes, powers = zip(*_ONE_SECOND.values(), strict=True)
    log_size = np.interp(d, list(_ONE_SECOND), np.log(sizes))
    power = np.interp(d, list(_ONE_SECOND), powers)
    return _LEAST_VERIFYING_SECONDS + math.exp(power * (math.log(n) - log_size))
