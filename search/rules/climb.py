"""Hill climbing towards a rule whose projections have a narrow range of local discrepancy.

The order of a projection is its number of axes, and its range is the maximum of its local
discrepancy less the minimum. A rule's score adds up the mean range of each order.

Projections of low order are far cheaper to measure than the whole rule, and foretell it. So a
climb first improves those alone, and later lets them veto a change before the rest is measured.
All seconds here are estimates of work, not readings of a clock, so a climb can be repeated.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import combinations

import numpy as np
from msgspec.structs import replace
from numpy.random import Generator

from ...catalogs import face_weight
from ...common import UndecidedError, time_left
from ...pointsets import PARTS, Rule, ShiftedLattice, ShiftedNet
from ...verify import enclose
from ..pacing import until, verifying_seconds
from ..star.descent import probe, step_seconds
from .candidates import changed, good_lattice, sobol_rule

_VETO = 1.01  # a change is dropped if it makes the lower orders worse by this factor
_GLANCE_STEPS = 20
_WORTH_A_GLANCE = 8  # a measurement costs this many glances, or more

_FEWEST_MOVES = 100  # an order leads the climb only if it can be measured this often
_FEWEST_CHECKS = 15  # and has the last word on a change only if it can be measured this often
_CHANGE_SECONDS = 2e-4
_LATTICE_SECONDS = 4e-3  # of `good_lattice`, for each axis
_LATTICE_SECONDS_PER_POINT = 2e-6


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
        allowed = self.up_to(old, order) - self.up_to(new, order - 1)
        n = 2**new.m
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
                points = rule.points(axes).to_floats()
                random = np.random.default_rng(0)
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


def climb(
    m: int, d: int, start: Rule | None, seconds: float, random: Generator, deadline: float
) -> Rule:
    """Return a good rule after about `seconds` of work, or raise `UndecidedError` at the deadline.

    It goes on from `start`, if there is one, and need not beat it in the highest orders.
    """
    if d == 1:
        return sobol_rule(m, 1)
    scores = Scores(deadline)
    pace = until(deadline)
    rule = start or _first(m, d, random, scores, deadline)
    top = leading_order(rule, seconds)
    # A gain in the low orders may be lost in the high ones; where time allows, that is checked.
    is_guarded = change_seconds(rule, d) * _FEWEST_CHECKS < seconds
    for order in range(top if start else 2, top + 1):
        stop = seconds if order == top else scores.spent + (seconds - scores.spent) / 4
        tests = (order, d) if order == top and is_guarded else (order,)
        while scores.spent < stop:
            pace(1)
            candidate = changed(rule, random, deadline)
            scores.spent += _making_seconds(candidate, rule)
            if all(scores.is_better(candidate, rule, k) for k in tests):
                rule = candidate
    return rule


def leading_order(rule: Rule, seconds: float) -> int:
    """Return the highest order that is cheap enough to lead a climb of this length."""
    for order in range(3, rule.d + 1):
        if change_seconds(rule, order) * _FEWEST_MOVES > seconds:
            return order - 1
    return rule.d


def _making_seconds(new: Rule, old: Rule) -> float:
    is_lattice = isinstance(new, ShiftedLattice) and isinstance(old, ShiftedLattice)
    if is_lattice and replace(new, shift=old.shift, offset=old.offset) != old:
        return new.d * (_LATTICE_SECONDS + _LATTICE_SECONDS_PER_POINT * (1 << new.m))
    return _CHANGE_SECONDS


def _first(m: int, d: int, random: Generator, scores: Scores, deadline: float) -> Rule:
    """Return the better of a net and a lattice, by a glance at their projections of order 3."""
    if d == 2:  # in the plane, Hammersley's set is far ahead
        return sobol_rule(m, d)
    if d == 3 and m >= 10:  # here lattices are ahead, but a glance is too short to show it
        return good_lattice(m, d, random, deadline)
    net = replace(sobol_rule(m, d), offset=(PARTS // 2,) * d)
    rules: list[Rule] = [net, good_lattice(m, d, random, deadline)]
    return min(rules, key=lambda rule: scores.up_to(rule, 2) + scores.glance(rule, 3))
