"""What the verifier finds, as it is shown: exact values, boxes and certificates."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from fractions import Fraction

from ..common import SHORT_DENOMINATOR, exact_text, to_decimal
from ..verify import Box, Certificate

_LINE = 84  # characters, beside the labels


@dataclass(frozen=True)
class Wording:
    """How values are put into words: with `exact`, every fraction is printed, however long."""

    exact: bool = False

    def value(self, value: Fraction) -> str:
        """Return a decimal, and after it the fraction if that is to be shown."""
        return exact_text(value, in_full=self.exact)

    def enclosure(self, low: Fraction, high: Fraction) -> str:
        """Return a value, or two bounds on it, rounded outward."""
        if low == high:
            return self.value(low)
        text = f"between {to_decimal(low, side=-1)} and {to_decimal(high, side=1)}"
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
        if self.exact or value.denominator < SHORT_DENOMINATOR:
            return str(value)
        digits, e, exponent = to_decimal(value, side=-1).partition("e")
        return f"{digits}...{e}{exponent}"


def certificate_fields(certificate: Certificate) -> dict[str, object]:
    """Return what JSON says of a certificate."""
    return {
        "d": certificate.d,
        "rho": certificate.rho,
        "least_m": certificate.least_m,
        "bound": str(certificate.bound),
    }
