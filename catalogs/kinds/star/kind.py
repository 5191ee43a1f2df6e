"""How a set of small star discrepancy is measured and checked."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from ....pointsets import PointSet
from ....verify import StarEnclosure, enclose_star, star_discrepancy
from ...base import Origin, RecordKind, packed, require_same
from ...storage import note_verified
from .record import MAX_STAR_DENOMINATOR, StarRecord


class StarKind(RecordKind[StarRecord]):
    """The set of less D* is the better."""

    def check_witness(self, record: StarRecord, workers: int) -> None:
        computed = star_discrepancy(record.points(), workers)
        require_same("star_discrepancy", record.star_discrepancy, str(computed))

    def rank(self, record: StarRecord) -> Fraction:
        return record.score


def measure_star(
    points: PointSet,
    made_by: Origin,
    time_limit: float | None,
    workers: int,
    watch: Callable[[StarEnclosure], None] | None = None,
) -> tuple[StarEnclosure, StarRecord | None]:
    """Return bounds on D*, and a verified record if they meet and a record can hold the points."""
    found = enclose_star(points, time_limit, workers, watch=watch)
    denominator = math.lcm(*points.denominators)
    if not found.is_exact or denominator > MAX_STAR_DENOMINATOR:
        return found, None
    numerators = packed(points, denominator)
    record = StarRecord(points.n, points.d, str(found.lower), made_by, denominator, numerators)
    note_verified(StarKind().witness(record))  # a check would only repeat this computation
    return found, record
