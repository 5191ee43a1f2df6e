"""Rough exponentials, logarithms and random numbers, for all lanes at once.

Read as an integer, a positive float32 is nearly ``ONE + UNIT * log(x)``: exactly so at the powers
of two, and linear between them. That is off by up to 6%, which the searches do not notice, and it
costs one instruction. Their kernels therefore keep every exponent in these units.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...common.compiled import inlined, lanes

Wide: TypeAlias = Any
"""`lanes.WIDE` numbers in a kernel."""

Integers: TypeAlias = NDArray[np.int32]

UNIT = 2**23 / math.log(2)
ONE = np.float32(127 * 2**23)

# Powers stay within 2^-80 and 2^80, so that sums and products of them are normal floats.
_LEAST, _MOST = np.float32(ONE - 80 * 2**23), np.float32(ONE + 80 * 2**23)


def seeds(random: np.random.Generator) -> Integers:
    """Return a state for `uniform`."""
    return random.integers(-(2**31), 2**31, lanes.WIDE).astype(np.int32)


@inlined
def small_exp(shifted: Wide) -> Wide:
    """Return about exp(x), given ``ONE + UNIT * x`` for an x that is not far above 0."""
    return lanes.reinterpret(lanes.truncate(lanes.maximum(shifted, _LEAST)))


@inlined
def exp(shifted: Wide) -> Wide:
    """Return the same for any x."""
    return small_exp(lanes.minimum(shifted, _MOST))


@inlined
def log(x: Wide) -> Wide:
    """Return about ``UNIT * log(x)``."""
    return lanes.reinterpret(x) - ONE


@inlined
def uniform(state: Integers) -> Wide:
    """Return numbers in (0, 1), from a linear congruential generator in each lane."""
    following = lanes.load_wide(state, 0) * 1664525 + 1013904223
    lanes.store(state, 0, following)
    return following * np.float32(0.999999 * 2.0**-32) + np.float32(0.5)
