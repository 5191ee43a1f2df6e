"""How a one-sided set is checked."""

from __future__ import annotations

from fractions import Fraction

from ....common import CheckError
from ....verify import bias, star_discrepancy
from ...base import SIGN_NAMES, RecordKind, require_same, violation
from .record import SetRecord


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
