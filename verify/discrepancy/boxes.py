"""Counting the points in one box, exactly and with no compiled code."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...common import InputError, InvariantError, choice, items, located
from ...pointsets import NumberLike, PointSet, PointsLike, as_fraction, as_point_set
from .results import Box, BoxKind


def box_at(points: PointsLike, corner: Iterable[NumberLike], kind: BoxKind = "open") -> Box:
    """Return the box at a corner with its count; its ``delta`` is the local discrepancy there.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    corner : d numbers
        The corner opposite the origin.
    kind : "open", "limit" or "closed"
        Which points on its far sides the box holds; see `Box`.

    Examples
    --------
    >>> print(box_at([[0, 0], [0.5, 0.5]], ["1/2", 1]))
    [0, 1/2) x [0, 1) holds 1 of 2 points and has volume 1/2
    """
    exact = as_point_set(points)
    given = items("corner", corner)
    with located("corner"):
        sides = tuple(map(as_fraction, given))
    if len(sides) != exact.d or not all(0 <= z <= 1 for z in sides):
        raise InputError(f"a corner needs {exact.d} coordinates in [0, 1]")
    box = Box(sides, 0, exact.n, choice("kind", kind, BoxKind))
    return replace(box, count=_count(exact, box))


def recounted(points: PointSet, box: Box) -> Box:
    """Return a box that a search found, once a plain count agrees with it."""
    if _count(points, box) != box.count:
        raise InvariantError(f"a recount contradicts the search, which found that {box}")
    return box


def _count(points: PointSet, box: Box) -> int:
    largest = []  # on each axis, the numerator that the box just holds
    for q, z, is_open in zip(points.denominators, box.corner, box.open_sides, strict=True):
        scaled = z.numerator * q
        largest.append((scaled - 1 if is_open else scaled) // z.denominator)
    table = points.numerators
    # With an axis in each row of the result, NumPy is ten times as fast in low dimensions.
    is_within = np.less_equal(table.T, np.array(largest, table.dtype)[:, None], order="C")
    return int(np.count_nonzero(is_within.all(axis=0)))
