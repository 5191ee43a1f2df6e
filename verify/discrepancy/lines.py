"""The chord and the tangent: lines ``offset + slope * S`` that stand for n vol = n e^S in a bound.

S is the log volume. Over a range of it from `start` to `end`, n vol grows from `least` to `most`.
It is convex, so it lies above its tangents, which the max needs, and below its chord, which the min
needs. Any slope is valid, as long as the offset is the one that is given here for it.

The functions take numbers or arrays, and `kernels.formulas` compiles them for the kernels.
"""

from __future__ import annotations

from typing import Any

import numpy as np

_TINY = 1e-300  # in place of a 0 that would be divided by, or whose logarithm would be taken


def slope_of(rise: Any, least: Any, most: Any, start: Any, end: Any) -> Any:
    """Return the slope that rises so much over a range, or the nearest one that n vol has there.

    The chord rises by ``most - least``. The margin of a bound relies on a slope of at most `most`.
    """
    slope = rise / np.maximum(end - start, _TINY)
    return np.maximum(np.minimum(slope, most), np.maximum(least, _TINY))


def tangent_offset(slope: Any, n: int) -> Any:
    """Return the offset of the highest line of this slope that is nowhere above n vol."""
    return slope * (1 - np.log(slope / n))


def chord_offset(slope: Any, least: Any, most: Any, start: Any, end: Any) -> Any:
    """Return the offset of the lowest line of this slope that is not below n vol on a range."""
    return np.maximum(least - slope * start, most - slope * end)
