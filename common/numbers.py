"""Rounding exact numbers, and printing them. Every command, table and page goes through these."""

from __future__ import annotations

import decimal
from fractions import Fraction

_ROUNDINGS = {-1: decimal.ROUND_FLOOR, 0: decimal.ROUND_HALF_EVEN, 1: decimal.ROUND_CEILING}

SHORT_DENOMINATOR = 10**9
"""A fraction is printed beside its decimal if its denominator is below this."""


def ceil_div(numerator: int, denominator: int) -> int:
    """Return the quotient, rounded up.

    >>> ceil_div(7, 2), ceil_div(-7, 2)
    (4, -3)
    """
    return -(-numerator // denominator)


def to_decimal(value: Fraction, digits: int = 6, side: int = 0) -> str:
    """Return up to 15 significant digits, rounded down (side -1), to nearest (0) or up (1).

    Only 0 gives "0", however small the value.

    >>> to_decimal(Fraction(2, 3), 3, -1), to_decimal(Fraction(10**400, 3), 3, 1)
    ('0.666', '3.34e+399')
    """
    context = decimal.Context(digits, _ROUNDINGS[side], decimal.MIN_EMIN, decimal.MAX_EMAX)
    short = context.normalize(context.divide(value.numerator, value.denominator))
    # A float keeps 15 digits, and prints in the usual style.
    return f"{float(short):.{digits}g}" if abs(short.adjusted()) < 300 else f"{short:e}"


def exact_text(value: Fraction, *, in_full: bool = False, digits: int = 6, side: int = 0) -> str:
    """Return a decimal, and after it the fraction if that is short or is wanted `in_full`.

    >>> exact_text(Fraction(11, 64)), exact_text(Fraction(1, 3**30)), exact_text(Fraction(2))
    ('0.171875 (11/64)', '4.85694e-15', '2')
    """
    if value.denominator == 1:
        return str(value)
    text = to_decimal(value, digits, side)
    return f"{text} ({value})" if in_full or value.denominator < SHORT_DENOMINATOR else text


def counted(number: int, noun: str) -> str:
    """Return "1 cell" or "2 cells"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def duration(seconds: float) -> str:
    """Return a time as --time would take it, in its two largest units; a long one in days or years.

    >>> duration(42), duration(90), duration(8 * 3600 + 300), duration(1e6), duration(1e12)
    ('42s', '1m30s', '8h05m', '12d', '3.2e+04 years')
    """
    days = seconds / 86400
    if days >= 4:
        return f"{days:.0f}d" if days < 1000 else f"{days / 365.25:.2g} years"
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours}h{minutes:02}m"
    return f"{minutes}m{rest:02}s" if minutes else f"{rest}s"
