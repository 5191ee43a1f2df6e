"""The face bracket, which needs no sign of the local discrepancy, and Koksma and Hlawka's.

The error of the mean of f(1 - x) is the integral of the local discrepancy against f's measure.
The part of that measure on the face where just the coordinates u are positive has a mass w_u
that the corner values give, and it meets only the projection on u. So the error lies between
the sums of w_u min(P_u) and of w_u max(P_u).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product

import numpy as np

from ..catalogs import MAX_RULE_D, RuleRecord, extremes_of, measure_faces
from ..common import InputError, Interval, Progress, instance, integer
from ..pointsets import PointSet, PointsLike, as_point_set
from .monotonicity import Probe, check_differences, unit_corners
from .problem import IntegrationProblem, Monotone

Axes = tuple[int, ...]
"""A set u of axes, from 0 and in rising order."""


@dataclass(frozen=True)
class FaceRule:
    """Points in [0, 1)^d for the face bracket, with the extremes of each of their projections.

    Get one from `from_points` or `from_record`; a bracket takes its fields on trust.

    Attributes
    ----------
    n : int
        The number of points.
    denominators : tuple of int
        A common denominator of the coordinates on each axis.
    extremes : dict
        Maps each non-empty tuple of axes to the min and max of that projection's local discrepancy.
    points : callable
        Makes the `PointSet`, once it is needed.

    Examples
    --------
    >>> from nnld import bracket, hammersley
    >>> rule = FaceRule.from_points(hammersley(4))
    >>> rule.extremes[0, 1]
    (Fraction(0, 1), Fraction(11, 64))
    >>> 1 / 3 in bracket(lambda x: x.min(axis=1), 2, rule=rule)
    True
    """

    n: int
    denominators: tuple[int, ...]
    extremes: dict[Axes, Interval]
    points: Callable[[], PointSet]

    @classmethod
    def from_record(cls, record: RuleRecord) -> FaceRule:
        """Return a rule of the catalog.

        Parameters
        ----------
        record : RuleRecord
            What `nnld.Catalog.rule` returned.

        Returns
        -------
        FaceRule
            Its `best_points`, with the extremes that the record states.
        """
        record = instance("record", record, RuleRecord)
        denominators = (record.rule.denominator,) * record.d
        return cls(2**record.m, denominators, record.best_extremes, record.best_points)

    @classmethod
    def from_points(cls, points: PointsLike) -> FaceRule:
        """Measure a rule of your own. That can take long, so keep it for other integrands.

        Parameters
        ----------
        points : PointSet, net, or (n, d) array-like
            Any points in [0, 1)^d, with d up to 10.

        Returns
        -------
        FaceRule
            The points with the exact extremes of all 2^d - 1 projections.

        Raises
        ------
        InputError
            If a coordinate is 1, or the dimension is too large.
        """
        exact = as_point_set(points)
        integer("the dimension of a rule", exact.d, most=MAX_RULE_D)
        for i, j in np.argwhere(exact.numerators == exact.denominators)[:1].tolist():
            raise InputError(f"a rule lies in [0, 1), but point {i + 1} has coordinate {j + 1} = 1")
        return cls(exact.n, exact.denominators, extremes_of(measure_faces(exact)), lambda: exact)


class Corners:
    """The values at the 2^d corners, and the bounds on a rule's error that follow from them.

    A corner, and a set of axes, is numbered by the mask that has bit j set for each axis j at 1.
    """

    def __init__(self, problem: IntegrationProblem) -> None:
        d = problem.d
        self._problem = problem
        points = PointSet(unit_corners(d), 1)
        self._values = problem.sampler.values(points)
        masses = [  # the differences w_u, none of which may be negative
            Probe(points[0], points[u], [self._values[v] for v in range(u + 1) if (v & u) == v])
            for u in range(1, 2**d)
        ]
        check_differences(problem, masses)

    def sensitivity(self, marginal_share: Fraction, *, is_diagonal: bool) -> Fraction:
        """Guess how far each unit of the loss of the paper's sets moves the means of the parts.

        That share of the loss comes from single axes, and the rest from pairs of them. A face of
        order k meets the loss of its own axes and pairs. Its mass counts with the weight 2^-k if
        it is spread evenly, and with 1 / (4(k - 1)) if it lies along the diagonal.
        """
        d = self._problem.d
        factors: dict[Axes, Fraction] = {}
        for k in range(1, d + 1):
            weight = Fraction(1, 4 * (k - 1) if is_diagonal and k > 1 else 2**k)
            axes = Fraction(k, d)
            pairs = Fraction(math.comb(k, 2), math.comb(d, 2) or 1)
            met = marginal_share * axes + (1 - marginal_share) * pairs
            factors |= dict.fromkeys(combinations(range(d), k), met * weight)
        coefficients = self._coefficients(factors)
        sums = (self._bound(part, coefficients, 0) for part in self._problem.parts)
        return sum(sums, Fraction(0))

    def errors(self, rule: FaceRule, *, koksma_hlawka: bool = False) -> list[Interval]:
        """Return for each part the range of its computed mean over the rule less its true mean."""
        sampler = self._problem.sampler
        d = self._problem.d
        # Moving every coordinate by at most `blur` changes a local discrepancy by |u| * blur.
        blur = 0 if sampler.exact else sampler.domain.blur(rule.denominators)
        ranges = {u: (a - len(u) * blur, b + len(u) * blur) for u, (a, b) in rule.extremes.items()}
        if koksma_hlawka:  # the variation in the sense of Hardy and Krause is sum w_u (2^|u| - 1)
            star = max(map(abs, ranges[tuple(range(d))]))
            ranges = {u: (star - star * 2 ** len(u), star * 2 ** len(u) - star) for u in ranges}
        lows, highs = (self._coefficients({u: r[k] for u, r in ranges.items()}) for k in (0, 1))
        return [
            (self._bound(part, lows, -1), self._bound(part, highs, 1))
            for part in self._problem.parts
        ]

    def _coefficients(self, factors: dict[Axes, Fraction]) -> list[Fraction]:
        """Return what multiplies each corner value in the sum of ``w_u * factors[u]``."""
        coefficients = [Fraction(0)] * len(self._values)
        for u, factor in factors.items():
            coefficients[sum(1 << j for j in u)] = factor
        # w_u is the mixed difference along u. Undo it for one axis at a time.
        for j, mask in product(range(self._problem.d), range(len(coefficients))):
            bit = 1 << j
            if not mask & bit:
                coefficients[mask] -= coefficients[mask | bit]
        return coefficients

    def _bound(self, part: Monotone, coefficients: list[Fraction], side: int) -> Fraction:
        total = sum(c * part.of(v) for c, v in zip(coefficients, self._values, strict=True))
        # The mean over the rule may err by part.error, and so may each corner value.
        return total + side * part.error * (1 + sum(map(abs, coefficients)))


class FaceMethod:
    """The brackets of one problem by each of some rules. The corners give all their widths."""

    def __init__(
        self, problem: IntegrationProblem, rules: list[FaceRule], *, koksma_hlawka: bool
    ) -> None:
        self._problem = problem
        self._koksma_hlawka = koksma_hlawka
        self._rules = rules
        self.corners = Corners(problem)
        self._errors = [self.corners.errors(rule, koksma_hlawka=koksma_hlawka) for rule in rules]
        self._widths = [problem.width([b - a for a, b in ranges]) for ranges in self._errors]
        self.narrowest = min(self._widths)

    def rule_for(self, width: Fraction) -> FaceRule:
        """Return the first rule that gives a width, which must be `narrowest` or more."""
        return self._rules[self._first_within(width)]

    def _first_within(self, width: Fraction) -> int:
        return next(k for k, own in enumerate(self._widths) if own <= width)

    def bounds(self, width: Fraction, progress: Progress) -> Interval:
        """Evaluate f on the first rule that gives this width, and return the bracket."""
        chosen = self._first_within(width)
        problem = self._problem
        points = self._rules[chosen].points()
        nodes = points if self._koksma_hlawka else points.reflect()
        (means,) = problem.sampler.means([(nodes, 0)], progress)
        pairs = zip(problem.parts, self._errors[chosen], strict=True)
        return problem.integral([(p.of(means) - b, p.of(means) - a) for p, (a, b) in pairs])
