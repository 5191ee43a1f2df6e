"""The pictures of a cell, as data for inline SVG: its points, and its matrices."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from ..catalogs import KINDS, Record
from ..common import Floats
from ..pointsets import DigitalNet

SIDE = 256
"""Of a picture of points, in SVG units."""

_LARGEST_M = 16  # whose points are made
_DRAWN_M = 9  # of more points, only a corner of the square is drawn, which holds about so many
_PANELS = 3


@dataclass(frozen=True)
class Projection:
    """Dots for the points on two axes."""

    caption: str
    path: str
    dot: float  # their diameter


def projections(record: Record) -> list[Projection]:
    """Return the first few projections on two axes; none for a set that is too large to make."""
    n = record.key.n
    points = KINDS[record.key.kind].points(record) if n <= 2**_LARGEST_M else None
    if points is None:
        return []
    floats = points.to_floats()
    zoom = 1 << max(((n - 1).bit_length() - _DRAWN_M + 1) // 2, 0)
    corner = f", within [0, 1/{zoom}]²" if zoom > 1 else ""
    if points.d == 1:
        zoom = max(n // 64, 1)
        line = np.column_stack([floats[:, 0] * zoom, np.full(n, 0.5)])
        return [_projection(f"x1, within [0, 1/{zoom}]" if zoom > 1 else "x1", line)]
    pairs = islice(combinations(range(points.d), 2), _PANELS)
    return [_projection(f"x{j + 1}, x{k + 1}{corner}", floats[:, [j, k]] * zoom) for j, k in pairs]


def _projection(caption: str, square: Floats) -> Projection:
    places = np.rint(SIDE * square[(square <= 1).all(axis=1)]).astype(int)
    # A line of no length with round caps is a dot.
    path = "".join(f"M{x} {SIDE - y}h0" for x, y in sorted(set(map(tuple, places.tolist()))))
    return Projection(caption, path, 7 if len(places) <= 64 else 4)


def matrix_paths(net: DigitalNet) -> list[str]:
    """Return for each matrix a path with a unit square at each entry that is not 0."""
    return [
        "".join(f"M{column} {row}h1v1h-1z" for row, column in np.argwhere(matrix).tolist())
        for matrix in net.matrices
    ]
