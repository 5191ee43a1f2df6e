"""The paper's example (Sections 2.5 and 4), and the series behind the figures."""

from __future__ import annotations

from fractions import Fraction
from functools import cache

from ...catalogs import Catalog
from ...pointsets import hammersley, shifted_hammersley
from ...verify import supremum
from ..brackets import bracket
from ..integrands import gaussian_cdf
from ..results import Bracket, Method

SIZES: range = range(1, 14)


@cache
def example_bracket(m: int) -> Bracket:
    """Return the bracket from 2^m Hammersley points and their NPLD shift."""
    upper, lower = hammersley(m), shifted_hammersley(m)
    return bracket(gaussian_cdf, 2, upper_points=upper, lower_points=lower, check=False)


def variation() -> float:
    """Return the variation of the integrand in the sense of Hardy and Krause."""
    # The masses on the two edges count once and that inside three times; these are their corners.
    return float(gaussian_cdf([[1, 1], [0, 1], [1, 0], [0, 0]]) @ [3, -2, -2, 1])


def printed_star(m: int) -> Fraction:
    """Return what the paper gives as the star discrepancy of 2^m Hammersley points."""
    return (Fraction(m, 3) + (1 - Fraction(-1, 2) ** m) / 9) / (1 << m)


@cache
def true_star(m: int) -> Fraction:
    """Return the star discrepancy of 2^m Hammersley points, which, being NNLD, is their max."""
    return supremum(hammersley(m)).delta


def width_ratio(m: int, *, printed: bool) -> float:
    """Return the width of the Koksma-Hlawka interval over the bracket's, at equal cost."""
    star = (printed_star if printed else true_star)(m + 1)
    return 2 * float(star) * variation() / float(example_bracket(m).width)


def widths(d: int, method: Method) -> dict[int, float]:
    """Return the width of the bracket at each budget 2^m, up to 2^14, that has a rule."""
    catalog = Catalog()
    budgets = [2**m for m in range(4, 15) if catalog.rule(m, d)]
    found = (bracket(gaussian_cdf, d, budget=n, method=method, check=False) for n in budgets)
    return {n: float(result.width) for n, result in zip(budgets, found, strict=True)}
