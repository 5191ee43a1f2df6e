"""Our point sets as a SciPy engine. Importing this module imports SciPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from scipy.stats import qmc

from ..common import Floats, InputError, Ints, flag, integer, items
from .coerce import PointsLike, as_point_set
from .pointset import Integers


class PointSetEngine(qmc.QMCEngine):
    """A `scipy.stats.qmc.QMCEngine` that hands out a finite set in order, as floats.

    A sign of the local discrepancy belongs to the whole set: draw all ``engine.n`` points.

    Parameters
    ----------
    points : PointSet, net or (n, d) array-like
        The set; see `as_point_set`.
    seed : int or numpy.random.Generator, optional
        With a seed, the set is moved by one random vector, modulo 1. Averages are then unbiased,
        and the sign is lost. `scipy.integrate.qmc_quad` does so for each estimate after its first.

    Raises
    ------
    InputError
        When more points are drawn than are left.

    Examples
    --------
    >>> from nnld import hammersley
    >>> PointSetEngine(hammersley(1)).random(2).tolist()
    [[0.0, 0.0], [0.5, 0.5]]
    """

    def __init__(
        self, points: PointsLike, *, seed: int | np.random.Generator | None = None
    ) -> None:
        self.points = as_point_set(points)
        self.n = self.points.n
        if seed is not None and not isinstance(seed, np.random.Generator):
            seed = integer("seed", seed, least=0)
        super().__init__(d=self.points.d, rng=seed)
        # A private name of SciPy's: qmc_quad makes each further engine from these and a seed.
        self._init_quad = {"points": self.points}
        if seed is not None:
            self.points = as_point_set((self.points.to_floats() + self.rng.random(self.d)) % 1)
        self._floats = self.points.to_floats()

    def _next(self, n: Any) -> slice:
        stop = self.num_generated + integer("n", n, least=0)
        if stop > self.n:
            raise InputError(
                f"the set is used up: {self.n - self.num_generated} of its {self.n} points are "
                f"left, and {n} were asked for"
            )
        return slice(self.num_generated, stop)

    def _random(self, n: Any = 1, *, workers: Any = 1) -> Floats:
        return self._floats[self._next(n)].copy()

    def fast_forward(self, n: int) -> Self:  # type: ignore[override]
        """Skip points.

        Parameters
        ----------
        n : int
            How many.
        """
        self.num_generated = self._next(n).stop
        return self

    def integers(  # type: ignore[override]
        self,
        l_bounds: int | Sequence[int] | Ints,
        *,
        u_bounds: int | Sequence[int] | Ints | None = None,
        n: int = 1,
        endpoint: bool = False,
        workers: int = 1,
    ) -> Ints:
        """Draw points and scale them to integers, exactly.

        A coordinate of 1 gives the largest value, where SciPy's method gives one past it.

        Parameters
        ----------
        l_bounds : int or sequence of int
            The lowest value, for all axes or for each. Without `u_bounds` it is the upper bound,
            and the lowest value is 0.
        u_bounds : int or sequence of int, optional
            One more than the largest value.
        n : int, default 1
            The number of points.
        endpoint : bool, default False
            Whether the upper bound is itself a value.
        workers : int
            Ignored.
        """
        bounds = (0, l_bounds) if u_bounds is None else (l_bounds, u_bounds)
        low, high = (self._bound(bound) for bound in bounds)
        sizes = high - low + 1 if flag("endpoint", endpoint) else high - low
        if np.any(sizes < 1):
            raise InputError("each upper bound must be above its lower bound")
        rows = self._next(n)
        self.num_generated = rows.stop
        scales = np.array(self.points.denominators, dtype=object)
        offsets = self.points.numerators[rows].astype(object) * sizes // scales
        return np.asarray(np.minimum(offsets, sizes - 1) + low, dtype=np.int64)

    def _bound(self, given: Any) -> Integers:
        """Return one bound, or one for each axis, as Python integers."""
        entries = items("a bound", given) if np.iterable(given) else [given]
        if len(entries) not in (1, self.d):
            raise InputError(f"there must be 1 or {self.d} bounds, not {len(entries)}")
        bounds = [integer("a bound", x, least=-(2**63), most=2**63 - 1) for x in entries]
        return np.array(bounds, dtype=object)
