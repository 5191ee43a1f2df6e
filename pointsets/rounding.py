"""Points that were rounded when they were saved, and the exact points behind them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..common import Floats, InputError, brief, check_denominator, integer
from .coerce import PointsLike, as_point_set
from .pointset import Integers, PointSet

# A move below both of these is rounding, however many digits the values were written with.
_SMALL_MOVE = Fraction(1, 2000)  # rounding to three decimals
_SMALL_SHARE = Fraction(1, 20)  # of the step 1/q

_MOST_PLACES = 12  # with more, any float looks like a decimal
_FLOAT32_ERROR = 2**-24  # which a value may have had already when it was rounded to decimals
_TOLERANCES = (2e-15, 1e-12, 1e-9, 1e-7, 6e-7, 6e-5)  # from float64 to four decimals
_NEAR_A_FRACTION = 0.01  # about how often one value may lie near some fraction by accident
_CHANCE = 1e-3  # at most so often may all values lie near multiples of 1/q by accident
_USUAL_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
_SAMPLE = 1000  # points on which a denominator is tried first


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
        Unless each value is the rounding of just one multiple, to the digits that the points have.
        A move below both 1/2000 and a twentieth of 1/denominator is always accepted.

    Examples
    --------
    >>> snap([["0.3333"], ["0.6667"]], 3)
    (PointSet(n=2, d=1: (1/3), (2/3)), Fraction(1, 30000))
    """
    exact = as_point_set(points)
    q = integer("denominator", denominator)
    check_denominator(exact.n * exact.d, q)
    scales = np.array(exact.denominators, dtype=object)
    scaled = exact.numerators.astype(object) * q
    nearest = (2 * scaled + scales) // (2 * scales)
    signed_errors = scaled - nearest * scales
    errors = abs(signed_errors)
    moves = [Fraction(e, q * scale) for e, scale in zip(errors.max(axis=0), scales, strict=True)]
    move = max(moves)
    doubt = _doubt(move, q, rounding_unit(exact), is_one_sided=_is_one_sided(signed_errors))
    if doubt:
        j = moves.index(move)
        i = int(errors[:, j].argmax())
        raise InputError(
            f"point {i + 1}, coordinate {j + 1}: {float(exact[i][j])} is {float(move):.3g} away "
            f"from a multiple of 1/{brief(q)}, {doubt}"
        )
    return PointSet(nearest, q), move


def rounding_unit(points: PointSet) -> float:
    """Return the step to which points seem to have been rounded: a decimal place, or a float's.

    Values below 0.1 do not count, since a number of significant digits gives them more places.
    """
    values = points[:_SAMPLE].to_floats().ravel()
    values = values[values >= min(0.1, values.max())]
    places = range(1, _MOST_PLACES + 1)
    units = [10.0**-k for k in places if _distances(values, 10**k).max() <= 2**-52]
    for kind in (np.float16, np.float32, np.float64):
        if np.array_equal(values.astype(kind), values):
            units.append(float(np.finfo(kind).epsneg))
    return max(units)


def _doubt(move: Fraction | float, q: int, unit: float, *, is_one_sided: bool) -> str | None:
    """Return why a largest move to the nearest multiples of 1/q may not undo a rounding, if so."""
    if move <= min(_SMALL_MOVE, _SMALL_SHARE / q):
        return None
    # Cutting digits off, or rounding up, errs by up to a whole unit, but always to the same side.
    errors = [unit / 2, unit] if is_one_sided else [unit / 2]
    slack = min(_FLOAT32_ERROR, unit / 4)
    error = next((error + slack for error in errors if move <= error + slack), None)
    if error is None:
        return "too far to be rounding"
    second_nearest = Fraction(1, q) - move
    return None if second_nearest > error else "and has too few digits to rule out the next one"


def _is_one_sided(errors: Integers | Floats) -> bool:
    return bool(errors.min() >= 0 or errors.max() <= 0)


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

    Examples
    --------
    >>> likely_denominator([[1 / 9], [2 / 3]])[0]
    9
    """
    exact = as_point_set(points)
    sample = np.unique(exact[:_SAMPLE].to_floats())
    unit = rounding_unit(exact)
    for q in sorted(set(_candidates(sample, exact.n))):
        if all(q % scale == 0 for scale in exact.denominators):
            return None
        if _explains(q, sample, unit):
            values = np.unique(exact.to_floats())
            if _explains(q, values, unit):
                return q, max(float(_distances(values, q).max()), 2**-53)
    return None


def _candidates(values: Floats, n: int) -> Iterator[int]:
    """Yield the denominators of lattices, nets and sequences, and those that the values suggest."""
    yield from (n, 2 * n)
    for base in _USUAL_BASES:
        yield from (base**k for k in range(1, int(math.log(2**32, base)) + 1))
    yield from filter(None, (_built_up(values, tolerance) for tolerance in _TOLERANCES))


def _explains(q: int, values: Floats, unit: float) -> bool:
    """Return whether `snap` would take distinct values to multiples of 1/q, and not by chance."""
    errors = values - np.round(values * q) / q
    move = max(float(abs(errors).max()), 2**-53)
    # A value that is exact, such as 1/5, errs here only as a float does.
    is_one_sided = _is_one_sided(np.where(abs(errors) < 2**-52, 0, errors))
    if move > max(2 * unit, _TOLERANCES[-1]) or _doubt(move, q, unit, is_one_sided=is_one_sided):
        return False
    chance = min(2 * q * move, 1) ** np.count_nonzero((values > 0) & (values < 1))
    return bool(chance < _CHANCE)


def _distances(values: Floats, q: int) -> Floats:
    """Return how far each value is from a multiple of 1/q."""
    return np.abs(values - np.round(values * q) / q)


def _built_up(values: Floats, tolerance: float) -> int | None:
    """Return the least common denominator of the values, if chance is unlikely to explain it."""
    q = 1
    most = math.isqrt(int(_NEAR_A_FRACTION / tolerance))
    while _distances(values, q).max() > tolerance:
        farthest = values[_distances(values, q).argmax()]
        needed = Fraction(farthest).limit_denominator(most).denominator
        if q % needed == 0 or math.lcm(q, needed) > most:
            return None
        q = math.lcm(q, needed)
    return q
