"""Completely monotone functions on the unit cube, in any dimension.

Each carries in ``error`` a bound on the error of its float values there, which `bracket` uses.
These bounds are generous estimates that assume accurate elementary functions; they are not proved.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common import Floats, InputError, brief, located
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

    Examples
    --------
    >>> from nnld import bracket
    >>> root = Integrand(lambda x: np.sqrt(x[:, 0]), error=1e-15)
    >>> float(bracket(root, 1, budget=64).error)
    1e-15
    """

    function: Callable[[NDArray[Any]], NDArray[Any]]
    error: float

    def __call__(self, x: ArrayLike) -> NDArray[Any]:
        return self.function(np.asarray(x))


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
        step, total = 0.6 * scale, np.zeros(len(x))
        steps = math.ceil(8.5 / step)  # beyond 8.5 the normal law has less mass than 1e-16
        for t in step * np.arange(-steps, steps + 1):
            given = ndtr((x - math.sqrt(r) * t) / math.sqrt(1 - r))
            total += given.prod(axis=1) * (step * math.exp(-t * t / 2) / math.sqrt(2 * math.pi))
        return total

    return Integrand(cdf, 1e-12)


gaussian_cdf = equicorrelated_gaussian_cdf(0.7)
"""The paper's example, and the same in higher dimensions."""

product = Integrand(lambda x: x.prod(axis=1), 1e-15)
"""The product of the coordinates. Its integral is 2^-d. It takes fractions too."""

minimum = Integrand(lambda x: x.min(axis=1), 0.0)
"""The least coordinate, whose measure is singular. Its integral is 1/(d+1). It takes fractions."""

exponential = Integrand(lambda x: np.exp(x.mean(axis=1)), 1e-12)
"""The exponential of the mean coordinate. Its integral is (d (e^(1/d) - 1))^d."""

SHIPPED = ("gaussian_cdf", "product", "minimum", "exponential")
