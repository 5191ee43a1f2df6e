"""A bound on the gain in every bin of a coarse grid at once, for d = 2 and 3.

*Cuts* divide each axis into ranges of ranks, and so the corners into *bins*. The gain at a corner
is near that at the bin's lowest corner plus, for each axis, the change along an *edge* of the bin.
An edge lies on a line of the coarse grid, and one walk along that line finds the largest *rise* of
the gain on each of its edges. `LINES` parallel lines are walked at a time, with no branch, so this
is far cheaper per bin than a tree search. docs/verifier.md proves the bound.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import Packed, Singles, index, inlined, kernel, lanes, unpack
from ..margins import RISE_ERROR
from .emitting import LINES, load_lines

_PLANES_PER_LIST = 8  # listing the points anew for each plane would take as long as the walks


class Walk(NamedTuple):
    """All lines along one axis. They differ *across* a plane, and the planes in their *height*."""

    sign: int
    n: int
    is_first: bool
    is_last: bool
    cuts: Ints
    # An entry per rank of the walked axis.
    values: Floats
    across: Singles  # the ranks of its point on the other two axes
    heights: Singles
    # An entry per line of a plane, and `LINES` more.
    line_ranks: Singles  # the largest that the line's boxes hold
    line_values: Floats
    line_steps: Floats  # to the next value
    # The same per plane. For d = 2 there is one, of value 1.
    plane_ranks: Singles
    plane_values: Floats
    plane_steps: Floats
    strides: tuple[int, int, int]  # in `Bins.rises`: of a plane, a line, and a bin along the line


class Bins(NamedTuple):
    """What the walks find. Only the last one fills in more than `rises`."""

    rises: Singles  # per bin, the sum over the walks so far
    margin: float  # `Grid.bound_margin`
    level: Floats  # one number; it is raised to just below the gain at `best`
    best: Ints  # the bin with the best lowest corner, if that raises the level
    numbers: Ints  # the bins that may reach the level
    bases: Ints  # the counts at their lowest corners
    bounds: Floats
    found: Ints  # one number: how many they are


class ScreenPlane(NamedTuple):
    """The points below one plane, and a few more, in the order walked."""

    offset: Singles  # how far past its bin's start the gain may peak because of the point
    across: Singles  # infinite for a point above the plane, which was listed for a higher one
    heights: Singles
    ends: Ints  # where the points end that come before each cut
    all_offsets: Singles  # `offset` by rank, for the points above the plane too
    # `LINES` numbers each.
    singles: Singles
    doubles: Floats


@inlined
def _gather(w: Walk, plane: ScreenPlane, height: float, top: float) -> None:
    """List the points below a plane and a line. Those before the first cut serve only counts."""
    shift = w.sign < 0
    kept = 0
    first = 1 if w.is_last else w.cuts[0] + 1 - shift
    for k in range(len(w.cuts)):
        end = w.cuts[k] + 1 - shift
        for rank in range(index(first), index(end)):
            plane.offset[index(kept)] = plane.all_offsets[rank]
            plane.across[index(kept)] = w.across[rank]
            plane.heights[index(kept)] = w.heights[rank]
            kept += (w.heights[rank] <= height) & (w.across[rank] <= top)
        plane.ends[k] = kept
        first = end


@inlined
def _larger(best: Any, other: Any) -> Any:
    """Return the maximum, for `best` >= 0. That of their bits leaves the float units free."""
    return lanes.reinterpret(lanes.maximum(lanes.reinterpret(best), lanes.reinterpret(other)))


@inlined
def _rise(w: Walk, plane: ScreenPlane, k: int, tops: Any, slopes: Any) -> tuple[Any, Any]:
    """Return the rise on the k-th edge of some lines, and the points that the edge adds."""
    growth = slopes * (w.values[w.cuts[k + 1]] - w.values[w.cuts[k]])
    added = best = lanes.minimum(tops, 0)  # zeros
    if w.sign > 0:
        for i in range(index(plane.ends[k]), index(plane.ends[k + 1])):
            added = lanes.where(plane.across[i] <= tops, added + 1, added)
            best = _larger(best, added - slopes * plane.offset[i])
    else:
        for i in range(index(plane.ends[k]), index(plane.ends[k + 1])):
            best = _larger(best, slopes * plane.offset[i] - added)
            added = lanes.where(plane.across[i] <= tops, added + 1, added)
        best = _larger(best, growth - added)
    return best + RISE_ERROR * (growth + added), added


@inlined
def _judge(
    w: Walk, bins: Bins, plane: ScreenPlane, place: tuple[int, ...], rise: Any, held: Any
) -> None:
    """List the bins that may reach the level, among those whose last rise this is."""
    height, line, k, number = place
    x, dx = w.plane_values[height], w.plane_steps[height]
    y, dy = load_lines(w.line_values, line), load_lines(w.line_steps, line)
    z = w.values[w.cuts[k]]
    dz = w.values[w.cuts[k + 1]] - z
    gain = w.sign * (held - (w.n * x * z) * y)
    slack = (w.n * (dx * (z + dz) + x * dz)) * dy + (w.n * dx * dz) * y
    bound = gain + slack + rise + bins.margin
    if lanes.count(bound >= bins.level[0]) == 0:
        return
    lanes.store(plane.singles, 0, held)
    lanes.store(plane.doubles, 0, bound)
    for lane in range(min(LINES, len(w.line_ranks) - LINES - line)):
        row = bins.found[0]
        count = plane.singles[lane]
        bins.numbers[row] = number + lane
        bins.bases[row] = count
        bins.bounds[row] = plane.doubles[lane]
        bins.found[0] += plane.doubles[lane] >= bins.level[0]
        reached = w.sign * (count - w.n * x * z * w.line_values[line + lane]) - bins.margin
        if reached > bins.level[0]:
            bins.level[0] = reached
            bins.best[0] = number + lane


@inlined
def _walk_lines(w: Walk, bins: Bins, plane: ScreenPlane, height: int, line: int) -> None:
    """Walk `LINES` lines of a plane, and add the rise of each edge to its bin."""
    for lane in range(LINES):  # of n vol along the line
        plane.singles[lane] = w.n * w.plane_values[height] * w.line_values[line + lane]
    tops = load_lines(w.line_ranks, line)
    slopes = load_lines(plane.singles, 0)
    held = lanes.minimum(tops, 0)
    for i in range(plane.ends[0]):
        held = lanes.where(plane.across[i] <= tops, held + 1, held)
    for k in range(len(w.cuts) - 1):
        rise, added = _rise(w, plane, k, tops, slopes)
        number = height * w.strides[0] + line * w.strides[1] + k * w.strides[2]
        if w.is_first:  # the one walk whose lines are not neighbours in `rises`
            lanes.store(plane.singles, 0, rise)
            for lane in range(min(LINES, len(w.line_ranks) - LINES - line)):
                bins.rises[index(number + lane * w.strides[1])] = plane.singles[lane]
        elif w.is_last:
            _judge(
                w,
                bins,
                plane,
                (height, line, k, number),
                rise + load_lines(bins.rises, number),
                held,
            )
        else:
            lanes.store(bins.rises, number, rise + load_lines(bins.rises, number))
        held = held + added


@kernel
def walk_axis(walk: Packed, packed_bins: Packed, scratch: Packed) -> None:
    """Walk all lines along one axis."""
    w = unpack(Walk, walk)
    bins = unpack(Bins, packed_bins)
    plane = unpack(ScreenPlane, scratch)
    shift = w.sign < 0
    for k in range(len(w.cuts) - 1):
        start = w.values[w.cuts[k]]
        for rank in range(index(w.cuts[k] + 1 - shift), index(w.cuts[k + 1] + 1 - shift)):
            plane.all_offsets[rank] = w.values[rank] - start
    planes = len(w.plane_ranks)
    lines = len(w.line_ranks) - LINES
    for line in range((lines - 1) // LINES * LINES, -1, -LINES):
        for height in range(planes - 1, -1, -1):
            if (planes - 1 - height) % _PLANES_PER_LIST == 0:
                _gather(w, plane, w.plane_ranks[height], w.line_ranks[min(line + LINES, lines) - 1])
            for i in range(0, plane.ends[len(w.cuts) - 1], LINES):
                is_below = load_lines(plane.heights, i) <= w.plane_ranks[height]
                across = lanes.where(is_below, load_lines(plane.across, i), np.inf)
                lanes.store(plane.across, i, across)
            _walk_lines(w, bins, plane, height, line)
