"""The overnight job for a one-sided set."""

from __future__ import annotations

from typing import cast

from ...catalogs import SHIPPED, Catalog, Checked, SetRecord, Sign
from ...common import UndecidedError
from ..rounds import Round, RoundsJob
from .searching import STEPS_PER_DESCENT, SetSearch


class SetJob(RoundsJob):
    """Descends from the best known set, and now and then from a fresh start."""

    first_steps = STEPS_PER_DESCENT  # half a descent seldom gains anything

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        key, start = this.key, cast(SetRecord | None, this.start)
        # A user's own rule would be one more thing that a replay of the round needs.
        shipped = Catalog(SHIPPED).rule(key.m, key.d)
        rule = shipped.rule if shipped else None
        search = SetSearch(key.m, key.d, cast(Sign, key.variant), start, rule, this.seed)
        best = next(draft for steps, draft in search.drafts(deadline) if steps == this.steps)
        checked = search.improvement(best, this.origin, deadline, workers=1)
        if checked and cast(SetRecord, checked.record).star_discrepancy is None:
            raise UndecidedError("the time ran out before the set was measured")
        return checked
