"""The overnight job for a one-sided set."""

from __future__ import annotations

import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import cast

from ...catalogs import Checked, Key, Record, RuleRecord, SetRecord, Sign, check_once
from ...common import UndecidedError, deadline_after
from ...pointsets import Rule
from ..jobs import RoundsJob
from .searching import SetSearch

_SEARCHING_SHARE = 0.8  # of the time that is left to a run; the rest is for the verifier


def _round(
    rule: Rule | None,
    key: Key,
    known: Record | None,
    command: str,
    number: int,
    seconds: float,
    left: float,
) -> tuple[Checked | None, bool]:
    old, best = cast(SetRecord | None, known), None
    search = SetSearch(key.m, key.d, cast(Sign, key.variant), old, rule, number)
    enough, deadline = deadline_after(seconds), deadline_after(left)
    with suppress(UndecidedError):
        for draft, ends_descent in search.drafts(deadline_after(_SEARCHING_SHARE * left)):
            best = draft
            if ends_descent and time.monotonic() >= enough:  # half a descent gains nothing
                break
    if best is None:
        raise UndecidedError("the time ran out before a set had its sign")
    record = search.record(best, command, deadline, workers=1)
    return None if record is old else check_once(record, workers=1), True


class SetJob(RoundsJob):
    """Descends from the best known set, and now and then from a fresh start."""

    def __init__(
        self,
        key: Key,
        record: Record | None,
        command: str,
        checkpoints: Path | None = None,
        rule: RuleRecord | None = None,
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        self.round = partial(_round, rule.rule if rule else None)
