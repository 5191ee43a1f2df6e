"""The overnight job for a rule of the face bracket."""

from __future__ import annotations

from contextlib import suppress
from typing import cast

import numpy as np

from ...catalogs import Checked, Key, Record, RuleRecord, checked_nudges, checked_rule, origin
from ...common import UndecidedError, deadline_after, time_left
from ..jobs import RoundsJob
from .climb import climb

_LARGEST_NUDGED_M = 14  # beyond it, the time and the space are not worth the few percent
_SHARES = 0.82, 0.89  # of its extremes, that each projection is nudged to


def _round(
    key: Key, known: Record | None, command: str, number: int, seconds: float, left: float
) -> tuple[Checked | None, bool]:
    old, deadline = cast(RuleRecord | None, known), deadline_after(left)
    rule = climb(key.m, key.d, old.rule if old else None, number, seconds, left)
    if old and rule == old.rule:
        found = old
    else:
        measured = checked_rule(rule, origin(command), time_limit=time_left(deadline), workers=1)
        found = cast(RuleRecord, measured.record)
        found = old if old and old.score <= found.score else found
    if found.nudged is None and key.d > 2 and key.m <= _LARGEST_NUDGED_M:
        with suppress(UndecidedError):
            found = _nudged(found, number, deadline)
    return Checked(found) if old is None or found.best_score < old.best_score else None, True


def _nudged(record: RuleRecord, seed: int, deadline: float) -> RuleRecord:
    from .nudging import nudges  # loads numba

    steps = nudges(record, np.random.default_rng(seed).uniform(*_SHARES), deadline)
    checked = checked_nudges(record, steps, time_limit=time_left(deadline), workers=1)
    nudged = cast(RuleRecord, checked.record)
    return nudged if nudged.best_score < record.score else record


class RuleJob(RoundsJob):
    """Climbs from the best known rule, and now and then from a fresh one. It is never finished."""

    round = staticmethod(_round)
