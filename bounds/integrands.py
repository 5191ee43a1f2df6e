"""Functions that are completely monotone on the unit cube, in any dimension.

Each carries a bound on the error of its float values, on any box, which `bracket` uses.
These bounds are generous estimates that assume accurate elementary functions; they are not proved.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common import Floats, InputError, Interval, brief, located
from ..pointsets import NumberLike, as_fraction

__all__ = [
    "SHIPPED",
    "Integrand",
    "equicorrelated_gaussian_cdf",
    "exponential",
    "gaussian_cdf",
    "minimum",
    "product",
]


@dataclass(frozen=True)
class Integrand:
    """A vectorised function with a bound on the error of its values, which `bracket` then uses.

    Parameters
    ----------
    function : callable
        Maps an (n, d) array to n values. The integrand passes its argument on as an array.
    error : float
        A bound on the error of each value.
    growth : callable, optional
        For an error that is only from rounding. It maps the sides (low, high) of a box to what
        `error` is multiplied by there. In exact arithmetic the error is then 0.

    Examples
    --------
    >>> from nnld import bracket
    >>> root = Integrand(lambda x: np.sqrt(x[:, 0]), error=1e-15)
    >>> float(bracket(root, 1, budget=64).error)
    1e-15
    """

    function: Callable[[NDArray[Any]], NDArray[Any]]
    error: float
    growth: Callable[[Sequence[Interval]], Fraction] | None = None

    def __call__(self, x: ArrayLike) -> NDArray[Any]:
        return self.function(np.asarray(x))


def growth_of(function: object, sides: Sequence[Interval], exact: bool) -> Fraction:
    """Return what the ``error`` of any function is multiplied by on a box."""
    if not isinstance(function, Integrand) or function.growth is None:
        return Fraction(1)
    return Fraction(0) if exact else function.growth(sides)


def equicorrelated_gaussian_cdf(correlation: NumberLike) -> Integrand:
    """Return the joint CDF of standard normal variables that all have the same correlation.

    Parameters
    ----------
    correlation : number
        From 0 to 0.99.

    Returns
    -------
    Integrand
        For any dimension. Its values are within 1e-12.

    Raises
    ------
    InputError
        If the correlation is outside that range.

    Examples
    --------
    >>> equicorrelated_gaussian_cdf(0.5)([[0, 0]]).round(12)
    array([0.33333333])
    """
    with located("correlation"):
        exact = as_fraction(correlation)
    if not 0 <= exact < 1 or (r := float(exact)) > 0.99:
        raise InputError(f"correlation must be from 0 to 0.99, not {brief(correlation)}")

    def cdf(x: Floats) -> Floats:
        from scipy.special import ndtr

        # Given a common factor t the variables are independent. The integral over t is of an
        # entire function, so the trapezoid rule's error is about exp(-2 pi^2 (scale / step)^2).
        scale = 1 / math.sqrt(1 + x.shape[1] * r / (1 - r))
        step = 0.6 * scale
        total = np.zeros(len(x))
        steps = math.ceil(8.5 / step)  # beyond 8.5 the normal law has less mass than 1e-16
        for t in step * np.arange(-steps, steps + 1):
            given = ndtr((x - math.sqrt(r) * t) / math.sqrt(1 - r))
            total += given.prod(axis=1) * (step * math.exp(-t * t / 2) / math.sqrt(2 * math.pi))
        return total

    return Integrand(cdf, 1e-12)


def _product_growth(sides: Sequence[Interval]) -> Fraction:
    # Each of the d - 1 products errs by 2^-53 of its size; if it underflows, by 2^-1075, which
    # the later factors may magnify. 1e-15 covers nine such errors.
    sizes = [max(-low, high) for low, high in sides]
    underflow = math.prod((size for size in sizes if size > 1), start=Fraction(1, 2**1000))
    return max(Fraction(len(sides), 8), Fraction(1)) * max(Fraction(math.prod(sizes)), underflow)


def _exponential_growth(sides: Sequence[Interval]) -> Fraction:
    # The mean errs in proportion to the largest coordinate, and that is exp's relative error.
    size = max(Fraction(1), *(max(-low, high) for low, high in sides))
    exponent = sum(high for _, high in sides) / len(sides)
    return size * Fraction(math.exp(min(max(exponent - 1, -600), 709)))


gaussian_cdf = equicorrelated_gaussian_cdf(0.7)
"""The paper's example, and the same in higher dimensions."""

product = Integrand(lambda x: x.prod(axis=1), 1e-15, _product_growth)
"""The product of the coordinates. Its integral is 2^-d. It takes fractions too."""

minimum = Integrand(lambda x: x.min(axis=1), 0.0)
"""The least coordinate, whose measure is singular. Its integral is 1/(d+1). It takes fractions."""

exponential = Integrand(lambda x: np.exp(x.mean(axis=1)), 1e-12, _exponential_growth)
"""The exponential of the mean coordinate. Its integral is (d (e^(1/d) - 1))^d."""

SHIPPED = ("gaussian_cdf", "product", "minimum", "exponential")
