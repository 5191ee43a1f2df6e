"""Completely monotone functions with exact values and integrals, for testing."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Side = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Measure:
    """A weighted sum of uniform measures on boxes in the unit cube, called as its CDF.

    A side (a, a) is an atom on that axis, so a box can be a point, or lie on a face.

    >>> half = Fraction(1, 2)
    >>> f = Measure(((Fraction(1), ((half, half), (Fraction(0), Fraction(1)))),))
    >>> f([[half, half]]), f.integral
    ([Fraction(1, 2)], Fraction(1, 4))
    """

    boxes: tuple[tuple[Fraction, tuple[Side, ...]], ...]
    constant: Fraction = Fraction(0)

    def __call__(self, points: Any) -> list[Fraction]:
        return [self._at([Fraction(x) for x in point]) for point in points]

    def _at(self, point: list[Fraction]) -> Fraction:
        held = (weight * math.prod(map(_share, sides, point)) for weight, sides in self.boxes)
        return sum(held, self.constant)

    @property
    def integral(self) -> Fraction:
        """The integral of the CDF over the unit cube."""
        parts = (w * math.prod(1 - (a + b) / 2 for a, b in sides) for w, sides in self.boxes)
        return sum(parts, self.constant)


def _share(side: Side, x: Fraction) -> Fraction:
    low, high = side
    return Fraction(x >= high) if x >= high or x < low else (x - low) / (high - low)
