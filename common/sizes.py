"""Sets of sizes as people write them."""

from __future__ import annotations

import re

from .errors import InputError, brief

Sizes = int | str | list[int]
"""One size, a list, or a text such as "4..12" or "3,5..7"."""


def parse_sizes(name: str, sizes: Sizes) -> list[int]:
    """Return the sizes as a list.

    >>> parse_sizes("m", "3,5..7")
    [3, 5, 6, 7]
    """
    if not isinstance(sizes, str):
        return list(sizes) if isinstance(sizes, list) else [sizes]
    values: list[int] = []
    for part in sizes.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})(?:\s*(?:\.\.|-)\s*([0-9]{1,4}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(f"{name} must read like 5, 4..12 or 3,5..7, not {brief(sizes)}")
        values += span
    return sorted(set(values))
