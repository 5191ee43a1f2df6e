"""Decimals for exact values of any size."""

from __future__ import annotations

import decimal
from fractions import Fraction

_ROUNDINGS = {-1: decimal.ROUND_FLOOR, 0: decimal.ROUND_HALF_EVEN, 1: decimal.ROUND_CEILING}


def to_decimal(value: Fraction, digits: int, side: int = 0) -> str:
    """Return up to 15 significant digits, rounded down (side -1), to nearest (0) or up (1).

    >>> to_decimal(Fraction(2, 3), 3, -1), to_decimal(Fraction(10**400, 3), 3, 1)
    ('0.666', '3.34e+399')
    """
    context = decimal.Context(digits, _ROUNDINGS[side], decimal.MIN_EMIN, decimal.MAX_EMAX)
    short = context.normalize(context.divide(value.numerator, value.denominator))
    # A float keeps 15 digits, and prints in the usual style.
    return f"{float(short):.{digits}g}" if abs(short.adjusted()) < 300 else f"{short:e}"
