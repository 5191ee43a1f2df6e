"""How a one-sided set is checked."""

from __future__ import annotations

from fractions import Fraction

from ....common import CheckError, time_left
from ....pointsets import PointSet
from ....verify import bias, star_discrepancy
from ...base import (
    SIGN_NAMES,
    Checked,
    Origin,
    RecordKind,
    Sign,
    require_same,
    star_within,
    violation,
)
from ...storage import note_verified
from .record import SetRecord, set_record


class SetKind(RecordKind[SetRecord]):
    """The set whose bias is less in size is the better."""

    def check_witness(self, record: SetRecord, workers: int) -> None:
        points = record.points()
        require_same("bias", record.bias, str(bias(points)))
        box = violation(points, record.sign, workers=workers)
        if box:
            raise CheckError(f"the set is not {SIGN_NAMES[record.sign]}: {box}")
        if record.star_discrepancy is not None:
            computed = str(star_discrepancy(points, workers))
            require_same("star_discrepancy", record.star_discrepancy, computed)

    def rank(self, record: SetRecord) -> tuple[Fraction, Fraction]:
        return record.score, Fraction(record.star_discrepancy or 1)

    def merit(self, record: SetRecord) -> Fraction:
        return record.score


def checked_set(
    points: PointSet, sign: Sign, made_by: Origin, deadline: float, workers: int | None
) -> Checked | None:
    """Verify and measure 2^m points, so that no check need repeat it. None if they lack the sign.

    At the deadline D* is left out; if even the sign is open, `UndecidedError` is raised.
    """
    if violation(points, sign, time_left(deadline), workers):
        return None
    record = set_record(points, sign, made_by, star_within(points, deadline, workers))
    note_verified(SetKind().witness(record))
    return Checked(record)
