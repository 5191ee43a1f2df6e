"""A bound on the gain within a region, and the part of the region that it leaves open.

The gain of a box is ``sign * (count - n * volume)``: by how many points it is on the wrong side.
The bound is the verifier's, with fixed loans, and a tangent or a chord for the volume. It is a sum
of one *profile* per axis. docs/verifier.md derives it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import Floats
from ...common.compiled import index, inlined, wide
from .portable import kernel_exp, kernel_log
from .stack import Stack

_FLAT = 1e-8  # over a shorter span the tangent is the chord, to within rounding


class Profiles(NamedTuple):
    """What `bound` leaves behind for the region that was filled last."""

    slope: Floats  # one number: of the line that stands for n times the volume
    at_entry: Floats  # for each entry of the region's lists; for sign -1, just below it
    # An entry per axis.
    at_end: Floats  # at `low` for sign +1, and at `high` for sign -1
    peak: Floats
    corner: Floats  # where the peak is


@inlined
def just_below(key: float) -> float:
    """Return the corner of the largest box that leaves out a point at `key`."""
    return float(np.nextafter(key, -np.inf))


@inlined
def bound(s: Stack, p: Profiles, row: int, n: int, level: float) -> float:
    """Return a bound on the gains above `level`, and fill in the profiles."""
    least = most = 0.0
    for j in range(s.d):
        least, most = least + s.low[row, j], most + s.high[row, j]
    if s.sign > 0:  # exp lies above its tangent at the middle
        middle = 0.5 * (least + most)
        p.slope[0] = n * kernel_exp(middle)
        total = s.base[row] - p.slope[0] * (1 + least - middle)
    else:  # and below its chord, over the volumes that can gain enough
        largest = n * kernel_exp(most)
        if largest - s.base[row] <= level:
            return -np.inf
        span = most - max(least, kernel_log((s.base[row] + level) / n))
        p.slope[0] = largest * (1 - kernel_exp(-span)) / span if span > _FLAT else largest
        total = largest - p.slope[0] * (most - least) - s.base[row] + s.surplus[0]
    for j in range(s.d):
        if s.sign > 0:
            _profile_of_excess(s, p, row, j)
        else:
            _profile_of_shortage(s, p, row, j)
        total += p.peak[j]
    return float(total)


@inlined
def _profile_of_excess(s: Stack, p: Profiles, row: int, j: int) -> None:
    first, low, slope = s.start[row * s.d], s.low[row, j], p.slope[0]
    count, peak, corner = 0, 0.0, low
    for entry in range(index(s.start[row * s.d + j]), index(s.stop[row * s.d + j])):
        i = s.points[entry]
        count += 1 if i < 0 else s.loan[index(i)] == j
        value = count - slope * (s.keys[entry] - low)
        p.at_entry[index(wide(entry) - first)] = value
        corner = s.keys[entry] if value >= peak else corner
        peak = max(peak, value)
    p.at_end[j], p.peak[j], p.corner[j] = 0.0, peak, corner


@inlined
def _profile_of_shortage(s: Stack, p: Profiles, row: int, j: int) -> None:
    first, low, slope = s.start[row * s.d], s.low[row, j], p.slope[0]
    count, peak, key = 0, -np.inf, low
    for entry in range(index(s.start[row * s.d + j]), index(s.stop[row * s.d + j])):
        i = s.points[entry]
        value = slope * (s.keys[entry] - low) - count
        p.at_entry[index(wide(entry) - first)] = value
        count += 1 if i < 0 else s.loan[index(i)]
        key = s.keys[entry] if value > peak else key
        peak = max(peak, value)
    p.at_end[j] = slope * (s.high[row, j] - low) - count
    p.corner[j] = s.high[row, j] if p.at_end[j] > peak else just_below(key)
    p.peak[j] = max(peak, p.at_end[j])


@inlined
def open_range(s: Stack, p: Profiles, row: int, j: int, excess: float) -> tuple[float, float]:
    """Return the range of one axis outside which the bound is not above the level.

    Unlike the verifier, this keeps the corners between two points. One of them is as bad as any,
    but a point that moves later may mend just that one.
    """
    first, last = wide(s.start[row * s.d + j]), wide(s.stop[row * s.d + j]) - 1
    offset, needed = s.start[row * s.d], p.peak[j] - excess
    while first <= last and p.at_entry[first - offset] < needed:
        first += 1
    while first <= last and p.at_entry[last - offset] < needed:
        last -= 1
    low, high, is_empty = s.low[row, j], s.high[row, j], first > last
    end_is_open = p.at_end[j] >= needed or is_empty
    if s.sign > 0:  # the profile falls from each entry to the next
        key = low if is_empty else s.keys[last]
        height = (p.at_end[j] if is_empty else p.at_entry[last - offset]) - needed
        return low if end_is_open else s.keys[first], min(high, key + height / p.slope[0])
    key = high if is_empty else just_below(s.keys[first])
    height = (p.at_end[j] if is_empty else p.at_entry[first - offset]) - needed
    return max(low, key - height / p.slope[0]), high if end_is_open else just_below(s.keys[last])
