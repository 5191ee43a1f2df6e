"""The overnight job for a cell of permutation arrays."""

from __future__ import annotations

import time
from typing import cast

from msgspec.structs import replace

from ...catalogs import (
    STAR_SECONDS,
    ArrayRecord,
    Checked,
    Key,
    Objective,
    Record,
    check_record,
    combine,
)
from ..jobs import RoundsJob
from .best import search_array


def _round(
    key: Key, known: Record | None, command: str, number: int, seconds: float, _left: float
) -> tuple[Checked | None, bool]:
    old, started = cast(ArrayRecord | None, known), time.monotonic()
    objective, start = cast(Objective, key.variant), old.array if old else None
    result = search_array(
        key.m, key.d, objective, start=start, time_limit=seconds, workers=1, seed=number
    )
    # A search that ends well before its limit has no more to try. CP-SAT stops a little early.
    goes_on = time.monotonic() - started >= seconds / 2
    if result.score is None:
        return None, goes_on
    is_same = old is not None and result.score == old.score
    record = result.record(command, star_seconds=0 if is_same else STAR_SECONDS, workers=1)
    if old is not None and is_same:
        record = replace(old, bound=record.bound)
    return None if combine(old, record) == old else check_record(record, workers=1), goes_on


class ArrayJob(RoundsJob):
    """Runs `search_array` from the best known array, for longer each time."""

    round = staticmethod(_round)
