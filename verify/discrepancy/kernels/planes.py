"""Trying every corner, eight at a time. For a small set with d = 2 or 3 that beats any bound.

The last two axes span a *plane*, with *rows* along the first of them and *columns* along the other.
For d = 3 there is a plane for each rank of the first axis, with the points up to that rank. One
pass down a column counts the points for both the max and the min. It works in float32, and a column
that may reach the level is gone through again in full precision.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....common import Ints
from ....common.compiled import WIDTH, Singles, index, inlined, lanes, wide
from ..margins import PLANE_ERROR
from .branch import Axes
from .nominating import Problem, at, must_report, nominate


class CornerPlane(NamedTuple):
    """The points of one plane, in the entries 1..size. Those before and after are for 0 and 1."""

    tops: Ints  # per axis, the largest rank that a box can hold
    row_ranks: Ints
    row_values: Singles
    row_columns: Singles  # the point's rank on the last axis
    column_ranks: Singles
    column_values: Singles


@inlined
def _fill(p: Problem, a: Axes, plane: CornerPlane, height: int) -> int:
    """List the points up to a rank of the first axis. Returns how many they are."""
    rows = p.d - 2
    columns = p.d - 1
    size = wide(1)
    crossed = (p.d - 2) * (p.d - 1)
    for rank in range(1, plane.tops[rows] + 1):
        column = a.crossed[at(p, crossed, rank)]
        plane.row_ranks[index(size)] = rank
        plane.row_columns[index(size)] = column
        plane.row_values[index(size)] = p.values[at(p, rows, rank)]
        is_below = (p.d == 2) | (a.crossed[at(p, crossed + 1, rank)] <= height)
        size += is_below & (column <= plane.tops[columns])
    plane.row_ranks[size] = plane.tops[rows] + 1
    plane.row_values[size] = 1
    size = wide(1)
    crossed = columns * (p.d - 1)
    for rank in range(1, plane.tops[columns] + 1):
        plane.column_ranks[index(size)] = rank
        plane.column_values[index(size)] = p.values[at(p, columns, rank)]
        is_below = a.crossed[at(p, crossed, rank)] <= height
        size += is_below & (a.crossed[at(p, crossed + rows, rank)] <= plane.tops[rows])
    plane.column_ranks[size] = plane.tops[columns] + 1
    plane.column_values[size] = 1
    return size - 1


@inlined
def _try_column(
    p: Problem, plane: CornerPlane, size: int, column: int, scale: float, peak: float
) -> None:
    """Nominate the best of the boxes that hold the points of the columns 1..`column`."""
    shift = p.sign < 0
    count = 0
    top = plane.column_ranks[column]
    p.corner[p.d - 1] = plane.column_ranks[column + shift]
    scale *= p.values[at(p, p.d - 1, p.corner[p.d - 1])]
    for row in range(1, size + 1 + shift):
        is_inside = (row > size) | (plane.row_columns[index(row)] <= top)
        count += is_inside
        gain = p.sign * (count - shift - scale * plane.row_values[index(row)])
        if gain + 2 * PLANE_ERROR * p.n >= peak and is_inside and not must_report(p):
            p.corner[p.d - 2] = plane.row_ranks[row]
            nominate(p, count - shift, True)


@inlined
def _try_peaks(
    p: Problem, plane: CornerPlane, size: int, first: int, scale: float, peaks: Any
) -> float:
    """Try those of eight columns whose peak may reach the level. Returns the highest peak."""
    columns = lanes.lane_numbers() + first
    peaks = lanes.where((columns <= size) & (columns >= (p.sign > 0)), peaks, -np.inf)
    peak = highest = lanes.largest(peaks)
    # The best column goes first, and then mostly rules out the others.
    while peak + PLANE_ERROR * p.n >= p.level[0] and not must_report(p):
        column = first + lanes.first(peaks == peak)
        _try_column(p, plane, size, column, scale, peak)
        peaks = lanes.where(columns == column, -np.inf, peaks)
        peak = lanes.largest(peaks)
    return float(highest + PLANE_ERROR * p.n)


@inlined
def _try_plane(
    above: Problem, below: Problem, plane: CornerPlane, size: int
) -> tuple[float, float]:
    """Try all corners of a plane. Returns a bound on their gains for the max, and for the min."""
    closed_scale = open_scale = float(above.n)
    if above.d == 3:
        closed_scale *= above.values[above.corner[0]]
        open_scale *= above.values[below.corner[0]]
    most = least = 0.0
    for first in range(size // WIDTH * WIDTH, -1, -WIDTH):  # large boxes raise the level early
        tops = lanes.load(plane.column_ranks, first)
        count = lanes.spread(0)
        closed = closed_scale * lanes.load(plane.column_values, first)
        opened = open_scale * lanes.load(plane.column_values, first + 1)
        surplus = shortage = lanes.spread(np.float32(-np.inf))
        for row in range(index(1), index(size + 1)):
            shortage = lanes.maximum(shortage, opened * plane.row_values[row] - count)
            count = count + lanes.where(plane.row_columns[row] <= tops, 1, 0)
            surplus = lanes.maximum(surplus, count - closed * plane.row_values[row])
        shortage = lanes.maximum(shortage, opened - count)
        most = max(most, _try_peaks(above, plane, size, first, closed_scale, surplus))
        least = max(least, _try_peaks(below, plane, size, first, open_scale, shortage))
        if must_report(above) or must_report(below):
            break
    return most, least


@inlined
def try_planes(above: Problem, below: Problem, a: Axes, plane: CornerPlane) -> None:
    """Search for the max, which is `above`, and for the min."""
    most = least = np.inf  # bounds on the gains in the next plane
    top = plane.tops[0]
    bottom = 0 if above.d == 3 else top  # for d = 2 there is one plane
    for height in range(top, bottom - 1, -1):
        is_open = most >= above.level[0] or least >= below.level[0]
        if is_open and a.last[height] == height and not (must_report(above) or must_report(below)):
            above.corner[0], below.corner[0] = height, height + 1
            most, least = _try_plane(above, below, plane, _fill(above, a, plane, height))
        # One plane down, a box loses at most one point, and a sliver of its volume.
        most += above.n * (above.values[height] - above.values[max(height - 1, 0)]) + above.margin
        least += 1
