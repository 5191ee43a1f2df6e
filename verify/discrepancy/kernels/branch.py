"""Depth-first branch and bound with fixed loans, for all but high dimensions.

A region is a range of ranks ``low[j]..high[j]`` on each axis. Its *base* is the count at `low`. On
an axis, a point's *depth* is how far into the range it lies: 0 or less if every box of the region
reaches it, and over 1 if none does. A point is *live* on the axes where its depth is positive.

The bound *lends* each point to its live axes, by its depths alone, and replaces the volume by a
line in its logarithm. So it splits into one prefix maximum per axis. A region needs nothing from
its parent but its base, and 16 points are handled at a time with no branch.

`nnld.verify.discrepancy.plain` is the same search in NumPy. docs/verifier.md derives the bound and
its margins.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import Packed, Singles, index, inlined, kernel, lanes, unpack, wide
from ..grid import Indices
from ..margins import DEPTH_ROOM, SURELY_LENT, WIDEST_RANGE
from .emitting import RANKS, keep_loops_plain, last_true, load_ranks, rank_numbers, spread_ranks
from .formulas import bound_margin, chord_offset, least_wanted_volume, slope_of, tangent_offset
from .nominating import Problem, at, must_report, nominate

WHOLE = 2**10  # the loan of one whole point; loans are integers, so that their sums are exact

_ZERO = np.float32(0)
_NEARLY_WHOLE = WHOLE * (1 - 2.0**-16)  # so that rounding up lends a point on one axis exactly

# A region is split unseen if its line's slack is over this share of the level plus the level's lead
# over its low corner. That halves the time; 0.25 or 0.4 would add a tenth.
_HOPELESS = 0.3
_FEW_RANKS = 4  # per axis; a region this narrow is always bounded
_BLIND_DIMENSIONS = 4  # beyond, an NPLD set can take 100 times as long without the trimming


class Axes(NamedTuple):
    """The arrays of a `Ranking`, flattened."""

    crossed: Singles
    logs: Floats
    first: Indices
    last: Indices


class BranchStack(NamedTuple):
    """The open regions, the next one on top."""

    height: Ints  # one number
    low: Ints
    high: Ints
    base: Ints
    share: Floats


class BranchScratch(NamedTuple):
    """What is known about the region on top of the stack."""

    # Two rounds of the axes, so that those after any one follow it without a wrap.
    edge: Singles  # the largest rank that the box at `low` holds
    scale: Singles  # from ranks past the edge to depths
    profile: Floats  # a row per axis, from `low` on: what the rank adds to the bound, in loans
    peak: Floats  # per axis, the largest profile


class Span(NamedTuple):
    """How far a region reaches, from its low corner to its high one."""

    least: float  # n vol
    most: float
    start: float  # log vol
    end: float
    widths: int  # the ranks between the two, over all axes
    margin: float  # of a bound on the region


@inlined
def _deepest_lent(d: int) -> float:
    """For the min: return the sum of depths below which a point is lent.

    Any limit is valid, and one above 1 lends every point that is live on a single axis. On Sobol'
    points the regions were fewest near 1.1 for d = 4, and 1.3 beyond.
    """
    return min(max(1.02, 0.67 + 0.12 * d), 1.3)


@inlined
def set_edge(p: Problem, s: BranchScratch, j: int, low: int) -> None:
    """Note the largest rank on an axis that the box at the low corner holds."""
    s.edge[index(j)] = s.edge[index(j + p.d)] = low if p.sign > 0 else low - 1


@inlined
def raise_low(
    p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int, j: int, low: int
) -> None:
    """Move one axis of a region's low corner up, and add to its base the points that come in."""
    shift = 0 if p.sign > 0 else 1
    count = wide(0)
    rank = stack.low[top, index(j)] + 1 - shift
    while rank <= low - shift:
        is_held = rank_numbers() <= low - shift - rank
        for i in range(p.d - 1):
            ranks = load_ranks(a.crossed, at(p, j * (p.d - 1) + i, rank))
            is_held = is_held & (ranks <= s.edge[index(j + 1 + i)])
        count += lanes.count(is_held)
        rank += RANKS
    stack.low[top, index(j)] = low
    stack.base[top] += count
    set_edge(p, s, j, low)


@inlined
def _scan_axis(
    p: Problem, a: Axes, s: BranchScratch, j: int, low: int, high: int, price: float
) -> float:
    """Fill in the profile of an axis. Returns what the axis adds to the bound, in loans.

    A side of the best box touches a point that the other sides let in. So a rank whose point is
    outside gets no profile, unless it ends the range and stands in for others beyond that end.
    """
    if p.sign > 0:
        stand_in = low if a.last[at(p, j, low - 1)] >= low else 0
    else:
        stand_in = high if a.first[at(p, j, high + 1)] <= high else 0
    earlier = spread_ranks(0)
    peak = spread_ranks(-np.inf)
    lent = 0
    limit = _deepest_lent(p.d)
    rank = low
    while rank <= high:
        ranks = rank_numbers() + rank
        own = (ranks - s.edge[index(j)]) * s.scale[index(j)]
        deepest = spread_ranks(_ZERO)
        total = own
        for i in range(p.d - 1):
            others = load_ranks(a.crossed, at(p, j * (p.d - 1) + i, rank))
            k = index(j + 1 + i)
            depth = lanes.maximum((others - s.edge[k]) * s.scale[k], 0)
            deepest = lanes.maximum(deepest, depth)
            total = total + depth
        is_inside = (deepest < 1) & (ranks <= high)
        cost = price * load_ranks(a.logs, at(p, j, rank))
        if p.sign > 0:
            share = lanes.truncate(own * _NEARLY_WHOLE / total) + 1
            sums = lanes.running_sum(lanes.where(is_inside & (own > 0), share, 0))
            profile = (earlier + sums) - cost
        else:
            is_live = is_inside & (ranks < high)
            loans = lanes.where(is_live & (total < limit), WHOLE, 0)
            # Each lent point is counted once: on the axis where it lies deepest.
            lent += lanes.count(is_live & (own > deepest) & (total < limit * SURELY_LENT))
            sums = lanes.running_sum(loans)
            profile = cost - (earlier + sums - loans)
        profile = lanes.where(is_inside | (ranks == stand_in), profile, -np.inf)
        lanes.store(s.profile, at(p, j, rank - low), profile)
        earlier = earlier + lanes.spread_last(sums)
        peak = lanes.maximum(peak, profile)
        rank += RANKS
    s.peak[j] = lanes.largest(peak)
    return float(s.peak[j] + (0 if p.sign > 0 else lanes.largest(earlier) - WHOLE * lent))


@inlined
def _line(p: Problem, base: int, span: Span) -> tuple[float, float]:
    """Return the slope and the offset of the tangent for the max, or of the chord for the min."""
    least, start = span.least, span.start
    needed = least_wanted_volume(p.level[0], base, span.margin)
    if p.sign < 0 and needed > least:
        least = needed
        start = math.log(needed / p.n)
    slope = slope_of(span.most - least, least, span.most, start, span.end)
    if p.sign > 0:
        return slope, tangent_offset(slope, p.n)
    return slope, chord_offset(slope, least, span.most, start, span.end)


@inlined
def enter(p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int) -> Span:
    """Make a region the one that the scratch memory describes, and its low corner `p.corner`."""
    least = float(p.n)
    most = float(p.n)
    start = 0.0
    end = 0.0
    widths = 0
    for j in range(p.d):
        low, high = stack.low[top, j], stack.high[top, j]
        least *= p.values[at(p, j, low)]
        most *= p.values[at(p, j, high)]
        start += a.logs[at(p, j, low)]
        end += a.logs[at(p, j, high)]
        widths += high - low
        p.corner[j] = low
        set_edge(p, s, j, low)
        # The scales differ a little, so that a point seldom lies equally deep on two axes.
        s.scale[j] = s.scale[j + p.d] = 1 / (high - low + DEPTH_ROOM + j / (2 * p.d))
    return Span(least, most, start, end, widths, bound_margin(p.n, p.d, -start))


@inlined
def is_spent(p: Problem, base: int, span: Span) -> bool:
    """Return whether a region needs no bound: it is one corner, or its boxes are too small."""
    needed = least_wanted_volume(p.level[0], base, span.margin)
    return span.widths == 0 or (p.sign < 0 and span.most < needed)


@inlined
def is_worth_a_bound(p: Problem, base: int, span: Span) -> bool:
    """Return whether to bound a region, or else to split it unseen."""
    if span.widths >= WIDEST_RANGE:
        return False
    if p.d > _BLIND_DIMENSIONS or span.widths <= _FEW_RANKS * p.d:
        return True
    # The line misses n vol by about `slack`, and the loans miss the count by as much again.
    slack = (math.sqrt(span.most) - math.sqrt(span.least)) ** 2 / 2
    lead = p.level[0] - p.sign * (base - span.least)
    return bool(slack <= _HOPELESS * (p.level[0] + 1 + lead))


@inlined
def excess_of_bound(
    p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int, span: Span
) -> float:
    """Return by how much the bound on a region, with its margin, exceeds the level."""
    base = stack.base[top]
    slope, offset = _line(p, base, span)
    loans = 0.0
    for j in range(p.d):
        low, high = stack.low[top, j], stack.high[top, j]
        loans += _scan_axis(p, a, s, j, low, high, slope * WHOLE)
    return float(p.sign * (base - offset) + loans / WHOLE + span.margin - p.level[0])


@inlined
def trim(
    p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int, excess: float
) -> None:
    """Cut off the ends whose profile is so far below its peak that the bound fails the level."""
    for j in range(p.d):
        old = stack.low[top, j]
        width = stack.high[top, j] - stack.low[top, j]
        needed = s.peak[j] - excess * WHOLE
        low = wide(0)
        high = width // RANKS * RANKS
        while lanes.count(load_ranks(s.profile, at(p, j, low)) >= needed) == 0:
            low += RANKS
        while lanes.count(load_ranks(s.profile, at(p, j, high)) >= needed) == 0:
            high -= RANKS
        low += old + lanes.first(load_ranks(s.profile, at(p, j, low)) >= needed)
        high += old + last_true(load_ranks(s.profile, at(p, j, high)) >= needed)
        stand_ins = a.last if p.sign > 0 else a.first
        low, high = wide(stand_ins[at(p, j, low)]), wide(stand_ins[at(p, j, high)])
        raise_low(p, a, stack, s, top, j, low)
        stack.high[top, j] = high


@inlined
def _split(p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int) -> None:
    """Halve the axis along which the volume grows by the largest factor, if there is one.

    The upper half goes on top: large boxes gain the most, so the level is soon nearly final.
    """
    axis = wide(-1)
    largest = -1.0
    for j in range(p.d):
        low, high = stack.low[top, j], stack.high[top, j]
        stack.low[index(top + 1), j], stack.high[index(top + 1), j] = low, high
        growth = a.logs[at(p, j, high)] - a.logs[at(p, j, low)]
        size = growth if high - low < WIDEST_RANGE else np.inf
        # Which axis wins cannot be foreseen, so these are selections and no branches.
        is_largest = (low < high) & (size > largest)
        axis = j if is_largest else axis
        largest = size if is_largest else largest
    if axis < 0:
        return
    # The ranks that tie with the middle go to the upper half for the max, and else to the lower.
    shift = 0 if p.sign > 0 else 1
    middle = (stack.low[top, axis] + stack.high[top, axis] + 1 - shift) >> 1
    stack.high[top, axis] = a.first[at(p, axis, middle)] - 1 + shift
    stack.base[index(top + 1)] = stack.base[top]
    stack.height[0] = wide(top) + 2
    stack.share[index(top + 1)] = stack.share[top] = stack.share[top] / 2
    raise_low(p, a, stack, s, index(top + 1), axis, a.last[at(p, axis, middle)] + shift)


@inlined
def _visit(p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, top: int) -> int:
    """Drop, trim or split the region on top. Returns about how many nanoseconds that took."""
    span = enter(p, a, stack, s, top)
    base = stack.base[top]
    if p.sign * (base - span.least) + span.margin >= p.level[0]:
        nominate(p, base, span.widths == 0)
    if is_spent(p, base, span):
        stack.height[0] = top
        return 10 * p.d
    work = 10 * p.d + span.widths // 16
    if is_worth_a_bound(p, base, span):
        excess = excess_of_bound(p, a, stack, s, top, span)
        work = (p.d + 4) * (span.widths + 16 * p.d) // 16
        if excess < 0:
            stack.height[0] = top
            return work
        trim(p, a, stack, s, top, excess)
    _split(p, a, stack, s, top)
    return work


@inlined
def work_off_stack(p: Problem, a: Axes, stack: BranchStack, s: BranchScratch, effort: int) -> None:
    """Search until the stack is empty, there is news, or the effort is spent.

    A split halves an axis, so the stack needs only d log2(n) + 2 rows.
    """
    while effort > 0 and stack.height[0] > 0 and not must_report(p):
        effort -= _visit(p, a, stack, s, index(stack.height[0] - 1))


@kernel
def explore(problem: Packed, axes: Packed, regions: Packed, scratch: Packed, effort: int) -> None:
    """Call `work_off_stack`."""
    keep_loops_plain()
    p, a = unpack(Problem, problem), unpack(Axes, axes)
    work_off_stack(p, a, unpack(BranchStack, regions), unpack(BranchScratch, scratch), effort)


@kernel
def explore_unrolled(
    problem: Packed, axes: Packed, regions: Packed, scratch: Packed, effort: int, per_axis: Packed
) -> None:
    """Do the same, a fifth faster in low dimensions, with the loops over the axes written out.

    `per_axis` has d items. Its length is part of its type, so each d is compiled on its own.
    """
    p, a = unpack(Problem, problem), unpack(Axes, axes)
    if p.d == len(per_axis):
        work_off_stack(p, a, unpack(BranchStack, regions), unpack(BranchScratch, scratch), effort)
