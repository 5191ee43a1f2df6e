"""Integration rules of n = 2^m points, all at the same place in their grid cells of side 1/n."""

from __future__ import annotations

from collections.abc import Iterable

import msgspec
import numpy as np
from numpy.typing import NDArray

from ..common import InputError, check_size, integer
from .pointset import PointSet

PARTS = 8  # an offset counts eighths of a cell


class _Rule(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="kind"):
    m: int
    offset: tuple[int, ...]
    shift: tuple[int, ...]

    @property
    def d(self) -> int:
        """The dimension."""
        return len(self.shift)

    def cells(self, j: int) -> NDArray[np.int64]:
        """Return the grid cell, from 0 to n - 1, of each point on axis j."""
        raise NotImplementedError

    @property
    def denominator(self) -> int:
        """A common denominator of all coordinates."""
        return PARTS << self.m

    def points(self, axes: Iterable[int] | None = None) -> PointSet:
        """Return the points (cell + offset / 8) / n, or their projection on some axes."""
        kept = range(self.d) if axes is None else axes
        columns = [PARTS * self.cells(j) + self.offset[j] for j in kept]
        return PointSet(np.stack(columns, axis=1), self.denominator)

    def _check(self, axes: int, numbers: list[int]) -> None:
        n = 2 ** integer("m", self.m, most=24)
        check_size(n, integer("d", self.d))
        if axes != self.d or not all(0 <= x < n for x in [*numbers, *self.shift]):
            raise InputError(f"a rule needs {self.d} axes, and integers from 0 to {n - 1}")
        if len(self.offset) != self.d or not all(0 <= x < PARTS for x in self.offset):
            raise InputError(f"a rule needs {self.d} offsets from 0 to {PARTS - 1}")


class ShiftedNet(_Rule, frozen=True, tag="net"):
    """A base-2 net with a digital shift.

    The cell of point i on axis j is the XOR of ``shift[j]`` and of ``columns[j][k]`` for each
    bit k that is set in i.
    """

    columns: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        self._check(len(self.columns), [c for axis in self.columns for c in axis])
        if any(len(axis) != self.m for axis in self.columns):
            raise InputError(f"each axis of the net needs {self.m} columns")

    def cells(self, j: int) -> NDArray[np.int64]:
        cells = np.array([self.shift[j]])
        for column in self.columns[j]:
            cells = np.concatenate([cells, cells ^ column])
        return cells


class ShiftedLattice(_Rule, frozen=True, tag="lattice"):
    """A rank-1 lattice: the cell of point i on axis j is ``i * generator[j] + shift[j]`` mod n."""

    generator: tuple[int, ...]

    def __post_init__(self) -> None:
        self._check(len(self.generator), list(self.generator))

    def cells(self, j: int) -> NDArray[np.int64]:
        n = 1 << self.m
        return (np.arange(n) * self.generator[j] + self.shift[j]) % n


Rule = ShiftedNet | ShiftedLattice
