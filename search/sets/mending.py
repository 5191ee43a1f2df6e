"""One pass of branch and bound over all boxes, which mends each violated box as it finds it.

Points move only one way: down if boxes must hold enough, and up if they must not hold too many. So
a region that has been cleared stays clear, and one pass is enough. It all works in floats, and only
proposes: the verifier decides.

A box is mended by moving its *edges*. For sign -1 the edge on an axis is the first point that the
box would take in if it grew along that axis, and for sign +1 the first that it would lose.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import Floats, Ints
from ...common.compiled import Packed, index, inlined, kernel, unpack, wide
from .bounding import Profiles, bound, just_below, open_range
from .portable import kernel_exp, kernel_log
from .stack import SPARE, Stack, fill, first_above, move, point_at

UNVISITED, _FINISHED = -1, 2  # as the number of halves of a region that have been entered
TINY = 1e-300  # stands for 0 where a logarithm is taken
_NO_POINT = -1
_WORTH_ANOTHER_BOUND = 0.4  # a region trimmed to this share is bounded again before it is split


class Pass(NamedTuple):
    """What a pass is to reach, and where it stands."""

    n: int
    level: float  # a box that gains more is violated
    goal: float  # and is mended to gain this much, a little less
    floor: float  # no coordinate goes below it
    is_shared: bool  # whether all edges of a box share a move, or the cheapest makes it alone
    upper_first: bool  # which half of a region is entered first
    depth: Ints  # one number: the present row, or 0 at the end
    # A row per region.
    open_low: Floats  # the part that its bound leaves open
    open_high: Floats
    axis: Ints  # that it is split on; with -1 its open part is its only half
    cut: Floats  # where the upper half begins
    entered: Ints
    # An entry per axis.
    edges: Ints
    shares: Floats


@inlined
def _holds(s: Stack, corner: Floats, i: int, ignored: int) -> bool:
    """Return whether the box holds point i on all axes but one."""
    is_held = True
    for j in range(s.d):
        is_held &= (s.logs[index(i), j] <= corner[j]) | (j == ignored)
    return is_held


@inlined
def _count(s: Stack, row: int, corner: Floats) -> int:
    """Return the points in a box of the region. An undecided one is met on each live axis."""
    count = 0.0
    for j in range(s.d):
        for entry in range(index(s.start[row * s.d + j]), index(s.stop[row * s.d + j])):
            if s.keys[entry] > corner[j]:
                break
            i = s.points[entry]
            if i < 0:
                count += 1
            elif _holds(s, corner, i, -1):
                count += 1 / s.live[index(i)]
    return int(s.base[row]) + int(count + 0.5)


@inlined
def _log_volume(corner: Floats) -> float:
    total = 0.0
    for key in corner:
        total += key
    return total


@inlined
def _fit_to_edges(s: Stack, w: Pass, corner: Floats) -> None:
    """Make the box as bad as it can be with the same points, and list the edges that can move."""
    for j in range(s.d):
        entry = first_above(s, j, corner[j]) - (1 if s.sign > 0 else 0)
        while s.start[j] <= entry < s.stop[j] and not _holds(s, corner, point_at(s, entry), j):
            entry -= s.sign
        w.edges[j] = _NO_POINT
        if not s.start[j] <= entry < s.stop[j]:
            corner[j] = s.high[1, j]
        elif s.sign < 0:
            w.edges[j], corner[j] = point_at(s, entry), just_below(s.keys[entry])
        else:
            corner[j] = s.keys[entry]
            if corner[j] < 0:
                w.edges[j] = point_at(s, entry)


@inlined
def _cost(s: Stack, i: int, axis: int) -> float:
    """Return how fast the bias changes with the logarithm of one coordinate."""
    cost = kernel_exp(s.logs[i, axis])
    for j in range(s.d):
        if j != axis:
            cost *= 1 - kernel_exp(s.logs[i, j])
    return cost


@inlined
def _share_out(s: Stack, w: Pass, corner: Floats) -> float:
    """Say in what proportions the edges move, and return their sum."""
    total, cheapest, least = 0.0, -1, np.inf
    for j in range(s.d):
        w.shares[j] = 0.0
        if w.edges[j] == _NO_POINT:
            continue
        if w.is_shared:  # the shortest move in the coordinates themselves
            w.shares[j] = kernel_exp(-2 * corner[j])
            total += w.shares[j]
        else:
            cost = _cost(s, w.edges[j], j)
            if cost < least:
                cheapest, least = j, cost
    if cheapest >= 0:
        w.shares[cheapest] = total = 1.0
    return total


@inlined
def _mend(s: Stack, w: Pass, row: int, corner: Floats, count: int) -> bool:
    """Move the edges of a box until it reaches the goal, but by at most one point's volume."""
    _fit_to_edges(s, w, corner)
    share = w.n * kernel_exp(_log_volume(corner))
    wanted = min(count - w.goal, share + 1) if s.sign > 0 else max(count + w.goal, share - 1)
    change, total = kernel_log(wanted / max(share, TINY)), _share_out(s, w, corner)
    for j in range(s.d):
        if w.shares[j] > 0:
            key = min(max(corner[j] + change * w.shares[j] / total, w.floor), 0.0)
            move(s, row, w.edges[j], j, key)
    return total > 0


@inlined
def _split(s: Stack, p: Profiles, w: Pass, row: int, excess: float) -> bool:
    """Trim a region, and halve the longest list. Returns False if no point is left to decide."""
    longest, kept = 0, 1.0
    for j in range(s.d):
        number = row * s.d + j
        low, high = open_range(s, p, row, j, excess)
        w.open_low[row, j], w.open_high[row, j] = low, high
        first, end = first_above(s, number, low), first_above(s, number, high)
        kept *= (max(end - first, 0) + 1) / (s.stop[number] - s.start[number] + 1)
        if end - first > longest:
            longest, w.axis[row], w.cut[row] = end - first, j, s.keys[(first + end) >> 1]
    if longest == 0 or kept < _WORTH_ANOTHER_BOUND:
        w.axis[row] = -1
    return longest > 0 or kept < 1


@inlined
def _visit(s: Stack, p: Profiles, w: Pass, row: int) -> int:
    """Bound a region, and try the corner where the bound peaks. Returns its new `entered`."""
    fill(s, row)
    excess = bound(s, p, row, w.n, w.level) - w.level
    if excess <= 0:
        return _FINISHED
    count, log_volume = _count(s, row, p.corner), _log_volume(p.corner)
    is_whole = count == w.n and (s.sign < 0 or log_volume == 0)  # such a box is never violated
    if s.sign * (count - w.n * kernel_exp(log_volume)) > w.level and not is_whole:
        return UNVISITED if _mend(s, w, row, p.corner, count) else _FINISHED
    return 0 if _split(s, p, w, row, excess) else _FINISHED


@inlined
def _push_half(s: Stack, w: Pass, row: int) -> None:
    for j in range(s.d):
        s.low[row + 1, j], s.high[row + 1, j] = w.open_low[row, j], w.open_high[row, j]
    w.entered[row] += 1
    if w.axis[row] < 0:
        w.entered[row] = _FINISHED
    elif (w.entered[row] == 1) == w.upper_first:
        s.low[row + 1, w.axis[row]] = w.cut[row]
    else:
        s.high[row + 1, w.axis[row]] = just_below(w.cut[row])
    w.entered[row + 1] = UNVISITED


@inlined
def _work(s: Stack, p: Profiles, w: Pass, effort: int) -> bool:
    row, fits = wide(w.depth[0]), True
    while row > 0 and effort > 0 and fits:
        if w.entered[row] == _FINISHED:
            row -= 1
        elif w.entered[row] != UNVISITED:
            _push_half(s, w, row)
            row += 1
        else:
            parent = s.start[row * s.d] - s.start[(row - 1) * s.d]
            growth = (row + 2) * s.d * (SPARE + s.d)  # of all lists, if `move` fills them again
            fits = s.start[row * s.d] + parent + growth < len(s.keys) and row + 2 < len(s.base)
            if fits:
                w.entered[row] = _visit(s, p, w, row)
                effort -= parent
    w.depth[0] = row
    return fits


@kernel
def go_on(stack: Packed, profiles: Packed, state: Packed, effort: int) -> bool:
    """Go on with a pass for about `effort` entries of lists. Returns False if the stack is full."""
    return _work(unpack(Stack, stack), unpack(Profiles, profiles), unpack(Pass, state), effort)
