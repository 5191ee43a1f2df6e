"""The exact point set."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, brief, check_size, integer

Point = tuple[Fraction, ...]
Integers = NDArray[Any]
"""An array of int64, or of Python integers where int64 is too small."""

_WORD_LIMIT = 2**62  # below it, the sum of two numerators still fits an int64


def integer_dtype(largest: int) -> np.dtype[Any]:
    """Return the dtype of `Integers` that holds values up to `largest`."""
    return np.dtype(np.int64 if largest <= _WORD_LIMIT else object)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class PointSet:
    """A multiset of rational points in the closed unit cube.

    Coordinate j of point i is ``numerators[i, j] / denominators[j]``. Each denominator is the
    smallest that serves its axis. The order of the points is kept, but equality ignores it.
    `as_point_set` makes one from floats, fractions or strings.

    Parameters
    ----------
    numerators : (n, d) array-like of integers
    denominators : int, or one int per axis

    Examples
    --------
    >>> points = PointSet([[0, 0], [1, 2]], 4)
    >>> points.denominators, points[1]
    ((4, 2), (Fraction(1, 4), Fraction(1, 2)))
    """

    numerators: Integers
    denominators: tuple[int, ...]

    def __init__(self, numerators: Any, denominators: int | Sequence[int]) -> None:
        table = _integer_table(numerators)
        d = table.shape[1]
        given = denominators if isinstance(denominators, Iterable) else [denominators] * d
        scales = [integer("a denominator", q) for q in given]
        if len(scales) != d:
            raise InputError(f"{d} axes need {d} denominators, not {len(scales)}")
        columns = [_lowest_terms(table[:, j], scales[j], j) for j in range(d)]
        reduced = np.empty(table.shape, integer_dtype(max(q for _, q in columns)))
        for j, (column, _) in enumerate(columns):
            reduced[:, j] = column
        reduced.flags.writeable = False
        object.__setattr__(self, "numerators", reduced)
        object.__setattr__(self, "denominators", tuple(q for _, q in columns))

    @property
    def n(self) -> int:
        """The number of points, with multiplicity."""
        return int(self.numerators.shape[0])

    @property
    def d(self) -> int:
        """The dimension."""
        return len(self.denominators)

    def __len__(self) -> int:
        return self.n

    def __getitem__(self, i: int) -> Point:
        return tuple(map(Fraction, self.numerators[i].tolist(), self.denominators))

    def __iter__(self) -> Iterator[Point]:
        return (self[i] for i in range(self.n))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PointSet):
            return NotImplemented
        return self.denominators == other.denominators and np.array_equal(
            self._sorted(), other._sorted()
        )

    def __hash__(self) -> int:
        return hash((self.n, self.denominators))

    def __repr__(self) -> str:
        shown = [f"({', '.join(map(str, self[i]))})" for i in range(min(self.n, 4))]
        return f"PointSet(n={self.n}, d={self.d}: {', '.join(shown + ['...'] * (self.n > 4))})"

    def _sorted(self) -> Integers:
        return self.numerators[np.lexsort(self.numerators.T)]

    def to_floats(self) -> NDArray[np.float64]:
        """Return the (n, d) array of nearest floats. Rounding can change a verdict."""
        axes = zip(self.numerators.T, self.denominators, strict=True)
        return np.stack([nearest_floats(column, q) for column, q in axes], axis=1)

    def head(self, n: int) -> PointSet:
        """Return the first `n` points."""
        return PointSet(self.numerators[: integer("n", n, most=self.n)], self.denominators)

    def project(self, axes: Iterable[int]) -> PointSet:
        """Return the projection on the given axes, counted from 0, with multiplicities kept."""
        kept = self._axes(axes)
        return PointSet(self.numerators[:, kept], [self.denominators[j] for j in kept])

    def reflect(self, axes: Iterable[int] | None = None) -> PointSet:
        """Return the set with x replaced by 1 - x on the given axes, by default on all."""
        table = self.numerators.copy()
        for j in range(self.d) if axes is None else set(self._axes(axes)):
            table[:, j] = self.denominators[j] - table[:, j]
        return PointSet(table, self.denominators)

    def _axes(self, axes: Iterable[int]) -> list[int]:
        return [integer("an axis", j, least=0, most=self.d - 1) for j in axes]


def nearest_floats(numerators: Integers, denominator: int) -> NDArray[np.float64]:
    """Return ``numerators / denominator``, each correctly rounded; numerators are no larger."""
    one_rounding = denominator <= 2**53 or denominator.bit_count() == 1
    if numerators.dtype != object and one_rounding:
        return numerators.astype(np.float64) / float(denominator)
    return np.array([p / denominator for p in numerators.tolist()], dtype=np.float64)


def _integer_table(numerators: Any) -> Integers:
    # Lists go through object arrays: NumPy would turn a mix of large integers into floats.
    is_array = isinstance(numerators, np.ndarray)
    table = np.asarray(numerators) if is_array else np.array(numerators, dtype=object)
    if table.ndim != 2 or table.size == 0:
        raise InputError(f"a point set needs an (n, d) table with n, d >= 1, not {table.shape}")
    check_size(*table.shape)
    if table.dtype.kind in "iu":
        return table.astype(integer_dtype(int(table.max())), copy=False)
    if table.dtype != object:
        raise InputError(f"numerators must be integers, not {table.dtype}")
    if set(map(type, table.flat)) == {int}:
        return table
    exact = [integer("a numerator", p, least=0) for p in table.flat]
    return np.array(exact, dtype=object).reshape(table.shape)


def _lowest_terms(column: Integers, denominator: int, axis: int) -> tuple[Integers, int]:
    if int(column.min()) < 0 or int(column.max()) > denominator:
        i, p = next((i, p) for i, p in enumerate(column.tolist()) if not 0 <= p <= denominator)
        raise InputError(
            f"point {i + 1}, coordinate {axis + 1}: "
            f"{brief(p)}/{brief(denominator)} is outside [0, 1]"
        )
    if not column.any():
        return column, 1
    if column.dtype == object:
        common = math.gcd(denominator, *column.tolist())
    else:
        common = math.gcd(denominator, int(np.gcd.reduce(column)))
    return column // common if common > 1 else column, denominator // common
