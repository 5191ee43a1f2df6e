"""One run of the search: which method suits a size, how hot it starts, and from which set."""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...common import Floats
from ...pointsets import PointSet, sobol_net
from ..pacing import Pace
from . import annealing, descent
from .annealing import Cooling
from .descent import DENOMINATOR, Schedule

# The figures come from runs of about a second, at sizes from (d, n) = (2, 50) to (10, 50). Near
# them, D* changes by less than it does from seed to seed.
_FIRST_LENGTHS = 1.0, 3.0
_FIRST_TEMPERATURES = 2.5, 6.0
_COLD_TEMPERATURES = 0.15, 0.8  # for a lattice, whose order a higher one would melt

_MOST_MELTED = 64  # points in the plane; from a melt, more never came as low as a lattice
_SWEEPS_PER_LATTICE = 4  # they pick nearly the same best five of 500 as 64 sweeps do
_STEPS_PER_LATTICE = 12  # what trying one costs: placing is slower than swapping
_MOST_LATTICES = 20  # for each point; there are hardly more orders to be found

_QUOTIENTS = 24  # of a continued fraction; more do not change the order of 2^14 points
_SHARE_OF_TWOS = 0.15


def step_seconds(n: int, d: int) -> float:
    """Return about how long a step takes. That is a sweep of all axes, by either method."""
    return annealing.sweep_seconds(n, d) if annealing.is_small(n, d) else descent.step_seconds(n, d)


def run(start: Floats, steps: int, turn: int, random: Generator, pace: Pace) -> PointSet:
    """Return a set that may be better than `start`. In the plane, even turns try lattices."""
    n, d = start.shape
    if not annealing.is_small(n, d):
        schedule = Schedule(5, 16, spread=4, first_length=_draw(_FIRST_LENGTHS, random))
        found = descent.descend(start, steps, schedule, random, pace)
    elif d == 2 and turn % 2 == 0:
        lattices = min(max(steps // _STEPS_PER_LATTICE, 1), _MOST_LATTICES * n)
        found = annealing.place(_best_lattice(n, lattices, random, pace), steps, pace)
    elif d == 2 and (n > _MOST_MELTED or random.random() < 0.25):
        cold = Cooling(8, 16, _draw(_COLD_TEMPERATURES, random), last_temperature=0.05)
        found = annealing.anneal(start, steps, cold, random, pace)
    else:
        hot = Cooling(3, 8, _draw(_FIRST_TEMPERATURES, random), last_temperature=0.4)
        found = annealing.anneal(start, steps, hot, random, pace)
    return on_grid(found)


def _best_lattice(n: int, count: int, random: Generator, pace: Pace) -> Floats:
    lattices = (plane_lattice(n, random) for _ in range(count))
    return min(lattices, key=lambda x: annealing.placed_level(x, _SWEEPS_PER_LATTICE, pace))


def _draw(limits: tuple[float, float], random: Generator) -> float:
    return math.exp(random.uniform(math.log(limits[0]), math.log(limits[1])))


def first_start(n: int, d: int, random: Generator) -> PointSet:
    """Return a set to start from, if none is known. For d = 1 or n = 1 there is none better."""
    if d == 1:
        return PointSet(np.arange(1, 2 * n, 2)[:, None], 2 * n)
    return on_grid(_lone_point(d) if n == 1 else shifted_sobol(n, d, random))


def on_grid(points: Floats) -> PointSet:
    """Return the nearest points in [0, 1) that have the `DENOMINATOR`."""
    numerators = np.minimum(np.rint(points * DENOMINATOR), DENOMINATOR - 1)
    return PointSet(numerators.astype(np.int64), DENOMINATOR)


def _lone_point(d: int) -> Floats:
    """Return (x, ..., x), where the largest empty box, x, equals the largest excess, 1 - x^d."""
    numerator = bisect_left(
        range(DENOMINATOR), 1.0, key=lambda k: _sum_of_powers(k / DENOMINATOR, d)
    )
    return np.full((1, d), numerator / DENOMINATOR)


def _sum_of_powers(x: float, d: int) -> float:
    return x + x**d


def shifted_sobol(n: int, d: int, random: Generator) -> Floats:
    """Return i/n beside the first n Sobol' points in d - 1 dimensions, digitally shifted."""
    m = max((n - 1).bit_length(), 1)
    digits = (sobol_net(m, d - 1).points().to_floats()[:n] * 2**m).astype(np.int64)
    return _beside_the_index(digits ^ random.integers(2**m, size=d - 1))


def plane_lattice(n: int, random: Generator) -> Floats:
    """Return i/n beside the order of a shifted sequence i alpha modulo 1, or its mirror image.

    The partial quotients of alpha are ones and a few twos, so that no fraction is close to it.
    """
    alpha = 0.0
    for quotient in np.where(random.random(_QUOTIENTS) < _SHARE_OF_TWOS, 2, 1):
        alpha = 1 / (quotient + alpha)
    alpha = alpha if random.random() < 0.5 else 1 - alpha
    return _beside_the_index(((np.arange(n) * alpha + random.random()) % 1)[:, None])


def _beside_the_index(columns: NDArray[np.number]) -> Floats:
    """Return i/n and the columns, each replaced by evenly spaced values in the same order."""
    n = len(columns)
    ranks = columns.argsort(axis=0, kind="stable").argsort(axis=0)
    return np.asarray((np.column_stack([np.arange(n), ranks]) + 0.5) / n)
