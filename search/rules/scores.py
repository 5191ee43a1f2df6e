"""Measuring rules order by order, and knowing what that costs.

The order of a projection is its number of axes, and its range is the maximum of its local
discrepancy less the minimum. A rule's score adds up the mean range of each order.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Hashable
from itertools import combinations
from statistics import fmean

from ...catalogs import face_weight
from ...common import UndecidedError, time_left
from ...pointsets import Rule, ShiftedNet
from ...verify import enclose, load_kernels

_VETO = 1.01  # a change is dropped if it makes the lower orders worse by this factor
_WORTH_A_GLANCE = 0.1  # seconds for one projection
_GLANCE = 0.08  # of the time of a measurement; it finds the worst boxes, but proves nothing


class Scores:
    """Remembers the range of each projection, since a change to a rule keeps most of them."""

    def __init__(self, deadline: float) -> None:
        load_kernels()  # so that compiling does not pass for the cost of an order
        self._deadline = deadline
        self._ranges: dict[Hashable, float] = {}
        self._seconds: defaultdict[int, list[float]] = defaultdict(list)  # of projections, by order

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
        allowed = self.up_to(old, order) - self.up_to(new, order - 1)
        seconds = self._seconds_each(new, order)
        if seconds > _WORTH_A_GLANCE and self.glance(new, order, _GLANCE * seconds) > allowed:
            return False
        return self.up_to(new, order) <= self.up_to(old, order)

    def glance(self, rule: Rule, order: int, seconds: float) -> float:
        """Return a lower bound on `of_order`, with `seconds` for each projection that is new."""
        total = 0.0
        for axes in combinations(range(rule.d), order):
            if (known := self._ranges.get(_key(rule, axes))) is None:
                found = enclose(rule.points(axes), seconds, workers=1)
                known = float(found.max_box.delta - found.min_box.delta)
            total += known
        return total * float(face_weight(rule.d, order))

    def seconds_of_change(self, rule: Rule, order: int) -> float:
        """Estimate the time to measure one order again, after a change to one axis."""
        return math.comb(rule.d - 1, order - 1) * self._seconds_each(rule, order)

    def _seconds_each(self, rule: Rule, order: int) -> float:
        if order == 2:
            self.of_order(rule, 2)
        if self._seconds[order]:  # only real measurements are listed, never a remembered one
            return fmean(self._seconds[order])
        growth = min(max(2 ** (rule.m / 2) / 4, 2), 100)  # from order to order, as measured
        return self._seconds_each(rule, order - 1) * growth

    def _range(self, rule: Rule, axes: tuple[int, ...]) -> float:
        if (key := _key(rule, axes)) not in self._ranges:
            started = time.monotonic()
            found = enclose(rule.points(axes), time_left(self._deadline), workers=1).extremes
            if found is None:
                raise UndecidedError("the time ran out while a rule was being measured")
            self._seconds[len(axes)].append(time.monotonic() - started)
            self._ranges[key] = float(found.max - found.min)
        return self._ranges[key]


def _key(rule: Rule, axes: tuple[int, ...]) -> Hashable:
    steps = rule.columns if isinstance(rule, ShiftedNet) else rule.generator
    return tuple((steps[j], rule.shift[j], rule.offset[j]) for j in axes)
