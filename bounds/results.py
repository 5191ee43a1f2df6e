"""A bracket, and its outward rounding."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from ..common import InputError

Method = Literal["faces", "paper", "koksma-hlawka"]


@dataclass(frozen=True, repr=False)
class Bracket:
    """Bounds on an integral that hold if f is completely monotone and within its error bound.

    Attributes
    ----------
    lower, upper : float, rounded outward; in exact arithmetic, Fraction
    evaluations : the points at which f was evaluated for the bounds
    check_evaluations : those for the spot check, counted apart
    error : the bound that was assumed on the error of each value of f
    """

    lower: float | Fraction
    upper: float | Fraction
    evaluations: int
    method: Method
    check_evaluations: int = 0
    error: Fraction = Fraction(0)
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> float | Fraction:
        """``upper - lower``, rounded upward."""
        exact = Fraction(self.upper) - Fraction(self.lower)
        return exact if isinstance(self.upper, Fraction) else rounded(exact, 1)

    def __contains__(self, value: float | Fraction) -> bool:
        return self.lower <= value <= self.upper

    def __repr__(self) -> str:
        return (
            f"Bracket([{self.lower}, {self.upper}], width {float(self.width):.3g}, "
            f"{self.evaluations} evaluations, method {self.method!r})"
        )


def rounded(value: Fraction, side: int) -> float:
    """Return a float on the given side of `value`, whose printed decimal is on that side too."""
    if abs(value) > 10**308:
        raise InputError("the bound is too large for a float; scale f down")
    near = float(value)
    while min(side * (Fraction(near) - value), side * (Fraction(repr(near)) - value)) < 0:
        near = math.nextafter(near, side * math.inf)
    return near
