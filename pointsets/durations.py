"""Durations as people write them."""

from __future__ import annotations

import re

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
        seconds = sum(float(size) * _SECONDS[unit] for size, unit in re.findall(_PART, compact))
        if seconds > 0:
            return seconds
    raise InputError(f"a duration must be positive and read like 90s, 20m or 8h, not {brief(text)}")
