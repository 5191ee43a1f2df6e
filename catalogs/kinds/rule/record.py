"""The record of a rule for the face bracket."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Annotated

import numpy as np
from msgspec import Meta

from ....common import InputError, Interval
from ....pointsets import PointSet, Rule
from ...base import BaseRecord, Exact, Key, Optimality, Origin, Part

MAX_RULE_M = 24
MAX_RULE_D = 10


class Face(Part, frozen=True):
    """The exact extremes of the local discrepancy of one projection; axes count from 0."""

    axes: list[int]
    min: Exact
    max: Exact


class Nudged(Part, frozen=True):
    """The points of a rule after small moves that narrow its ranges, and their extremes."""

    steps: list[bytes]  # for each axis a signed byte per point, in units of 1 / rule.denominator
    faces: list[Face]


class RuleRecord(BaseRecord, frozen=True, tag="rule"):
    """A rule for the face bracket, with the extremes of every projection.

    Attributes
    ----------
    m, d : int
        The rule has 2^m points in d dimensions.
    rule : ShiftedNet or ShiftedLattice
        The witness.
    faces : list of Face
        The extremes of the local discrepancy of each projection, as `extremes` gives them.
    origin : Origin
        What found the rule.
    nudged : Nudged or None
        A variant with narrower ranges, which brackets use. `best_points` and `best_extremes` give
        it, or else the rule itself; all else describes the rule.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().rule(m=4, d=2).to_floats().shape
    (16, 2)
    """

    m: Annotated[int, Meta(ge=1, le=MAX_RULE_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_RULE_D)]
    rule: Rule
    faces: list[Face]
    origin: Origin
    nudged: Nudged | None = None

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("rule", self.d, self.m)

    @property
    def extremes(self) -> dict[tuple[int, ...], Interval]:
        """The min and max of the local discrepancy of each projection, by its axes."""
        return extremes_of(self.faces)

    @property
    def score(self) -> Fraction:
        """The mean range of the projections of each order, summed over the orders."""
        return _score(self.extremes, self.d)

    @property
    def best_extremes(self) -> dict[tuple[int, ...], Interval]:
        """The same as `extremes`, for `best_points`."""
        return extremes_of(self.nudged.faces if self.nudged else self.faces)

    @property
    def best_score(self) -> Fraction:
        """The same as `score`, for `best_points`."""
        return _score(self.best_extremes, self.d)

    def best_points(self) -> PointSet:
        """Return the points that a bracket uses: the nudged ones, if there are any."""
        points, q = self.rule.points(), self.rule.denominator
        if self.nudged is None:
            return points
        if list(map(len, self.nudged.steps)) != [points.n] * points.d:
            raise InputError(f"the steps must be {points.d} texts of {points.n} bytes each")
        steps = np.array([np.frombuffer(axis, np.int8) for axis in self.nudged.steps]).T
        moved = points.numerators * [q // own for own in points.denominators] + steps
        if moved.max() >= q:
            raise InputError("a step takes a point out of [0, 1)")
        return PointSet(moved, q)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for a range of 1/n on the only axis, or "open", as for all d > 1."""
        return "proved" if self.d == 1 and self.score == Fraction(1, 2**self.m) else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"n times the score {float(self.best_score * 2**self.m):.4f}"

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        return self.rule.points()


def _score(extremes: dict[tuple[int, ...], Interval], d: int) -> Fraction:
    terms = ((high - low) * face_weight(d, len(u)) for u, (low, high) in extremes.items())
    return sum(terms, Fraction(0))


def extremes_of(faces: list[Face]) -> dict[tuple[int, ...], Interval]:
    """Return the min and max of each projection, by its axes."""
    return {tuple(face.axes): (Fraction(face.min), Fraction(face.max)) for face in faces}


def face_weight(d: int, order: int) -> Fraction:
    """Return the weight of one projection in the score of a rule."""
    return Fraction(1, math.comb(d, order))
