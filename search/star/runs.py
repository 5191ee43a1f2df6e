"""One run of the search: which method suits a size, and how hot it starts."""

from __future__ import annotations

import math

from numpy.random import Generator

from ...common import Floats
from ...pointsets import PointSet
from ..pacing import Pace
from . import annealing, descent
from .annealing import Cooling
from .descent import Schedule
from .starts import on_grid, plane_lattice

# The figures come from runs of about a second, at sizes from (d, n) = (2, 50) to (10, 50). Near
# them, D* changes by less than it does from seed to seed.
_FIRST_LENGTHS = 1.0, 3.0
_FIRST_TEMPERATURES = 2.5, 6.0
_COLD_TEMPERATURES = 0.15, 0.8  # for a lattice, whose order a higher one would melt

_MOST_MELTED = 64  # points in the plane; from a melt, more never came as low as a lattice
_SWEEPS_PER_LATTICE = 4  # they pick nearly the same best five of 500 as 64 sweeps do
_STEPS_PER_LATTICE = 12  # what trying one costs: placing is slower than swapping
_MOST_LATTICES = 20  # for each point; there are hardly more orders to be found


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
