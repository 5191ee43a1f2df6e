"""The exact values of numbers, and of the sides of a box."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ..common import InputError, Interval, LimitError, brief

NumberLike: TypeAlias = int | float | Fraction | Decimal | str | np.integer[Any] | np.floating[Any]
"""A number that has an exact value: a float's binary one, a string's decimal or fraction."""

_HUGE_EXPONENT = re.compile(r"[eE][-+]?[0_]*[1-9](_?\d){4}")


def as_fraction(value: NumberLike) -> Fraction:
    """Return the exact value of a number.

    Parameters
    ----------
    value : int, float, Fraction, Decimal or str
        A float means its binary value, and a string its decimal or fraction.

    Raises
    ------
    InputError
        If it is no finite number, or its exponent has more than 4 digits.

    Examples
    --------
    >>> as_fraction("0.1"), as_fraction(0.5), as_fraction("2/6")
    (Fraction(1, 10), Fraction(1, 2), Fraction(1, 3))
    """
    if isinstance(value, str | Decimal) and _HUGE_EXPONENT.search(str(value)):
        raise LimitError(f"the exponent of {brief(value)} has more than 4 digits")
    try:
        if isinstance(value, str):
            return Fraction(value)
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        return Fraction(*value.as_integer_ratio())  # type: ignore[union-attr]
    except (AttributeError, ValueError, OverflowError, ZeroDivisionError):
        raise InputError(f"{brief(value)} is not a finite number") from None


def as_sides(box: object) -> tuple[Interval, ...]:
    """Return the sides of a box, from a pair (low, high), from pairs, or from a text "A:B,...".

    >>> [(str(low), str(high)) for low, high in as_sides("-1:1,0:0.5")]
    [('-1', '1'), ('0', '1/2')]
    """
    pairs = [side.split(":") for side in box.split(",")] if isinstance(box, str) else box
    try:
        table = np.atleast_2d(np.array(pairs, dtype=object))
    except ValueError:  # arrays of several shapes
        table = np.empty(0)
    if table.ndim != 2 or table.shape[1] != 2 or table.size == 0:
        raise InputError(f"a box is a side low:high, or one for each axis, not {brief(box)}")
    sides = tuple((as_fraction(low), as_fraction(high)) for low, high in table.tolist())
    for j, (low, high) in enumerate(sides, 1):
        if low >= high:
            raise InputError(f"side {j} of the box runs from {low} to {high}; it is empty")
    return sides
