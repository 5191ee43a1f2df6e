"""The overnight job for a rule of the face bracket."""

from __future__ import annotations

from typing import cast

from ...catalogs import Checked, Key, Record, RuleRecord, checked_rule, origin
from ...common import deadline_after, time_left
from ..jobs import RoundsJob
from .climb import climb


def _round(
    key: Key, known: Record | None, command: str, number: int, seconds: float, left: float
) -> tuple[Checked | None, bool]:
    old, deadline = cast(RuleRecord | None, known), deadline_after(left)
    rule = climb(key.m, key.d, old.rule if old else None, number, seconds, left)
    if old and rule == old.rule:
        return None, True
    checked = checked_rule(rule, origin(command), time_limit=time_left(deadline), workers=1)
    is_better = old is None or cast(RuleRecord, checked.record).score < old.score
    return checked if is_better else None, True


class RuleJob(RoundsJob):
    """Climbs from the best known rule, and now and then from a fresh one. It is never finished."""

    round = staticmethod(_round)
