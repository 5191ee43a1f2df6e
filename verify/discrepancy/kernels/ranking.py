"""The compiled twin of `grid.Ranking`, for small sets. A test holds the two against each other.

It sorts by buckets and then by insertion, which takes time n for evenly spread points, and n^2 for
clustered ones.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ....common import Floats, Ints
from ....common.compiled import index, inlined, wide
from ..grid import PADDING
from ..margins import SMALLEST
from ..questions import ONE, ZERO
from .branch import Axes
from .nominating import Problem, at, axis_after


class Sorting(NamedTuple):
    """What ranking fills in beside `Problem.values` and `Axes`, and the memory that it works in."""

    # A row per axis, to be indexed by `at`.
    order: Ints  # by rank, the number of the point; `ZERO` and `ONE` for the ranks 0 and n + 1
    ranks: Ints  # by the number of the point
    # Of the axis that is being sorted.
    keys: Floats  # by rank
    buckets: Ints  # 2n + 1 of them


@inlined
def pad(p: Problem, a: Axes, s: Sorting) -> None:
    """Set what is the same for all sets of one size: the ranks of 0 and 1, and those past them."""
    s.keys[0], s.keys[p.n + 1] = 0, 1
    for j in range(p.d):
        s.order[at(p, j, 0)], s.order[at(p, j, p.n + 1)] = ZERO, ONE
        p.values[at(p, j, 0)] = SMALLEST
        a.first[at(p, j, 0)] = 0
        a.first[at(p, j, p.n + 2)] = p.n + 2
        a.last[at(p, j, p.n + 1)] = p.n
    for rank in range(p.n + 1, p.n + PADDING):
        for j in range(p.d):
            p.values[at(p, j, rank)] = 1
            a.logs[at(p, j, rank)] = 0
        for row in range(p.d * (p.d - 1)):
            a.crossed[at(p, row, rank)] = 0


@inlined
def _sort_by_buckets(p: Problem, s: Sorting, keys: Floats, start: int, j: int) -> bool:
    """Put an axis nearly in order. Returns False if a key is not in [0, 1]."""
    last_bucket = 2 * p.n
    for bucket in range(last_bucket + 1):
        s.buckets[bucket] = 0
    for i in range(p.n):
        key = keys[index(start + i), index(j)]
        if not 0 <= key <= 1:
            return False
        s.buckets[index(last_bucket * key)] += 1
    rank = wide(1)
    for bucket in range(last_bucket + 1):  # from the size of each to its first free rank
        size = s.buckets[bucket]
        s.buckets[bucket] = rank
        rank += size
    for i in range(p.n):
        key = keys[index(start + i), index(j)]
        rank = s.buckets[index(last_bucket * key)]
        s.buckets[index(last_bucket * key)] += 1
        s.keys[index(rank)] = key
        s.order[at(p, j, rank)] = i
    return True


@inlined
def _sort_by_insertion(p: Problem, s: Sorting, j: int) -> None:
    """Finish the order. No key is below that of rank 0, which ends each search for a place."""
    for place in range(2, p.n + 1):
        key = s.keys[index(place)]
        point = s.order[at(p, j, place)]
        rank = place
        while s.keys[index(rank - 1)] > key:
            s.keys[index(rank)] = s.keys[index(rank - 1)]
            s.order[at(p, j, rank)] = s.order[at(p, j, rank - 1)]
            rank -= 1
        s.keys[index(rank)] = key
        s.order[at(p, j, rank)] = point


@inlined
def _mark_ties(p: Problem, a: Axes, s: Sorting, j: int) -> None:
    first = wide(0)
    for rank in range(1, p.n + 2):
        first = first if s.keys[index(rank)] == s.keys[index(rank - 1)] else rank
        a.first[at(p, j, rank)] = first
    last = p.n
    for rank in range(p.n, -1, -1):
        last = last if s.keys[index(rank)] == s.keys[index(rank + 1)] else rank
        a.last[at(p, j, rank)] = last


@inlined
def _cross(p: Problem, a: Axes, s: Sorting) -> None:
    for j in range(p.d):
        for i in range(p.d - 1):
            other = axis_after(p, j, i)
            for rank in range(1, p.n + 1):
                point = s.order[at(p, j, rank)]
                a.crossed[at(p, j * (p.d - 1) + i, rank)] = s.ranks[at(p, other, point)]


@inlined
def rank_set(p: Problem, a: Axes, s: Sorting, keys: Floats, floats: Floats, start: int) -> bool:
    """Rank the n points from a row on, after `pad`. Returns False if a key is not in [0, 1]."""
    for j in range(p.d):
        if not _sort_by_buckets(p, s, keys, start, j):
            return False
        _sort_by_insertion(p, s, j)
        _mark_ties(p, a, s, j)
        for rank in range(1, p.n + 1):
            point = s.order[at(p, j, rank)]
            s.ranks[at(p, j, point)] = rank
            p.values[at(p, j, rank)] = max(floats[index(start + point), index(j)], SMALLEST)
    _cross(p, a, s)
    return True


@inlined
def take_logs(p: Problem, a: Axes) -> None:
    """Fill in `Axes.logs`, which only a bound needs."""
    for j in range(p.d):
        for rank in range(1, p.n + 1):
            a.logs[at(p, j, rank)] = math.log(p.values[at(p, j, rank)])
