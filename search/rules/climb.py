"""Hill climbing towards a rule whose projections have a narrow range of local discrepancy.

The order of a projection is its number of axes, and its range is the maximum of its local
discrepancy less the minimum. A rule's score adds up the mean range of each order.

Projections of low order are far cheaper to measure than the whole rule, and foretell it. So a
climb first improves those alone, and later lets them veto a change before the rest is measured.
"""

from __future__ import annotations

import time
from collections.abc import Hashable
from itertools import combinations

import numpy as np
from msgspec.structs import replace

from ...catalogs import face_weight
from ...common import UndecidedError, deadline_after, time_left
from ...pointsets import PARTS, Rule, ShiftedNet
from ...verify import enclose
from .candidates import changed, good_lattice, sobol_rule

_VETO = 1.01  # a change is dropped if it makes the lower orders worse by this factor
_FEWEST_MOVES = 100  # an order leads the climb only if it can be measured this often
_FEWEST_CHECKS = 15  # and has the last word on a change only if it can be measured this often


class _Scores:
    """Measures rules order by order, and remembers projections, most of which a change keeps."""

    def __init__(self, deadline: float) -> None:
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
        return self.up_to(new, order) <= self.up_to(old, order)

    def _range(self, rule: Rule, axes: tuple[int, ...]) -> float:
        steps = rule.columns if isinstance(rule, ShiftedNet) else rule.generator
        key = tuple((steps[j], rule.shift[j], rule.offset[j]) for j in axes)
        if key not in self._ranges:
            found = enclose(rule.points(axes), time_left(self._deadline), workers=1).extremes
            if found is None:
                raise UndecidedError("the time ran out while a rule was being measured")
            self._ranges[key] = float(found.max - found.min)
        return self._ranges[key]


def climb(
    m: int, d: int, start: Rule | None, seed: int, seconds: float, time_limit: float | None = None
) -> Rule:
    """Return a good rule after about `seconds` of climbing. It need not beat `start`.

    It goes on from `start`, if there is one, but for one seed in eight, which starts afresh.
    """
    random, scores = np.random.default_rng([seed, m, d]), _Scores(deadline_after(time_limit))
    if d == 1:
        return sobol_rule(m, 1)
    is_fresh = start is None or seed % 8 == 3
    rule = start if start is not None and not is_fresh else _first(m, d, random, scores)
    end, costs = time.monotonic() + seconds, {}
    for order in range(2, d + 1):  # each order costs several times the last
        started = time.monotonic()
        scores.of_order(rule, order)
        costs[order] = time.monotonic() - started
        if costs[order] * _FEWEST_CHECKS > seconds:
            break
    # The highest order that is cheap enough to lead the climb.
    top = max(k for k, cost in costs.items() if k == 2 or cost * _FEWEST_MOVES < seconds)
    # A gain in the low orders may be lost in the high ones; where time allows, that is checked.
    is_guarded = d in costs and costs[d] * _FEWEST_CHECKS < seconds
    for order in range(2 if is_fresh else top, top + 1):
        stop = end if order == top else time.monotonic() + time_left(end) / 4
        tests = (order, d) if order == top and is_guarded else (order,)
        while time.monotonic() < stop:
            candidate = changed(rule, random)
            if all(scores.is_better(candidate, rule, k) for k in tests):
                rule = candidate
    return rule


def _first(m: int, d: int, random: np.random.Generator, scores: _Scores) -> Rule:
    if d == 2:  # in the plane, Hammersley's set is far ahead
        return sobol_rule(m, d)
    net = replace(sobol_rule(m, d), offset=(PARTS // 2,) * d)
    rules: list[Rule] = [net, good_lattice(m, d, random)]
    return min(rules, key=lambda rule: scores.up_to(rule, 3))
