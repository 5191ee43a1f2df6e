"""Measuring rules order by order, and counting what that costs.

The order of a projection is its number of axes, and its range is the maximum of its local
discrepancy less the minimum. A rule's score adds up the mean range of each order.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import combinations

import numpy as np

from ...catalogs import face_weight
from ...common import UndecidedError, time_left
from ...pointsets import Rule, ShiftedNet
from ...verify import enclose
from ..pacing import until
from ..star.costs import verifying_seconds
from ..star.descent import probe, step_seconds

_VETO = 1.01  # a change is dropped if it makes the lower orders worse by this factor
_GLANCE_STEPS = 20
_WORTH_A_GLANCE = 8  # a measurement costs this many glances, or more


def change_seconds(rule: Rule, order: int) -> float:
    """Estimate the time to measure one order again, after a change to one axis."""
    return math.comb(rule.d - 1, order - 1) * verifying_seconds(2**rule.m, order)


class Scores:
    """Remembers the range of each projection, since a change to a rule keeps most of them."""

    def __init__(self, deadline: float) -> None:
        self.spent = 0.0  # seconds of work as estimated, so the same on any machine
        self._deadline = deadline
        self._ranges: dict[Hashable, float] = {}

    def of_order(self, rule: Rule, order: int) -> float:
        """Return the mean range of the projections of one order."""
        total = sum(self._range(rule, axes) for axes in combinations(range(rule.d), order))
        return total * float(face_weight(rule.d, order))

    def up_to(self, rule: Rule, order: int) -> float:
        """Return the score of the orders from 2 to `order`. All rules tie in order 1."""
        return sum(self.of_order(rule, k) for k in range(2, order + 1))

    def is_better(self, new: Rule, old: Rule, order: int) -> bool:
        """Return whether `new` is no worse up to `order`, and no lower order vetoes it."""
        if any(self.up_to(new, k) > _VETO * self.up_to(old, k) for k in range(2, order)):
            return False
        allowed, n = self.up_to(old, order) - self.up_to(new, order - 1), 2**new.m
        is_dear = verifying_seconds(n, order) > _WORTH_A_GLANCE * _glance_seconds(n, order)
        if is_dear and self.glance(new, order) > allowed:
            return False
        return self.up_to(new, order) <= self.up_to(old, order)

    def glance(self, rule: Rule, order: int) -> float:
        """Estimate `of_order` from below, by the worst boxes that roaming corners find."""
        total = 0.0
        for axes in combinations(range(rule.d), order):
            known = self._ranges.get(_key(rule, axes))
            if known is None:
                points, random = rule.points(axes).to_floats(), np.random.default_rng(0)
                known = sum(probe(points, _GLANCE_STEPS, random, until(self._deadline)))
                self.spent += _glance_seconds(len(points), order)
            total += known
        return total * float(face_weight(rule.d, order))

    def _range(self, rule: Rule, axes: tuple[int, ...]) -> float:
        key = _key(rule, axes)
        if key not in self._ranges:
            found = enclose(rule.points(axes), time_left(self._deadline), workers=1).extremes
            if found is None:
                raise UndecidedError("the time ran out while a rule was being measured")
            self.spent += verifying_seconds(2**rule.m, len(axes))
            self._ranges[key] = float(found.max - found.min)
        return self._ranges[key]


def _glance_seconds(n: int, order: int) -> float:
    return _GLANCE_STEPS * step_seconds(n, order)


def _key(rule: Rule, axes: tuple[int, ...]) -> Hashable:
    steps = rule.columns if isinstance(rule, ShiftedNet) else rule.generator
    return tuple((steps[j], rule.shift[j], rule.offset[j]) for j in axes)
