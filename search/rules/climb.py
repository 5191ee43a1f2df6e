"""Hill climbing towards a rule whose projections have a narrow range of local discrepancy.

Projections of low order are far cheaper to measure than the whole rule, and foretell it. So a
climb first improves those alone, and later lets them veto a change before the rest is measured.
"""

from __future__ import annotations

import time

import numpy as np
from msgspec.structs import replace

from ...common import deadline_after, time_left
from ...pointsets import PARTS, Rule
from .candidates import changed, good_lattice, sobol_rule
from .scores import Scores

_FEWEST_MOVES = 100  # an order leads the climb only if it can be measured this often
_FEWEST_CHECKS = 15  # and has the last word on a change only if it can be measured this often
_LEAST_SHARE = 0.4  # of the time that the result will take to measure, for the climb
_CHOOSING_SHARE = 0.25  # of the climb, for the choice of a fresh start


def climb(
    m: int, d: int, start: Rule | None, seed: int, seconds: float, time_limit: float | None = None
) -> Rule:
    """Return a good rule after about `seconds` of climbing. It need not beat `start`.

    It goes on from `start`, if there is one, but for one seed in eight, which starts afresh. A rule
    that takes far longer than `seconds` to measure gets a longer climb.
    """
    if d == 1:
        return sobol_rule(m, 1)
    random, deadline = np.random.default_rng([seed, m, d]), deadline_after(time_limit)
    scores, rule = Scores(deadline), None if seed % 8 == 3 else start
    sample = rule or sobol_rule(m, d)
    top = leading_order(scores, sample, seconds)
    whole = scores.seconds_of_change(sample, d)
    if (longer := min(_LEAST_SHARE * whole, time_left(deadline) / 4)) > seconds:
        seconds, top = longer, leading_order(scores, sample, longer)
    end, lowest = time.monotonic() + seconds, 2 if rule is None else top
    rule = rule or _first(m, d, random, scores, _CHOOSING_SHARE * seconds)
    # A gain in the low orders may be lost in the high ones; where time allows, that is checked.
    is_guarded = scores.seconds_of_change(rule, d) * _FEWEST_CHECKS < seconds
    for order in range(lowest, top + 1):
        stop = end if order == top else time.monotonic() + time_left(end) / 4
        tests = (order, d) if order == top and is_guarded else (order,)
        while time.monotonic() < stop:
            candidate = changed(rule, random)
            if all(scores.is_better(candidate, rule, k) for k in tests):
                rule = candidate
    return rule


def leading_order(scores: Scores, rule: Rule, seconds: float) -> int:
    """Return the highest order that is cheap enough to lead a climb of this length."""
    for order in range(3, rule.d + 1):
        if scores.seconds_of_change(rule, order) * _FEWEST_CHECKS < seconds:
            scores.of_order(rule, order)  # the estimate becomes a measurement
        if scores.seconds_of_change(rule, order) * _FEWEST_MOVES > seconds:
            return order - 1
    return rule.d


def _first(m: int, d: int, random: np.random.Generator, scores: Scores, seconds: float) -> Rule:
    """Return the better of a net and a lattice, by a glance at their projections of order 3."""
    if d == 2:  # in the plane, Hammersley's set is far ahead
        return sobol_rule(m, d)
    if d == 3 and m >= 10:  # here lattices are ahead, but a glance is too short to show it
        return good_lattice(m, d, random)
    net = replace(sobol_rule(m, d), offset=(PARTS // 2,) * d)
    rules: list[Rule] = [net, good_lattice(m, d, random)]
    each = seconds / (2 * d**2)
    return min(rules, key=lambda rule: scores.up_to(rule, 2) + scores.glance(rule, 3, each))
