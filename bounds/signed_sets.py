"""The NNLD and NPLD sets of the paper's bracket: the best that are known, or a user's, verified."""

from __future__ import annotations

from fractions import Fraction
from functools import cache, partial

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
from ..common import CheckError, InputError
from ..pointsets import PointSet, PointsLike, as_point_set, largest_rho_array


class KnownSets:
    """The sets of least bias in one dimension, for any number of points."""

    def __init__(self, catalog: Catalog, d: int) -> None:
        self._d, self._best = d, cache(partial(best_set, catalog, d=d))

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
    exact, role = as_point_set(points), "upper" if above else "lower"
    sign: Sign = "nnld" if above else "npld"
    if exact.d != d:
        raise InputError(f"the {role} points have dimension {exact.d}, not {d}")
    if box := violation(exact, sign):
        raise CheckError(f"the {role} points are not {SIGN_NAMES[sign]}: {box}")
    return exact
