"""Hill climbing towards a rule whose projections have a narrow range of local discrepancy.

Projections of low order are far cheaper to measure than the whole rule, and foretell it. So a
climb first improves those alone, and later lets them veto a change before the rest is measured.
"""

from __future__ import annotations

import time
from collections.abc import Hashable
from itertools import combinations

import numpy as np
from msgspec.structs import replace

from ...catalogs.records import face_weight
from ...pointsets import ShiftedNet, UndecidedError
from ...pointsets.resources import deadline_after, time_left
from ...pointsets.rules import PARTS, Rule
from ...verify import enclose
from .candidates import changed, good_lattice, sobol_rule

_VETO = 1.01  # a change is dropped if it makes the lower orders worse by this factor
_FEWEST_MOVES = 60  # an order joins the climb only if this many changes fit into its time


class _Scores:
    """Measures rules order by order, and remembers projections, most of which a change keeps."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._ranges: dict[Hashable, float] = {}

    def of_order(self, rule: Rule, order: int) -> float:
        total = sum(self._range(rule, axes) for axes in combinations(range(rule.d), order))
        return total * float(face_weight(rule.d, order))

    def up_to(self, rule: Rule, order: int) -> float:
        return sum(self.of_order(rule, k) for k in range(2, order + 1))

    def is_better(self, new: Rule, old: Rule, order: int) -> bool:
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
    end, order = time.monotonic() + seconds, 2
    while order <= d and time_left(end) > 0:
        started = time.monotonic()
        scores.up_to(rule, order)
        cost = time.monotonic() - started
        # Each order costs about ten times the last. An order that is not the last gets a share.
        is_last = order == d or 10 * cost * _FEWEST_MOVES * (order + 1) / d > time_left(end)
        stop = time.monotonic() + time_left(end) * (1 if is_last else 0.25 * is_fresh)
        while time.monotonic() < stop:
            candidate = changed(rule, random)
            rule = candidate if scores.is_better(candidate, rule, order) else rule
        order += 1
    return rule


def _first(m: int, d: int, random: np.random.Generator, scores: _Scores) -> Rule:
    if d == 2:  # in the plane, Hammersley's set is far ahead
        return sobol_rule(m, d)
    net = replace(sobol_rule(m, d), offset=(PARTS // 2,) * d)
    rules: list[Rule] = [net, good_lattice(m, d, random)]
    return min(rules, key=lambda rule: scores.up_to(rule, 3))
