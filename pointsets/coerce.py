"""Exact point sets from whatever holds points: arrays, lists, fractions, nets."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, brief, check_denominator, check_size
from .exact import NumberLike, as_fraction
from .holders import Holder, base_of, held_by
from .pointset import Integers, PointSet, integer_dtype

PointsLike: TypeAlias = PointSet | Holder | NDArray[Any] | Iterable[Iterable[NumberLike]]
"""A point set, an object that holds or makes one, or n rows of d numbers."""

_WORD_SCALE = 2**62  # most floats are multiples of 1 over this, and the numerators fit an int64


def as_point_set(points: PointsLike) -> PointSet:
    """Return points as a `PointSet`, with no rounding.

    Parameters
    ----------
    points : PointSet, (n, d) array-like, or any object that has points
        Entries are integers, floats, `Fraction`, `Decimal` or strings; see `as_fraction`. The
        object may be a net, an array, a lattice, a rule, a record, a search's result or a `Source`.

    Returns
    -------
    PointSet
        The points in their order; the argument itself, if it is one.

    Raises
    ------
    InputError
        If the table is empty or ragged, or an entry is no number in [0, 1].

    See Also
    --------
    as_net, as_array : The generator matrices, or the permutation array, of the same objects.

    Examples
    --------
    >>> as_point_set([[0, 0.5], ["1/3", "0.1"]])
    PointSet(n=2, d=2: (0, 1/2), (1/3, 1/10))
    """
    if isinstance(points, PointSet):
        return points
    make_points = getattr(points, "points", None)
    if callable(make_points):
        return as_point_set(make_points())
    held = held_by(points)
    if held is not points:  # an array, which alone takes a base, or else points
        return held.points(base_of(points)) if hasattr(held, "net") else as_point_set(held)
    if np.ma.is_masked(points):
        raise InputError("points must not have masked entries")
    table = np.asarray(points) if hasattr(points, "__array__") else _table_of_rows(points)
    if table.ndim != 2 or table.size == 0:
        raise InputError(f"points must have shape (n, d) with n, d >= 1, not {table.shape}")
    check_size(*table.shape)
    fits_double = table.dtype.kind == "f" and table.dtype.itemsize <= 8
    numerators = _as_words(table) if fits_double else None
    if numerators is not None:
        return PointSet(numerators, _WORD_SCALE)
    read_axis = _float_axis if fits_double else _any_axis
    return from_axes([read_axis(table[:, j], j, table.size) for j in range(table.shape[1])])


def from_axes(axes: list[tuple[Integers, int]]) -> PointSet:
    """Return the set with these numerators and this denominator on each axis."""
    return PointSet(np.stack([column for column, _ in axes], axis=1), [q for _, q in axes])


def _table_of_rows(points: Any) -> NDArray[Any]:
    try:
        given = list(points)
        if any(isinstance(row, str | bytes) for row in given):
            raise TypeError
        rows = [list(row) for row in given]
    except TypeError:
        raise InputError(f"points must be n rows of d numbers, not {brief(points)}") from None
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"point {i + 1} has {len(row)} coordinates, but point 1 has {len(rows[0])}"
            )
    all_floats = all(isinstance(x, float) for row in rows for x in row)
    try:
        return np.array(rows, dtype=np.float64 if all_floats else object)
    except ValueError:  # arrays of several shapes in the place of numbers
        raise InputError(f"points must be n rows of d numbers, not {brief(points)}") from None


def _coordinate(value: Any, i: int, j: int) -> Fraction:
    try:
        exact = as_fraction(value)
        if not 0 <= exact.numerator <= exact.denominator:
            raise InputError(f"{brief(value)} is outside [0, 1]")
    except InputError as error:
        raise type(error)(f"point {i + 1}, coordinate {j + 1}: {error}") from None
    return exact


def _any_axis(column: NDArray[Any], j: int, size: int) -> tuple[Integers, int]:
    values = (_coordinate(x, i, j) for i, x in enumerate(column.tolist()))
    return common_axis([x.as_integer_ratio() for x in values], size)


def common_axis(ratios: list[tuple[int, int]], size: int) -> tuple[Integers, int]:
    """Put ratios in [0, 1] over one denominator, for a set of `size` coordinates in all."""
    common = 1
    denominators = {q for _, q in ratios}
    for q in denominators:
        common = math.lcm(common, q)
        check_denominator(size, common)
    factors = {q: common // q for q in denominators}
    return np.array([p * factors[q] for p, q in ratios], dtype=integer_dtype(common)), common


def _as_words(floats: NDArray[Any]) -> Integers | None:
    """Return floats times `_WORD_SCALE`, if all are in [0, 1] and that makes integers of them."""
    if not (floats.min() >= 0 and floats.max() <= 1):
        return None
    scaled = np.multiply(floats, float(_WORD_SCALE), dtype=np.float64, order="F")
    words = scaled.astype(np.int64)
    return words if (words == scaled).all() else None


def _float_axis(column: NDArray[Any], j: int, size: int) -> tuple[Integers, int]:
    column = column.astype(np.float64)
    is_inside = (column >= 0) & (column <= 1)
    if not is_inside.all():
        i = int(is_inside.argmin())
        _coordinate(float(column[i]), i, j)  # raises the error that names the point
    numerators = _as_words(column)
    if numerators is not None:
        return numerators, _WORD_SCALE
    # Otherwise all are put over the unit of the last of the 53 bits of the smallest.
    mantissa, exponent = np.frexp(column)
    lowest = int(exponent.min())
    check_denominator(size, 2 ** (53 - lowest))
    whole = np.ldexp(mantissa, 53).astype(np.int64).astype(object)
    return whole << (exponent - lowest).astype(object), 2 ** (53 - lowest)
