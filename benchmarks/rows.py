"""The rows of a comparison."""

from __future__ import annotations

from nnld.common import CheckError

COMPARISON = ["case", "nnld", "against", "its time", "ratio", "target"]


def duration(seconds: float) -> str:
    """Return a time in three digits."""
    if seconds < 1e-3:
        return f"{seconds * 1e6:.3g} µs"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def row(case: str, ours: float, rival: str, theirs: float | None, target: float = 0) -> list[str]:
    """Return a row of `COMPARISON`; `target` is the least ratio that is wanted."""
    if theirs is None:
        return [case, duration(ours), "", "", "", ""]
    verdict = f"{target}, {'met' if theirs / ours >= target else 'missed'}" if target else ""
    return [case, duration(ours), rival, duration(theirs), f"{theirs / ours:.1f}", verdict]


def agree(case: str, is_same: bool, ours: object, theirs: object) -> None:
    """Stop the benchmark unless two answers are the same."""
    if not is_same:
        raise CheckError(f"{case}: the answers disagree: {ours} against {theirs}")
