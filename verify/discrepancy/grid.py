"""The finite problem behind each extreme, and its exact arithmetic.

Both extremes have one form. Each axis has an increasing list of corner values, numbered by
*slots* that run on from axis to axis. A point has a slot on each axis, and the box at a corner
holds the point when the corner's slot is at least the point's on every axis. Wanted is the corner
of largest *gain*, ``sign * (count - n * volume)``.

The kernels work in floats, and only nominate corners. `Grid.best_of` decides among them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...pointsets import Integers, PointSet, nearest_floats
from .results import Box, BoxKind

Floats = NDArray[np.float64]
Nominees = NDArray[np.int64]
"""A row per corner: its d slots, then its count."""

SMALLEST = 2.0**-200
"""Float corner values are raised to this, which keeps their logarithms finite."""


@dataclass(frozen=True)
class Axis:
    """The distinct numerators of one coordinate, with 0 and 1 added, and each point's place."""

    numerators: Integers
    values: Floats
    places: NDArray[np.int64]


def sorted_axes(points: PointSet) -> list[Axis]:
    """Sort every coordinate, exactly."""
    axes = []
    for column, q in zip(points.numerators.T, points.denominators, strict=True):
        padded = np.concatenate([column, np.array([0, q], dtype=column.dtype)])
        values = nearest_floats(padded, q)
        if padded.dtype == object:  # the floats do nearly all of the slow comparisons
            order = np.argsort(values)
            order = order[np.argsort(padded[order], kind="stable")]
        else:
            order = np.argsort(padded)
        ascending = padded[order]
        is_new = np.concatenate([[True], ascending[1:] != ascending[:-1]])
        places = np.empty(len(padded), np.int64)
        places[order] = np.cumsum(is_new) - 1
        axes.append(Axis(ascending[is_new], values[order[is_new]], places[:-2]))
    return axes


class Grid:
    """The corners of positive volume for one kind of box.

    Attributes
    ----------
    sign : +1 where the largest local discrepancy is wanted, -1 for the least (open boxes)
    slots : (points that some box holds, d)
    starts : the first slot of each axis, then the total
    values : the float corner value of each slot
    baseline : the best box that needs no search. Corners of volume 0 are covered by it alone.
    """

    def __init__(self, points: PointSet, axes: list[Axis], kind: BoxKind) -> None:
        self.n, self.d, self.kind = points.n, points.d, kind
        self.sign = -1 if kind == "open" else 1
        self.denominators = points.denominators
        positive = slice(1, -1 if kind == "limit" else None)
        self._numerators = [axis.numerators[positive] for axis in axes]
        self.values = np.maximum(np.concatenate([a.values[positive] for a in axes]), SMALLEST)
        self.starts = np.cumsum([0, *map(len, self._numerators)])
        places = np.stack([axis.places for axis in axes], axis=1)
        if kind != "closed":
            places = places[(places < [len(axis.values) - 1 for axis in axes]).all(axis=1)]
        first_box = places if kind == "open" else np.maximum(places - 1, 0)
        self.slots = (first_box + self.starts[:-1]).astype(np.int32)
        self.baseline = self._baseline(places)

    def _baseline(self, places: NDArray[np.int64]) -> Box:
        corner = [Fraction(1)] * self.d
        if self.kind == "open":
            return Box(tuple(corner), len(places), self.n, self.kind)
        zeros = (places == 0).sum(axis=0)
        corner[int(zeros.argmax())] = Fraction(0)
        return Box(tuple(corner), int(zeros.max()), self.n, self.kind)

    @property
    def is_empty(self) -> bool:
        """Whether there is no corner of positive volume."""
        return min(map(len, self._numerators)) == 0

    @cached_property
    def _scale(self) -> int:
        return math.prod(self.denominators)

    @property
    def margin(self) -> float:
        """A bound on the error of a gain computed in floats; docs/verifier.md proves it."""
        return self.n * (self.d + 4) * 2.0**-52

    @cached_property
    def bound_margin(self) -> float:
        """The same for an upper bound on the gain of many corners; far more than is needed."""
        logarithms = -np.log(self.values[self.starts[:-1]]).sum()
        return float(self.n * (self.d + 4) * (self.d + 4 + logarithms) * 2.0**-47)

    def gain(self, box: Box) -> Fraction:
        """Return the exact gain of a box."""
        return self.sign * self.n * box.delta

    def level_above(self, gain: Fraction) -> float:
        """Return a float that is at most any corner's gain that exceeds `gain`.

        Gains are multiples of one small fraction. Stepping up to the next multiple spares the
        search the many corners of an NNLD set that tie at exactly 0.
        """
        step = Fraction(math.gcd(self.n, self._scale), self._scale)
        return math.nextafter(float((gain // step + 1) * step), -math.inf)

    def best_of(self, nominees: Nominees) -> Box:
        """Return the box of largest gain, in integers. Of equals, the one at the least corner."""
        picked = [
            self._numerators[j][nominees[:, j] - self.starts[j]].astype(object)
            for j in range(self.d)
        ]
        volumes = math.prod(picked[1:], start=picked[0])
        gains = self.sign * (nominees[:, -1].astype(object) * self._scale - self.n * volumes)
        ties = np.flatnonzero(gains == gains.max())
        winner = ties[np.lexsort(nominees[ties].T[::-1])[0]]
        corner = map(Fraction, (axis[winner] for axis in picked), self.denominators)
        return Box(tuple(corner), int(nominees[winner, -1]), self.n, self.kind)
