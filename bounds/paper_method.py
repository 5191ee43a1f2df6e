"""The paper's bracket: the means over reflected NNLD and closed NPLD points.

Its width is known only afterwards. But it shrinks much as the *loss* of the two sets does: the sum
of their relative errors on the product of the coordinates. Estimates from the loss steer the work;
no bound rests on them.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial

from ..catalogs import (
    SIGN_NAMES,
    Catalog,
    Piece,
    Product,
    Sign,
    best_set,
    largest_bias_d,
    most_points,
    papers_product,
    violation,
)
from ..common import CheckError, InputError, Interval, Progress
from ..pointsets import PointSet, PointsLike, as_point_set, largest_rho_array
from ..verify import bias
from .domain import Direction
from .problem import IntegrationProblem

SMALLEST_TRIAL = 32
TELLING_TRIAL = 2**13  # from here on, more points do little for an estimate
_GROWTHS = (2, 4, 8, 16)  # of the budget, from one trial to the next
_DOUBT = Fraction(3, 100)  # how far an estimate may be off, for each doubling that it looks ahead


class KnownSets:
    """The sets of least bias in one dimension, for any number of points."""

    def __init__(self, catalog: Catalog, d: int) -> None:
        self._d = d
        self._best = cache(partial(best_set, catalog, d=d))

    def nnld(self, m: int) -> Product:
        """Return an NNLD set of at most 2^m points."""
        d = self._d
        if m == 0 or d <= largest_bias_d(m, 2):
            return self._best(m, sign="nnld").product
        # The bias of this net would take too long. A guess that falls with m shares the budget.
        points = largest_rho_array(m, d).points
        return Product("nnld", (Piece("a permutation net", 1 << m, d, Fraction(d, m), points),))

    def npld(self, n: int) -> Product:
        """Return a closed NPLD set of at most n points."""
        n = min(n, most_points(self._d))
        # Only the paper's product can use a number of points that is no power of 2.
        known = self._best(n.bit_length() - 1, sign="npld").product
        return min(known, papers_product(n, self._d, "npld"), key=lambda product: product.rank)


def verified(points: PointsLike, d: int, *, above: bool) -> PointSet:
    """Return a user's set if it is NNLD (for the bound above) or closed NPLD (for that below)."""
    exact = as_point_set(points)
    role = "upper" if above else "lower"
    sign: Sign = "nnld" if above else "npld"
    if exact.d != d:
        raise InputError(f"the {role} points have dimension {exact.d}, not {d}")
    if box := violation(exact, sign):
        raise CheckError(f"the {role} points are not {SIGN_NAMES[sign]}: {box}")
    return exact


@dataclass(frozen=True)
class _Split:
    """What a budget is spent on, beside the user's own sets."""

    upper: Product | None
    lower: Product | None

    @property
    def sets(self) -> list[Product]:
        return [product for product in (self.upper, self.lower) if product]

    @property
    def loss(self) -> Fraction:
        return sum((product.summed_loss for product in self.sets), Fraction(0))


@dataclass(frozen=True)
class Outlook:
    """The bracket of the last trial, and the narrowest width that any budget is to give."""

    bounds: Interval
    narrowest: Fraction
    is_estimate: bool


class PaperMethod:
    """The paper's bracket for one problem, with the user's sets or the best that are known."""

    def __init__(
        self,
        problem: IntegrationProblem,
        catalog: Catalog,
        upper: PointSet | None,
        lower: PointSet | None,
    ) -> None:
        self._problem = problem
        self._upper = upper
        self._lower = lower
        self._known = KnownSets(catalog, problem.d)
        # With two parts, the upper bound on the second is the lower bound on f.
        self._wants_lower = lower is None and len(problem.parts) == 1
        self._given = sum(points.n for points in (upper, lower) if points)
        self._missing = [upper is None, self._wants_lower].count(True)
        self.largest_budget = self._given + self._missing * most_points(problem.d)

    @property
    def needs_goal(self) -> bool:
        """Whether a set is yet to be chosen, for a budget or a width."""
        return self._missing > 0

    def size(self, budget: int) -> int:
        """Return how many points of a budget are used."""
        return self._given + sum(product.n for product in self._split(budget).sets)

    def marginal_share(self, budget: int) -> Fraction:
        """Return about what share of the loss the sets for a budget show on single axes."""
        marginal = sum((product.marginal_loss for product in self._split(budget).sets), Fraction(0))
        return min(marginal / self._loss(budget), Fraction(1))

    def _loss(self, budget: int) -> Fraction:
        return self._split(budget).loss + self._own_loss

    @cached_property
    def _own_loss(self) -> Fraction:
        biases = (abs(bias(points)) for points in (self._upper, self._lower) if points)
        return sum(biases, Fraction(0)) * (1 << self._problem.d)

    def _split(self, budget: int) -> _Split:
        if budget < (least := self._given + self._missing):
            raise InputError(f"the budget must be at least {least}, not {budget}")
        left = budget - self._given
        d = self._problem.d

        def with_upper(upper: Product | None) -> _Split:
            rest = left - (upper.n if upper else 0)
            return _Split(upper, self._known.npld(rest) if self._wants_lower else None)

        if self._upper is not None:
            return with_upper(None)
        room = left - 1 if self._wants_lower else left
        top = min(room, most_points(d)).bit_length() - 1
        sizes = range(top, max(top - 5, -1), -1) if self._wants_lower else [top]
        return min(map(with_upper, map(self._known.nnld, sizes)), key=lambda split: split.loss)

    def bounds(self, budget: int, progress: Progress) -> Interval:
        """Evaluate f on at most `budget` points, and return the bracket."""
        split = self._split(budget)
        problem = self._problem
        upper = split.upper.points() if split.upper else self._upper
        lower = split.lower.points() if split.lower else self._lower
        roles: list[tuple[PointSet | None, Direction]] = [(upper, 1), (lower, -1)]
        nodes = [(points.reflect(), direction) for points, direction in roles if points]
        above, *below = problem.sampler.means(nodes, progress)
        return problem.integral(
            [
                (part.of(below[0]) - part.error if below else None, part.of(above) + part.error)
                for part in problem.parts
            ]
        )

    def estimate(self, budget: int, sensitivity: Fraction) -> Fraction:
        """Guess the width for a budget, given how far each unit of loss moves a mean."""
        return self._floor + sensitivity * self._problem.sampler.domain.volume * self._loss(budget)

    def sensitivity(self, budget: int, bounds: Interval) -> Fraction:
        """Return the sensitivity for `estimate` that explains the bounds which a budget gave."""
        excess = max(bounds[1] - bounds[0] - self._floor, Fraction(0))
        return excess / (self._problem.sampler.domain.volume * self._loss(budget))

    @cached_property
    def _floor(self) -> Fraction:
        """The width that the errors of the values cause, however many points there are."""
        errors = [part.error for part in self._problem.parts]
        return self._problem.width([errors[0] + errors[-1]] * len(errors))

    def approach(self, width: Fraction, progress: Progress) -> Outlook:
        """Try rising budgets until one gives this width, or it is clear that none will."""
        given = self._given
        largest = self.largest_budget
        floor = self._floor
        budget = min(given + SMALLEST_TRIAL, largest)
        earlier = Fraction(0)
        while True:
            low, high = bounds = self.bounds(budget, progress)
            if high - low <= width or budget == largest:
                return Outlook(bounds, high - low, is_estimate=False)

            sensitivity = self.sensitivity(budget, bounds)
            best = self.estimate(largest, sensitivity)
            if 2 * sensitivity < earlier:  # the width outruns the loss; at best it falls like 1/n
                hope = floor + (high - low - floor) * budget / largest
            else:
                hope = floor + (best - floor) / (1 + _DOUBT * (largest // budget).bit_length())
            if budget - given >= TELLING_TRIAL and hope > width:
                return Outlook(bounds, best, is_estimate=True)

            steps = [min(given + factor * (budget - given), largest) for factor in _GROWTHS]
            enough = (step for step in steps if self.estimate(step, sensitivity) <= width)
            budget = next(enough, steps[-1])
            earlier = sensitivity
