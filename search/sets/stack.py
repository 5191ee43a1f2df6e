"""The stack of regions of a search for violated boxes, kept true while points move.

All coordinates are logarithms, so that the volume of a box is exp of their sum. Every box is taken
as closed: the open box [0, z) is the closed one whose corner is the next float below z.

A region is the corners from `low` to `high`. As in the verifier, a point is *outside* if it is
above `high` on some axis. Otherwise it is *live* on the axes where it is above `low`. With no live
axis it counts towards the region's `base`, with one it is *settled*, and with more *undecided*.

A region has a list for each axis, of the points that are live there, sorted. Row 0 lists every
point on every axis, row 1 is the region of all corners, and each further row is part of the last.
"""

from __future__ import annotations

from typing import NamedTuple

from ...common import Floats, Ints
from ...common.compiled import index, inlined, wide

SPARE = 8  # free entries after each list, for points that move into it
OUTSIDE = -1  # in place of a number of live axes


class Stack(NamedTuple):
    """The points, and the regions from the whole cube down to the present one."""

    sign: int  # +1 if no box may hold too many points, -1 if none may hold too few
    d: int
    logs: Floats  # a row per point
    # The lists, one after another. That of axis j in a row is numbered row * d + j.
    start: Ints
    stop: Ints
    keys: Floats  # the coordinate of each entry
    points: Ints  # its point i, or ~i if that is settled
    # A row per region.
    low: Floats
    high: Floats
    base: Ints
    # An entry per point, for the region that was filled last.
    stamp: Ints  # equal to `fills` if the next two are set
    live: Ints
    loan: Ints  # for sign +1 the axis that it is lent to; else 1 if it is lent to all, or 0
    # One number each.
    fills: Ints
    surplus: Ints  # the sum of (live axes - 1) over the points that are lent to all of them
    scale: Floats  # per axis: 1 / (high - low)


@inlined
def point_at(s: Stack, entry: int) -> int:
    """Return the point of an entry, settled or not."""
    return int(max(s.points[entry], ~s.points[entry]))


@inlined
def first_above(s: Stack, number: int, key: float) -> int:
    """Return the first entry of a list that is above `key`, or its end."""
    first, last = wide(s.start[number]), wide(s.stop[number])
    while first < last:
        middle = (first + last) >> 1
        if s.keys[middle] <= key:
            first = middle + 1
        else:
            last = middle
    return first


@inlined
def _live_axes(s: Stack, row: int, i: int) -> int:
    live, is_outside = 0, False
    for j in range(s.d):
        live += s.logs[index(i), j] > s.low[row, j]
        is_outside |= s.logs[index(i), j] > s.high[row, j]
    return OUTSIDE if is_outside else live


@inlined
def _classify(s: Stack, row: int, i: int) -> None:
    """Count the live axes of a point, and lend it by the fixed rule of the verifier."""
    live, farthest, axis, distance = _live_axes(s, row, i), 0.0, 0, 0.0
    for j in range(s.d):
        position = max(s.logs[index(i), j] - s.low[row, j], 0.0) * s.scale[j]
        axis = j if position >= farthest else axis
        farthest = max(farthest, position)
        distance += position
    s.stamp[index(i)], s.live[index(i)] = s.fills[0], live
    s.base[row] += live == 0
    if s.sign > 0:
        s.loan[index(i)] = axis
    else:
        s.loan[index(i)] = distance < 1.0
        s.surplus[0] += live - 1 if distance < 1.0 and live > 1 else 0


@inlined
def fill(s: Stack, row: int) -> None:
    """Make the lists and the base of a region from those of its parent."""
    s.fills[0] += 1
    s.base[row], s.surplus[0], below = s.base[row - 1], 0, 0
    for j in range(s.d):
        s.scale[j] = 1.0 / max(s.high[row, j] - s.low[row, j], 1e-200)
    for j in range(s.d):
        own, parent = row * s.d + j, (row - 1) * s.d + j
        end, low, high = wide(s.start[own]), s.low[row, j], s.high[row, j]
        for entry in range(index(s.start[parent]), index(s.stop[parent])):
            key, i = s.keys[entry], wide(s.points[entry])
            if key > high:
                break
            stays = key > low
            if i < 0:
                below += not stays
            else:
                if s.stamp[index(i)] != s.fills[0]:
                    _classify(s, row, i)
                stays &= s.live[index(i)] > 0
                i = ~i if s.live[index(i)] == 1 else i
            # Each entry is written, and the list grows only if it stays. A branch would be slower.
            s.keys[index(end)], s.points[index(end)] = key, i
            end += stays
        s.stop[own], s.start[own + 1] = end, end + SPARE
    s.base[row] += below


@inlined
def _copy_entry(s: Stack, source: int, target: int) -> None:
    s.keys[target], s.points[target] = s.keys[source], s.points[source]


@inlined
def _entry_of(s: Stack, number: int, i: int, key: float) -> int:
    entry = first_above(s, number, key) - 1
    while point_at(s, entry) != i:
        entry -= 1
    return entry


@inlined
def _remove(s: Stack, number: int, entry: int) -> None:
    s.stop[number] -= 1
    for later in range(entry, s.stop[number]):
        _copy_entry(s, later + 1, later)


@inlined
def _place(s: Stack, number: int, gap: int, key: float, point: int) -> None:
    """Slide a free entry to where `key` belongs, and write it."""
    while gap + 1 < s.stop[number] and s.keys[gap + 1] < key:
        _copy_entry(s, gap + 1, gap)
        gap += 1
    while gap > s.start[number] and s.keys[gap - 1] > key:
        _copy_entry(s, gap - 1, gap)
        gap -= 1
    s.keys[gap], s.points[gap] = key, point


@inlined
def _update_lists(s: Stack, row: int, i: int, axis: int, old: float, before: int) -> bool:
    """Follow a point that was at `old` on `axis`, with `before` live axes. False if out of room."""
    now = _live_axes(s, row, i)
    s.base[row] += int(now == 0) - int(before == 0)
    for j in range(s.d):
        number, key = row * s.d + j, s.logs[i, j]
        old_key = old if j == axis else key
        was_listed, is_listed = before > 0 and old_key > s.low[row, j], now > 0
        is_listed &= key > s.low[row, j]
        if was_listed and not is_listed:
            _remove(s, number, _entry_of(s, number, i, old_key))
        elif is_listed and (not was_listed or j == axis or (before == 1) != (now == 1)):
            if was_listed:
                gap = _entry_of(s, number, i, old_key)
            elif s.stop[number] + 1 < s.start[number + 1]:
                gap = wide(s.stop[number])
                s.stop[number] += 1
            else:
                return False
            _place(s, number, gap, key, ~i if now == 1 else i)
    return True


@inlined
def move(s: Stack, depth: int, i: int, axis: int, key: float) -> None:
    """Give point i a new coordinate, and bring the rows before `depth` up to date."""
    old = s.logs[i, axis]
    for row in range(depth):
        s.logs[i, axis] = old
        before = _live_axes(s, row, i)
        s.logs[i, axis] = key
        if before <= 0 and before == _live_axes(s, row, i):
            break  # no later row lists the point either
        if not _update_lists(s, row, i, axis, old, before):
            for later in range(row, depth):
                fill(s, later)
            break
