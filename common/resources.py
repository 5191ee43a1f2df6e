"""Time and cores, as people ask for them."""

from __future__ import annotations

import math
import os
import re

from .arguments import integer, seconds
from .clock import clock
from .errors import InputError, brief

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400}
_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"
_PART = rf"({_NUMBER})(ms|s|m|h|d)"


def parse_duration(text: str) -> float:
    """Return the seconds in a positive duration such as 90s, 20m, 8h or 1h30m.

    A bare number is seconds.

    >>> parse_duration("1h30m")
    5400.0
    """
    compact = text.strip().lower()
    if re.fullmatch(_NUMBER, compact):
        compact += "s"
    if re.fullmatch(f"(?:{_PART})+", compact):
        total = sum(float(size) * _SECONDS[unit] for size, unit in re.findall(_PART, compact))
        if total > 0:
            return total
    raise InputError(f"a duration must be positive and read like 90s, 20m or 8h, not {brief(text)}")


def deadline_after(time_limit: float | None) -> float:
    """Return the value of `clock` at which `time_limit` seconds, if any, are up."""
    if time_limit is None:
        return math.inf
    return clock() + seconds("time_limit", time_limit)


def time_left(deadline: float) -> float:
    """Return the seconds until `deadline`, or 0 after it."""
    return max(0.0, deadline - clock())


def worker_count(workers: int | None) -> int:
    """Return `workers`, or by default the number of cores that this process may use."""
    if workers is not None:
        return integer("workers", workers, most=4096)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
