"""Annealing the order of the points on each axis, for sets so small that every box can be weighed.

The descent seldom takes one point past another once it has settled. A swap does so at a stroke, and
ends about 10% lower at d = 3, n = 50.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from ...common import Floats, Ints, ceil_div
from ..pacing import Pace, batches

# Up to here a second or two of annealing beat as much descent: by 5% at (d, n) = (3, 200), 4% at
# (4, 50), 1% at (5, 20) and 7% at (6, 10).
_MOST_BINS = 2**25
_MOST_SLAB = 2**21

_WORD = 64  # bins
_SECONDS_PER_WORD = 1e-8  # of one sweep, with AVX-512
_SECONDS_PER_RANK = 4e-8
_CYCLE = 8  # sweeps, of which the first places and the others swap
_MOST_FINISHING = 400  # sweeps; more lower D* by under 0.1%
_FIRST_PLACING_BETA = 8.0


@dataclass(frozen=True)
class Cooling:
    """How an annealing runs: both beta and the temperature change geometrically."""

    first_beta: float
    last_beta: float
    first_temperature: float  # times 1/n: the share of the energy that a swap may well add
    last_temperature: float


def is_small(n: int, d: int) -> bool:
    """Return whether annealing serves better than the descent. In the plane it always does."""
    return d == 2 or ((n + 1) ** d <= _MOST_BINS and (n + 1) ** (d - 1) <= _MOST_SLAB)


def sweep_seconds(n: int, d: int) -> float:
    """Return about how long a sweep of all axes takes."""
    return d * n * (_SECONDS_PER_RANK + _SECONDS_PER_WORD * _words(n, d))


def anneal(points: Floats, steps: int, cooling: Cooling, random: Generator, pace: Pace) -> Floats:
    """Return points whose order is annealed from that of these, and which are then placed."""
    finishing = _finishing(steps)
    swapping = steps - finishing
    table = _Table(points)
    for batch in batches(swapping, sweep_seconds(*points.shape), pace):
        # The energy is measured while placing, so beta must stay until the next placing.
        done = (batch - batch % _CYCLE) / swapping
        betas = _between(cooling.first_beta, cooling.last_beta, done)
        temperatures = _between(cooling.first_temperature, cooling.last_temperature, done)
        noise = random.standard_exponential((len(batch), *points.T.shape))
        table.sweep(betas, np.where(batch % _CYCLE == 0, 0.0, temperatures), noise)
    table.place(finishing, cooling.last_beta, pace)
    return table.points


def place(points: Floats, steps: int, pace: Pace) -> Floats:
    """Return points in the same order on each axis, placed as at the end of so many steps."""
    table = _Table(points)
    table.place(_finishing(steps), _FIRST_PLACING_BETA, pace)
    return table.points


def _finishing(steps: int) -> int:
    return min(ceil_div(steps, 4), _MOST_FINISHING)


def placed_level(points: Floats, steps: int, pace: Pace) -> float:
    """Estimate the least n D* of a set that has the order of these points on each axis."""
    table = _Table(points)
    table.place(steps, _FIRST_PLACING_BETA, pace)
    return float(table.state.level[0])


class _Table:
    """An order of the points on each axis, with coordinates that are evenly spaced at first."""

    def __init__(self, points: Floats) -> None:
        from . import sweeps  # loads numba

        n, d = points.shape
        order = np.ascontiguousarray(points.T.argsort(axis=1, kind="stable"))
        slab = np.zeros(_words(n, d) * _WORD, np.float32)
        self.state = sweeps.State(
            edges=np.tile(np.concatenate([[0], (np.arange(n) + 0.5) / n, [1]]), (d, 1)),
            order=order,
            ranks=order.argsort(axis=1),
            above=_bins_above(n, d),
            lowest=slab.copy(),
            highest=slab.copy(),
            counts=slab,
            holding=np.zeros((2, _words(n, d)), np.int64),
            level=np.array([float(d)]),  # near enough for the first sweep, which measures it
            energy=np.ones(1),
        )

    @property
    def points(self) -> Floats:
        return np.take_along_axis(self.state.edges, self.state.ranks + 1, axis=1).T.copy()

    def sweep(self, betas: Floats, temperatures: Floats, noise: Floats) -> None:
        from . import sweeps

        sweeps.sweep(tuple(self.state), betas, temperatures, noise)

    def place(self, steps: int, first_beta: float, pace: Pace) -> None:
        """Place the coordinates, while beta rises as far as so many sweeps can follow it."""
        d, n = self.state.order.shape
        last_beta = 25 * math.sqrt(steps)
        for batch in batches(steps, sweep_seconds(n, d), pace):
            betas = _between(first_beta, last_beta, batch / steps)
            self.sweep(betas, np.zeros(len(batch)), np.zeros((0, d, n)))


def _between(first: float, last: float, done: Floats) -> Floats:
    return np.asarray(first * (last / first) ** done)


def _words(n: int, d: int) -> int:
    return ceil_div((n + 1) ** (d - 1), _WORD)


@lru_cache(maxsize=1)
def _bins_above(n: int, d: int) -> Ints:
    """Return `State.above`. The number of a bin has a digit in base n + 1 for each axis."""
    numbers = np.arange(_words(n, d) * _WORD)
    size = (n + 1) ** (d - 1)
    above = np.empty((d - 1, n, _words(n, d)), np.int64)
    for k in range(d - 1):
        digits = np.where(numbers < size, numbers // (n + 1) ** k % (n + 1), 0).astype(np.int32)
        for rank in range(n):
            above[k, rank] = np.packbits(digits > rank, bitorder="little").view("<i8")
    return above
