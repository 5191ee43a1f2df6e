"""Hill climbing towards a rule whose projections have a narrow range of local discrepancy.

Projections of low order are far cheaper to measure than the whole rule, and foretell it. So a
climb first improves those alone, and later lets them veto a change before the rest is measured.
All seconds here are estimates of work, not readings of a clock, so a climb can be repeated.
"""

from __future__ import annotations

from msgspec.structs import replace
from numpy.random import Generator

from ...pointsets import PARTS, Rule, ShiftedLattice
from ..pacing import until
from .candidates import changed, good_lattice, sobol_rule
from .scores import Scores, change_seconds

_FEWEST_MOVES = 100  # an order leads the climb only if it can be measured this often
_FEWEST_CHECKS = 15  # and has the last word on a change only if it can be measured this often
_CHANGE_SECONDS = 2e-4
_LATTICE_SECONDS, _LATTICE_SECONDS_PER_POINT = 4e-3, 2e-6  # of `good_lattice`, for each axis


def climb(
    m: int, d: int, start: Rule | None, seconds: float, random: Generator, deadline: float
) -> Rule:
    """Return a good rule after about `seconds` of work, or raise `UndecidedError` at the deadline.

    It goes on from `start`, if there is one, and need not beat it in the highest orders.
    """
    if d == 1:
        return sobol_rule(m, 1)
    scores, pace = Scores(deadline), until(deadline)
    rule = start or _first(m, d, random, scores)
    top = leading_order(rule, seconds)
    # A gain in the low orders may be lost in the high ones; where time allows, that is checked.
    is_guarded = change_seconds(rule, d) * _FEWEST_CHECKS < seconds
    for order in range(top if start else 2, top + 1):
        stop = seconds if order == top else scores.spent + (seconds - scores.spent) / 4
        tests = (order, d) if order == top and is_guarded else (order,)
        while scores.spent < stop:
            pace(1)
            candidate = changed(rule, random)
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


def _first(m: int, d: int, random: Generator, scores: Scores) -> Rule:
    """Return the better of a net and a lattice, by a glance at their projections of order 3."""
    if d == 2:  # in the plane, Hammersley's set is far ahead
        return sobol_rule(m, d)
    if d == 3 and m >= 10:  # here lattices are ahead, but a glance is too short to show it
        return good_lattice(m, d, random)
    net = replace(sobol_rule(m, d), offset=(PARTS // 2,) * d)
    rules: list[Rule] = [net, good_lattice(m, d, random)]
    return min(rules, key=lambda rule: scores.up_to(rule, 2) + scores.glance(rule, 3))
