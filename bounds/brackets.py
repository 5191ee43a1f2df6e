"""Certain bounds on the integral of a completely monotone function.

A budget or a width is met with whichever method serves it better.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

from ..catalogs import MAX_RULE_M, Catalog
from ..common import (
    CheckError,
    InputError,
    Interval,
    Progress,
    callback,
    choice,
    flag,
    instance,
    integer,
    to_decimal,
)
from ..pointsets import NumberLike, PointsLike
from .domain import BoxLike
from .faces import FaceMethod, FaceRule
from .monotonicity import spot_check
from .paper_method import SMALLEST_TRIAL, TELLING_TRIAL, Outlook, PaperMethod, verified
from .problem import ControlVariate, IntegrationProblem, size_of
from .results import Bracket, Method, rounded
from .sampling import Function

MAX_BRACKET_D = 1024

_MUCH_UNUSED = Fraction(1, 3)  # of a budget


def bracket(
    f: Function,
    d: int,
    *,
    budget: int | None = None,
    width: NumberLike | None = None,
    method: Method | None = None,
    rule: PointsLike | FaceRule | None = None,
    upper_points: PointsLike | None = None,
    lower_points: PointsLike | None = None,
    error: NumberLike | None = None,
    exact: bool = False,
    box: BoxLike | None = None,
    decreasing: Iterable[int] = (),
    control: ControlVariate | None = None,
    check: bool = True,
    catalog: Catalog | None = None,
    progress: Progress | None = None,
) -> Bracket:
    """Return a lower and an upper bound on the integral of a completely monotone function.

    Parameters
    ----------
    f : callable
        Maps an (n, d) array to n values.
    d : int
        The dimension.
    budget : int, optional
        The most points to use. Where a rule is considered, the 2^d corners come on top.
    width : number, optional
        In place of a budget: use as few points as will give at most this width.
    method : "faces", "paper" or "koksma-hlawka"
        By default whichever of the first two serves the budget or the width better.
    rule : points in [0, 1)^d, or a `FaceRule`, optional
        For the face bracket, in place of the catalog's.
    upper_points, lower_points : PointSet, net, or (n, d) array-like, optional
        An NNLD and a closed NPLD set for the paper's method. They are verified first.
    error : number, optional
        A bound on the error of each value of f; by default ``f.error``, or else 0.
    exact : bool
        Call f on an array of `Fraction`, and return the bounds as fractions.
    box : (low, high), or one such pair for each axis, optional
        In place of the unit cube. An end that is no float widens the bracket, unless `exact`.
    decreasing : ints
        The axes, from 0, that must be reversed for f to be completely monotone.
    control : ControlVariate, optional
        For an f that is completely monotone only with a multiple of another function added.
    check : bool
        Spot-check complete monotonicity, and raise `NotMonotoneError` if it clearly fails.
    catalog : Catalog, optional
        Where rules and nets are looked up; by default ``Catalog()``.
    progress : callable, optional
        Called now and then with the share of the points that are done.

    Returns
    -------
    Bracket
        Its bounds hold if f is completely monotone, and its values are within `error`.

    Raises
    ------
    InputError
        If f fails or returns no numbers. Also for a width that is out of reach; the message then
        has the narrowest that can be had.
    CheckError
        If your own sets lack their sign, or the bounds cross. `NotMonotoneError` is a kind of it.

    Examples
    --------
    >>> from nnld.bounds.integrands import product
    >>> result = bracket(product, 3, budget=1024)
    >>> 1 / 8 in result, result.evaluations, result.method
    (True, 1032, 'faces')
    """
    d = integer("d", d, most=MAX_BRACKET_D)
    exact, check = flag("exact", exact), flag("check", check)
    method = None if method is None else choice("method", method, Method)
    has_sets = upper_points is not None or lower_points is not None
    if (has_sets and (rule is not None or method not in (None, "paper"))) or (
        rule is not None and method == "paper"
    ):
        raise InputError(
            "upper and lower points go with the paper's method, a rule with the others"
        )
    if budget is not None and width is not None:
        raise InputError("give a budget or a width, not both")
    budget = None if budget is None else integer("budget", budget)
    width = None if width is None else size_of("width", width)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    progress = callback("progress", progress) or (lambda done: None)
    problem = IntegrationProblem(
        f, d, error=error, exact=exact, box=box, decreasing=decreasing, control=control
    )

    upper = None if upper_points is None else verified(upper_points, d, above=True)
    lower = None if lower_points is None else verified(lower_points, d, above=False)
    paper = PaperMethod(problem, catalog, upper, lower)
    if budget is None and width is None and rule is None and paper.needs_goal:
        raise InputError("give a budget or a width")
    is_fixed = method is not None or rule is not None
    rules = [] if has_sets or method == "paper" else _rules(catalog, d, rule, budget, is_fixed)

    if check:
        spot_check(problem)
    checked = problem.sampler.evaluations
    faces = FaceMethod(problem, rules, koksma_hlawka=method == "koksma-hlawka") if rules else None
    methods = Methods(faces, paper, is_fixed, progress)
    outcome = methods.within_budget(budget) if width is None else methods.within_width(width)
    low, high = outcome.bounds
    if low > high:
        raise CheckError(
            f"the lower bound exceeds the upper by {to_decimal(low - high, 3)}: f is not "
            "completely monotone, or its values err by more than the stated bound"
        )
    return Bracket(
        low if exact else rounded(low, -1),
        high if exact else rounded(high, 1),
        problem.sampler.evaluations - checked,
        method or outcome.method,
        checked,
        problem.error,
        problem.notes + outcome.notes,
        problem.control_error,
    )


def _rules(
    catalog: Catalog, d: int, own: PointsLike | FaceRule | None, budget: int | None, required: bool
) -> list[FaceRule]:
    """Return the user's rule, or else the catalog's, if within the budget; smallest first."""
    if own is None:
        records = (catalog.rule(m, d) for m in range(1, MAX_RULE_M + 1))
        rules = [FaceRule.from_record(record) for record in records if record]
    else:
        rules = [own if isinstance(own, FaceRule) else FaceRule.from_points(own)]
        if len(rules[0].denominators) != d:
            raise InputError(f"the rule has dimension {len(rules[0].denominators)}, not {d}")
    within = [rule for rule in rules if budget is None or rule.n <= budget]
    if required and not rules:
        raise InputError(f"the catalog has no rule for d={d}; use the paper's method")
    if required and not within:
        raise InputError(f"the smallest rule has {rules[0].n} points, more than the budget")
    return within


@dataclass(frozen=True)
class Outcome:
    """Exact bounds, and how they were got."""

    bounds: Interval
    method: Method
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Methods:
    """The two methods for one problem."""

    faces: FaceMethod | None  # None if no rule is to be used
    paper: PaperMethod
    is_fixed: bool  # whether the user has ruled out the paper's method, if there are rules
    progress: Progress

    def within_budget(self, budget: int | None) -> Outcome:
        """Return the narrowest bracket for a budget. With None, use just the user's own points."""
        faces = self.faces
        notes = []
        if faces is None:
            return self._by_paper(budget or self.paper.largest_budget)
        if budget is not None:
            size = faces.rule_for(faces.narrowest).n
            reason = "no narrower rule fits it"
            if not self.is_fixed:
                estimate, left = self._weigh_paper(faces, budget, spare=budget - size)
                if estimate < faces.narrowest:
                    return self._by_paper(left)
                reason += f", and the paper's method would give about {to_decimal(estimate, 1)}"
            notes = _unused(budget, size, reason)
        return Outcome(faces.bounds(faces.narrowest, self.progress), "faces", notes)

    def _weigh_paper(self, faces: FaceMethod, budget: int, spare: int) -> tuple[Fraction, int]:
        """Guess the width of the paper's bracket, and return it with what is left of the budget.

        The corners give a range. Only if the rule's width lies in it is a trial paid for, out of
        the `spare` points that the rule does not need. With no trial, the guess is its lower end,
        which is the more accurate. For 512 points in d = 8, that costs the minimum a factor of 1.8
        in width, but the middle would cost the product 2.8.
        """
        paper = self.paper
        share = self.paper.marginal_share(budget)
        least, most = (
            paper.estimate(budget, faces.corners.sensitivity(share, is_diagonal=is_diagonal))
            for is_diagonal in (False, True)
        )
        trial = min(budget // 16, spare, TELLING_TRIAL)
        if trial < SMALLEST_TRIAL or not least < faces.narrowest <= most:
            return least, budget
        sensitivity = paper.sensitivity(trial, paper.bounds(trial, self.progress))
        return paper.estimate(budget - trial, sensitivity), budget - trial

    def _by_paper(self, budget: int) -> Outcome:
        reason = "no larger sets that fit it are known to be better"
        if not self.paper.needs_goal:
            reason = "the sets are your own"
        elif budget > self.paper.largest_budget:
            reason = "no set may be larger"
        notes = _unused(budget, self.paper.size(budget), reason)
        return Outcome(self.paper.bounds(budget, self.progress), "paper", notes)

    def within_width(self, width: Fraction) -> Outcome:
        """Return a bracket of at most this width. A rule that gives it takes the fewest points."""
        faces = self.faces
        if faces and faces.narrowest <= width:
            return Outcome(faces.bounds(width, self.progress), "faces")
        if faces and self.is_fixed:
            self._refuse(width, None)
        outlook = self.paper.approach(width, self.progress)
        low, high = outlook.bounds
        if high - low > width:
            self._refuse(width, outlook)
        return Outcome(outlook.bounds, "paper")

    def _refuse(self, width: Fraction, outlook: Outlook | None) -> NoReturn:
        offers = []
        if faces := self.faces:
            # A little more, so that the figure still serves as a float.
            narrowest = to_decimal(faces.narrowest * Fraction(1001, 1000), 4, 1)
            size = faces.rule_for(faces.narrowest).n
            offers.append((faces.narrowest, f"{narrowest}, by a rule of {size} points"))
        if outlook:
            low, high = outlook.bounds
            way = f"by the paper's method with a budget of {self.paper.largest_budget}"
            if outlook.is_estimate:
                offer = f"about {to_decimal(outlook.narrowest, 2, 1)}, {way}, as trials suggest"
            else:
                found = f"[{to_decimal(low, 15, -1)}, {to_decimal(high, 15, 1)}]"
                offer = f"{to_decimal(outlook.narrowest, 4, 1)}, {way}, which gave {found}"
            offers.append((outlook.narrowest, offer))
        reach = "reach" if outlook else "reach of this method"
        best_first = "; or else ".join(offer for _, offer in sorted(offers))
        raise InputError(
            f"a width of {to_decimal(width, 4)} is out of {reach}; "
            f"the narrowest that can be had is {best_first}"
        )


def _unused(budget: int, used: int, reason: str) -> list[str]:
    """Return a note if much of the budget goes unused."""
    if budget - used < _MUCH_UNUSED * budget:
        return []
    return [f"the bracket uses only {used} points of the budget of {budget}: {reason}"]
