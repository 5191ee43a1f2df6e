"""The finite problem behind each extreme, and its exact arithmetic.

On each axis the points have the *ranks* 1..n, by increasing coordinate. Rank 0 stands for the value
0, and rank n + 1 for 1. A corner is a rank on each axis. Wanted is the corner of largest *gain*,
``sign * (count - n * volume)``:

- for the max, the sign is +1, and the box holds the points whose ranks are at most the corner's;
- for the min, the sign is -1, and it holds those whose ranks are all less.

Equal coordinates have different ranks, so a corner takes the last of them for the max, and the
first for the min. For the points (1/4, 1/2) and (1/2, 1/4), the least open box that holds the first
is [0, 1/2) x [0, 1), with the ranks (2, 3).

The searches work in floats, and only nominate corners. `Grid.best_of` decides among them.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints, ceil_div
from ...pointsets import Integers, PointSet
from .margins import SMALLEST, bound_margin, corner_margin
from .results import Box, BoxKind

Indices = NDArray[np.int32]
"""Ranks, or numbers of points. The limits on a set keep both below 2^31."""

Nominees = Ints
"""A row per corner: its d ranks, then its count."""

PADDING = 18
"""A row over the ranks has n + PADDING entries: 0..n+1, and room to load 16 from any of those."""

_DISTINCT_FLOATS = 2**53  # fractions of a denominator up to this round to different floats
_RANKED_AT_ONCE = 1024  # coordinates; short axes share the calls of NumPy, and long ones its cache


def floats_and_keys(points: PointSet, order: Literal["C", "F"] = "C") -> tuple[Floats, Floats]:
    """Return the nearest floats, and floats that compare with each other, 0 and 1 as they do."""
    denominators = points.denominators
    if max(denominators) <= _DISTINCT_FLOATS or _are_floats(points):
        floats = points.numerators.astype(float, order)
        floats /= np.array(denominators, float)
        return floats, floats
    floats = points.to_floats()
    axes = zip(points.numerators.T, denominators, floats.T, strict=True)
    return floats, np.stack([_exact_keys(*axis) for axis in axes], axis=1)


def _are_floats(points: PointSet) -> bool:
    """Return whether the numerators are words, and every coordinate is exactly a float."""
    numerators = points.numerators
    if numerators.dtype == object or any(q.bit_count() > 1 for q in points.denominators):
        return False
    return bool((numerators.astype(float).astype(np.int64) == numerators).all())


def _exact_keys(column: Integers, denominator: int, floats: Floats) -> Floats:
    padded = np.concatenate([np.array([0, denominator], column.dtype), column])
    (order,), _ = _sort_rows(np.concatenate([[0, 1], floats])[None])
    order = order[np.argsort(padded[order], kind="stable")]  # which has little left to do
    ascending = padded[order]
    places = np.zeros(len(padded))
    places[order[1:]] = np.cumsum(ascending[1:] != ascending[:-1])
    return np.asarray(places[2:] / places[1])


def _sort_rows(keys: Floats) -> tuple[Ints, Floats]:
    """Sort each row of keys in [0, 1], stably. Returns their flat places, and the sorted keys.

    Each key's leading bits and its place share a word, since NumPy sorts plain words with vector
    instructions, several times as fast as `np.argsort`. That leaves little or nothing to do after.
    """
    bits = keys.size.bit_length()
    places = (keys * 2.0 ** (62 - bits)).astype(np.int64)
    places <<= bits
    places |= np.arange(keys.size).reshape(keys.shape)
    places.sort()
    places &= 2**bits - 1
    ascending = keys.take(places)
    for j in np.flatnonzero((ascending[:, 1:] < ascending[:, :-1]).any(axis=1)):
        rest = np.argsort(ascending[j], kind="stable")
        places[j], ascending[j] = places[j, rest], ascending[j, rest]
    return places, ascending


class Ranking:
    """Points by their ranks. Each array has a row per axis.

    `kernels.ranking` is the compiled twin of this, for sets so small that NumPy's calls would take
    longer than their search.

    Parameters
    ----------
    floats, keys : (n, d) array
        As from `floats_and_keys`. Points with equal keys are ranked by their numbers.

    Attributes
    ----------
    order : array
        The numbers of the points with the ranks 1..n.
    ranks : array
        The rank of each point.
    values : array
        For each rank, its coordinate, but at least `SMALLEST`.
    first, last : array
        For each rank, the least and the largest rank with the same value; `last` is at most n.
    distinct : list
        For each axis, the number of values above 0, with 1.
    """

    def __init__(self, floats: Floats, keys: Floats) -> None:
        n, d = floats.shape
        numbers = np.arange(n + PADDING, dtype=np.int32)
        self.order: Ints = np.empty((d, n), np.int64)
        self.ranks: Indices = np.empty((d, n), np.int32)
        self.values: Floats = np.ones((d, n + PADDING))
        self.first: Indices = np.tile(numbers, (d, 1))
        self.last: Indices = np.minimum(self.first, n)
        self.distinct = [n + 1] * d
        self.values[:, 0] = 0
        at_once = ceil_div(_RANKED_AT_ONCE, n)
        for start in range(0, d, at_once):
            axes = slice(start, start + at_once)
            places, ascending = _sort_rows(np.ascontiguousarray(keys.T[axes]))
            self.order[axes] = places % n if at_once > 1 else places  # `%` is slow
            self.ranks[axes].ravel()[places] = numbers[1 : n + 1]
            values = self.values[axes, : n + 2]
            values[:, 1:-1] = ascending
            is_tied = values[:, 1:] == values[:, :-1]
            for j in np.flatnonzero(is_tied.any(axis=1)).tolist():
                self._mark_ties(start + j, np.flatnonzero(is_tied[j]))
            if keys is not floats:
                values[:, 1:-1] = floats.T[axes].take(places)
            np.maximum(values, SMALLEST, out=values)

    def _mark_ties(self, j: int, tied: Ints) -> None:
        """Set `first`, `last` and `distinct` on an axis, given the ranks that tie with the next."""
        n = self.order.shape[1]
        self.distinct[j] -= len(tied)
        # Cut `tied` into its runs. The first rank of a run, and the one after it, end a tie.
        is_cut = np.concatenate([[True], tied[1:] > tied[:-1] + 1, [True]])
        cuts = np.flatnonzero(is_cut)
        lengths = cuts[1:] - cuts[:-1]
        self.first[j, tied + 1] = tied[cuts[:-1]].repeat(lengths)
        self.last[j, tied] = np.minimum(tied[cuts[1:] - 1] + 1, n).repeat(lengths)

    @cached_property
    def logs(self) -> Floats:
        """The logarithms of `values`."""
        return np.log(self.values)

    @cached_property
    def crossed(self) -> NDArray[np.float32]:
        """At [j, i, r], the rank on axis (j + 1 + i) % d of the point with rank r on axis j."""
        d, n = self.ranks.shape
        table = np.zeros((d, d - 1, n + PADDING), np.float32)
        ranks = self.ranks.astype(np.float32)
        for j in range(d):
            for i in range(d - 1):
                ranks[(j + 1 + i) % d].take(self.order[j], out=table[j, i, 1 : n + 1], mode="clip")
        return table


class SortedAxes(Ranking):
    """The `Ranking` of an exact set, which also knows the exact coordinate at each rank."""

    def __init__(self, points: PointSet) -> None:
        super().__init__(*floats_and_keys(points, "F"))
        self.points = points

    def numerators_at(self, corners: Ints) -> Integers:
        """Return the exact coordinates of rows of d ranks from 1 on, as numerators."""
        exact = self.points
        axes = np.arange(self.points.d)
        points = self.order[axes, np.minimum(corners, exact.n) - 1]
        ones = np.array(exact.denominators, exact.numerators.dtype)
        return np.where(corners > exact.n, ones, exact.numerators[points, axes])


def gain_of(box: Box) -> Fraction:
    """Return the exact gain of a box. Open boxes are searched for the least local discrepancy."""
    return -box.n * box.delta if box.kind == "open" else box.n * box.delta


class Grid:
    """The corners of positive volume for one kind of box.

    Attributes
    ----------
    sign : int
        +1 where the largest local discrepancy is wanted, -1 for the least (open boxes).
    shift : int
        A box holds the ranks up to its corner's less this: 1 for open boxes, else 0.
    low, high : (d,) array
        The least and the largest corner.
    stand_ins : array
        For each axis and rank, the rank that a corner with that value takes.
    baseline : Box
        The best box that needs no search. Corners of volume 0 are covered by it alone.
    """

    def __init__(self, axes: SortedAxes, kind: BoxKind) -> None:
        n, d = axes.points.shape
        self.axes = axes
        self.kind = kind
        self.n = n
        self.d = d
        self.shift = int(kind == "open")
        self.sign = -1 if kind == "open" else 1
        self.scale = math.prod(axes.points.denominators)
        self.stand_ins = axes.first if kind == "open" else axes.last
        zeros = axes.last[:, 0]
        below_one = axes.first[:, n + 1] - 1
        # Only a closed box can hold a point with a coordinate 1.
        self.high: Indices = np.full(d, n, np.int32) if kind == "closed" else below_one + self.shift
        self.is_empty = bool((zeros >= self.high).any())
        self.low: Indices = self.stand_ins[np.arange(d), zeros + 1]
        self.baseline = self._baseline(zeros)

    def _baseline(self, zeros: Indices) -> Box:
        corner = [Fraction(1)] * self.d
        is_held = self.held_at(self.high)
        if self.kind == "open":
            return Box(tuple(corner), int(is_held.sum()), self.n, self.kind)
        counts = [
            int(is_held[self.axes.order[j, :k]].sum()) if k else 0 for j, k in enumerate(zeros)
        ]
        corner[counts.index(max(counts))] = Fraction(0)
        return Box(tuple(corner), max(counts), self.n, self.kind)

    def held_at(self, corner: Indices | Ints) -> NDArray[np.bool_]:
        """Return for each point whether the box at a corner holds it."""
        return np.asarray((self.axes.ranks <= (corner - self.shift)[:, None]).all(axis=0))

    def nominee_at(self, ranks: Indices | Ints) -> Nominees:
        """Return the corner with the values of these ranks, and its count."""
        corner = self.stand_ins[np.arange(self.d), ranks]
        return np.append(corner, self.held_at(corner).sum())[None]

    @cached_property
    def corners(self) -> int:
        """The number of corners, or a little more."""
        return math.prod(self.axes.distinct)

    @property
    def margin(self) -> float:
        """A bound on the error of a gain computed in floats."""
        return corner_margin(self.n, self.d)

    @cached_property
    def bound_margin(self) -> float:
        """The same for an upper bound on the gain of many corners; far more than is needed."""
        logarithms = -np.log(self.axes.values[np.arange(self.d), self.low]).sum()
        return bound_margin(self.n, self.d, float(logarithms))

    def level_above(self, gain: Fraction) -> float:
        """Return a float that is at most any corner's gain that exceeds `gain`.

        Gains are multiples of one small fraction. Stepping up to the next multiple spares the
        search the many corners of an NNLD set that tie at exactly 0.
        """
        step = Fraction(math.gcd(self.n, self.scale), self.scale)
        return math.nextafter(float((gain // step + 1) * step), -math.inf)

    def best_of(self, nominees: Nominees) -> Box:
        """Return the box of largest gain, in integers. Of equals, the one at the least corner."""
        sides = self.axes.numerators_at(nominees[:, :-1])
        is_common = (sides == sides[0]).all(axis=0)  # among ties in a high dimension, most axes are
        is_common[0] = False  # so that each nominee keeps a side
        per_volume = self.sign * self.n * math.prod(sides[0, is_common].tolist())
        per_point = self.sign * self.scale
        rests = zip(*sides.T[~is_common].tolist(), strict=True)
        _, rest, count = min(
            (per_volume * math.prod(rest) - per_point * count, rest, count)  # -gain * scale
            for rest, count in zip(rests, nominees[:, -1].tolist(), strict=True)
        )
        sides[0, ~is_common] = rest
        corner = sides[0].tolist()
        exact = tuple(map(Fraction, corner, self.axes.points.denominators))
        return Box(exact, count, self.n, self.kind)
