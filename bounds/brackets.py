"""Certain bounds on the integral of a completely monotone function."""

from __future__ import annotations

from collections.abc import Iterable

from ..catalogs import MAX_RULE_M, Catalog
from ..common import (
    CheckError,
    InputError,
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
from .goals import Methods
from .monotonicity import spot_check
from .paper_method import PaperMethod
from .problem import ControlVariate, IntegrationProblem, size_of
from .results import Bracket, Method, rounded
from .sampling import Function
from .signed_sets import verified

MAX_BRACKET_D = 1024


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
        For a bad argument, or an f that fails or returns no numbers. Also for a width that is out
        of reach; the message then has the narrowest that can be had.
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
