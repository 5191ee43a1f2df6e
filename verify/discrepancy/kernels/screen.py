"""A bound on the gain in every bin of a coarse grid at once, for d = 2 and 3.

*Cuts* divide each axis into ranges of slots, and so the corners into *bins*. The gain at a corner
is near that at the bin's lowest corner plus, for each axis, the change along an *edge* of the bin.
An edge lies on a line of the coarse grid, and one walk along that line finds the largest *rise* of
the gain on each of its edges. Eight parallel lines are walked at a time, with no branch, so this is
far cheaper per bin than a tree search. docs/verifier.md proves the bound.

The kernel has three axes. For d = 2 the first is a dummy, with one slot of value 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import WIDTH, Packed, Singles, index, inlined, kernel, lanes
from ..grid import Indices

_LAST = 2  # the last axis; it is never cut short, so that a walk along it gives true counts
_SINGLE_ERROR = 2.0**-21  # of a rise in float32, relative to the count and the volume that it adds


class Sorted(NamedTuple):
    """A `Grid` as this kernel sees it."""

    sign: int
    n: int
    values: Floats
    points: Indices  # [j, k]: the slots on axis k of the points, in their order on axis j
    ends: Indices  # per slot, where its points end in the order of its axis


class Bins(NamedTuple):
    """The bins to be bounded."""

    cuts: Indices  # a row of slots per axis; the last one is repeated at least `WIDTH` times
    sizes: Ints  # the bins along each axis
    strides: Ints  # of the next two arrays; a row along the last axis is padded to whole lanes
    bound: Floats
    base: Indices  # the count at the bin's lowest corner


class Walk(NamedTuple):
    """The lines in one plane, and the points that their boxes can hold, in the order walked."""

    offset: Singles  # per point: how far past its bin's start the gain may peak because of it
    across: Indices  # per point: its slot on the axis along which the lines differ
    ends: Ints  # where the points end that come before each cut
    all_offsets: Singles  # `offset` for all points, in this plane or not
    lines: Floats  # per line, n times the product of its other coordinates
    rises: Floats  # `WIDTH` numbers
    counts: Indices  # `WIDTH` numbers


class Axes(NamedTuple):
    """The parts that the three axes play."""

    walked: int
    across: int  # the lines of a plane differ along it
    fixed: int  # the planes differ along it


@inlined
def _cut_of_edge(g: Sorted, axes: Axes, other: int, k: int) -> int:
    """Return the cut of the axis `other` on which the edges of its k-th bins lie."""
    return k + 1 if g.sign > 0 and other > axes.walked else k


@inlined
def _set_offsets(g: Sorted, bins: Bins, w: Walk, walked: int) -> None:
    """The max may peak at a point's own slot, and the min at the one before."""
    slots, before = g.points[walked, walked], 0 if g.sign > 0 else 1
    for k in range(bins.sizes[walked]):
        start, end = bins.cuts[walked, k], bins.cuts[walked, k + 1]
        for i in range(index(g.ends[start]), index(g.ends[end])):
            w.all_offsets[i] = g.values[index(slots[i] - before)] - g.values[start]


@inlined
def _gather(g: Sorted, bins: Bins, w: Walk, axes: Axes, height: int) -> None:
    """List the points that lie below the plane at this slot."""
    others, heights = g.points[axes.walked, axes.across], g.points[axes.walked, axes.fixed]
    kept, first = 0, 0 if axes.walked == _LAST else g.ends[bins.cuts[axes.walked, 0]]
    for k in range(bins.sizes[axes.walked] + 1):
        last = g.ends[bins.cuts[axes.walked, k]]
        for i in range(index(first), index(last)):
            w.offset[index(kept)], w.across[index(kept)] = w.all_offsets[i], others[i]
            kept += heights[i] <= height
        w.ends[k], first = kept, last


@inlined
def _walk(g: Sorted, bins: Bins, w: Walk, axes: Axes, plane: int, line: int) -> None:
    """Walk `WIDTH` lines, and add the rise of each edge to its bin."""
    slots = lanes.load(bins.cuts[axes.across], _cut_of_edge(g, axes, axes.across, line))
    volume = lanes.load(w.lines, line)  # per unit of the walked coordinate
    rough, held = lanes.single(volume), lanes.spread(0)
    for i in range(w.ends[0]):
        held = held + lanes.where(w.across[i] > slots, 0, 1)
    for k in range(bins.sizes[axes.walked]):
        start = g.values[index(bins.cuts[axes.walked, k])]
        growth = volume * (g.values[index(bins.cuts[axes.walked, k + 1])] - start)
        added, best = lanes.spread(0), lanes.spread(np.float32(0))
        if g.sign > 0:
            for i in range(index(w.ends[k]), index(w.ends[k + 1])):
                added = added + lanes.where(w.across[i] > slots, 0, 1)
                best = lanes.maximum(best, added - rough * w.offset[i])
        else:
            for i in range(index(w.ends[k]), index(w.ends[k + 1])):
                best = lanes.maximum(best, rough * w.offset[i] - added)
                added = added + lanes.where(w.across[i] > slots, 0, 1)
            best = lanes.maximum(best, lanes.single(growth) - added)
        rise = best + _SINGLE_ERROR * (growth + added)

        target = plane * bins.strides[axes.fixed] + k * bins.strides[axes.walked]
        target += line * bins.strides[axes.across]
        if axes.walked != _LAST:
            lanes.store(bins.bound, target, lanes.load(bins.bound, target) + rise)
        else:  # this edge starts at the bin's lowest corner, so it brings the gain there too
            lanes.store(w.rises, 0, rise + g.sign * (held - volume * start))
            lanes.store(w.counts, 0, held)
            for lane in range(min(WIDTH, bins.sizes[axes.across] - line)):
                bins.bound[index(target + lane * bins.strides[axes.across])] += w.rises[lane]
                bins.base[index(target + lane * bins.strides[axes.across])] = w.counts[lane]
        held = held + added


@inlined
def _start_with_slack(g: Sorted, bins: Bins, w: Walk) -> None:
    """Set each bound to n times what the bin's volume grows by, beyond the first order."""
    for k in range(bins.strides[1] + 1):
        w.lines[k] = g.values[bins.cuts[_LAST, k]]
    for i in range(bins.sizes[0]):
        x = g.values[bins.cuts[0, i]]
        dx = g.values[bins.cuts[0, i + 1]] - x
        for j in range(bins.sizes[1]):
            y = g.values[bins.cuts[1, j]]
            dy, row = g.values[bins.cuts[1, j + 1]] - y, i * bins.strides[0] + j * bins.strides[1]
            for k in range(0, bins.strides[1], WIDTH):
                z = lanes.load(w.lines, k)
                dz = lanes.load(w.lines, k + 1) - z
                slack = dx * dy * z + (x * dy + dx * y + dx * dy) * dz
                is_bin = lanes.lane_numbers() < bins.sizes[_LAST] - k
                lanes.store(bins.bound, row + k, lanes.where(is_bin, g.n * slack, -np.inf))


@kernel
def bound_bins(grid: Packed, packed_bins: Packed, walk: Packed) -> None:
    """Fill in `Bins.base`, and `Bins.bound` without `Grid.bound_margin`."""
    g, bins, w = Sorted(*grid), Bins(*packed_bins), Walk(*walk)
    _start_with_slack(g, bins, w)
    for walked in range(3):
        if walked != _LAST and bins.cuts[walked, 0] == bins.cuts[walked, -1]:
            continue  # an edge of no length has no rise
        axes = Axes(walked, 1 if walked == _LAST else _LAST, 1 if walked == 0 else 0)
        _set_offsets(g, bins, w, walked)
        for plane in range(bins.sizes[axes.fixed]):
            height = bins.cuts[axes.fixed, _cut_of_edge(g, axes, axes.fixed, plane)]
            _gather(g, bins, w, axes, height)
            for line in range(bins.sizes[axes.across]):
                slot = bins.cuts[axes.across, _cut_of_edge(g, axes, axes.across, line)]
                w.lines[line] = g.n * g.values[height] * g.values[slot]
            for line in range(0, bins.sizes[axes.across], WIDTH):
                _walk(g, bins, w, axes, plane, line)
