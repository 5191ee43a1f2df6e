"""Rules for the face bracket, with the extremes of each projection."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Annotated, ClassVar

import numpy as np
from msgspec import Meta
from msgspec.structs import astuple, replace

from ...common import InputError, Interval, Ints, UndecidedError, deadline_after, time_left
from ...pointsets import PointSet, Rule
from ...verify import enclose
from ..figures import Bound, Entry, Figure, Heading, Rows, bounds_of_least, by_size
from ..keys import Key
from ..record import BaseRecord, Exact, Optimality, Origin, Part
from .base import RecordKind, Sources, require_same
from .points import extremes_seconds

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
        points = self.rule.points()
        q = self.rule.denominator
        if self.nudged is None:
            return points
        _check_steps(self.nudged.steps, points.n, points.d)
        steps = np.array([np.frombuffer(axis, np.int8) for axis in self.nudged.steps]).T
        moved = points.numerators * [q // own for own in points.denominators] + steps
        if moved.max() >= q:
            raise InputError("a step takes a point out of [0, 1)")
        return PointSet(moved, q)

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for a range of 1/n on the only axis, or "open", as for all d > 1."""
        return "proved" if self.d == 1 and self.best_score == Fraction(1, 2**self.m) else "open"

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


class RuleKind(RecordKind[RuleRecord]):
    """A rule is ranked and shown by the points that a bracket uses: the nudged ones, if any."""

    noun = "rule"
    objective = "range"
    headings: ClassVar[dict[str, Heading]] = {
        "": Heading(
            "Rules",
            "Rules for the face bracket",
            "n times the range of the local discrepancy; smaller is better.",
        )
    }

    def check_shape(self, record: RuleRecord) -> None:
        require_same("(m, d)", (record.m, record.d), (record.rule.m, record.rule.d))
        _check_axes(record.faces, record.d)
        if record.nudged:
            _check_axes(record.nudged.faces, record.d)
            _check_steps(record.nudged.steps, record.key.n, record.d)

    def check_witness(self, record: RuleRecord, workers: int) -> None:
        _check_faces(record.faces, record.rule.points(), workers)
        if record.nudged:
            _check_faces(record.nudged.faces, record.best_points(), workers)

    def check_seconds(self, record: RuleRecord) -> float:
        # The projections add little to the time for all axes together, unless that is short.
        once = extremes_seconds(record.key.n, record.d) + 0.0005 * len(record.faces)
        return 2 * once if record.nudged else once

    def rank(self, record: RuleRecord) -> Fraction:
        return record.best_score

    def figures(self, record: RuleRecord) -> list[Figure]:
        extremes = record.best_extremes
        best_score = _score(extremes, record.d)
        figures = [
            Figure("rule", str(record.rule), term="rule"),
            Figure("score", record.score if record.nudged else best_score, "score", "score"),
            Figure("score, nudged" if record.nudged else "", best_score, "best_score", "nudged"),
        ]
        n = record.key.n
        for axes, (low, high) in extremes.items():
            label = f"n delta on {','.join(str(j + 1) for j in axes)}"
            figures.append(Figure(label, (n * low, n * high), term="local discrepancy"))
        return figures

    def bounds(self, record: RuleRecord) -> list[Bound]:
        return bounds_of_least(record, "score", record.best_score)

    def points(self, record: RuleRecord) -> PointSet:
        return record.best_points()

    def entry(self, record: RuleRecord, sources: Sources) -> Entry:
        return Entry(f"{_scaled_range(record):.1f}" + ("" if record.optimal else " ?"))

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        yield "## Rules for the face bracket"
        yield "n times the range of the local discrepancy of the points that a bracket uses."
        yield by_size({r.key: f"{_scaled_range(r):.2f}" for r in sources.records("rule")})


def _all_axes(d: int) -> list[tuple[int, ...]]:
    """Return the axes of every projection, in the order of a record's faces."""
    return [axes for order in range(1, d + 1) for axes in combinations(range(d), order)]


def _check_axes(faces: list[Face], d: int) -> None:
    expected = _all_axes(d)
    require_same("the number of faces", len(faces), len(expected))
    for face, axes in zip(faces, expected, strict=True):
        require_same("the list of a face's axes", face.axes, list(axes))


def _check_steps(steps: list[bytes], n: int, d: int) -> None:
    if list(map(len, steps)) != [n] * d:
        raise InputError(f"the steps must be {d} texts of {n} bytes each")


def _check_faces(given: list[Face], points: PointSet, workers: int) -> None:
    for stated, computed in zip(given, measure_faces(points, workers=workers), strict=True):
        require_same("a face", astuple(stated), astuple(computed))


def measure_faces(
    points: PointSet, *, time_limit: float | None = None, workers: int | None = None
) -> list[Face]:
    """Return the exact extremes of every projection, or raise `UndecidedError`."""
    deadline = deadline_after(time_limit)
    faces = []
    for axes in _all_axes(points.d):
        found = enclose(points.project(axes), time_left(deadline), workers).extremes
        if found is None:
            raise UndecidedError("the time ran out before every projection was measured")
        faces.append(Face(list(axes), str(found.min), str(found.max)))
    return faces


def rule_record(
    rule: Rule, made_by: Origin, *, time_limit: float | None = None, workers: int | None = None
) -> RuleRecord:
    """Return the record of a rule, or raise `UndecidedError`."""
    faces = measure_faces(rule.points(), time_limit=time_limit, workers=workers)
    return RuleRecord(rule.m, rule.d, rule, faces, made_by)


def nudged_record(
    record: RuleRecord, steps: Ints, time_limit: float | None, workers: int | None
) -> RuleRecord:
    """Return the record of a rule after these (n, d) steps, or raise `UndecidedError`."""
    packed = [axis.astype("i1").tobytes() for axis in steps.T]
    points = replace(record, nudged=Nudged(packed, [])).best_points()
    faces = measure_faces(points, time_limit=time_limit, workers=workers)
    return replace(record, nudged=Nudged(packed, faces))


def _scaled_range(record: RuleRecord) -> float:
    low, high = record.best_extremes[tuple(range(record.d))]
    return float((high - low) * record.key.n)
