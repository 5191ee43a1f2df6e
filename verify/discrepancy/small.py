"""Small sets in one compiled call each, and with as little Python around it as can be.

Each function answers None, or NaN, for a set that it leaves to the general search: one that is
large, invalid, full of ties or unexpectedly hard, and any set while the plain path is the cheaper.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...common import Floats, choose_plain_path, clock
from ...pointsets import PointSet, PointsLike, as_point_set
from .choosing import ONE_CALL_EFFORT, fits_one_call, plain_seconds, tries_planes
from .grid import floats_and_keys
from .questions import BITS, CORNER, COUNT, IS_BASELINE, ONE, SIGN, Question
from .results import Box, BoxKind

Ratio = tuple[int, int]
_UNUSED = np.empty(1)  # in place of the kernel's `values`
_PATIENCE = 3  # times the effort that a set may be expected to take, before the call gives up


def as_floats_or_set(points: PointsLike) -> Floats | PointSet:
    """Return a table of floats as it is, since converting it takes longer than a small search."""
    if type(points) is np.ndarray and points.dtype.char in "efd" and points.ndim == 2:
        return points
    return as_point_set(points)


def small_star(points: Floats | PointSet) -> Fraction | None:
    """Return D*."""
    rows = _search(points, ("limit", "open"), True, False)
    if not rows:
        return None
    n = len(points)
    best = 0
    best_scale = 1
    for row in rows:
        gain, scale = _gain(points, row)
        if gain * best_scale > best * scale:
            best, best_scale = gain, scale
    return Fraction(best, n * best_scale)


def best_boxes(
    points: Floats | PointSet, kinds: tuple[BoxKind, ...], deadline: float, is_shared: bool = False
) -> list[Box] | None:
    """Return the best box of each kind, or of all; the same that a `Search` finds.

    If there are two kinds, the open one comes last.
    """
    rows = _search(points, kinds, is_shared, False) if clock() < deadline else None
    if not rows:
        return None
    if is_shared or len(kinds) == 1:
        return [_best_box(points, rows, kinds)]
    return [
        _best_box(points, [row for row in rows if row[SIGN] == sign], kinds) for sign in (1, -1)
    ]


def has_positive_gain(points: Floats | PointSet, kind: BoxKind, deadline: float) -> bool | None:
    """Return whether some box of this kind is on the wrong side of its share."""
    rows = _search(points, (kind,), False, True) if clock() < deadline else None
    if not rows:
        return None
    return any(_gain(points, row)[0] > 0 for row in rows)


def fill_in_stars(sets: Floats, values: Floats) -> None:
    """Write D* of each of a contiguous batch of sets to `values`, within the margin."""
    count, n, d = sets.shape
    plan = _plan(n, d, ("limit", "open"), True, False)
    if plan and not choose_plain_path(count * plan[1]):
        _kernel()(sets.reshape(-1, d), sets.reshape(-1, d), plan[0], 0.0, values)


@lru_cache(1024)
def _plan(
    n: int, d: int, kinds: Sequence[BoxKind], is_shared: bool, is_first: bool
) -> tuple[tuple[Any, ...], float] | None:
    """Return the packed question and the seconds of the plain path, if one call suits the size."""
    if not fits_one_call(n, d):
        return None
    question = Question(
        wants_max=kinds[0] != "open",
        wants_min=kinds[-1] == "open",
        is_closed=kinds[0] == "closed",
        is_shared=is_shared,
        is_first=is_first,
        by_planes=tries_planes(n, d),
        effort=_PATIENCE * ONE_CALL_EFFORT,
    )
    # Most violations of a sign need no search at all, and so are no reason to load the kernels.
    return tuple(question), 0.0 if is_first else plain_seconds(n, d)


@cache
def _kernel() -> Callable[..., Any]:
    from .kernels.small import search_sets

    return search_sets


def _search(
    points: Floats | PointSet, kinds: tuple[BoxKind, ...], is_shared: bool, is_first: bool
) -> list[list[int]]:
    """Return the rows of `search_sets`."""
    n, d = points.shape
    plan = _plan(n, d, kinds, is_shared, is_first)
    if plan is None or choose_plain_path(plan[1]):
        return []
    if not isinstance(points, PointSet):
        floats = points.astype(float, "C")  # any other layout is compiled anew
        rows: list[list[int]] = _kernel()(floats, floats, plan[0], 0.0, _UNUSED).tolist()
        if rows:
            return rows
        # Many corners may tie at a gain of 0. The denominators tell how to skip those.
        points = as_point_set(points)
    floats, keys = floats_and_keys(points)
    scale = math.prod(points.denominators)
    step = math.nextafter(math.gcd(n, scale) / scale, 0)
    return [*_kernel()(keys, floats, plan[0], step, _UNUSED).tolist()]


def _gain(points: Floats | PointSet, row: list[int]) -> Ratio:
    """Return the exact gain of a row."""
    if isinstance(points, PointSet):
        numerators = [p for p, _ in _sides(points, row)]
        scale = math.prod(points.denominators)
    else:
        numerators = row[CORNER + points.shape[1] :]
        scale = 1 << row[BITS]
    return row[SIGN] * (row[COUNT] * scale - math.prod(numerators, start=len(points))), scale


def _sides(points: Floats | PointSet, row: list[int]) -> list[Ratio]:
    """Return the exact corner of a row; for a `PointSet`, over the denominators of its axes."""
    corner = enumerate(row[CORNER : CORNER + points.shape[1]])
    if isinstance(points, PointSet):
        item = points.numerators.item
        q = points.denominators
        return [(item(i, j) if i >= 0 else q[j] if i == ONE else 0, q[j]) for j, i in corner]
    return [
        points.item(i, j).as_integer_ratio() if i >= 0 else (int(i == ONE), 1) for j, i in corner
    ]


def _best_box(points: Floats | PointSet, rows: list[list[int]], kinds: Sequence[BoxKind]) -> Box:
    """Return the box of largest gain. Of equals a baseline goes first, then the least corner."""

    def box_of(row: list[int]) -> Box:
        corner = tuple([Fraction(p, q) for p, q in _sides(points, row)])
        return Box(corner, row[COUNT], len(points), kinds[0] if row[SIGN] > 0 else "open")

    def place(row: list[int]) -> tuple[Any, ...]:
        return -Fraction(*_gain(points, row)), -row[IS_BASELINE], -row[SIGN], box_of(row).corner

    return box_of(rows[0] if len(rows) == 1 else min(rows, key=place))
