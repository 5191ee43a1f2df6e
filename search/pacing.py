"""The time of a search: estimating it, saying if it is long, and cutting it into short steps."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator

import numpy as np

from ..common import Ints, UndecidedError, counted, time_left

Pace = Callable[[int], None]
"""Is told how many more steps are done. It raises `UndecidedError` to stop the search."""

LONG_SECONDS = 60.0
"""A job that is expected to take longer says so first."""

_CALL_SECONDS = 0.02
# Each with its seconds, and the number of it from which the next unit is used.
_UNITS = ("second", 1, 60), ("minute", 60, 60), ("hour", 3600, 48), ("day", 86400, 730)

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


def say_if_long(job: str, seconds: float, deadline: float, smaller_way: str) -> None:
    """Log that a job will take about this long, unless it or its time limit is short."""
    if min(seconds, time_left(deadline)) > LONG_SECONDS:
        logging.getLogger("nnld").info(f"{job} may take {roughly(seconds)}; {smaller_way}")


def roughly(seconds: float) -> str:
    """Return an estimate in words that claim no more than its first digit.

    >>> roughly(33), roughly(170), roughly(10_000), roughly(float("inf"))
    ('about 30 seconds', 'about 3 minutes', 'about 3 hours', 'years')
    """
    for unit, length, most in _UNITS:
        if seconds < most * length:
            number = math.ceil(float(f"{seconds / length:.1g}"))
            return f"about {counted(number, unit)}"
    return "years"


def share_by_time(seconds: float, expected: float) -> float:
    """Return the share that is done of a job that gives no sign of it. It never reaches 1.

    >>> share_by_time(5, expected=10), share_by_time(20, expected=10)
    (0.5, 0.875)
    """
    if seconds <= expected / 2:
        return seconds / expected
    return 1 - expected / (4 * seconds)


def until(deadline: float) -> Pace:
    """Return the pace that stops a search at a deadline."""

    def pace(steps: int) -> None:
        if time_left(deadline) == 0:
            raise UndecidedError("the time ran out during the search")

    return pace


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
