"""Certain bounds on the integral of a completely monotone function."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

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
)
from ..pointsets import NumberLike, PointSet, PointsLike, as_point_set
from .faces import Corners, FaceRule
from .monotonicity import spot_check
from .problem import ControlVariate, IntegrationProblem, size_of
from .results import Bracket, Method, rounded
from .sampling import BoxLike, Direction, Function
from .signed_sets import best_nnld, best_npld, most_points, upper_size, verified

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
        The most points to use. The face bracket takes the 2^d corners besides.
    width : number, optional
        In place of a budget: use the fewest points that give at most this width.
    method : "faces", "paper" or "koksma-hlawka"
        By default the face bracket wherever there is a rule for it, and else the paper's.
    rule : points in [0, 1)^d, or a `FaceRule`, optional
        For the face bracket, in place of the catalog's.
    upper_points, lower_points : PointSet, net, or (n, d) array-like, optional
        An NNLD and a closed NPLD set for the paper's method. They are verified first.
    error : number, optional
        A bound on the error of each value of f; by default ``f.error``, or else 0.
    exact : bool
        Call f on an array of `Fraction`, and return the bounds as fractions.
    box : (low, high), or one such pair for each axis, optional
        In place of the unit cube. Unless `exact`, its ends are rounded to floats.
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
        For a bad argument, a width that is out of reach, or an f that fails or returns no numbers.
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
    problem = IntegrationProblem(
        f, d, error=error, exact=exact, box=box, decreasing=decreasing, control=control
    )
    run = _Run(
        problem,
        Catalog() if catalog is None else instance("catalog", catalog, Catalog),
        None if budget is None else integer("budget", budget),
        None if width is None else size_of("width", width),
        callback("progress", progress) or (lambda done: None),
    )
    rules = [] if has_sets or method == "paper" else run.rules(rule, required=method is not None)
    sets = [
        None if points is None else verified(points, d, above=above)
        for points, above in ((upper_points, True), (lower_points, False))
    ]
    if check:
        spot_check(problem)
    checked = problem.sampler.evaluations
    method = method or ("faces" if rules else "paper")
    low, high = run.by_rule(rules, method == "koksma-hlawka") if rules else run.by_signs(*sets)
    if low > high:
        raise CheckError(
            f"the lower bound exceeds the upper by {float(low - high):.3g}: f is not completely "
            "monotone, or its values err by more than the stated bound"
        )
    lower, upper = (low, high) if exact else (rounded(low, -1), rounded(high, 1))
    used = problem.sampler.evaluations - checked
    return Bracket(lower, upper, used, method, checked, problem.error, run.notes)


@dataclass
class _Run:
    problem: IntegrationProblem
    catalog: Catalog
    budget: int | None
    width: Fraction | None
    progress: Progress
    notes: list[str] = field(default_factory=list)

    def _need_goal(self) -> None:
        if self.budget is None and self.width is None:
            raise InputError("give a budget or a width")

    def rules(self, own: PointsLike | FaceRule | None, *, required: bool) -> list[FaceRule]:
        """Return the rules within the budget, smallest first."""
        d = self.problem.d
        if own is None:
            self._need_goal()
            records = (self.catalog.rule(m, d) for m in range(1, MAX_RULE_M + 1))
            rules = [FaceRule.from_record(record) for record in records if record]
        else:
            rules = [own if isinstance(own, FaceRule) else FaceRule.from_points(own)]
            if len(rules[0].denominators) != d:
                raise InputError(f"the rule has dimension {len(rules[0].denominators)}, not {d}")
        within = [rule for rule in rules if rule.n <= (self.budget or rule.n)]
        if not within and (required or own is not None):
            if not rules:
                raise InputError(f"the catalog has no rule for d={d}; use the paper's method")
            raise InputError(f"the smallest rule has {rules[0].n} points, more than the budget")
        if within and own is None and 2 * rules[-1].n <= (self.budget or 0):
            self.notes.append(f"the largest rule for d={d} has {rules[-1].n} points")
        return within

    def by_rule(self, rules: list[FaceRule], koksma_hlawka: bool) -> Interval:
        corners, volume = Corners(self.problem), self.problem.sampler.domain.volume
        errors = [corners.errors(rule, koksma_hlawka=koksma_hlawka) for rule in rules]
        widths = [volume * min(high - low for low, high in ranges) for ranges in errors]
        enough = min(widths) if self.width is None else self.width
        if min(widths) > enough:
            raise InputError(
                f"no rule gives a width of {float(enough):.3g}; the narrowest that can be had is "
                f"{float(min(widths) * Fraction(1001, 1000)):.4g}, "
                f"with {rules[widths.index(min(widths))].n} points"
            )
        chosen = next(k for k, width in enumerate(widths) if width <= enough)
        points = rules[chosen].points()
        (means,) = self._means([(points if koksma_hlawka else points.reflect(), 0)])
        pairs = zip(self.problem.parts, errors[chosen], strict=True)
        return self.problem.integral([(p.of(means) - b, p.of(means) - a) for p, (a, b) in pairs])

    def by_signs(self, upper: PointSet | None, lower: PointSet | None) -> Interval:
        """Return the paper's bracket. Its width is not known ahead, so budgets are doubled."""
        needs_lower = len(self.problem.parts) == 1
        if upper is not None and (lower is not None or not needs_lower):
            result = self._signed(upper, lower, self.budget)
        elif self.width is None:
            self._need_goal()
            return self._signed(upper, lower, self.budget)
        else:
            given = sum(points.n for points in (upper, lower) if points)
            size, result = 32, self._signed(upper, lower, given + 32)
            while result[1] - result[0] > self.width and size < most_points(self.problem.d):
                size *= 2
                result = self._signed(upper, lower, given + size)
        if self.width is not None and result[1] - result[0] > self.width:
            raise InputError(
                f"a width of {float(self.width):.3g} is out of reach; "
                f"the narrowest that can be had is {float(result[1] - result[0]):.4g}"
            )
        return result

    def _signed(
        self, upper: PointSet | None, lower: PointSet | None, budget: int | None
    ) -> Interval:
        d, parts = self.problem.d, self.problem.parts
        wants_lower = lower is None and len(parts) == 1
        given = sum(points.n for points in (upper, lower) if points)
        least = given + (upper is None) + wants_lower
        if budget is not None and budget < least:
            raise InputError(f"the budget must be at least {least}, not {budget}")
        left = (budget or 0) - given
        if upper is None:
            whole = min(left, most_points(d)).bit_length() - 1
            m = upper_size(self.catalog, left, d) if wants_lower else whole
            upper = as_point_set(best_nnld(self.catalog, m, d)[0])
            left -= upper.n
        lower = best_npld(left, d) if wants_lower else lower
        sets: list[tuple[PointSet, Direction]] = [(upper.reflect(), 1)]
        above, *below = self._means([*sets, (lower.reflect(), -1)] if lower else sets)
        return self.problem.integral(
            [(p.of(below[0]) - p.error if below else None, p.of(above) + p.error) for p in parts]
        )

    def _means(self, sets: Sequence[tuple[PointSet, Direction]]) -> list[list[Fraction]]:
        done, total = 0, sum(points.n for points, _ in sets)

        def advance(size: int) -> None:
            nonlocal done
            done += size
            self.progress(done / total)

        return [self.problem.sampler.means(points, way, advance) for points, way in sets]
