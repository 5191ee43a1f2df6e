"""The NNLD and NPLD sets of the paper's bracket: chosen for a budget, or a user's, verified."""

from __future__ import annotations

from fractions import Fraction
from typing import get_args

from ..catalogs import Catalog, Objective
from ..common import MAX_COORDINATES, MAX_POINTS, CheckError, InputError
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
    """Return the known NNLD net of 2^m points with the least bias, and that bias times 2^d.

    The bias is the upper bound's error on the product of the coordinates.
    """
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


def _npld_plan(budget: int, d: int) -> tuple[Fraction, list[int], int]:
    """Return the loss, the m of each shifted Hammersley factor, and the size of an odd axis.

    A factor's loss is its relative error on the product of its coordinates, to first order.
    """
    pairs, plans = d // 2, []
    for total in range(budget.bit_length() if pairs else 1):
        sizes = [(total + k) // pairs for k in range(pairs)]
        steps = budget // 2**total if d % 2 else 0
        loss = Fraction(1, steps) if steps else Fraction(0)
        loss += sum(Fraction(4 + m, 2 ** (m + 1)) for m in sizes)
        plans.append((loss, sizes, steps))
    return min(plans)


def best_npld(budget: int, d: int) -> PointSet:
    """Return the best product of shifted Hammersley sets and right endpoints within a budget."""
    _, sizes, steps = _npld_plan(min(budget, most_points(d)), d)
    factors = [shifted_hammersley(m) if m else endpoint_grid(1, 2, side="right") for m in sizes]
    if steps:
        factors.append(endpoint_grid(steps, side="right"))
    return cartesian_product(*factors)


def upper_size(catalog: Catalog, budget: int, d: int) -> int:
    """Return the m of the NNLD net that, with an NPLD set in the rest of the budget, does best."""
    top = min(budget - 1, most_points(d)).bit_length() - 1

    def loss(m: int) -> Fraction:
        return best_nnld(catalog, m, d)[1] + _npld_plan(min(budget - 2**m, most_points(d)), d)[0]

    return min(range(top, max(top - 5, -1), -1), key=loss)


def verified(points: PointsLike, d: int, *, above: bool) -> PointSet:
    """Return a user's set if it is NNLD (for the bound above) or closed NPLD (for that below)."""
    exact, role = as_point_set(points), "upper" if above else "lower"
    if exact.d != d:
        raise InputError(f"the {role} points have dimension {exact.d}, not {d}")
    if box := box_below(exact) if above else box_above(exact, closed=True):
        raise CheckError(f"the {role} points are not {'NNLD' if above else 'closed NPLD'}: {box}")
    return exact
