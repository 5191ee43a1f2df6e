"""Hypothesis strategies for NNLD and NPLD sets.

Few random sets have a sign, so filtering would find only the dullest. Here any points on a grid
are drawn, and then mended: while the verifier finds a violating box, the points that are nearest
to its boundary step across. They only ever move one way, so this ends. A set that has the sign is
left alone, so every such set on the grid can come up, and many are tight in some box.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from hypothesis import strategies as st

from ..common import Ints, flag
from ..pointsets import PointSet
from ..verify import Box, box_above, extremes, is_npld, supremum
from .strategies import DIMENSIONS, Size, sizes

_POINTS = st.integers(1, 8)


def nnld_sets(n: Size = _POINTS, d: Size = DIMENSIONS) -> st.SearchStrategy[PointSet]:
    """Return a strategy for NNLD sets: those whose local discrepancy is nowhere negative.

    Any NNLD multiset can come up whose coordinates are multiples of 1/q, for a q up to 2n + 8.

    Parameters
    ----------
    n : int, or a strategy for one
        The number of points; by default from 1 to 8. Beyond a dozen, use `patient_settings`.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.

    Returns
    -------
    strategy for `PointSet`
        Each example has been verified. It shrinks towards the origin alone.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(nnld_sets(d=1), lambda points: len(set(points)) > 1).n
    2
    """
    return _grid_points(sizes("n", n), sizes("d", d)).map(_lowered)


def npld_sets(
    n: Size = _POINTS, d: Size = DIMENSIONS, *, closed: bool = False
) -> st.SearchStrategy[PointSet]:
    """Return a strategy for NPLD sets: those whose local discrepancy is nowhere positive.

    Any NPLD multiset can come up whose coordinates are multiples of 1/q, for a q up to 2n + 8.

    Parameters
    ----------
    n : int, or a strategy for one
        The number of points; by default from 1 to 8. Beyond a dozen, use `patient_settings`.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.
    closed : bool
        Whether no closed box holds more than its share either, as a lower bound on an integral
        needs.

    Returns
    -------
    strategy for `PointSet`
        Each example has been verified. It shrinks towards a single corner of the cube.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(npld_sets(d=2, closed=True), lambda points: True)
    PointSet(n=1, d=2: (1, 1))
    """
    raised = partial(_raised, closed=flag("closed", closed))
    return _grid_points(sizes("n", n), sizes("d", d)).map(raised)


@st.composite
def _grid_points(
    draw: st.DrawFn, n: st.SearchStrategy[int], d: st.SearchStrategy[int]
) -> tuple[Ints, int]:
    """Draw the (n, d) numerators of any points, and their denominator q."""
    size, axes = draw(n), range(draw(d))
    # Integers that Hypothesis draws crowd together, so half of the sets are Latin hypercubes.
    if draw(st.booleans()):
        return np.array([draw(st.permutations(range(size))) for _ in axes]).T, size
    q = draw(st.integers(1, 2 * size + 8))
    return np.array([[draw(st.integers(0, q)) for _ in axes] for _ in range(size)]), q


def _corner_on_grid(box: Box, q: int) -> Ints:
    return np.array([int(z * q) for z in box.corner])


def _lowered(start: tuple[Ints, int]) -> PointSet:
    """Move points down into the box that lacks the most, until none lacks any."""
    numerators, q = start[0].copy(), start[1]
    while (box := extremes(PointSet(numerators, q), workers=1).min_box).delta < 0:
        inside = np.minimum(numerators, _corner_on_grid(box, q) - 1)
        steps = (numerators - inside).sum(axis=1)  # 0 for the points that the box holds
        nearest = np.argsort(steps, kind="stable")[: math.ceil(box.volume * box.n)]
        numerators[nearest] = inside[nearest]
    return PointSet(numerators, q)


def _crowded_box(points: PointSet, *, closed: bool) -> Box | None:
    """Return a box that holds too many. For a few points `box_above` is the slower way to one."""
    if is_npld(points, closed=closed, workers=1):
        return None
    worst = supremum(points, workers=1)
    return worst if worst.delta > 0 else box_above(points, closed=True, workers=1)


def _raised(start: tuple[Ints, int], *, closed: bool) -> PointSet:
    """Move points up out of each box that holds too many, each along one axis."""
    numerators, q = start[0].copy(), start[1]
    while box := _crowded_box(PointSet(numerators, q), closed=closed):
        corner = _corner_on_grid(box, q)
        last_inside = corner if box.kind == "closed" else np.minimum(corner, q - 1)
        held = np.flatnonzero((numerators <= last_inside).all(axis=1))
        exits = np.flatnonzero(last_inside < q)  # the axes along which a point can leave
        steps = (last_inside + 1 - numerators[held])[:, exits]
        excess = box.count - math.floor(box.volume * box.n)
        for i in np.argsort(steps.min(axis=1), kind="stable")[:excess]:
            numerators[held[i], exits[steps[i].argmin()]] += steps[i].min()
    return PointSet(numerators, q)
