"""The exact point set."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import EllipsisType
from typing import Any, Literal, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..common import Floats, InputError, brief, check_size, choice, integer, items
from .exact import as_fraction

Point = tuple[Fraction, ...]
Integers = NDArray[Any]
"""An array of int64, or of Python integers where int64 is too small."""

Rounding = Literal["nearest", "down", "up"]

_Selector: TypeAlias = SupportsIndex | slice | Sequence[int] | NDArray[Any] | EllipsisType | None
Index: TypeAlias = _Selector | tuple[_Selector, ...]
"""What NumPy takes between square brackets."""

_as_fractions = np.frompyfunc(Fraction, 2, 1)
_WORD_LIMIT = 2**62  # below it, the sum of two numerators still fits an int64
MOST_SHOWN = 1000  # numbers that are displayed in full, as NumPy and IPython have it


def integer_dtype(largest: int) -> np.dtype[Any]:
    """Return the dtype of `Integers` that holds values up to `largest`."""
    return np.dtype(np.int64 if largest <= _WORD_LIMIT else object)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class PointSet:
    """A multiset of rational points in the closed unit cube.

    Coordinate j of point i is ``numerators[i, j] / denominators[j]``. Each denominator is the
    smallest that serves its axis. The order of the points is kept, but equality ignores it.
    `as_point_set` makes one from floats, fractions or strings.

    An index selects what it would from an (n, d) NumPy array, and the values stay exact: one point
    is a tuple of `Fraction`, a table of points is a `PointSet`, and anything else, such as one axis
    or no points, is an array of `Fraction`. ``point in points`` looks for a whole point.

    Parameters
    ----------
    numerators : (n, d) array-like of int
        From 0 to the denominator of their axis.
    denominators : int or sequence of int
        One for all axes, or one for each.

    Examples
    --------
    >>> points = PointSet([[0, 0], [1, 2], [3, 1]], 4)
    >>> points[1]
    (Fraction(1, 4), Fraction(1, 2))
    >>> points[points[:, 0] > 0]
    PointSet(n=2, d=2: (1/4, 1/2), (3/4, 1/4))
    """

    numerators: Integers
    denominators: tuple[int, ...]

    def __init__(
        self, numerators: Integers | Sequence[Sequence[int]], denominators: int | Iterable[int]
    ) -> None:
        table = _integer_table(numerators)
        d = table.shape[1]
        given: Any = denominators if np.iterable(denominators) else [denominators] * d
        scales = [integer("a denominator", q) for q in items("denominators", given)]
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
        """The dimension: the number of coordinates of a point."""
        return len(self.denominators)

    @property
    def shape(self) -> tuple[int, int]:
        """The pair (n, d): the number of points and the dimension."""
        return self.n, self.d

    def __len__(self) -> int:
        return self.n

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Point: ...
    @overload
    def __getitem__(self, index: tuple[int, int]) -> Fraction: ...
    @overload
    def __getitem__(self, index: Index) -> Any: ...

    def __getitem__(self, index: Any) -> Any:
        numerators = self.numerators[index]
        if isinstance(index, int | np.integer) and not isinstance(index, bool):
            return tuple(map(Fraction, numerators.tolist(), self.denominators))
        # The same index picks each numerator's denominator from a table of the same shape.
        scales = np.array(self.denominators, dtype=self.numerators.dtype)
        denominators = np.broadcast_to(scales, self.shape)[index]
        if np.ndim(numerators) == 0:
            return Fraction(int(numerators), int(denominators))
        is_table = numerators.ndim == 2 and numerators.size > 0
        if is_table and (denominators == denominators[0]).all():
            return PointSet(numerators, denominators[0])
        return _as_fractions(numerators, denominators)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise InputError("a PointSet holds integers: an array of its points is always a copy")
        if dtype is not None and np.dtype(dtype) == np.float64:
            return self.to_floats()
        return np.asarray(
            _as_fractions(self.numerators, np.array(self.denominators, object)), dtype
        )

    def __contains__(self, point: object) -> bool:
        coordinates: list[Any] = items("a point", point)  # type: ignore[arg-type]
        if len(coordinates) != self.d:
            return False
        wanted = [as_fraction(x) * q for x, q in zip(coordinates, self.denominators, strict=True)]
        if any(p.denominator != 1 for p in wanted):
            return False
        return bool((self.numerators == np.array([*map(int, wanted)], object)).all(axis=1).any())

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
        if self.n > len(shown):
            shown.append("...")
        return f"PointSet(n={self.n}, d={self.d}: {', '.join(shown)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Show a call that can be pasted back, as a counterexample of Hypothesis and in IPython."""
        if self.numerators.size > MOST_SHOWN:
            printer.text(repr(self))
        else:
            printer.text(f"as_point_set({[[str(x) for x in point] for point in self]})")

    def _sorted(self) -> Integers:
        return self.numerators[np.lexsort(self.numerators.T)]

    def to_floats(self, rounding: Rounding = "nearest") -> Floats:
        """Return the points as floats. Rounding can change a verdict.

        Parameters
        ----------
        rounding : {"nearest", "down", "up"}, default "nearest"
            Where a coordinate goes that is no float. An NNLD set stays so if it is rounded down,
            and an NPLD or closed NPLD set if it is rounded up.
        """
        rounding = choice("rounding", rounding, Rounding)
        axes = zip(self.numerators.T, self.denominators, strict=True)
        return np.stack([_directed_floats(column, q, rounding) for column, q in axes], axis=1)

    def head(self, n: int) -> PointSet:
        """Return the set of the first points.

        Parameters
        ----------
        n : int
            How many, from 1 to all.
        """
        return PointSet(self.numerators[: integer("n", n, most=self.n)], self.denominators)

    def project(self, axes: Iterable[int]) -> PointSet:
        """Return the projection on some axes.

        Parameters
        ----------
        axes : sequence of int
            Counted from 0, or from the end if negative.

        Returns
        -------
        PointSet
            The same number of points, with these coordinates in this order.
        """
        kept = axis_numbers(axes, self.d)
        return PointSet(self.numerators[:, kept], [self.denominators[j] for j in kept])

    def reflect(self, axes: Iterable[int] | None = None) -> PointSet:
        """Return the set with x replaced by 1 - x on some axes.

        Parameters
        ----------
        axes : sequence of int, optional
            Counted from 0, or from the end if negative. By default all.
        """
        table = self.numerators.copy()
        for j in range(self.d) if axes is None else set(axis_numbers(axes, self.d)):
            table[:, j] = self.denominators[j] - table[:, j]
        return PointSet(table, self.denominators)


def axis_numbers(axes: Iterable[int], d: int) -> list[int]:
    """Return axes as numbers from 0 to d - 1. A negative one counts from the end."""
    return [integer("an axis", j, least=-d, most=d - 1) % d for j in items("axes", axes)]


def over_multiples(points: PointSet, q: int) -> tuple[Integers, Integers]:
    """Return numerators and a denominator for each axis that q divides, as Python integers."""
    scales = np.array([math.lcm(own, q) for own in points.denominators], object)
    factors = scales // np.array(points.denominators, object)
    return points.numerators.astype(object) * factors, scales


def nearest_floats(numerators: Integers, denominator: int) -> Floats:
    """Return ``numerators / denominator``, each correctly rounded; numerators are no larger."""
    # Either both conversions to float are exact, or the division is: only one step rounds.
    rounds_once = denominator <= 2**53 or denominator.bit_count() == 1
    if numerators.dtype != object and rounds_once:
        return numerators.astype(np.float64) / float(denominator)
    return np.array([p / denominator for p in numerators.tolist()], dtype=np.float64)


def _directed_floats(numerators: Integers, denominator: int, rounding: Rounding) -> Floats:
    """Return ``numerators / denominator``, each rounded to the nearest float on the given side."""
    floats = nearest_floats(numerators, denominator)
    if rounding == "nearest" or (denominator <= 2**53 and denominator.bit_count() == 1):
        return floats
    side = 1 if rounding == "up" else -1
    pairs = zip(numerators.tolist(), map(float.as_integer_ratio, floats.tolist()), strict=True)
    is_on_wrong_side = [side * (a * denominator - p * b) < 0 for p, (a, b) in pairs]
    return np.where(is_on_wrong_side, np.nextafter(floats, side * np.inf), floats)


def _integer_table(numerators: Any) -> Integers:
    # Lists go through object arrays: NumPy would turn a mix of large integers into floats.
    is_array = isinstance(numerators, np.ndarray)
    try:
        table = np.asarray(numerators) if is_array else np.array(numerators, dtype=object)
    except ValueError:
        raise InputError("the rows of numerators must all have the same length") from None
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
    largest = int(column.max())
    if int(column.min()) < 0 or largest > denominator:
        i, p = next((i, p) for i, p in enumerate(column.tolist()) if not 0 <= p <= denominator)
        raise InputError(
            f"point {i + 1}, coordinate {axis + 1}: "
            f"{brief(p)}/{brief(denominator)} is outside [0, 1]"
        )
    if largest == 0:
        return column, 1
    if column.dtype == object:
        common = math.gcd(denominator, *column.tolist())
    elif denominator.bit_count() == 1:  # as for floats; only the lowest bit that is set matters
        common = math.gcd(denominator, int(np.bitwise_or.reduce(column)))
    else:
        common = math.gcd(denominator, int(np.gcd.reduce(column)))
    return column // common if common > 1 else column, denominator // common
