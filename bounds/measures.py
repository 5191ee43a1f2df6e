"""Completely monotone functions with exact values and integrals, for testing."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ..common import InputError, Interval, brief, items
from ..pointsets import NumberLike, as_fraction

Side = Interval
"""The ends of a box on one axis."""

WeightedBox = tuple[Fraction, tuple[Side, ...]]


@dataclass(frozen=True, init=False)
class Measure:
    """A weighted sum of uniform measures on boxes in the unit cube, called as its CDF.

    Called on n points, it returns a list of their n exact values.

    Parameters
    ----------
    boxes : pairs (weight, sides)
        A weight is the mass of its box. Each box has d sides (a, b), with 0 <= a <= b <= 1. A side
        (a, a) is an atom on that axis, so a box can be a point, or lie on a face. The function is
        completely monotone if no weight is negative.
    constant : number
        What is added to the CDF.

    Raises
    ------
    InputError
        If the boxes are not of that form, or if it is called on points of another dimension.

    Examples
    --------
    >>> f = Measure([(1, [("1/2", "1/2"), (0, 1)])])
    >>> f([[0.5, 0.5]]), f.integral
    ([Fraction(1, 2)], Fraction(1, 4))
    """

    boxes: tuple[WeightedBox, ...]
    constant: Fraction = Fraction(0)

    def __init__(
        self,
        boxes: Iterable[tuple[NumberLike, Iterable[Iterable[NumberLike]]]],
        constant: NumberLike = 0,
    ) -> None:
        exact = tuple(map(_weighted_box, items("boxes", boxes)))
        if len({len(sides) for _, sides in exact}) > 1:
            raise InputError("the boxes of a measure must all have the same dimension")
        object.__setattr__(self, "boxes", exact)
        object.__setattr__(self, "constant", as_fraction(constant))

    def __call__(self, points: Iterable[Iterable[NumberLike]]) -> list[Fraction]:
        return [self._at(_numbers("a point", point)) for point in items("points", points)]

    def _at(self, point: tuple[Fraction, ...]) -> Fraction:
        if self.boxes and len(point) != (d := len(self.boxes[0][1])):
            raise InputError(f"the measure has dimension {d}, but a point has {len(point)}")
        held = (weight * math.prod(map(_share, sides, point)) for weight, sides in self.boxes)
        return sum(held, self.constant)

    @property
    def integral(self) -> Fraction:
        """The exact integral of this function over the unit cube."""
        parts = (w * math.prod(1 - (a + b) / 2 for a, b in sides) for w, sides in self.boxes)
        return sum(parts, self.constant)


def _numbers(name: str, values: Iterable[NumberLike]) -> tuple[Fraction, ...]:
    return tuple(map(as_fraction, items(name, values)))


def _weighted_box(pair: tuple[NumberLike, Iterable[Iterable[NumberLike]]]) -> WeightedBox:
    try:
        weight, given = pair
    except (TypeError, ValueError):
        raise InputError(f"a box must be a pair (weight, sides), not {brief(pair)}") from None
    sides = []
    for side in items("the sides of a box", given):
        ends = _numbers("a side", side)
        if len(ends) != 2 or not 0 <= ends[0] <= ends[1] <= 1:
            raise InputError(f"a side must be (a, b) with 0 <= a <= b <= 1, not {brief(side)}")
        sides.append((ends[0], ends[1]))
    return as_fraction(weight), tuple(sides)


def _share(side: Side, x: Fraction) -> Fraction:
    """Return how much of the uniform measure on a side lies at or below x."""
    low, high = side
    if x >= high:
        return Fraction(1)
    return Fraction(0) if x < low else (x - low) / (high - low)
