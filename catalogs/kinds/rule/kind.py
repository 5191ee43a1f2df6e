"""How a rule is measured and checked."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations

from msgspec.structs import astuple, replace

from ....common import Ints, UndecidedError, deadline_after, time_left
from ....pointsets import PointSet, Rule
from ....verify import enclose
from ...base import Checked, Origin, RecordKind, require_same
from ...storage import note_verified
from .record import Face, Nudged, RuleRecord


class RuleKind(RecordKind[RuleRecord]):
    """The rule whose best points have the lower score is the better."""

    def check_witness(self, record: RuleRecord, workers: int) -> None:
        require_same("(m, d)", (record.m, record.d), (record.rule.m, record.rule.d))
        _check_faces(record.faces, record.rule.points(), workers)
        if record.nudged:
            _check_faces(record.nudged.faces, record.best_points(), workers)

    def rank(self, record: RuleRecord) -> Fraction:
        return record.best_score


def _check_faces(given: list[Face], points: PointSet, workers: int) -> None:
    faces = measure_faces(points, workers=workers)
    require_same("the number of faces", len(given), len(faces))
    for stated, computed in zip(given, faces, strict=True):
        require_same("a face", astuple(stated), astuple(computed))


def measure_faces(
    points: PointSet, *, time_limit: float | None = None, workers: int | None = None
) -> list[Face]:
    """Return the exact extremes of every projection, or raise `UndecidedError`."""
    deadline, faces = deadline_after(time_limit), []
    for order in range(1, points.d + 1):
        for axes in combinations(range(points.d), order):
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


def checked_rule(
    rule: Rule, made_by: Origin, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a rule, or raise `UndecidedError`. A check would only repeat the same computation."""
    record = rule_record(rule, made_by, time_limit=time_limit, workers=workers)
    note_verified(RuleKind().witness(record))
    return Checked(record)


def checked_nudges(
    record: RuleRecord, steps: Ints, *, time_limit: float | None = None, workers: int | None = None
) -> Checked:
    """Measure a verified rule after these (n, d) steps, or raise `UndecidedError`."""
    packed = [axis.astype("i1").tobytes() for axis in steps.T]
    points = replace(record, nudged=Nudged(packed, [])).best_points()
    faces = measure_faces(points, time_limit=time_limit, workers=workers)
    record = replace(record, nudged=Nudged(packed, faces))
    note_verified(RuleKind().witness(record))
    return Checked(record)
