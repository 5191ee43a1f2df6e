"""The finite problem behind each extreme, and its exact arithmetic.

Both extremes have one form. Each axis has an increasing list of corner values, numbered by
*slots* that run on from axis to axis. A point has a slot on each axis, and the box at a corner
holds the point when the corner's slot is at least the point's on every axis. Wanted is the corner
of largest *gain*, ``sign * (count - n * volume)``.

For the points (1/4, 1/2) and (1/2, 1/4) and open boxes, both axes have the values 1/4, 1/2, 1, in
the slots 0, 1, 2 and 3, 4, 5. The first point has the slots (1, 5): [0, 1/2) x [0, 1) is the least
of these boxes that holds it.

The kernels work in floats, and only nominate corners. `Grid.best_of` decides among them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints
from ...pointsets import Integers, PointSet, nearest_floats
from .results import Box, BoxKind

Indices = NDArray[np.int32]
"""Slots, or numbers of points. The limits on a set keep both below 2^31."""

Nominees = Ints
"""A row per corner: its d slots, then its count."""

SMALLEST = 2.0**-200
"""Float corner values are raised to this, which keeps their logarithms finite."""


@dataclass(frozen=True)
class Axis:
    """One coordinate of a set, sorted."""

    numerators: Integers  # the distinct ones, with those of 0 and 1 added, in increasing order
    values: Floats  # the same as floats
    places: Ints  # for each point, the index of its numerator
    order: Ints  # the numbers of the points, by increasing coordinate


def sorted_axes(points: PointSet) -> list[Axis]:
    """Sort every coordinate, exactly."""
    columns = zip(points.numerators.T, points.denominators, strict=True)
    return [_sorted_axis(column, q) for column, q in columns]


def _sorted_axis(column: Integers, denominator: int) -> Axis:
    padded = np.concatenate([column, np.array([0, denominator], column.dtype)])
    values = nearest_floats(padded, denominator)
    if column.dtype == object:  # the floats do nearly all of the slow comparisons
        order = np.argsort(values[:-2])
        order = order[np.argsort(column[order], kind="stable")]
    else:
        order = np.argsort(padded[:-2])
    with_ends = np.concatenate([[-2], order, [-1]])
    ascending, is_new = padded[with_ends], np.ones(len(padded), bool)
    is_new[1:] = ascending[1:] != ascending[:-1]
    places = np.empty(len(column), np.int64)
    places[order] = is_new[1:-1].cumsum()
    return Axis(ascending[is_new], values[with_ends[is_new]], places, order)


def gain_of(box: Box) -> Fraction:
    """Return the exact gain of a box. Open boxes are searched for the least local discrepancy."""
    return -box.n * box.delta if box.kind == "open" else box.n * box.delta


class Grid:
    """The corners of positive volume for one kind of box.

    Attributes
    ----------
    sign : int
        +1 where the largest local discrepancy is wanted, -1 for the least (open boxes).
    slots : (points, d) array
        The slots of the points that some box holds.
    starts : array
        The first slot of each axis, then the number of all slots.
    values : array
        The corner value of each slot, as a float.
    baseline : Box
        The best box that needs no search. Corners of volume 0 are covered by it alone.
    """

    def __init__(self, points: PointSet, axes: list[Axis], kind: BoxKind) -> None:
        self.n, self.d, self.kind = points.n, points.d, kind
        self.sign = -1 if kind == "open" else 1
        self._axes, self._denominators = axes, points.denominators
        self._scale = math.prod(points.denominators)
        positive = slice(1, -1 if kind == "limit" else None)
        self._numerators = [axis.numerators[positive] for axis in axes]
        self.values = np.maximum(np.concatenate([a.values[positive] for a in axes]), SMALLEST)
        self.starts = np.cumsum([0, *map(len, self._numerators)])
        places = np.array([axis.places for axis in axes], np.int32)
        self._is_held = np.ones(self.n, bool)
        for axis in axes:  # only a closed box can hold a point with a coordinate 1
            if kind != "closed" and axis.places[axis.order[-1]] == len(axis.values) - 1:
                self._is_held &= axis.places < len(axis.values) - 1
        if not self._is_held.all():
            places = places[:, self._is_held]
        # Place 0 has the value 0, which has no slot. An open box must end past the point's value.
        first_box = places if kind == "open" else np.maximum(places - 1, 0)
        self.slots: Indices = (first_box + self.starts[:-1, None].astype(np.int32)).T
        self.baseline = self._baseline(places)

    def _baseline(self, places: Indices) -> Box:
        corner = [Fraction(1)] * self.d
        if self.kind == "open":
            return Box(tuple(corner), places.shape[1], self.n, self.kind)
        zeros = (places == 0).sum(axis=1)
        corner[int(zeros.argmax())] = Fraction(0)
        return Box(tuple(corner), int(zeros.max()), self.n, self.kind)

    @property
    def is_empty(self) -> bool:
        """Whether there is no corner of positive volume."""
        return min(map(len, self._numerators)) == 0

    @cached_property
    def order(self) -> Indices:
        """A row per axis: the rows of `slots`, sorted by their slot on that axis."""
        order = np.array([axis.order for axis in self._axes], np.int32)
        if len(self.slots) == self.n:
            return order
        row_of_point = np.cumsum(self._is_held, dtype=np.int32) - 1
        return row_of_point[order[self._is_held[order]]].reshape(self.d, -1)

    @cached_property
    def ends(self) -> Indices:
        """For each slot, where its points end in the flattened `order`."""
        sizes = np.bincount(self.slots.ravel("K"), minlength=len(self.values))
        return np.cumsum(sizes, dtype=np.int32)

    @property
    def margin(self) -> float:
        """A bound on the error of a gain computed in floats; docs/verifier.md proves it."""
        return self.n * (self.d + 4) * 2.0**-52

    @cached_property
    def bound_margin(self) -> float:
        """The same for an upper bound on the gain of many corners; far more than is needed."""
        logarithms = -np.log(self.values[self.starts[:-1]]).sum()
        return float(self.n * (self.d + 4) * (self.d + 4 + logarithms) * 2.0**-47)

    def level_above(self, gain: Fraction) -> float:
        """Return a float that is at most any corner's gain that exceeds `gain`.

        Gains are multiples of one small fraction. Stepping up to the next multiple spares the
        search the many corners of an NNLD set that tie at exactly 0.
        """
        step = Fraction(math.gcd(self.n, self._scale), self._scale)
        return math.nextafter(float((gain // step + 1) * step), -math.inf)

    def best_of(self, nominees: Nominees) -> Box:
        """Return the box of largest gain, in integers. Of equals, the one at the least corner."""
        places = (nominees[:, :-1] - self.starts[:-1]).T
        sides = [axis[k].tolist() for axis, k in zip(self._numerators, places, strict=True)]
        corners, counts = zip(*sides, strict=True), nominees[:, -1].tolist()
        per_volume, per_point = self.sign * self.n, self.sign * self._scale
        _, corner, count = min(
            (per_volume * math.prod(corner) - per_point * count, corner, count)  # -gain * scale
            for corner, count in zip(corners, counts, strict=True)
        )
        return Box(tuple(map(Fraction, corner, self._denominators)), count, self.n, self.kind)
