"""A bracket, and its outward rounding."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np

from ..common import InputError, to_decimal
from ..pointsets import NumberLike, as_fraction

Method = Literal["faces", "paper", "koksma-hlawka"]


@dataclass(frozen=True, repr=False)
class Bracket:
    """Bounds on an integral that hold if f is completely monotone and within its error bound.

    ``value in result`` compares a number with both bounds, exactly.

    Attributes
    ----------
    lower, upper : float or Fraction
        The bounds: floats that are rounded outward, or in exact arithmetic fractions.
    evaluations : int
        The number of points at which f was evaluated for the bounds.
    method : "faces", "paper" or "koksma-hlawka"
        The method that gave them.
    check_evaluations : int
        The number of points of the spot check, counted apart.
    error : Fraction
        The bound that was assumed on the error of each value of f.
    notes : list of str
        Remarks for the user, such as that much of the budget went unused.
    control_error : Fraction
        The bound that was assumed on the error of each value of a control variate.

    Examples
    --------
    >>> from nnld.bounds import bracket
    >>> result = bracket(lambda x: x[:, 0], 1, budget=16, method="paper", exact=True)
    >>> result
    Bracket([7/16, 9/16], width 0.125, 16 evaluations, method 'paper')
    >>> 0.5 in result
    True
    """

    lower: float | Fraction
    upper: float | Fraction
    evaluations: int
    method: Method
    check_evaluations: int = 0
    error: Fraction = Fraction(0)
    notes: list[str] = field(default_factory=list)
    control_error: Fraction = Fraction(0)

    @property
    def width(self) -> float | Fraction:
        """The upper bound less the lower: a fraction if they are, else a float rounded upward."""
        exact = Fraction(self.upper) - Fraction(self.lower)
        return exact if isinstance(self.upper, Fraction) else rounded(exact, 1)

    def __contains__(self, value: NumberLike) -> bool:
        if isinstance(value, float | np.floating) and not np.isfinite(value):
            return False
        # Compared with a float32 as it is, a bound would be rounded to float32 first.
        return self.lower <= as_fraction(value) <= self.upper

    def __repr__(self) -> str:
        width = to_decimal(Fraction(self.upper) - Fraction(self.lower), 3, 1)
        return (
            f"Bracket([{self.lower}, {self.upper}], width {width}, "
            f"{self.evaluations} evaluations, method {self.method!r})"
        )


def rounded(value: Fraction, side: int) -> float:
    """Return a float below `value` (side -1) or above it (1), whose printed decimal is so too."""
    if abs(value) > 10**308:
        raise InputError("the bound is too large for a float; scale f down")
    near = float(value)
    while min(side * (Fraction(near) - value), side * (Fraction(repr(near)) - value)) < 0:
        near = math.nextafter(near, side * math.inf)
    return near
