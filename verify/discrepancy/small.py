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
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...common import Floats, Ints, InvariantError
from ...pointsets import PointSet, PointsLike, as_point_set
from .boxes import box_at
from .choosing import choose_one_call, one_call_patience
from .grid import floats_and_keys
from .methods import Method, note_method
from .questions import CORNER, COUNT, IS_BASELINE, MOST_ROWS, ONE, SIGN, Question
from .results import STAR, Box, BoxKind, Groups

Ratio = tuple[int, int]
Row = list[int]

_DOUBLE = np.dtype(float)
_UNUSED = np.empty(1)  # in place of the kernel's `values`
_CONTRADICTION = "a recount contradicts the search of a small set"


def as_floats_or_set(points: PointsLike) -> Floats | PointSet:
    """Return a table of floats as it is, since converting it takes longer than a small search."""
    if type(points) is np.ndarray and points.dtype.char in "efd" and points.ndim == 2:
        return points
    return as_point_set(points)


def boxes_in_one_call(points: Floats | PointSet, groups: Groups) -> list[Box]:
    """Return the best box of each group, the same that a `Search` finds; or else none."""
    rows = _search(points, groups, False)
    if not rows:
        return []
    above = groups[0][0]
    if len(groups) == 1:
        return [_best(points, rows, above)]
    return [_best(points, [row for row in rows if row[SIGN] == sign], above) for sign in (1, -1)]


def size_in_one_call(points: Floats | PointSet, groups: Groups, is_first: bool) -> Ratio | None:
    """Return the largest gain over n, with no box: making that takes as long as a tiny search.

    With `is_first`, any positive gain is as good as the largest.
    """
    best = None
    for row in _search(points, groups, is_first):
        size = _size(points, row)
        if best is None or size[0] * best[1] > best[0] * size[1]:
            best = size
    return best


def stars_in_one_call(sets: Floats) -> Floats:
    """Return D* of each of a contiguous batch of sets, within the margin; or else NaN."""
    count, n, d = sets.shape
    values = np.full(count, np.nan)
    method = choose_one_call(n, d, count)
    if method:
        note_method(method)
        search, recount, question, ones = _call(method, d, STAR, False)
        floats = sets.reshape(-1, d)
        rows = np.empty((count + MOST_ROWS, CORNER + d), np.int64)
        rows = rows[: search(floats, floats, question, 0.0, values, rows)]
        if not recount(floats, ones, n, False, rows):
            raise InvariantError(_CONTRADICTION)
    return values


class _Call(NamedTuple):
    """What a search needs that is the same for many sets."""

    search: Callable[..., int]
    recount: Callable[..., bool]
    question: tuple[Any, ...]
    ones: Floats


@cache
def _call(method: Method, d: int, groups: Groups, is_first: bool) -> _Call:
    from .kernels.recount import recount
    from .kernels.small import search_sets

    question = Question(
        wants_max=groups[0][0] != "open",
        wants_min=groups[-1][-1] == "open",
        is_closed=groups[0][0] == "closed",
        is_shared=len(groups[0]) == 2,
        is_first=is_first,
        by_planes=method == "small-planes",
        effort=one_call_patience(d),
    )
    return _Call(search_sets, recount, tuple(question), np.ones(d))


def _search(points: Floats | PointSet, groups: Groups, is_first: bool) -> list[Row]:
    """Return the rows of `search_sets`, recounted."""
    n, d = points.shape
    method = choose_one_call(n, d, 1, is_first)
    if method is None:
        return []
    note_method(method)
    call = _call(method, d, groups, is_first)
    room = np.empty((MOST_ROWS, CORNER + d), np.int64)
    if isinstance(points, PointSet):
        return _search_exact(points, call, groups[0][0], room)
    search, recount, question, ones = call
    is_usual = points.dtype is _DOUBLE and points.flags.carray
    floats = points if is_usual else points.astype(float, "C")  # another layout is compiled anew
    size = search(floats, floats, question, 0.0, _UNUSED, room)
    if size == 0 and _has_few_digits(floats):
        # Many corners may tie at a gain of 0. The denominators tell how to skip those.
        return _search_exact(as_point_set(points), call, groups[0][0], room)
    rows = room[:size]
    if not recount(floats, ones, n, groups[0][0] == "closed", rows):
        raise InvariantError(_CONTRADICTION)
    return rows.tolist()  # type: ignore[no-any-return]


def _has_few_digits(floats: Floats) -> bool:
    """Return whether the least step between two gains may be large enough for floats to see."""
    scaled = np.ldexp(floats.clip(0, 1), 64 // floats.shape[1])
    return bool((scaled == np.floor(scaled)).all())


def _search_exact(points: PointSet, call: _Call, above: BoxKind, room: Ints) -> list[Row]:
    """Do the same for exact points. `above` is the kind of the boxes of the max."""
    floats, keys = floats_and_keys(points)
    scale = math.prod(points.denominators)
    step = math.nextafter(math.gcd(points.n, scale) / scale, 0)
    rows = room[: call.search(keys, floats, call.question, step, _UNUSED, room)]
    if points.numerators.dtype == object:
        is_confirmed = _recount_in_python(points, above, rows)
    else:
        ones = np.array(points.denominators)
        is_confirmed = call.recount(points.numerators, ones, points.n, above == "closed", rows)
    if not is_confirmed:
        raise InvariantError(_CONTRADICTION)
    return rows.tolist()  # type: ignore[no-any-return]


def _recount_in_python(points: PointSet, above: BoxKind, rows: Ints) -> bool:
    """Do what `recount` does, for numerators that fit no word."""
    for k, row in enumerate(rows.tolist()):
        claimed = _box(points, row, above)
        rows[k, COUNT] = box_at(points, claimed.corner, claimed.kind).count
        if row[SIGN] * (rows[k, COUNT] - claimed.count) < 0:
            return False
    return True


def _side(points: Floats | PointSet, i: int, j: int) -> Ratio:
    """Return the exact coordinate j of the point with the number i, or 0 or 1."""
    if i < 0:
        return int(i == ONE), 1
    if isinstance(points, np.ndarray):
        return points.item(i, j).as_integer_ratio()
    return points.numerators.item(i, j), points.denominators[j]


def _size(points: Floats | PointSet, row: Row) -> Ratio:
    """Return the exact gain of a row, over n."""
    n = len(points)
    volume, scale = n, 1
    for j, i in enumerate(row[CORNER:]):
        p, q = _side(points, i, j)
        volume *= p
        scale *= q
    return row[SIGN] * (row[COUNT] * scale - volume), n * scale


def _box(points: Floats | PointSet, row: Row, above: BoxKind) -> Box:
    corner = tuple([Fraction(*_side(points, i, j)) for j, i in enumerate(row[CORNER:])])
    return Box(corner, row[COUNT], len(points), above if row[SIGN] > 0 else "open")


def _best(points: Floats | PointSet, rows: list[Row], above: BoxKind) -> Box:
    """Return the box of largest gain. Of equals a baseline goes first, then the least corner."""

    def place(row: Row) -> tuple[Any, ...]:
        corner = _box(points, row, above).corner
        return -Fraction(*_size(points, row)), -row[IS_BASELINE], -row[SIGN], corner

    return _box(points, rows[0] if len(rows) == 1 else min(rows, key=place), above)
