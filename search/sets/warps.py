"""Giving a set its sign with no search, from a bound on its local discrepancy.

docs/mathematics/sets.md proves both constructions. They are exact and quick, and wasteful by a
constant factor, so they serve where there is no time to mend.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ...pointsets import PointSet, over_multiples

_GRID = 2**32  # a shift is rounded up to a multiple of its inverse


def lowered(points: PointSet, shortage: Fraction) -> PointSet:
    """Return an NNLD set of the same size, if no box [0, z) lacks more than `shortage` points.

    The k points that are last on the first axis go to the origin, and the others move down by s on
    the remaining axes.
    """
    if shortage == 0:
        return points
    n = points.n
    k = math.ceil(shortage)
    last = np.argsort(points.numerators[:, 0], kind="stable")[-k:]
    c = Fraction(int(points.numerators[last[0], 0]), points.denominators[0])
    if k >= n or c == 0:
        return PointSet(np.zeros(points.shape, np.int64), 1)
    s = max((shortage + n * (1 - c) - k) / (n * c), Fraction(0))
    moved, scales = over_multiples(points, _GRID)
    moved[:, 1:] -= math.ceil(s * _GRID) * (scales[1:] // _GRID)
    moved[last] = 0
    return PointSet(np.maximum(moved, 0), scales.tolist())


def raised(points: PointSet, shortage: Fraction, excess: Fraction) -> PointSet:
    """Return a closed NPLD set of the same size, given what a box [0, z) may lack or have too much.

    The points whose coordinates have a small product go to (1, ..., 1), and so do those with a
    coordinate 1, which costs no bias.
    """
    numerators = points.numerators.astype(object)
    scales = np.array(points.denominators, object)
    volume = (shortage + excess) / points.n if excess else 0
    is_small = numerators.prod(axis=1) <= math.floor(volume * scales.prod())
    numerators[is_small | (numerators == scales).any(axis=1)] = scales
    return PointSet(numerators, points.denominators)
