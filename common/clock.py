"""The clock of all time limits. It stands still while kernels are compiled or loaded."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .arguments import seconds

_lock = threading.RLock()
_stops = 0  # that are under way, in any thread
_watchers: list[Callable[[bool], None]] = []

# The seconds for which the clock has stood, and its reading while it stands. They are one value, so
# that `clock` needs no lock.
_state: tuple[float, float | None] = (0.0, None)


def clock() -> float:
    """Return seconds like `time.monotonic`, less those for which the clock has been stopped.

    A deadline is a value of this clock, and means nothing to `time.monotonic` or another process.
    """
    lost, reading = _state
    return time.monotonic() - lost if reading is None else reading


def deadline_after(time_limit: float | None) -> float:
    """Return the value of `clock` at which `time_limit` seconds, if any, are up."""
    if time_limit is None:
        return math.inf
    return clock() + seconds("time_limit", time_limit)


def time_left(deadline: float) -> float:
    """Return the seconds until `deadline`, or 0 after it."""
    return max(0.0, deadline - clock())


@contextmanager
def clock_stopped() -> Iterator[None]:
    """Keep what happens within from counting against any time limit. Stops may overlap."""
    _count_stop(1)
    try:
        yield
    finally:
        _count_stop(-1)


def watch_clock(watcher: Callable[[bool], None]) -> None:
    """From now on, call `watcher` with True when the clock stops, and False when it goes on."""
    _watchers.append(watcher)


def _count_stop(change: int) -> None:
    global _state, _stops
    with _lock:
        was_stopped = _stops > 0
        reading = clock()
        _stops += change
        if was_stopped != (_stops > 0):
            _state = (time.monotonic() - reading, None if was_stopped else reading)
            for watcher in _watchers:
                watcher(not was_stopped)
