"""Rank-1 lattices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import MAX_DIMENSION, check_size, integer
from .pointset import PointSet


@dataclass(frozen=True, init=False)
class Lattice:
    """The rank-1 lattice of the `n` points ``i * generator / n`` modulo 1.

    Examples
    --------
    >>> Lattice([1, 2], 3).points()
    PointSet(n=3, d=2: (0, 0), (1/3, 2/3), (2/3, 1/3))
    """

    generator: tuple[int, ...]
    n: int

    def __init__(self, generator: Iterable[int], n: int) -> None:
        vector = tuple(integer("an entry of the generating vector", g, least=0) for g in generator)
        integer("d", len(vector), most=MAX_DIMENSION)
        object.__setattr__(self, "generator", vector)
        object.__setattr__(self, "n", integer("n", n))

    @property
    def d(self) -> int:
        """The dimension."""
        return len(self.generator)

    def points(self) -> PointSet:
        """Return the points, in the order of i."""
        check_size(self.n, self.d)
        steps = np.array([g % self.n for g in self.generator], dtype=np.int64)
        return PointSet(np.outer(np.arange(self.n), steps) % self.n, self.n)
