"""Small sets in one compiled call each, and with as little Python around it as can be.

The search only names the points that give a corner. The box's count comes from `kernels.recount`,
and its volume from the caller's own coordinates.

A set gets no answer here if it is large, invalid, full of ties or unexpectedly hard, or while the
plain path is the cheaper.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...common import Floats, Ints, InvariantError
from ...pointsets import PointSet, PointsLike, as_point_set
from .boxes import box_at
from .choosing import ONE_CALL_EFFORT, choose_one_call
from .grid import floats_and_keys
from .methods import Method, note_method
from .questions import CORNER, COUNT, IS_BASELINE, ONE, SIGN, Question
from .results import STAR, BoxKind, Found, Groups

_UNUSED = np.empty(1)  # in place of the kernel's `values`
_PATIENCE = 3  # times the effort that a set may be expected to take, before the call gives up
_CONTRADICTION = "a recount contradicts the search of a small set"


def as_floats_or_set(points: PointsLike) -> Floats | PointSet:
    """Return a table of floats as it is, since converting it takes longer than a small search."""
    if type(points) is np.ndarray and points.dtype.char in "efd" and points.ndim == 2:
        return points
    return as_point_set(points)


def in_one_call(points: Floats | PointSet, groups: Groups, is_first: bool = False) -> list[Found]:
    """Return the best box of each group, the same that a `Search` finds; or else nothing.

    With `is_first`, any box of positive gain is as good as the best.
    """
    n, d = points.shape
    method = choose_one_call(n, d, is_first=is_first)
    if method is None:
        return []
    note_method(method)
    question = _question(method, groups, is_first)
    above = groups[0][0]
    rows = [] if isinstance(points, PointSet) else _search_floats(points, question, above)
    if not rows:
        # Many corners may tie at a gain of 0. The denominators tell how to skip those.
        points = as_point_set(points)
        rows = _search_exact(points, question, above)
    if not rows:
        return []
    if len(groups) == 1:
        return [_best(points, rows, above)]
    return [_best(points, [row for row in rows if row[SIGN] == sign], above) for sign in (1, -1)]


def stars_in_one_call(sets: Floats) -> Floats:
    """Return D* of each of a contiguous batch of sets, within the margin; or else NaN."""
    count, n, d = sets.shape
    values = np.full(count, np.nan)
    method = choose_one_call(n, d, count)
    if method:
        note_method(method)
        search, recount = _kernels()
        floats = sets.reshape(-1, d)
        boxes = search(floats, floats, _question(method, STAR, False), 0.0, values)
        if not recount(floats, _ones(d), n, False, boxes):
            raise InvariantError(_CONTRADICTION)
    return values


@lru_cache(64)
def _question(method: Method, groups: Groups, is_first: bool) -> tuple[Any, ...]:
    question = Question(
        wants_max=groups[0][0] != "open",
        wants_min=groups[-1][-1] == "open",
        is_closed=groups[0][0] == "closed",
        is_shared=len(groups[0]) == 2,
        is_first=is_first,
        by_planes=method == "small-planes",
        effort=_PATIENCE * ONE_CALL_EFFORT,
    )
    return tuple(question)


@cache
def _kernels() -> tuple[Callable[..., Ints], Callable[..., bool]]:
    from .kernels.recount import recount
    from .kernels.small import search_sets

    return search_sets, recount


_ones = cache(np.ones)


def _search_floats(points: Floats, question: tuple[Any, ...], above: BoxKind) -> list[list[int]]:
    """Return the rows of `search_sets`, recounted. `above` is the kind of the boxes of the max."""
    search, recount = _kernels()
    n, d = points.shape
    floats = points.astype(float, "C")  # any other layout is compiled anew
    boxes = search(floats, floats, question, 0.0, _UNUSED)
    if not recount(floats, _ones(d), n, above == "closed", boxes):
        raise InvariantError(_CONTRADICTION)
    rows: list[list[int]] = boxes.tolist()
    return rows


def _search_exact(points: PointSet, question: tuple[Any, ...], above: BoxKind) -> list[list[int]]:
    """Do the same for exact points."""
    search, recount = _kernels()
    floats, keys = floats_and_keys(points)
    scale = math.prod(points.denominators)
    step = math.nextafter(math.gcd(points.n, scale) / scale, 0)
    boxes = search(keys, floats, question, step, _UNUSED)
    if points.numerators.dtype == object:
        is_confirmed = _recount_in_python(points, above, boxes)
    else:
        ones = np.array(points.denominators)
        is_confirmed = recount(points.numerators, ones, points.n, above == "closed", boxes)
    if not is_confirmed:
        raise InvariantError(_CONTRADICTION)
    rows: list[list[int]] = boxes.tolist()
    return rows


def _recount_in_python(points: PointSet, above: BoxKind, boxes: Ints) -> bool:
    """Do what `recount` does, for numerators that fit no word."""
    for k, row in enumerate(boxes.tolist()):
        claimed = _found(points, row, above).box
        boxes[k, COUNT] = box_at(points, claimed.corner, claimed.kind).count
        if row[SIGN] * (boxes[k, COUNT] - claimed.count) < 0:
            return False
    return True


def _found(points: Floats | PointSet, row: list[int], above: BoxKind) -> Found:
    """Return the box of a row, with its exact corner."""
    ends = enumerate(row[CORNER:])
    if isinstance(points, PointSet):
        item = points.numerators.item
        q = points.denominators
        sides = [(item(i, j), q[j]) if i >= 0 else (int(i == ONE), 1) for j, i in ends]
    else:
        item = points.item
        sides = [item(i, j).as_integer_ratio() if i >= 0 else (int(i == ONE), 1) for j, i in ends]
    return Found(above if row[SIGN] > 0 else "open", row[COUNT], len(points), sides)


def _best(points: Floats | PointSet, rows: list[list[int]], above: BoxKind) -> Found:
    """Return the box of largest gain. Of equals a baseline goes first, then the least corner."""
    if len(rows) == 1:
        return _found(points, rows[0], above)

    def place(row: list[int]) -> tuple[Any, ...]:
        found = _found(points, row, above)
        return -Fraction(*found.size), -row[IS_BASELINE], -row[SIGN], found.box.corner

    return _found(points, min(rows, key=place), above)
