"""One-sided sets in a night: their job, and their section of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Self, cast

import msgspec

from ...catalogs import SHIPPED, Catalog, Checked, Key, SetRecord, Sign, SignLike
from ...common import Sizes, UndecidedError
from ..jobs import Section, sizes_of, words_of
from ..rounds import Round, RoundsJob
from .searching import STEPS_PER_DESCENT, SetSearch, check_set_size


class SetJob(RoundsJob):
    """Descends from the best known set, and now and then from a fresh start."""

    def first_steps(self) -> int:
        return STEPS_PER_DESCENT  # half a descent seldom gains anything

    @staticmethod
    def round_seconds(this: Round) -> float:
        from .draft import mending_seconds  # loads numba

        return mending_seconds(this.key.n, this.key.d, this.steps)

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        key = this.key
        start = cast(SetRecord | None, this.start)
        # A user's own rule would be one more thing that a replay of the round needs.
        shipped = Catalog(SHIPPED).rule(key.m, key.d)
        rule = shipped.rule if shipped else None
        search = SetSearch(key.m, key.d, cast(Sign, key.variant), start, rule, this.seed)
        best = next(draft for steps, draft in search.drafts(deadline) if steps == this.steps)
        checked = search.improvement(best, this.origin, deadline, workers=1)
        if checked and cast(SetRecord, checked.record).star_discrepancy is None:
            raise UndecidedError("the time ran out before the set was measured")
        return checked


class Sets(Section, frozen=True):
    """The ``[[sets]]`` section of a plan: NNLD and closed NPLD sets of any points."""

    kind = "sets"
    job_type = SetJob

    m: Sizes
    d: Sizes
    sign: SignLike | list[SignLike] = msgspec.field(default_factory=lambda: ["nnld", "closed-npld"])

    def cells(self) -> Iterator[Key]:
        signs = words_of("sign", self.sign, SignLike)
        for m, d, sign in product(sizes_of("m", self.m), sizes_of("d", self.d), signs):
            yield self._cell(m=m, d=d, sign=sign)

    @staticmethod
    def check(key: Key) -> None:
        check_set_size(key.m, key.d)

    @classmethod
    def defaults(cls) -> list[Self]:
        largest_m = {3: 14, 4: 12, 5: 10, 6: 10}  # for each d
        return [cls(f"1..{m}", d) for d, m in largest_m.items()]
