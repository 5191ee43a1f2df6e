"""How a count is checked."""

from __future__ import annotations

import math
from collections.abc import Callable

from ....common import CheckError
from ....verify import count_by_brute_force
from ...base import RecordKind, require_same
from .record import CountRecord


class CountKind(RecordKind[CountRecord]):
    """A count is right or wrong, so no record is better than another."""

    def check_witness(self, record: CountRecord, workers: int) -> None:
        require_same("permutation", record.permutation, math.factorial(record.m))
        require_same("total", record.total, count_by_brute_force(record.m))

    def rank(self, record: CountRecord) -> tuple[int, int]:
        return record.total, record.permutation

    def combine(
        self, old: CountRecord, new: CountRecord, on_beaten: Callable[[str], None]
    ) -> CountRecord:
        if self.rank(old) != self.rank(new):
            raise CheckError(f"{old.key}: the counts {old.total} and {new.total} disagree")
        return old
