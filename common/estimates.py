"""Saying that a job will take long, and how to make it smaller. A command prints that as a note."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Iterator
from typing import TypeVar

from .clock import clock
from .numbers import counted

T = TypeVar("T")

LONG_SECONDS = 60.0
"""A job that is expected to take longer says so first."""

_TELLING_SECONDS = 3.0  # from which on the pace of a job is taken to hold for the rest

# Each with its seconds, and the number of it from which the next unit is used.
_UNITS = ("second", 1, 60), ("minute", 60, 60), ("hour", 3600, 48), ("day", 86400, 730)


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


class LongJobNotice:
    """Says once that a job is long: from an estimate, or as soon as its pace shows that.

    `job` names it at the start of a sentence, and `smaller_way` is the advice that ends that. If
    equal shares of it take very unequal times, it is not `is_even`, and no figure is given.
    """

    def __init__(self, job: str, smaller_way: str, *, is_even: bool = True) -> None:
        self._job = job
        self._smaller_way = smaller_way
        self._is_even = is_even
        self._started = clock()
        self._has_spoken = False

    def expect(self, seconds: float) -> None:
        """Take an estimate of the whole job's time."""
        if seconds > LONG_SECONDS and not self._has_spoken:
            self._has_spoken = True
            time = roughly(seconds) if self._is_even else "over a minute, or far longer"
            logging.getLogger("nnld").info(f"{self._job} may take {time}; {self._smaller_way}")

    def advance(self, share_done: float) -> None:
        """Take the share of the job that is done."""
        spent = clock() - self._started
        if spent >= _TELLING_SECONDS:
            self.expect(spent / share_done if share_done > 0 else math.inf)

    def timing(self, steps: Iterable[T], count: int) -> Iterator[T]:
        """Yield the `count` steps of the job, and advance once each is done."""
        for done, step in enumerate(steps, 1):
            yield step
            self.advance(done / count)
