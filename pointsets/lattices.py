"""Rank-1 lattices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import MAX_BASE, MAX_DIMENSION, Ints, check_size, integer, items
from .nets import digits_for
from .pointset import PointSet, integer_dtype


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
        return self._multiples(np.arange(self.n), self.n)

    def head(self, n: int, base: int = 2) -> PointSet:
        """Return the first points of the lattice as a sequence, and make no others.

        If the lattice has a power of `base` points, point i is the generator times the radical
        inverse of i, so that the first ``base**m`` points are the embedded lattice. Otherwise the
        order is that of `points`.

        Parameters
        ----------
        n : int
            How many, from 1 to all.
        base : int, default 2
            The base of the radical inverse.
        """
        n, base = integer("n", n, most=self.n), integer("base", base, least=2, most=MAX_BASE)
        check_size(n, self.d)
        indices = np.arange(n)
        if base ** digits_for(self.n, base) != self.n:
            return self._multiples(indices, self.n)
        m = digits_for(n, base)
        mirrored = np.zeros(n, np.int64)
        for _ in range(m):
            indices, mirrored = indices // base, mirrored * base + indices % base
        return self._multiples(mirrored, base**m)

    def _multiples(self, factors: Ints, modulus: int) -> PointSet:
        steps = np.array([g % modulus for g in self.generator], integer_dtype(modulus**2))
        return PointSet(np.outer(factors.astype(steps.dtype), steps) % modulus, modulus)
