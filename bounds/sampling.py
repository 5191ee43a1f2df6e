"""Calling the user's functions: where, in what numbers, and with every value summed exactly."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, LongJobNotice, Progress, brief, clock
from ..pointsets import PointSet, as_fraction
from .domain import Direction, Domain

Function = Callable[[NDArray[Any]], object]
"""Maps an (n, d) array to n values."""

_CHUNK = 2**16  # coordinates in one call


class Sampler:
    """Evaluates f, and a control variate if there is one, at points of the unit cube."""

    def __init__(self, functions: dict[str, Function], domain: Domain, exact: bool) -> None:
        for name, function in functions.items():
            if not callable(function):
                raise InputError(f"{name} must be a function, not {brief(function)}")
        self.domain = domain
        self.exact = exact
        self.evaluations = 0
        self._functions = functions
        self._paces: list[float] = []  # the seconds for a point, in each call so far

    def values(self, points: PointSet) -> list[list[Fraction]]:
        """Return for each point the value of each function."""
        return [row for nodes in self._nodes(points, 0) for row in self.values_at(nodes)]

    def values_at(self, nodes: NDArray[Any]) -> list[list[Fraction]]:
        """Return the value of each function at each node, which is not mapped to the domain."""
        return [list(map(Fraction, row)) for row in zip(*self._evaluate(nodes), strict=True)]

    def means(
        self, sets: Sequence[tuple[PointSet, Direction]], progress: Progress
    ) -> list[list[Fraction]]:
        """Return for each set the exact mean of each function."""
        whole = sum(points.n for points, _ in sets)
        way = "a smaller budget or a larger width takes less"
        notice = LongJobNotice(f"evaluating the integrand at {whole} points", way)
        if len(self._paces) > 1:  # a first call may load or compile something
            notice.expect(whole * min(self._paces))
        means = []
        done = 0
        for points, direction in sets:
            totals = [Fraction(0)] * len(self._functions)
            for nodes in self._nodes(points, direction):
                sums = map(_exact_sum, self._evaluate(nodes))
                totals = [total + part for total, part in zip(totals, sums, strict=True)]
                done += len(nodes)
                progress(done / whole)
                notice.advance(done / whole)
            means.append([total / points.n for total in totals])
        return means

    def _nodes(self, points: PointSet, direction: Direction) -> Iterable[NDArray[Any]]:
        """Yield the places of the points in the domain, a chunk at a time."""
        size = max(_CHUNK // points.d, 1)
        for start in range(0, points.n, size):
            chunk = points.numerators[start : start + size]
            axes = list(zip(chunk.T, points.denominators, strict=True))
            if self.exact:
                units = zip(*([Fraction(p, q) for p in c.tolist()] for c, q in axes), strict=True)
                yield np.array([self.domain.place(unit) for unit in units], object)
            else:
                columns = [self.domain.floats(j, c, q, direction) for j, (c, q) in enumerate(axes)]
                yield np.stack(columns, axis=1)

    def _evaluate(self, nodes: NDArray[Any]) -> list[list[Any]]:
        self.evaluations += len(nodes)
        started = clock()
        values = [self._call(name, nodes) for name in self._functions]
        self._paces.append((clock() - started) / len(nodes))
        return values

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
