"""The NNLD and NPLD sets of the paper's bracket: the best that are known, or a user's, verified.

The *loss* of a set is the size of its bias times 2^d. That is its relative error on the product of
the coordinates.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import get_args

from ..catalogs import Catalog, Objective
from ..common import MAX_COORDINATES, MAX_DIMENSION, MAX_POINTS, CheckError, InputError, integer
from ..pointsets import (
    PointSet,
    PointsLike,
    as_point_set,
    cartesian_product,
    endpoint_grid,
    largest_rho_array,
    shifted_hammersley,
)
from ..verify import array_bias, box_above, box_below

_QUICK_BIAS = 10  # dimensions


def most_points(d: int) -> int:
    """Return the size of the largest set that a bracket uses."""
    return min(MAX_POINTS, MAX_COORDINATES // d)


def best_nnld(catalog: Catalog, m: int, d: int) -> tuple[PointsLike, Fraction]:
    """Return the known NNLD net of 2^m points with the least bias, and its loss."""
    if m == 0:
        return endpoint_grid(1, d), Fraction(2**d - 1)
    arrays = (catalog.array(m, d, objective) for objective in get_args(Objective))
    known: list[tuple[PointsLike, Fraction]] = [
        (r.array, Fraction(r.bias)) for r in arrays if r and r.bias
    ]
    if net := catalog.net(m, d):
        known.append((net.net, Fraction(net.bias)))
    if not known:
        array = largest_rho_array(m, d)
        # Without the true value, a guess that falls with m serves to share the budget.
        known.append((array, array_bias(array) if d <= _QUICK_BIAS else Fraction(d, 2**d * m)))
    best, bias = min(known, key=lambda pair: pair[1])
    return best, bias * 2**d


@dataclass(frozen=True)
class ProductPlan:
    """The factors of an NPLD product."""

    pairs: list[int]  # the m of a shifted Hammersley set for each two axes
    steps: int  # the number of right endpoints on the odd axis, or 0 if there is none

    @property
    def n(self) -> int:
        """The number of points."""
        return (1 << sum(self.pairs)) * (self.steps or 1)

    @property
    def factor_losses(self) -> list[Fraction]:
        """The exact loss of each factor. A single point, which lies at 1, has the loss 1."""
        losses = [Fraction(4 + m, 2 ** (m + 1)) - Fraction(1, 4**m) for m in self.pairs]
        return [*losses, Fraction(1, self.steps)] if self.steps else losses

    @property
    def marginal_loss(self) -> Fraction:
        """The sum of the losses of its projections on single axes."""
        odd = Fraction(1, self.steps) if self.steps else Fraction(0)
        return sum((Fraction(2, 2**m) for m in self.pairs), odd)

    @property
    def loss(self) -> Fraction:
        """The sum of the factors' losses. Unlike the product's own, it does not level off at 1."""
        return sum(self.factor_losses, Fraction(0))

    def points(self) -> PointSet:
        """Return the product."""
        corner = endpoint_grid(1, 2, side="right")
        factors = [shifted_hammersley(m) if m else corner for m in self.pairs]
        if self.steps:
            factors.append(endpoint_grid(self.steps, side="right"))
        return cartesian_product(*factors)


def plan_npld_product(n: int, d: int) -> ProductPlan:
    """Return the factors of `best_npld_product`, for n cut to the largest set there can be."""
    n, pairs, plans = min(n, most_points(d)), d // 2, []
    for total in range(n.bit_length() if pairs else 1):
        # Each further doubling of a factor gains less, so the pairs share theirs evenly.
        sizes = [(total + k) // pairs for k in range(pairs)]
        plans.append(ProductPlan(sizes, n // 2**total if d % 2 else 0))

    def rank(plan: ProductPlan) -> tuple[Fraction, Fraction]:
        kept = math.prod((1 - loss for loss in plan.factor_losses), start=Fraction(1))
        return 1 - kept, plan.loss

    return min(plans, key=rank)


def best_npld_product(n: int, d: int) -> PointSet:
    """Return the closed NPLD product of at most n points whose bias is least in size.

    Its factors are the paper's: shifted Hammersley sets in base 2 for two axes each, and for odd d
    right endpoints on the last axis. By default the paper's bracket takes its lower bound from it.

    Parameters
    ----------
    n : int
        The most points that it may have.
    d : int
        The dimension.

    Returns
    -------
    PointSet
        For even d its size is a power of 2.

    Raises
    ------
    InputError
        If n or d is no positive integer, or the set would be too large.

    Examples
    --------
    >>> from nnld import bias, is_npld
    >>> points = best_npld_product(1024, 3)
    >>> points.n, is_npld(points, closed=True), round(float(points.n * bias(points)), 2)
    (1024, True, -17.35)
    """
    d = integer("d", d, most=MAX_DIMENSION)
    return plan_npld_product(integer("n", n, most=most_points(d)), d).points()


def verified(points: PointsLike, d: int, *, above: bool) -> PointSet:
    """Return a user's set if it is NNLD (for the bound above) or closed NPLD (for that below)."""
    exact, role = as_point_set(points), "upper" if above else "lower"
    if exact.d != d:
        raise InputError(f"the {role} points have dimension {exact.d}, not {d}")
    if box := box_below(exact) if above else box_above(exact, closed=True):
        raise CheckError(f"the {role} points are not {'NNLD' if above else 'closed NPLD'}: {box}")
    return exact
