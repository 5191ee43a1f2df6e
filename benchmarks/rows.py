"""The rows of a comparison."""

from __future__ import annotations

import statistics

from nnld.common import CheckError

from .timing import Timed

COMPARISON = ["case", "nnld", "against", "its time", "ratio (range)", "target"]


def duration(seconds: float) -> str:
    """Return a time in three digits."""
    if seconds < 999.5e-6:
        return f"{seconds * 1e6:.3g} µs"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def ratios(ours: Timed, theirs: Timed) -> list[float]:
    """Return for each round how many times as fast we were."""
    return [slow / quick for quick, slow in zip(ours.times, theirs.times, strict=True)]


def median_and_range(values: list[float]) -> str:
    """Return the median of some ratios, and then their least and largest."""
    middle = statistics.median(values)
    digits = 2 if middle < 3 else 1 if middle < 30 else 0
    return f"{middle:.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def verdict(target: float, is_met: bool) -> str:
    """Return the entry for a target, where 0 means none."""
    return f"{target}, {'met' if is_met else 'missed'}" if target else ""


def row(case: str, ours: Timed, rival: str, theirs: Timed | None, target: float = 0) -> list[str]:
    """Return a row of `COMPARISON`; `target` is the least median ratio that is wanted."""
    if theirs is None:
        return [case, duration(ours.median), "", "", "", ""]
    each = ratios(ours, theirs)
    times = duration(ours.median), rival, duration(theirs.median)
    return [
        case,
        *times,
        median_and_range(each),
        verdict(target, statistics.median(each) >= target),
    ]


def agree(case: str, is_same: bool, ours: object, theirs: object) -> None:
    """Stop the benchmark unless two answers are the same."""
    if not is_same:
        raise CheckError(f"{case}: the answers disagree: {ours} against {theirs}")
