"""Sets to start from."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...common import Floats
from ...pointsets import PointSet, sobol_net
from .descent import DENOMINATOR

_QUOTIENTS = 24  # of a continued fraction; more do not change the order of 2^14 points
_SHARE_OF_TWOS = 0.15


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
    for quotient in 1 + (random.random(_QUOTIENTS) < _SHARE_OF_TWOS):
        alpha = 1 / (quotient + alpha)
    alpha = alpha if random.random() < 0.5 else 1 - alpha
    return _beside_the_index(((np.arange(n) * alpha + random.random()) % 1)[:, None])


def _beside_the_index(columns: NDArray[np.number]) -> Floats:
    """Return i/n and the columns, each replaced by evenly spaced values in the same order."""
    n = len(columns)
    ranks = columns.argsort(axis=0, kind="stable").argsort(axis=0)
    return np.asarray((np.column_stack([np.arange(n), ranks]) + 0.5) / n)
