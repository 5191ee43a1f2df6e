"""The definition of the extremes, in fractions: the version to read, and to test the rest against.

It tries every corner of the grid and takes time n^(d+1).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from ...pointsets import Point, PointsLike, as_point_set
from .results import Box, BoxKind, Extremes


def holds(kind: BoxKind, corner: Point, point: Point) -> bool:
    """Return whether the box of this kind at `corner` holds `point`."""
    if kind == "open":
        return all(x < z for x, z in zip(point, corner, strict=True))
    if kind == "limit" and 1 in point:
        return False
    return all(x <= z for x, z in zip(point, corner, strict=True))


def grid_boxes(points: Sequence[Point], kind: BoxKind) -> Iterator[Box]:
    """Yield the box at every corner whose coordinates are point coordinates, 0 or 1.

    Between such corners the count is constant and the volume monotone, so no extreme is missed.
    """
    axes = [sorted({*axis, Fraction(0), Fraction(1)}) for axis in zip(*points, strict=True)]
    for corner in product(*axes):
        yield Box(corner, sum(holds(kind, corner, x) for x in points), len(points), kind)


def reference_extremes(points: PointsLike) -> Extremes:
    """Return the extremes of the local discrepancy, by the definition.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A few points, in [0, 1]^d.

    Examples
    --------
    >>> reference_extremes([[0, 0], [0.5, 0.5]])
    Extremes(n=2, d=2, min=0, max=3/4)
    """
    exact = list(as_point_set(points))
    return Extremes(
        min(grid_boxes(exact, "open"), key=lambda box: box.delta),
        max(grid_boxes(exact, "limit"), key=lambda box: box.delta),
    )


def reference_closed_npld(points: PointsLike) -> bool:
    """Return whether no closed box holds more than its share, by the definition.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A few points, in [0, 1]^d.

    Examples
    --------
    >>> reference_closed_npld([[1, 1]]), reference_closed_npld([[1, 0.5]])
    (True, False)
    """
    return all(box.delta <= 0 for box in grid_boxes(list(as_point_set(points)), "closed"))
