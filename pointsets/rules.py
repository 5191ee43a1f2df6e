"""Integration rules of n = 2^m points.

Each axis is cut into n bins of width 1/n. On an axis, all points lie at the same place in their
bins: the rule's offset.
"""

from __future__ import annotations

from collections.abc import Iterable

import msgspec
import numpy as np
from msgspec.structs import force_setattr

from ..common import InputError, Ints, check_size, integer, items
from .pointset import PointSet, axis_numbers

PARTS = 8  # an offset counts eighths of a bin


class _Rule(msgspec.Struct, frozen=True, forbid_unknown_fields=True, tag_field="kind"):
    m: int
    offset: tuple[int, ...]
    shift: tuple[int, ...]

    def __post_init__(self) -> None:
        force_setattr(self, "m", integer("m", self.m, most=24))
        force_setattr(self, "shift", _integers_below("shift", self.shift, 2**self.m))
        force_setattr(self, "offset", _integers_below("offset", self.offset, PARTS))
        check_size(2**self.m, integer("d", self.d))
        if len(self.offset) != self.d:
            raise InputError(f"a rule with {self.d} shifts needs {self.d} offsets")

    @property
    def d(self) -> int:
        """The dimension of the rule."""
        return len(self.shift)

    @property
    def denominator(self) -> int:
        """A common denominator of all coordinates of the rule."""
        return PARTS << self.m

    def cells(self, j: int) -> Ints:
        """Return the bin of each point on one axis.

        Parameters
        ----------
        j : int
            The axis, counted from 0, or from the end if negative.

        Returns
        -------
        (n,) ndarray of int
            Bin k is the interval from k/n to (k + 1)/n.
        """
        return self._bins(axis_numbers([j], self.d)[0])

    def points(self, axes: Iterable[int] | None = None) -> PointSet:
        """Return the points of the rule, or their projection.

        Parameters
        ----------
        axes : sequence of int, optional
            Counted from 0, or from the end if negative. By default all.

        Returns
        -------
        PointSet
            The n points, whose coordinates are (bin + offset / 8) / n.
        """
        kept = range(self.d) if axes is None else axis_numbers(axes, self.d)
        integer("the number of axes", len(kept))
        columns = [PARTS * self._bins(j) + self.offset[j] for j in kept]
        return PointSet(np.stack(columns, axis=1), self.denominator)

    def _bins(self, j: int) -> Ints:
        raise NotImplementedError


def _integers_below(name: str, values: Iterable[int], bound: int) -> tuple[int, ...]:
    entry = f"an entry of the rule's {name}"
    return tuple(integer(entry, x, least=0, most=bound - 1) for x in items(name, values))


class ShiftedNet(_Rule, frozen=True, tag="net"):
    """A base-2 net with a digital shift, as an integration rule.

    Each axis is cut into n equal bins. The bin of point i on axis j is the XOR of ``shift[j]`` and
    of ``columns[j][k]`` for each bit k that is set in i.

    Parameters
    ----------
    m : int
        The rule has n = 2^m points.
    offset : sequence of int
        For each axis, the place of the points in their bins, in eighths from 0 to 7.
    shift : sequence of int
        For each axis, the bin of point 0, from 0 to n - 1.
    columns : (d, m) array-like of int
        The columns of each generator matrix, with the top row in the highest of m bits.

    Examples
    --------
    >>> ShiftedNet(m=1, offset=[4, 4], shift=[0, 1], columns=[[1], [1]]).points()
    PointSet(n=2, d=2: (1/4, 3/4), (3/4, 1/4))
    """

    columns: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        given = items("columns", self.columns)
        columns = tuple(_integers_below("columns", axis, 2**self.m) for axis in given)
        if len(columns) != self.d or any(len(axis) != self.m for axis in columns):
            raise InputError(f"the net needs {self.d} axes of {self.m} columns each")
        force_setattr(self, "columns", columns)

    def _bins(self, j: int) -> Ints:
        bins = np.array([self.shift[j]])
        for column in self.columns[j]:
            bins = np.concatenate([bins, bins ^ column])
        return bins


class ShiftedLattice(_Rule, frozen=True, tag="lattice"):
    """A shifted rank-1 lattice, as an integration rule.

    Each axis is cut into n equal bins. The bin of point i on axis j is
    ``i * generator[j] + shift[j]`` modulo n.

    Parameters
    ----------
    m : int
        The rule has n = 2^m points.
    offset : sequence of int
        For each axis, the place of the points in their bins, in eighths from 0 to 7.
    shift : sequence of int
        For each axis, the bin of point 0, from 0 to n - 1.
    generator : sequence of int
        The generating vector, with entries from 0 to n - 1.

    Examples
    --------
    >>> ShiftedLattice(m=1, offset=[4, 0], shift=[0, 1], generator=[1, 1]).points()
    PointSet(n=2, d=2: (1/4, 1/2), (3/4, 0))
    """

    generator: tuple[int, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        force_setattr(self, "generator", _integers_below("generator", self.generator, 2**self.m))
        if len(self.generator) != self.d:
            raise InputError(f"the lattice needs a generator of {self.d} entries")

    def _bins(self, j: int) -> Ints:
        n = 2**self.m
        bins: Ints = (np.arange(n) * self.generator[j] + self.shift[j]) % n
        return bins


Rule = ShiftedNet | ShiftedLattice
