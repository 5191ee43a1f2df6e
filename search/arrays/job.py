"""From the best known record of a cell to a better one: for `search perm` and for each round."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from msgspec.structs import replace

from ...catalogs import (
    STAR_SECONDS,
    ArrayRecord,
    Checked,
    Key,
    Objective,
    Record,
    check_once,
    combine,
)
from ...pointsets import PermutationArray
from ..jobs import RoundsJob
from .best import ArrayResult, search_array

_STAR_AFTER_CTRL_C = 0.5  # seconds


@dataclass(frozen=True)
class Attempt:
    """A search, its record with all that was known before, and why that is not fit to store."""

    result: ArrayResult
    record: ArrayRecord
    unfit: str | None


def improve_array(
    m: int,
    d: int,
    objective: Objective,
    known: ArrayRecord | None,
    command: str,
    *,
    base: int = 2,
    extend: PermutationArray | None = None,
    closed_form: bool = True,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    report: Callable[[ArrayResult], None] | None = None,
) -> Attempt:
    """Run `search_array` from the known record, unless columns are given or no help is wanted."""
    start = known if extend is None and closed_form else None
    result = search_array(
        m,
        d,
        objective,
        extend=extend,
        start=start,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        closed_form=closed_form,
        base=base,
        report=report,
    )
    # The known array need not be measured again, nor take a new origin.
    is_same = start is not None and result.score in (None, start.score)
    star_seconds = min(STAR_SECONDS, math.inf if time_limit is None else max(time_limit / 4, 0.5))
    if result.interrupted:
        star_seconds = _STAR_AFTER_CTRL_C
    record = result.record(command, star_seconds=0 if is_same else star_seconds, workers=workers)
    if start is not None and is_same:
        record = combine(start, replace(start, bound=record.bound, enumerated=record.enumerated))
    unfit = None
    if record.rho < record.rho_upper:
        unfit = f"the catalog holds arrays with rho = {record.rho_upper}"
    elif result.score is None and not is_same:
        unfit = f"the search stopped before it had measured the {objective}"
    return Attempt(result, record, unfit)


def _round(
    key: Key, known: Record | None, command: str, number: int, seconds: float, _left: float
) -> tuple[Checked | None, bool]:
    old, started = cast(ArrayRecord | None, known), time.monotonic()
    objective = cast(Objective, key.variant)
    attempt = improve_array(
        key.m, key.d, objective, old, command, time_limit=seconds, workers=1, seed=number
    )
    # A search that ends well before its limit has no more to try. CP-SAT stops a little early.
    goes_on = not attempt.result.optimal and time.monotonic() - started >= seconds / 2
    if attempt.unfit or attempt.record == old:
        return None, goes_on
    return check_once(attempt.record, workers=1, trusted=old), goes_on


class ArrayJob(RoundsJob):
    """Each round starts from the best known array, with a new seed, and resumes the enumeration."""

    round = staticmethod(_round)
