"""The inner loop of the annealing, which weighs every box of a small set.

The coordinates cut the cube into (n + 1)^d *bins*. All corners in a bin hold the same points, so
its lowest corner gives the most excess, and its highest the most lack. The *energy* is the sum of
exp(beta excess) + exp(beta lack) over the bins. No table of them is kept: a sweep goes up one
axis, with the counts of the present *slab* of (n + 1)^(d - 1) bins. docs/star.md has the method.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...common import Floats, Ints
from ...common.compiled import Packed, Singles, index, inlined, kernel, lanes, unpack
from . import rough
from .rough import ONE, UNIT

_single = np.float32
_1 = _single(1)
_WORD = lanes.WIDE  # bins
_TINY = 1e-30


class State(NamedTuple):
    """The points, as an order and a list of coordinates on each axis, and one slab."""

    edges: Floats  # (d, n + 2): 0, the coordinates from the least, and 1
    order: Ints  # (d, n): the point of each rank
    ranks: Ints  # (d, n): the rank of each point
    above: Ints  # (d - 1, n, words): a bit for each bin of a slab that is above a rank on an axis
    lowest: Singles  # for each bin of a slab, n times the volume of its lowest corner
    highest: Singles
    counts: Singles
    holding: Ints  # (2, words): a bit for each bin that holds a point, for two points
    level: Floats  # one number: n D*, as the last placing found it
    energy: Floats  # one number: that of the last placing, relative to exp(beta level)


@inlined
def _other_axis(j: int, k: int) -> int:
    """Return the k-th of the axes that are not j."""
    return k if k < j else k + 1


@inlined
def _start_sweep(s: State, j: int) -> None:
    """Set the volumes of a slab across axis j, one factor at a time, and clear its counts."""
    d, n = s.order.shape
    s.lowest[0] = s.highest[0] = n
    size = 1
    for k in range(d - 1):
        edges = s.edges[_other_axis(j, k)]
        for rank in range(n, -1, -1):  # downward, as rank 0 overwrites what all of them read
            low = _single(edges[rank])
            high = _single(edges[rank + 1])
            start = index(rank * size)
            for i in range(index(size)):
                s.lowest[start + i] = s.lowest[i] * low
                s.highest[start + i] = s.highest[i] * high
        size *= n + 1
    for i in range(index(len(s.counts))):
        s.counts[i] = 0


@inlined
def _find_bins(s: State, j: int, point: int, holding: Ints) -> None:
    """Set the bits of the bins that are above a point on all axes but j."""
    for w in range(index(len(holding))):
        holding[w] = -1
    for k in range(len(s.above)):
        above = s.above[k, s.ranks[_other_axis(j, k), point]]
        for w in range(index(len(holding))):
            holding[w] &= above[w]


@inlined
def _place(s: State, j: int, beta: float) -> None:
    """Move each coordinate on axis j so that the lack below it and the excess above it balance."""
    n = s.order.shape[1]
    edges = s.edges[j]
    holding = s.holding[0]
    scale = _single(beta * UNIT)
    shift = _single(ONE - s.level[0] * scale)
    zero = lanes.load_wide(s.counts, 0)  # a sweep starts with no counts
    top = zero
    energy = 0.0
    for rank in range(n):
        _find_bins(s, j, s.order[j, rank], holding)
        x = _single(edges[rank + 1])
        up = down = up_bend = down_bend = zero
        for w in range(len(holding)):
            low, high = lanes.load_wide(s.lowest, w * _WORD), lanes.load_wide(s.highest, w * _WORD)
            count = lanes.load_wide(s.counts, w * _WORD)
            lack = high * x - count
            count = lanes.where(lanes.from_bits(holding[w]), count + _1, count)
            lanes.store(s.counts, w * _WORD, count)
            excess = count - low * x
            top = lanes.maximum(top, lanes.maximum(lack, excess))
            push = rough.exp(excess * scale + shift) * low
            pull = rough.exp(lack * scale + shift) * high
            up, up_bend = up + push, up_bend + push * low
            down, down_bend = down + pull, down_bend + pull * high
        # Newton's step on the logarithm of the ratio of the two, which is nearly linear in x.
        upward, downward = lanes.total(up) + _TINY, lanes.total(down) + _TINY
        rate = beta * (lanes.total(up_bend) / upward + lanes.total(down_bend) / downward) + _TINY
        balanced = edges[rank + 1] + math.log(upward / downward) / rate
        edges[rank + 1] = min(max(balanced, edges[rank]), edges[rank + 2])
        energy += (upward + downward) / n
    level = lanes.largest(top)
    s.energy[0] = energy * math.exp(min(beta * (s.level[0] - level), 50.0))
    s.level[0] = level


@inlined
def _swap(s: State, j: int, beta: float, allowances: Floats) -> None:
    """Offer each two neighbours on axis j a swap, which changes only the slab between them.

    It is made if it raises the energy by less than about the share that `allowances` gives.
    """
    order = s.order[j]
    edges = s.edges[j]
    scale = _single(beta * UNIT)
    shift = _single(ONE - s.level[0] * scale)
    zero = lanes.load_wide(s.counts, 0)
    first, second = s.holding[0], s.holding[1]
    _find_bins(s, j, order[0], first)
    for rank in range(len(order) - 1):
        _find_bins(s, j, order[rank + 1], second)
        low_x = _single(edges[rank + 1])
        high_x = _single(edges[rank + 2])
        change = zero
        for w in range(len(first)):
            if first[w] != second[w]:
                # Up to a constant factor, what a bin's energy gains by holding one point more.
                count = lanes.load_wide(s.counts, w * _WORD)
                excess = count + _1 - lanes.load_wide(s.lowest, w * _WORD) * low_x
                lack = lanes.load_wide(s.highest, w * _WORD) * high_x - count
                cost = rough.exp(excess * scale + shift) - rough.exp(lack * scale + shift)
                change = lanes.where(lanes.from_bits(second[w] & ~first[w]), change + cost, change)
                change = lanes.where(lanes.from_bits(first[w] & ~second[w]), change - cost, change)
        if lanes.total(change) < allowances[rank] * s.energy[0]:
            order[rank], order[rank + 1] = order[rank + 1], order[rank]
            s.ranks[j, order[rank]], s.ranks[j, order[rank + 1]] = rank, rank + 1
        else:
            first, second = second, first
        # Now `second` belongs to the point that stays behind, and `first` to the one that goes on.
        for w in range(len(second)):
            count = lanes.load_wide(s.counts, w * _WORD)
            more = lanes.where(lanes.from_bits(second[w]), count + _1, count)
            lanes.store(s.counts, w * _WORD, more)


@kernel
def sweep(state: Packed, betas: Floats, temperatures: Floats, noise: Floats) -> None:
    """Sweep all axes for each beta: swapping at a positive temperature, and placing at 0.

    `noise` has an exponential variate for each beta, axis and rank, in that order.
    """
    s = unpack(State, state)
    d, n = s.order.shape
    for k in range(len(betas)):
        for j in range(d):
            _start_sweep(s, j)
            if temperatures[k] > 0:
                allowances = noise[k, j]
                for rank in range(n):
                    allowances[rank] *= temperatures[k] / n
                _swap(s, j, betas[k], allowances)
            else:
                _place(s, j, betas[k])
