"""The inner loop of the descent: corners move by Gibbs steps, and the points give way to them.

A corner's *gain* is count - n vol for a closed box, or n vol - count for an open one; its *sign* is
+1 or -1 accordingly. Each lane holds one corner, and a word holds for one point a bit of each, so
one pass over the points of an axis moves them all. docs/star.md has the method.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import Floats, Ints
from ...common.compiled import Packed, Singles, index, inlined, kernel, lanes, unpack
from . import rough
from .rough import ONE, UNIT, Integers, Wide

_single = np.float32
_0, _1 = _single(0), _single(1)
_CORNERS = lanes.WIDE

_LEAST_SIDE = _single(2.0**-20)  # of a box, so that no volume is 0
_LEAST_SLOPE = _single(1e-3)
_PAST = _single(2.0**-23)  # takes a corner past a point in spite of rounding

# A point that corners seldom meet gets a rare, large gradient. With Adam's usual rates and no clip
# it then jumps past many others, and rules in the plane ended 60% above their start.
_MEAN_RATE = _single(0.4)
_SQUARE_RATE = 0.001
_CLIP = _single(1.25)
_GRADIENT_FLOOR = _single(0.1)  # far below the gradient of a point that any corner meets

# Thin boxes must stay in sight, or points pile up on the faces at 0.
_LEAST_PRIOR = _single(-7 * UNIT)

# Corners get stuck, so each starts anew with this chance at each step. That gains 2 to 7% where d
# is near n or above it, and nothing elsewhere; from 0.01 on it costs.
_RESTARTS = _single(0.002)

_MOST_TILT = 0.9


class State(NamedTuple):
    """The points, the corners of each projection, and room to work in."""

    points: Singles  # (d, n), as are the next nine
    lowest: Singles  # where each coordinate must stay
    highest: Singles
    gradient: Singles
    square: Singles  # a running mean of its square
    mean: Singles  # a running mean of the gradient over the root of that
    order: Ints  # the points of each axis, from the least coordinate
    values: Singles  # their coordinates
    bits: Integers  # the same memory
    below: Ints  # a bit for each corner that is above the point on this axis
    inside: Ints  # (n,); a bit for each corner that is above the point on all axes but one
    priors: Singles  # (n,)
    axes: Ints  # (projections, d); each row lists the axes of one
    orders: Ints  # how many axes each has
    weights: Singles  # of each in the objective
    corners: Singles  # (projections, d, lanes)
    signs: Singles  # for each lane
    shares: Singles  # of beta, for each lane
    seeds: Integers
    tilt: Floats  # one number: how much more the closed boxes weigh than the open ones
    seen: Floats  # the largest gain so far of a closed box, and of an open one


@inlined
def _sort(s: State, j: int) -> None:
    """Sort an axis by insertion: a step moves each point past few others."""
    order = s.order[j]
    values = s.values[j]
    for rank in range(len(order)):
        point = order[rank]
        value = s.points[j, point]
        place = rank
        while place > 0 and values[place - 1] > value:
            values[place], order[place] = values[place - 1], order[place - 1]
            place -= 1
        values[place], order[place] = value, point


@inlined
def _mark(s: State, j: int, sides: Wide) -> None:
    for i in range(index(len(s.inside))):
        s.below[j, i] = lanes.to_bits(sides > s.points[j, i])


@inlined
def _open_up(s: State, projection: int, j: int) -> Wide:
    """Set `inside` for the axes other than j, and return n times the volumes on those."""
    n = len(s.inside)
    corners = s.corners[projection]
    slope = lanes.load_wide(s.signs, 0) * _0 + _single(n)
    for i in range(index(n)):
        s.inside[i] = -1
    for k in range(s.orders[projection]):
        other = s.axes[projection, k]
        if other != j:
            slope = slope * lanes.load_wide(corners, other * _CORNERS)
            for i in range(index(n)):
                s.inside[i] &= s.below[other, i]
    return lanes.maximum(slope, _LEAST_SLOPE)


@inlined
def _weigh_sides(s: State, j: int, order: int) -> None:
    """Set `priors` to the `rough.log` of t^(order - 1), for each coordinate t on axis j.

    A peak takes up room in proportion to vol^(1 - order), so this weighs all peaks alike.
    """
    bits = s.bits[j]
    for r in range(index(len(bits))):
        s.priors[r] = max(_single(order - 1) * (_single(bits[r]) - ONE), _LEAST_PRIOR)


@inlined
def _draw(s: State, projection: int, j: int, beta: float) -> tuple[Wide, Wide]:
    """Draw new sides on axis j, and add to the gradient. Returns them, and their gains.

    Along the axis the gain has a peak at each point that is inside on the other axes, and one at
    the side 1. A peak at t weighs exp(beta gain) times its prior. Three passes find the
    heaviest, add up the weights, and spend them. Each computes them anew, all in registers.
    """
    order = s.order[j]
    values = s.values[j]
    n = index(len(s.inside))
    priors = s.priors
    sign = lanes.load_wide(s.signs, 0)
    fall = sign * _open_up(s, projection, j)
    scale = lanes.load_wide(s.shares, 0) * _single(beta * UNIT)
    _weigh_sides(s, j, s.orders[projection])
    # At its peak a closed box holds the point, and an open one does not yet.
    first = lanes.where(sign > _0, _0, _1)

    count = first
    top = first - _single(np.inf)
    for r in range(n):
        is_inside = lanes.from_bits(s.inside[index(order[r])])
        count = lanes.where(is_inside, count + sign, count)
        exponent = (count - fall * values[r]) * scale + priors[r]
        top = lanes.where(is_inside, lanes.maximum(exponent, top), top)
    last_gain = count - fall - _1
    shift = ONE - lanes.maximum(top, last_gain * scale)

    count = first
    total = rough.small_exp(last_gain * scale + shift)
    for r in range(n):
        is_inside = lanes.from_bits(s.inside[index(order[r])])
        count = lanes.where(is_inside, count + sign, count)
        weight = rough.small_exp((count - fall * values[r]) * scale + shift + priors[r])
        total = lanes.where(is_inside, total + weight, total)

    count = first
    side = first
    gain = first
    left = total * rough.uniform(s.seeds)
    push = (_1 + sign * _single(s.tilt[0])) * s.weights[projection] * fall / total
    for r in range(n):
        point = index(order[r])
        is_inside = lanes.from_bits(s.inside[point])
        count = lanes.where(is_inside, count + sign, count)
        peak = count - fall * values[r]
        weight = lanes.where(is_inside, rough.small_exp(peak * scale + shift + priors[r]), _0)
        side, gain = lanes.where(left > _0, values[r], side), lanes.where(left > _0, peak, gain)
        left = left - weight
        s.gradient[j, point] -= lanes.total(weight * push)

    # The density falls off exponentially behind a peak. But the side 1 is kept exactly: else a
    # point near 1 on two axes would be outside on both, feel no gradient, and stay there.
    beyond = sign * _PAST - rough.log(rough.uniform(s.seeds)) / (scale * fall)
    side = lanes.minimum(lanes.maximum(side + beyond, side * _single(0.5) + _LEAST_SIDE), _1)
    return lanes.where(left > _0, _1, side), lanes.where(left > _0, last_gain, gain)


@inlined
def _move_corners(s: State, projection: int, beta: float) -> Wide:
    """Draw each side of a projection's corners anew, and return their gains."""
    corners = s.corners[projection]
    order = s.orders[projection]
    gain = lanes.load_wide(s.signs, 0) * _0
    restarts = rough.uniform(s.seeds) < _RESTARTS
    for k in range(order):
        j = s.axes[projection, k]
        sides = lanes.load_wide(corners, j * _CORNERS)
        if lanes.count(restarts) > 0:
            # Such corners have a volume near 1/e in any dimension, as the worst boxes do.
            fresh = rough.small_exp(rough.log(rough.uniform(s.seeds)) / _single(order) + ONE)
            sides = lanes.where(restarts, fresh, sides)
            lanes.store(corners, j * _CORNERS, sides)
        _mark(s, j, sides)
    for k in range(order):
        j = s.axes[projection, k]
        sides, gain = _draw(s, projection, j, beta)
        lanes.store(corners, j * _CORNERS, sides)
        _mark(s, j, sides)
    return gain


@inlined
def _move_points(s: State, step: int, length: float) -> None:
    """Make a step like Adam's, but clipped, and clear the gradient."""
    square_rate = _single(max(_SQUARE_RATE, 1 / (step + 1)))
    for j in range(len(s.points)):
        points = s.points[j]
        gradient = s.gradient[j]
        mean = s.mean[j]
        square = s.square[j]
        lowest, highest = s.lowest[j], s.highest[j]
        for i in range(index(len(points))):
            square[i] += square_rate * (gradient[i] * gradient[i] - square[i])
            scaled = gradient[i] / (np.sqrt(square[i]) + _GRADIENT_FLOOR)
            mean[i] += _MEAN_RATE * (min(max(scaled, -_CLIP), _CLIP) - mean[i])
            points[i] = min(max(points[i] - _single(length) * mean[i], lowest[i]), highest[i])
            gradient[i] = 0


@kernel
def descend(
    state: Packed, first_step: int, turns: Ints, betas: Floats, lengths: Floats, tilting: float
) -> None:
    """Make a step for each row of `turns`, which lists the projections that take part in it.

    With `tilting`, weight shifts to the sign whose corners gain more, so that both end level.
    """
    s = unpack(State, state)
    for k in range(len(turns)):
        for j in range(len(s.points)):
            _sort(s, j)
        for projection in turns[k]:
            gain = _move_corners(s, projection, betas[k])
            sign = lanes.load_wide(s.signs, 0)
            closed = lanes.largest(lanes.where(sign > _0, gain, _0))
            opened = lanes.largest(lanes.where(sign < _0, gain, _0))
            s.tilt[0] = min(max(s.tilt[0] + tilting * (closed - opened), -_MOST_TILT), _MOST_TILT)
            s.seen[0] = max(s.seen[0], closed)
            s.seen[1] = max(s.seen[1], opened)
        _move_points(s, first_step + k, lengths[k])
