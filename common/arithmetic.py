"""Integer arithmetic that Python has no name for."""

from __future__ import annotations


def ceil_div(numerator: int, denominator: int) -> int:
    """Return the quotient, rounded up.

    >>> ceil_div(7, 2), ceil_div(-7, 2)
    (4, -3)
    """
    return -(-numerator // denominator)
