"""Exp and log whose every bit is the same on every machine.

Those of NumPy and of the C library differ in the last bit between processors. That is enough to
break a tie between two boxes the other way, and a search then ends at another set. These use only
operations whose rounding IEEE 754 prescribes, and are within 3 units in the last place.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

# log(2), as a head whose multiples by an exponent are exact, and the rest.
_LOG_2_HEAD = float.fromhex("0x1.62e42feep-1")
_LOG_2_TAIL = float.fromhex("0x1.a39ef35793c76p-33")

# The series of exp for |r| <= log(2) / 2, and of (atanh(s) / s - 1) / s^2 in s^2 for |s| < 0.172;
# the highest power first.
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(13, -1, -1)])
_ATANH_SERIES = np.array([1 / k for k in range(21, 1, -2)])


def exp(x: Any) -> Any:
    """Return e^x, for a finite number or an array of them."""
    twos = np.rint(x * (1 / _LOG_2_HEAD))
    rest = (x - twos * _LOG_2_HEAD) - twos * _LOG_2_TAIL
    square = rest * rest
    odd = _EXP_SERIES[0]
    even = _EXP_SERIES[1]
    for k in range(2, len(_EXP_SERIES), 2):  # two sums, which the processor works on at once
        odd, even = odd * square + _EXP_SERIES[k], even * square + _EXP_SERIES[k + 1]
    return np.ldexp(odd * rest + even, np.int32(twos))


def log(x: Any) -> Any:
    """Return the logarithm of a finite positive number, or of an array of them."""
    mantissa, exponent = np.frexp(x)
    is_low = mantissa < 0.7071  # then it is doubled, to lie within a factor of sqrt(2) of 1
    # A product and no `if`, so that this serves numbers and arrays alike.
    near_one = mantissa * (1.0 + is_low)
    twos = exponent - 1.0 * is_low
    s = (near_one - 1.0) / (near_one + 1.0)
    total = 0.0
    for k in range(len(_ATANH_SERIES)):
        total = (total + _ATANH_SERIES[k]) * (s * s)
    return twos * _LOG_2_HEAD + (2.0 * s + (2.0 * s * total + twos * _LOG_2_TAIL))
