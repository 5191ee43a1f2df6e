"""Points that were rounded when they were saved, and the exact points behind them."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..common import Floats, InputError, brief, check_denominator, integer
from .coerce import PointsLike, as_point_set
from .pointset import PointSet

_LARGEST_MOVE = Fraction(1, 2000)  # rounding to three decimals
_LARGEST_SHARE = Fraction(1, 20)  # of the step 1/q
_TOLERANCES = (2e-15, 1e-12, 1e-9, 1e-7, 6e-7, 6e-5)  # from float64 to four decimals
_CHANCE = 0.01  # about how often a value may lie near a fraction by accident


def snap(points: PointsLike, denominator: int) -> tuple[PointSet, Fraction]:
    """Undo rounding: move each coordinate to the nearest multiple of 1/denominator.

    Parameters
    ----------
    points : PointSet or (n, d) array-like
        The rounded points.
    denominator : int
        The common denominator of the exact points; `likely_denominator` suggests one.

    Returns
    -------
    snapped : PointSet
        The moved points.
    move : Fraction
        The largest move of a coordinate.

    Raises
    ------
    InputError
        If a move is above 1/2000, or above a twentieth of 1/denominator. That is no rounding.

    Examples
    --------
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


def likely_denominator(points: PointsLike) -> tuple[int, float] | None:
    """Return a q such that the points are near, but not on, multiples of 1/q.

    It is a suggestion for `snap`, found in floats; no verdict rests on it.

    Parameters
    ----------
    points : PointSet or (n, d) array-like
        Points that may have been rounded.

    Returns
    -------
    (int, float) or None
        The q, and the largest distance from a multiple of 1/q. None if there is no such q.

    Raises
    ------
    InputError
        If these are no points.

    Examples
    --------
    >>> likely_denominator([[1 / 9], [2 / 3]])[0]
    9
    """
    exact = as_point_set(points)
    values = np.unique(exact.to_floats())
    for tolerance in _TOLERANCES:
        for q in (_built_up(values, tolerance), exact.n, 2 * exact.n):
            if q and q * tolerance < _CHANCE and _distances(values, q).max() <= tolerance:
                is_exact = all(q % scale == 0 for scale in exact.denominators)
                return None if is_exact else (q, max(float(_distances(values, q).max()), 2**-53))
    return None


def _distances(values: Floats, q: int) -> Floats:
    """Return how far each value is from a multiple of 1/q."""
    return np.abs(values - np.round(values * q) / q)


def _built_up(values: Floats, tolerance: float) -> int | None:
    """Return the least common denominator of the values, if chance is unlikely to explain it."""
    q, most = 1, math.isqrt(int(_CHANCE / tolerance))
    while (distances := _distances(values, q)).max() > tolerance:
        needed = Fraction(values[distances.argmax()]).limit_denominator(most).denominator
        if q % needed == 0 or (q := math.lcm(q, needed)) > most:
            return None
    return q
