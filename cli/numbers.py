"""Exact values and boxes, short enough to read."""

from __future__ import annotations

import decimal
import textwrap
from dataclasses import dataclass
from fractions import Fraction

from ..verify import Box

_DIGITS = 6
_SHORT = 10**9  # a fraction is printed if its denominator is below this
_LINE = 84  # characters, beside the labels


def decimal_text(value: Fraction, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """Return six significant digits. Only 0 gives "0", however small the value.

    >>> decimal_text(Fraction(2, 3)), decimal_text(Fraction(2, 3), decimal.ROUND_FLOOR)
    ('0.666667', '0.666666')
    """
    context = decimal.Context(_DIGITS, rounding, Emin=decimal.MIN_EMIN)
    return f"{context.divide(value.numerator, value.denominator):g}"


@dataclass(frozen=True)
class Wording:
    """How values are put into words: with `exact`, every fraction is printed, however long."""

    exact: bool = False

    def _shows(self, value: Fraction) -> bool:
        return self.exact or value.denominator < _SHORT

    def value(self, value: Fraction) -> str:
        """Return a decimal, and after it the fraction if that is to be shown."""
        if value.denominator == 1 or not self._shows(value):
            return decimal_text(value)
        return f"{decimal_text(value)} ({value})"

    def enclosure(self, low: Fraction, high: Fraction) -> str:
        """Return a value, or two bounds on it, rounded outward."""
        if low == high:
            return self.value(low)
        below, above = decimal.ROUND_FLOOR, decimal.ROUND_CEILING
        text = f"between {decimal_text(low, below)} and {decimal_text(high, above)}"
        return f"{text} ({low} and {high})" if self.exact else text

    def box(self, box: Box) -> str:
        """Return a box with its count and volume. A rounded number ends in "..."."""
        if self.exact:
            return str(box)
        ends = zip(map(self._coordinate, box.corner), box.open_sides, strict=True)
        # A side is not broken across lines, so the space within it is put in afterwards.
        sides = " x ".join(f"[0,_{z})" if is_open else f"[0,_{z}]" for z, is_open in ends)
        volume = self._coordinate(box.volume)
        text = f"{sides} holds {box.count} of {box.n} points and has volume {volume}"
        return textwrap.fill(text, _LINE, break_on_hyphens=False).replace("_", " ")

    def _coordinate(self, value: Fraction) -> str:
        if self._shows(value):
            return str(value)
        digits, e, exponent = decimal_text(value, decimal.ROUND_DOWN).partition("e")
        return f"{digits}...{e}{exponent}"
