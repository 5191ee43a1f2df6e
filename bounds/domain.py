"""The box of integration, and the floats in it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..common import Floats, InputError, Interval, integer, items
from ..pointsets import NumberLike, as_fraction

BoxLike = Sequence[NumberLike] | Sequence[Sequence[NumberLike]] | NDArray[Any]
"""A pair (low, high) for all axes, or one such pair for each."""

Direction = Literal[-1, 0, 1]
"""Where a node that is no float is moved: to smaller f, to the nearest float, to larger f."""


@dataclass(frozen=True)
class Domain:
    """A box. Axis j runs from `start[j]` to `end[j]`, the way that f increases."""

    start: tuple[Fraction, ...]
    end: tuple[Fraction, ...]

    @classmethod
    def of(cls, d: int, box: BoxLike | None, decreasing: Iterable[int]) -> Domain:
        """Return the domain for `box`, by default the unit cube."""
        try:
            pairs = np.broadcast_to(np.array((0, 1) if box is None else box, object), (d, 2))
        except ValueError:
            raise InputError(f"box must be a pair (low, high), or {d} of them") from None
        sides = [[as_fraction(x) for x in pair] for pair in pairs.tolist()]
        if max(abs(x) for side in sides for x in side) > 10**100:
            raise InputError("the ends of the box must not exceed 1e100")
        for j, (low, high) in enumerate(sides, 1):
            if low >= high:
                raise InputError(f"side {j} of the box runs from {low} to {high}; it is empty")
        named = items("decreasing", decreasing)
        for j in {integer("a decreasing axis", j, least=0, most=d - 1) for j in named}:
            sides[j].reverse()
        return cls(*zip(*sides, strict=True))

    @property
    def sides(self) -> list[Interval]:
        """The low and the high end of each axis."""
        return [(min(ends), max(ends)) for ends in zip(self.start, self.end, strict=True)]

    @property
    def volume(self) -> Fraction:
        """The product of the sides."""
        return math.prod((high - low for low, high in self.sides), start=Fraction(1))

    def shared_volume(self, other: Domain) -> Fraction:
        """Return the volume of the intersection with a box that overlaps this one."""
        pairs = zip(self.sides, other.sides, strict=True)
        return math.prod((min(b, d) - max(a, c) for (a, b), (c, d) in pairs), start=Fraction(1))

    def nearest(self) -> Domain:
        """Return the box whose ends are the nearest floats."""
        start, end = (tuple(Fraction(float(x)) for x in ends) for ends in (self.start, self.end))
        for j, (a, b) in enumerate(zip(start, end, strict=True), 1):
            if a == b:
                raise InputError(f"side {j} of the box is empty once its ends are floats")
        return Domain(start, end)

    def outer_corners(self) -> Floats:
        """Return the start and the end of the least box with float ends that holds this one."""

        def beyond(x: Fraction, other_end: Fraction) -> float:
            near = float(x)
            outward = 1 if x > other_end else -1
            is_inside = outward * (Fraction(near) - x) < 0
            return math.nextafter(near, outward * math.inf) if is_inside else near

        start, end = self.start, self.end
        return np.array([list(map(beyond, start, end)), list(map(beyond, end, start))])

    def place(self, unit: Iterable[Fraction]) -> list[Fraction]:
        """Return the point of the box for a point of the unit cube."""
        return [a + (b - a) * t for a, b, t in zip(self.start, self.end, unit, strict=True)]

    def affine(self, j: int, q: int) -> tuple[int, int, int]:
        """Return integers such that p/q on axis j lands on ``(offset + step * p) / scale``."""
        offset = self.start[j]
        step = (self.end[j] - self.start[j]) / q
        scale = math.lcm(offset.denominator, step.denominator)
        return int(offset * scale), int(step * scale), scale

    def is_float(self, j: int, q: int) -> bool:
        """Return whether every multiple of 1/q on axis j lands on a float."""
        offset, step, scale = self.affine(j, q)
        return scale.bit_count() == 1 and max(scale, abs(offset) + abs(step) * q) <= 2**53

    def blur(self, denominators: Sequence[int]) -> Fraction:
        """Return how far, in the unit cube, taking the nearest float can move a coordinate."""
        sides = zip(self.start, self.end, denominators, strict=True)
        moves = [
            Fraction(math.ulp(max(abs(a), abs(b)))) / abs(b - a)
            for j, (a, b, q) in enumerate(sides)
            if not self.is_float(j, q)
        ]
        return max(moves, default=Fraction(0))

    def floats(self, j: int, column: NDArray[Any], q: int, direction: Direction) -> Floats:
        """Return as floats the nodes of axis j, whose places in the unit cube are column / q."""
        offset, step, scale = self.affine(j, q)
        if self.is_float(j, q):
            return (offset + step * column.astype(np.int64)) / scale
        nearest = np.array([(offset + step * p) / scale for p in column.tolist()])
        # One step from the nearest float is on the safe side, whichever way it was rounded.
        towards = float(self.end[j] if direction > 0 else self.start[j])
        return np.nextafter(nearest, towards) if direction else nearest
