"""Rules of the face bracket in a night: a round is a climb, and a descent that nudges the rule."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Self, cast

import numpy as np
from msgspec.structs import replace
from numpy.random import Generator

from ...catalogs import (
    MAX_RULE_D,
    MAX_RULE_M,
    Checked,
    Key,
    RuleRecord,
    checked_nudges,
    checked_rule,
)
from ...common import Ints, Sizes, check_size, integer, time_left
from ..jobs import Section, sizes_of
from ..pacing import require_time, sorting_seconds, until, verifying_seconds
from ..rounds import Round, RoundsJob
from ..star.descent import Projections, Schedule, narrow, step_seconds
from .climb import climb

_LARGEST_NUDGED_M = 14  # beyond it, a record's steps take too much space
_FARTHEST = 127  # steps of 1/denominator, which a record holds in a byte

# Measured at (d, m) = (3, 10), (4, 10) and (5, 8). The wide spread of beta keeps corners roaming in
# the low orders, whose peaks are sharp; with a spread of 3 the scores ended 3% higher.
_SCHEDULE = Schedule(first_beta=12, last_beta=40, spread=12, first_length=2)

# A round works for this share of the time that its result takes to measure, up to so many seconds.
_LEAST_SHARE = 0.1
_MOST_ADDED_SECONDS = 60.0


class RuleJob(RoundsJob):
    """Improves the best known rule, and now and then a fresh one. It is never finished.

    A step is one of the descent, or as much work of the climb. Of every eight seeds, the last
    climbs from a fresh rule. Where rules are nudged, the first six only nudge the known one.
    """

    def first_steps(self) -> int:
        return math.ceil(1 / _step_seconds(self.key))

    @staticmethod
    def round_seconds(this: Round) -> float:
        return this.steps * _step_seconds(this.key) + verifying_seconds(this.key.n, this.key.d)

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        key = this.key
        old = cast(RuleRecord | None, this.start)
        turn = this.seed % 8
        require_time(sorting_seconds(key.n, key.d), deadline)  # it ends by measuring the rule
        random = np.random.default_rng([this.seed, key.m, key.d])
        least = min(_LEAST_SHARE * verifying_seconds(key.n, key.d), _MOST_ADDED_SECONDS)
        steps = max(this.steps, int(least / _step_seconds(key)))
        # In the plane, the descent only widens the ranges of Hammersley's set.
        is_nudged = key.d > 2 and key.m <= _LARGEST_NUDGED_M
        if old and is_nudged and turn < 6:
            rule = old.rule
        else:
            start = old.rule if old and turn < 7 else None
            rule = climb(key.m, key.d, start, steps * _step_seconds(key), random, deadline)
        if old and rule == old.rule:
            found = replace(old, origin=this.origin)
        else:
            checked = checked_rule(rule, this.origin, time_limit=time_left(deadline), workers=1)
            found = cast(RuleRecord, checked.record)
        if is_nudged:
            moves = nudges(found, steps, random, deadline)
            checked = checked_nudges(found, moves, time_limit=time_left(deadline), workers=1)
            found = min(found, cast(RuleRecord, checked.record), key=lambda x: x.best_score)
        return Checked(found) if old is None or found.best_score < old.best_score else None


def nudges(record: RuleRecord, steps: int, random: Generator, deadline: float) -> Ints:
    """Return by how many units of 1/denominator to move each coordinate of the plain rule."""
    q = record.rule.denominator
    plain = record.to_floats()
    axes = range(record.d)
    # The score weighs all orders alike, but the mass of a CDF lies more on the low ones. This
    # middle way costs the score under 1%, and keeps single axes from being given up for it.
    groups = [Projections(list(combinations(axes, k)), k**-0.5) for k in range(1, record.d + 1)]
    limits = np.maximum(plain - _FARTHEST / q, 0), np.minimum(plain + _FARTHEST / q, 1 - 1 / q)
    start = record.best_points().to_floats()
    moved = narrow(start, groups, limits, steps, _SCHEDULE, random, until(deadline))
    return np.asarray(np.rint(q * (moved - plain)), np.int64)


def _step_seconds(key: Key) -> float:
    return step_seconds(key.n, math.comb(key.d + 1, 2))


class Rules(Section, frozen=True):
    """The ``[[rule]]`` section of a plan: rules for the face bracket."""

    kind = "rule"
    job_type = RuleJob

    m: Sizes
    d: Sizes

    def cells(self) -> Iterator[Key]:
        for m, d in product(sizes_of("m", self.m), sizes_of("d", self.d)):
            yield self._cell(m=m, d=d)

    @staticmethod
    def check(key: Key) -> None:
        integer("m", key.m, most=MAX_RULE_M)
        integer("d", key.d, most=MAX_RULE_D)
        check_size(key.n, key.d)

    @classmethod
    def defaults(cls) -> list[Self]:
        largest_m = {1: 20, 2: 20, 3: 20, 4: 17, 5: 14, 6: 12, 7: 9, 8: 9}  # for each d
        return [cls(f"4..{m}", d) for d, m in largest_m.items()]
