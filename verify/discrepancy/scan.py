"""The extremes by a scan of the whole grid, in integers: a baseline, and a second opinion.

It takes time n^d and memory n^(d-1), so it reaches far past the reference and no further.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from typing import Literal

import numpy as np

from ...common import MAX_COORDINATES, Interval, LimitError
from ...pointsets import Integers, PointSet, PointsLike, as_point_set, integer_dtype


def scan_extremes(points: PointsLike) -> Interval:
    """Return the min and the max of the local discrepancy."""
    exact = as_point_set(points)
    scale = exact.n * math.prod(exact.denominators)
    least = min(int(plane.min()) for plane in _planes(exact, "right"))
    most = max(int(plane.max()) for plane in _planes(exact, "left"))
    return Fraction(least, scale), Fraction(most, scale)


def _planes(points: PointSet, side: Literal["left", "right"]) -> Iterator[Integers]:
    """Yield the scaled local discrepancy plane by plane: of open boxes for the side "right"."""
    cube = math.prod(points.denominators)
    dtype = integer_dtype(points.n * cube)
    ends = np.array(points.denominators, object)
    axes = [
        np.unique(np.append(x, np.array([0, q], x.dtype)))
        for x, q in zip(points.numerators.T, ends, strict=True)
    ]
    if math.prod(map(len, axes[1:])) > MAX_COORDINATES:
        raise LimitError(f"a plane of the grid has over {MAX_COORDINATES} corners")
    held = points.numerators[(points.numerators < ends).all(axis=1)]
    # For each point, the first corner value on each axis whose box holds it.
    firsts = np.stack([np.searchsorted(a, x, side) for a, x in zip(axes, held.T, strict=True)], 1)
    areas = reduce(
        np.multiply.outer, [a.astype(dtype) for a in axes[1:]], np.full(1, points.n, dtype)
    )
    counts = np.zeros_like(areas)
    for slot, z in enumerate(axes[0].tolist()):
        for first in firsts[firsts[:, 0] == slot, 1:].tolist():
            counts[tuple(slice(k, None) for k in (0, *first))] += cube
        yield counts - z * areas
