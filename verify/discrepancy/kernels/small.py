"""D* of a small set of floats in one compiled call, by trying every corner that can be the best.

At a best closed box, each side ends at a point that it holds. At a best open box, each side ends at
1 or at a point that the other sides would let in. So the corner's coordinates are chosen one axis
after another, each among the points that the earlier ones admit. On the last two axes, the *plane*,
eight corners are tried at a time. A point with a coordinate 1 is in no box, and is left aside.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import WIDTH, index, inlined, kernel, lanes, wide

_NOMINEES = 16


class State(NamedTuple):
    """The memory of one thread. For d = 1 the plane has a second axis on which all points are 0."""

    admitted: Ints  # row k: the points that sides 0..k-1 admit, in order along the plane's x
    sizes: Ints  # of those rows
    tried: Ints  # per axis, how many of its choices have been tried
    corner: Floats
    xs: Floats  # the coordinates of the points in the plane, and then a 1
    ys: Floats
    best: Floats  # the largest gain so far, and its margin
    nominees: Floats  # a row per corner within twice the margin of that: it, its count, its sign
    found: Ints  # one number; it goes on counting when the rows are full


@inlined
def _nominate(s: State, sign: int, count: int, gain: float) -> None:
    best, margin = s.best[0], s.best[1]
    if gain < best - 2 * margin:
        return
    if gain > best + 2 * margin:
        s.found[0] = 0
    row, d = min(s.found[0], _NOMINEES - 1), s.nominees.shape[1] - 2
    for j in range(d):
        s.nominees[row, j] = s.corner[j]
    s.nominees[row, d], s.nominees[row, d + 1] = count, sign
    s.best[0] = max(best, gain)
    s.found[0] += 1


@inlined
def _try_column(s: State, sign: int, size: int, scale: float, y: float) -> None:
    """Nominate from the corners with this y. Among tied x the right count gains the most."""
    s.corner[-1], count = y, 0
    for i in range(size + (sign < 0)):
        is_inside = i < size and (s.ys[i] <= y if sign > 0 else s.ys[i] < y)
        count += is_inside and sign > 0
        gain = sign * (count - scale * y * s.xs[i])
        if (is_inside or i == size) and gain >= s.best[0] - 2 * s.best[1]:
            s.corner[-2] = s.xs[i]
            _nominate(s, sign, count, gain)
        count += is_inside and sign < 0


@inlined
def _try_plane(s: State, sign: int, size: int, scale: float) -> None:
    """Try all corners of the plane; `scale` is n times the product of the other coordinates."""
    columns = size + (sign < 0)
    for first in range(0, columns, WIDTH):
        y = lanes.load(s.ys, first)
        volume, count, peak = scale * y, lanes.spread(0.0), lanes.spread(-np.inf)
        if sign > 0:
            for i in range(index(size)):
                count = count + lanes.where(s.ys[i] > y, 0.0, 1.0)
                peak = lanes.maximum(peak, count - volume * s.xs[i])
        else:
            for i in range(index(size + 1)):
                peak = lanes.maximum(peak, volume * s.xs[i] - count)
                count = count + lanes.where(y > s.ys[i], 1.0, 0.0)
        peak = lanes.where(columns - first > lanes.lane_numbers(), peak, -np.inf)
        # The best column goes first, and then mostly rules out the others.
        for _ in range(WIDTH):
            top = lanes.largest(peak)
            if top < s.best[0] - 2 * s.best[1]:
                break
            lane = lanes.first(peak == top)
            _try_column(s, sign, size, scale, s.ys[first + lane])
            peak = lanes.where(lanes.lane_numbers() == lane, -np.inf, peak)


@inlined
def _try_side(points: Floats, s: State, sign: int) -> None:
    """Try all closed boxes for sign +1, or all open ones for -1."""
    (n, d), outer, k = points.shape, len(s.corner) - 2, 0
    s.tried[0] = 0
    while k >= 0:
        size, scale = s.sizes[k], float(n)
        for j in range(k):
            scale *= s.corner[j]
        # A closed box gains at most its count, an open one at most n times its volume.
        is_hopeless = (size if sign > 0 else scale) < s.best[0] - 2 * s.best[1]
        if k == outer and not is_hopeless:
            for i in range(size):
                s.xs[i], s.ys[i] = points[s.admitted[k, i], k], points[s.admitted[k, i], d - 1]
            s.xs[size] = s.ys[size] = 1.0
            if d == 1:
                for i in range(size):
                    s.ys[i] = 0.0
                _try_column(s, sign, size, scale, 1.0)
            else:
                _try_plane(s, sign, size, scale)
        if k == outer or is_hopeless or s.tried[k] == size + (sign < 0):
            k -= 1
            continue
        s.corner[k] = z = points[s.admitted[k, s.tried[k]], k] if s.tried[k] < size else 1.0
        kept = 0
        for i in range(size):
            x, s.admitted[k + 1, kept] = points[s.admitted[k, i], k], s.admitted[k, i]
            kept += x <= z if sign > 0 else x < z
        s.tried[k] += 1
        k += 1
        s.sizes[k], s.tried[k] = kept, 0


@inlined
def _search(points: Floats, s: State) -> bool:
    """Set `best` and `nominees`. Returns False if a coordinate is not in [0, 1]."""
    (n, d), outer, size, is_valid = points.shape, len(s.corner) - 2, 0, True
    for i in range(n):
        is_held = True
        for j in range(d):
            is_valid &= 0 <= points[i, j] <= 1
            is_held &= points[i, j] < 1
        s.xs[size], s.admitted[-1, size] = points[i, outer], i
        size += is_held
    if not is_valid:
        return False
    for i in range(size):  # at these sizes, sorting by counting is the fastest
        rank, x = 0, s.xs[i]
        for other in range(index(i)):
            rank += s.xs[other] <= x
        for other in range(index(i + 1), index(size)):
            rank += s.xs[other] < x
        s.admitted[0, rank] = s.admitted[-1, i]
    s.sizes[0], s.found[0] = size, 0
    s.best[0], s.best[1] = 0.0, n * (d + 4) * 2.0**-52
    for sign in (1, -1):
        _try_side(points, s, wide(sign))
    return True


@inlined
def _recount(points: Floats, nominee: Floats) -> int:
    """Count the points in a nominee's box by the definition."""
    (n, d), count = points.shape, 0
    for i in range(n):
        is_held = True
        for j in range(d):
            x, z = points[i, j], nominee[j]
            is_held &= x < z or (x == z and nominee[d + 1] > 0 and x < 1)
        count += is_held
    return count


@kernel
def scan_sets(sets: Floats, values: Floats) -> Floats:
    """Write D* of each set to `values`, within the margin; it is NaN for a set that is invalid.

    Returns the corners of the last set that may attain it, each with its count by the definition
    and its sign; or none, if they are too many.
    """
    _, n, d = sets.shape
    axes = max(d, 2)
    # Two allocations serve all arrays, since at n = 20 each would cost as much as the search.
    ints, floats = np.empty((axes + 3, max(n + 1, axes)), np.int64), np.zeros((4, n + WIDTH + axes))
    nominees = np.empty((_NOMINEES, d + 2))
    sizes, tried, found = ints[0], ints[1], ints[2]
    corner, xs, ys, best = floats[0, :axes], floats[1], floats[2], floats[3]
    s = State(ints[3:], sizes, tried, corner, xs, ys, best, nominees, found)
    for k in range(len(sets)):
        is_valid = _search(sets[k], s)
        values[k] = s.best[0] / n if is_valid else np.nan
    kept = found[0] if is_valid and found[0] <= _NOMINEES else 0
    for row in range(kept):
        nominees[row, d] = _recount(sets[-1], nominees[row])
    return nominees[:kept]
