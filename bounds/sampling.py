"""Calling the user's functions: where, in what numbers, and with every value summed exactly."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..common import Floats, InputError, brief, integer, items
from ..pointsets import NumberLike, PointSet, as_fraction

Function = Callable[[NDArray[Any]], object]
"""Maps an (n, d) array to n values."""

BoxLike = Sequence[NumberLike] | Sequence[Sequence[NumberLike]] | NDArray[Any]
"""A pair (low, high) for all axes, or one such pair for each."""

Direction = Literal[-1, 0, 1]
"""Where a node that is no float is moved: to smaller f, to the nearest float, to larger f."""

_CHUNK = 2**16  # coordinates in one call


@dataclass(frozen=True)
class Domain:
    """The box of integration. Axis j runs from `start[j]` to `end[j]`, the way that f increases."""

    start: tuple[Fraction, ...]
    end: tuple[Fraction, ...]

    @classmethod
    def of(cls, d: int, box: BoxLike | None, decreasing: Iterable[int], exact: bool) -> Domain:
        """Return the domain for `box`, a (low, high) pair or one for each axis."""
        try:
            pairs = np.broadcast_to(
                np.array((0, 1) if box is None else box, object), (d, 2)
            ).tolist()
        except ValueError:
            raise InputError(f"box must be a pair (low, high), or {d} of them") from None
        sides = [[as_fraction(x) for x in pair] for pair in pairs]
        if max(abs(x) for side in sides for x in side) > 10**100:
            raise InputError("the ends of the box must not exceed 1e100")
        if not exact:
            sides = [[Fraction(float(x)) for x in side] for side in sides]
        for j, (low, high) in enumerate(sides, 1):
            if low >= high:
                raise InputError(f"side {j} of the box runs from {low} to {high}; it is empty")
        named = items("decreasing", decreasing)
        for j in {integer("a decreasing axis", j, least=0, most=d - 1) for j in named}:
            sides[j].reverse()
        return cls(*zip(*sides, strict=True))

    @property
    def volume(self) -> Fraction:
        """The product of the sides."""
        sides = (abs(b - a) for a, b in zip(self.start, self.end, strict=True))
        return math.prod(sides, start=Fraction(1))

    def place(self, unit: Iterable[Fraction]) -> list[Fraction]:
        """Return the point of the box for a point of the unit cube."""
        return [a + (b - a) * t for a, b, t in zip(self.start, self.end, unit, strict=True)]

    def affine(self, j: int, q: int) -> tuple[int, int, int]:
        """Return integers such that p/q on axis j lands on ``(offset + step * p) / scale``."""
        offset, step = self.start[j], (self.end[j] - self.start[j]) / q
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


class Sampler:
    """Evaluates f, and a control variate if there is one, at points of the unit cube."""

    def __init__(self, functions: dict[str, Function], domain: Domain, exact: bool) -> None:
        for name, function in functions.items():
            if not callable(function):
                raise InputError(f"{name} must be a function, not {brief(function)}")
        self.domain, self.exact, self.evaluations = domain, exact, 0
        self._functions = functions

    def values(self, points: PointSet) -> list[list[Fraction]]:
        """Return for each point the value of each function."""
        rows = (row for chunk in self._chunks(points, 0) for row in zip(*chunk, strict=True))
        return [list(map(Fraction, row)) for row in rows]

    def means(
        self, points: PointSet, direction: Direction, progress: Callable[[int], None]
    ) -> list[Fraction]:
        """Return the exact mean of each function; `progress` gets the size of each chunk."""
        totals = [Fraction(0)] * len(self._functions)
        for chunk in self._chunks(points, direction):
            totals = [total + _exact_sum(v) for total, v in zip(totals, chunk, strict=True)]
            progress(len(chunk[0]))
        return [total / points.n for total in totals]

    def _chunks(self, points: PointSet, direction: Direction) -> Iterable[list[list[Any]]]:
        size = max(_CHUNK // points.d, 1)
        for start in range(0, points.n, size):
            axes = list(
                zip(points.numerators[start : start + size].T, points.denominators, strict=True)
            )
            if self.exact:
                units = zip(*([Fraction(p, q) for p in c.tolist()] for c, q in axes), strict=True)
                nodes = np.array([self.domain.place(unit) for unit in units], object)
            else:
                columns = [self.domain.floats(j, c, q, direction) for j, (c, q) in enumerate(axes)]
                nodes = np.stack(columns, axis=1)
            self.evaluations += len(nodes)
            yield [self._call(name, nodes) for name in self._functions]

    def _call(self, name: str, nodes: NDArray[Any]) -> list[Any]:
        try:
            returned = self._functions[name](nodes.copy())
            if np.ma.is_masked(returned):
                raise ValueError("some of its values are masked")
            result = np.asarray(returned, dtype=object if isinstance(returned, list) else None)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{name} raised {type(error).__name__} on an array of shape {nodes.shape}: {error}"
            ) from error
        if result.shape != (len(nodes),):
            raise InputError(
                f"{name} must map an array of shape {nodes.shape} to shape ({len(nodes)},), "
                f"not to shape {result.shape}"
            )
        values: list[Any] = result.tolist()
        # Below 1e300 the sum of a chunk cannot overflow.
        if result.dtype == np.float64 and not self.exact and np.all(np.abs(result) < 1e300):
            return values
        return [self._number(name, value, node) for value, node in zip(values, nodes, strict=True)]

    def _number(self, name: str, value: Any, node: NDArray[Any]) -> Fraction:
        try:
            if isinstance(value, str) or (self.exact and not isinstance(value, numbers.Rational)):
                raise InputError
            return as_fraction(value)
        except InputError:
            wanted = "an integer or a Fraction" if self.exact else "a finite real number"
            raise InputError(
                f"{name} returned {brief(value)} at ({', '.join(map(str, node.tolist()[:20]))}); "
                f"it must be {wanted}"
            ) from None


def _exact_sum(values: list[Any]) -> Fraction:
    if not isinstance(values[0], float):
        return sum(values, Fraction(0))
    # fsum is correctly rounded, so each pass takes off 53 more bits of what is left.
    parts: list[float] = []
    while rest := math.fsum([*values, *(-part for part in parts)]):
        parts.append(rest)
    return sum(map(Fraction, parts), Fraction(0))
