"""Our point sets as a SciPy engine. Importing this module imports SciPy."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

from ..common import InputError, integer
from .coerce import as_point_set


class PointSetEngine(qmc.QMCEngine):
    """A `scipy.stats.qmc.QMCEngine` that hands out a finite set in order, as floats.

    A sign of the local discrepancy belongs to the whole set: draw all ``engine.n`` points.

    >>> from nnld.pointsets import hammersley
    >>> PointSetEngine(hammersley(1)).random(2).tolist()
    [[0.0, 0.0], [0.5, 0.5]]
    """

    def __init__(self, points: Any) -> None:
        self.points = as_point_set(points)
        self.n = self.points.n
        self._floats = self.points.to_floats()
        super().__init__(d=self.points.d)

    def _next(self, n: Any) -> slice:
        stop = self.num_generated + integer("n", n, least=0)
        if stop > self.n:
            raise InputError(
                f"the set is used up: {self.n - self.num_generated} of its {self.n} points are "
                f"left, and {n} were asked for"
            )
        return slice(self.num_generated, stop)

    def _random(self, n: Any = 1, *, workers: Any = 1) -> NDArray[np.float64]:
        return self._floats[self._next(n)].copy()

    def fast_forward(self, n: Any) -> Self:
        """Skip `n` points."""
        self.num_generated = self._next(n).stop
        return self

    def integers(
        self,
        l_bounds: Any,
        *,
        u_bounds: Any = None,
        n: Any = 1,
        endpoint: Any = False,
        workers: Any = 1,
    ) -> NDArray[np.int64]:
        """As SciPy's, but exact, and a coordinate of 1 gives the largest value, not one past it."""
        bounds = (0, l_bounds) if u_bounds is None else (l_bounds, u_bounds)
        low, high = (np.asarray(bound) for bound in bounds)
        if low.dtype.kind not in "iu" or high.dtype.kind not in "iu":
            raise InputError("the bounds must be integers")
        sizes = high.astype(object) - low.astype(object) + bool(endpoint)
        if np.any(sizes < 1) or np.shape(sizes) not in ((), (1,), (self.d,)):
            raise InputError(f"the bounds must be 1 or {self.d} pairs, the upper above the lower")
        rows = self._next(n)
        self.num_generated = rows.stop
        scales = np.array(self.points.denominators, dtype=object)
        offsets = self.points.numerators[rows].astype(object) * sizes // scales
        return np.asarray(np.minimum(offsets, sizes - 1) + low.astype(object), dtype=np.int64)
