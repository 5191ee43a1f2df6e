"""Rank-1 lattices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import MAX_DIMENSION, check_size, integer, items
from .pointset import PointSet


@dataclass(frozen=True, init=False)
class Lattice:
    """The rank-1 lattice of the `n` points ``i * generator / n`` modulo 1.

    The object itself cannot be indexed: take `generator` or `points()`.

    Parameters
    ----------
    generator : sequence of int
        The generating vector: an integer from 0 on for each axis.
    n : int
        The number of points.

    Raises
    ------
    InputError
        If the vector is empty, or a number is no integer in its range.

    Examples
    --------
    >>> Lattice([1, 2], 3).points()
    PointSet(n=3, d=2: (0, 0), (1/3, 2/3), (2/3, 1/3))
    """

    generator: tuple[int, ...]
    n: int

    def __init__(self, generator: Iterable[int], n: int) -> None:
        entries = items("generator", generator)
        vector = tuple(integer("an entry of the generating vector", g, least=0) for g in entries)
        integer("d", len(vector), most=MAX_DIMENSION)
        object.__setattr__(self, "generator", vector)
        object.__setattr__(self, "n", integer("n", n))

    @property
    def d(self) -> int:
        """The dimension: the length of the generating vector."""
        return len(self.generator)

    def points(self) -> PointSet:
        """Return the n points of the lattice, in the order of i."""
        check_size(self.n, self.d)
        steps = np.array([g % self.n for g in self.generator], dtype=np.int64)
        return PointSet(np.outer(np.arange(self.n), steps) % self.n, self.n)
