"""Points that were rounded when they were saved, and the exact points behind them."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from ..common import InputError, brief, check_denominator, integer
from .coerce import as_point_set
from .pointset import PointSet

_LARGEST_MOVE = Fraction(1, 2000)  # rounding to three decimals
_LARGEST_SHARE = Fraction(1, 20)  # of the step 1/q
_TOLERANCES = (2e-15, 1e-12, 1e-9, 1e-7, 6e-7, 6e-5)  # from float64 to four decimals


def snap(points: Any, denominator: int) -> tuple[PointSet, Fraction]:
    """Return the nearest multiples of 1/denominator, and the largest move.

    A move above 1/2000, or above a twentieth of the step, is no rounding and is refused.

    >>> snap([["0.3333"], ["0.6667"]], 3)
    (PointSet(n=2, d=1: (1/3), (2/3)), Fraction(1, 30000))
    """
    exact, q = as_point_set(points), integer("denominator", denominator)
    check_denominator(exact.n * exact.d, q)
    scales = np.array(exact.denominators, dtype=object)
    scaled = exact.numerators.astype(object) * q
    nearest = (2 * scaled + scales) // (2 * scales)
    errors = abs(scaled - nearest * scales)
    moves = [Fraction(e, q * scale) for e, scale in zip(errors.max(axis=0), scales, strict=True)]
    if (move := max(moves)) > min(_LARGEST_MOVE, _LARGEST_SHARE / q):
        j = moves.index(move)
        i = int(errors[:, j].argmax())
        raise InputError(
            f"point {i + 1}, coordinate {j + 1}: {float(exact[i][j])} is {float(move):.3g} away "
            f"from a multiple of 1/{brief(q)}, too far to be rounding"
        )
    return PointSet(nearest, q), move


def likely_denominator(points: Any) -> tuple[int, float] | None:
    """Return a q such that the points are near, but not on, multiples of 1/q, and how near.

    It is a suggestion for `snap`, found in floats; no verdict rests on it.

    >>> likely_denominator([[1 / 9], [2 / 3]])[0]
    9
    """
    exact = as_point_set(points)
    values = np.unique(exact.to_floats())
    for tolerance in _TOLERANCES:
        for q in (_built_up(values, tolerance), exact.n, 2 * exact.n):
            if q and q * tolerance < 0.01 and _distances(values, q).max() <= tolerance:
                is_exact = all(q % scale == 0 for scale in exact.denominators)
                return None if is_exact else (q, max(float(_distances(values, q).max()), 2**-53))
    return None


def _distances(values: Any, q: int) -> Any:
    return np.abs(values - np.round(values * q) / q)


def _built_up(values: Any, tolerance: float) -> int | None:
    """Return the least common denominator of the values, if chance is unlikely to explain it."""
    q, most = 1, math.isqrt(int(0.01 / tolerance))
    while (distances := _distances(values, q)).max() > tolerance:
        needed = Fraction(values[distances.argmax()]).limit_denominator(most).denominator
        if q % needed == 0 or (q := math.lcm(q, needed)) > most:
            return None
    return q
