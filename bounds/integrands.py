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

from ..common import InputError


@dataclass(frozen=True)
class Integrand:
    """A vectorised function with a bound on the error of its values."""

    function: Callable[[Any], Any]
    error: float

    def __call__(self, x: Any) -> Any:
        return self.function(np.asarray(x))


def equicorrelated_gaussian_cdf(correlation: float) -> Integrand:
    """Return the CDF of standard normal variables with one correlation, from 0 to 0.99."""
    if not 0 <= correlation <= 0.99:
        raise InputError(f"correlation must be from 0 to 0.99, not {correlation}")

    def cdf(x: Any) -> Any:
        from scipy.special import ndtr

        # Given a common factor t the variables are independent. The integral over t is of an
        # entire function, so the trapezoid rule's error is about exp(-2 pi^2 (scale / step)^2).
        scale = 1 / math.sqrt(1 + x.shape[1] * correlation / (1 - correlation))
        step, total = 0.6 * scale, np.zeros(len(x))
        for t in step * np.arange(-math.ceil(8.5 / step), math.ceil(8.5 / step) + 1):
            given = ndtr((x - math.sqrt(correlation) * t) / math.sqrt(1 - correlation))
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
