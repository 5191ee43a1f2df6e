"""Permutation arrays: nets whose generator matrices are permutation matrices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..common import MAX_DIGITS, MAX_DIMENSION, InputError, brief, check_size, integer, items
from .holders import Holder, held_by, is_object, kind_of
from .nets import DigitalNet
from .pointset import PointSet


@dataclass(frozen=True, init=False)
class PermutationArray:
    """An m by d array, each of whose columns is a permutation of the symbols 1..m.

    Symbol s in row k of column j makes digit s of the index the k-th digit of coordinate j. The
    object itself cannot be indexed: take `rows`, `columns` or `points()`.

    Parameters
    ----------
    rows : (m, d) array-like of int
        The symbols, row by row; or any object that `as_array` takes.

    Examples
    --------
    >>> PermutationArray([[1, 2], [2, 1]]).points()
    PointSet(n=4, d=2: (0, 0), (1/2, 1/4), (1/4, 1/2), (3/4, 3/4))
    """

    rows: tuple[tuple[int, ...], ...]

    def __init__(self, rows: ArrayLike) -> None:
        given: Any = _rows_of(rows) if is_object(rows) else rows
        try:
            table = tuple(tuple(integer("a symbol", s) for s in row) for row in given)
        except TypeError:
            raise InputError(f"an array must be m rows of d symbols, not {brief(rows)}") from None
        m = integer("m", len(table), most=MAX_DIGITS)
        d = integer("d", len(table[0]), most=MAX_DIMENSION)
        seen: list[set[int]] = [set() for _ in range(d)]
        for k, row in enumerate(table, 1):
            if len(row) != d:
                raise InputError(f"row {k} has {len(row)} entries, but row 1 has {d}")
            for j, symbol in enumerate(row):
                if symbol > m or symbol in seen[j]:
                    fault = "holds" if symbol > m else "repeats"
                    raise InputError(
                        f"column {j + 1} is no permutation of 1..{m}: "
                        f"row {k} {fault} {brief(symbol)}"
                    )
                seen[j].add(symbol)
        object.__setattr__(self, "rows", table)

    @classmethod
    def from_columns(cls, columns: Iterable[Iterable[int]]) -> PermutationArray:
        """Return the array with the given columns.

        Parameters
        ----------
        columns : (d, m) array-like of int
            A permutation of 1..m for each axis.
        """
        permutations = [items("a column", column) for column in items("columns", columns)]
        if len(set(map(len, permutations))) > 1:
            raise InputError("the columns of an array must all have the same length")
        return cls(zip(*permutations, strict=True))

    @property
    def m(self) -> int:
        """The number of rows of the array, which is also the number of symbols."""
        return len(self.rows)

    @property
    def d(self) -> int:
        """The number of columns of the array, which is the dimension of its net."""
        return len(self.rows[0])

    @property
    def columns(self) -> tuple[tuple[int, ...], ...]:
        """The columns of the array: a permutation of 1..m for each axis."""
        return tuple(zip(*self.rows, strict=True))

    def __str__(self) -> str:
        width = len(str(self.m))
        return "\n".join(" ".join(f"{s:{width}}" for s in row) for row in self.rows)

    def net(self, base: int = 2) -> DigitalNet:
        """Return the digital net of the array.

        Parameters
        ----------
        base : int, default 2
            Any base, prime or composite.

        Returns
        -------
        DigitalNet
            The net whose matrices are the permutation matrices of the columns.
        """
        check_size(self.m**2, self.d)
        return DigitalNet(np.eye(self.m, dtype=np.int64)[np.array(self.columns) - 1], base)

    def points(self, base: int = 2) -> PointSet:
        """Return the points of the array's net. They are NNLD.

        Parameters
        ----------
        base : int, default 2
            Any base, prime or composite.
        """
        return self.net(base).points()


ArrayLike: TypeAlias = Holder | Iterable[Iterable[int]]
"""A permutation array, an object that holds one, or its m rows of d symbols."""


def as_array(array: ArrayLike) -> PermutationArray:
    """Return a permutation array, from its rows or from any object that has one.

    Parameters
    ----------
    array : (m, d) array-like of int, or any object that has an array
        Each column is a permutation of 1..m. The object may be an array, a net of permutation
        matrices, or a record, a search's result or a `Source` that holds one of them.

    Returns
    -------
    PermutationArray
        The argument itself, if it is one.

    Raises
    ------
    InputError
        If the rows are ragged, a column is no permutation, or the object has no array.

    See Also
    --------
    as_point_set, as_net : The points, or the generator matrices, of the same objects.

    Examples
    --------
    >>> as_array([[1, 2], [2, 1]]).columns
    ((1, 2), (2, 1))
    """
    return array if isinstance(array, PermutationArray) else PermutationArray(array)


def _rows_of(value: object) -> Iterable[Iterable[int]]:
    held = held_by(value)
    if isinstance(held, PermutationArray):
        return held.rows
    if not isinstance(held, DigitalNet):
        raise InputError(f"{kind_of(value)} has no permutation array")
    # Digits are never negative, so a sum of 1 is a single 1.
    if any((held.matrices.sum(axis) != 1).any() for axis in (1, 2)):
        raise InputError(
            f"{kind_of(value)} has no permutation array: not all its matrices are permutations"
        )
    rows: list[list[int]] = (held.matrices.argmax(axis=2).T + 1).tolist()
    return rows
