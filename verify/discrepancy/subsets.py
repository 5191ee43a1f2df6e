"""An exact search for the min over subsets of few points. Near ties do not slow it down.

An open box is made by *cuts*: each ends one axis at a point, and so leaves out a subset of the
points. The search takes the next point that is still in, and either keeps it or tries each cut that
leaves it out. What can follow depends only on the subset that is left and on how many points were
kept. So of all ways to get there, only the one of largest volume goes on.

Volumes and gains are integers: n vol and the gain, times `Grid.scale`. Two cuts of one axis are
charged as if they were of two, and then rounded down. That understates a volume, but the best box
is also reached with one cut for each axis, and exactly.

The max needs no such search: a best closed box is the least around its subset, so few can tie.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .grid import Grid, Nominees
from .margins import SMALLEST, SUBSET_MARGIN

_MOST_SUBSETS = 2**17
_STEP_EFFORT = 2000  # nanoseconds


class Cut(NamedTuple):
    """The end of an axis at a point. The least cut is the best, and of equals the earliest."""

    less_value: int  # minus the coordinate, times `Grid.scale`
    axis: int
    rank: int
    left_out: int  # a bit for each point
    numerator: int  # of the coordinate
    denominator: int


class Way(NamedTuple):
    """Some cuts. Of two ways to one subset, the lesser is the better box or the lesser corner."""

    less_volume: int  # minus the volume
    places: tuple[tuple[int, int], ...]  # the axis and rank of each cut, sorted; then an end mark


class SubsetSearch:
    """Finds the best open box of a grid in short steps, or gives up if the subsets are many."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.is_done = False
        self.has_given_up = False
        self.steps = 0
        self._wanted = 0  # the least gain
        self._best: tuple[int, tuple[tuple[int, int], ...]] | None = None
        self._work = self._search()

    def step(self, gain: Fraction, effort: int) -> Nominees:
        """Go on for about `effort` nanoseconds, and return the best corner so far.

        Corners that gain less than `gain` are passed over.
        """
        self.steps += 1
        self._wanted = max(self._wanted, math.ceil(gain * self.grid.scale))
        step_effort = _STEP_EFFORT + self.grid.scale.bit_length() // 4
        for steps in self._work:
            effort -= step_effort * steps
            if effort <= 0:
                break
        if self._best is None:
            return np.empty((0, self.grid.d + 1), np.int64)
        corner = self.grid.high.copy()
        for axis, rank in self._best[1][:-1]:
            corner[axis] = min(corner[axis], rank)
        return self.grid.nominee_at(corner)

    def _search(self) -> Iterator[int]:
        """Search depth first, and yield the work as it is done."""
        grid = self.grid
        scale = grid.scale
        cuts = self._cuts()
        inside = np.flatnonzero(grid.held_at(grid.high)).tolist()
        choices = {1 << i: [cut for cut in cuts if cut.left_out >> i & 1] for i in inside}
        # The points that cost the most to leave out go first: they soon show a way to be hopeless.
        bits = sorted(choices, key=lambda bit: choices[bit][:1], reverse=True)
        # No cut leaves points out at less than this factor of the volume for each.
        factor = max(map(_factor_per_point, cuts), default=0.0)
        seen: dict[tuple[int, int], Way] = {}
        stack = [(sum(bits), 0, Way(-grid.n * scale, ((grid.d, 0),)))]
        while stack and len(seen) <= _MOST_SUBSETS:
            subset, kept, way = stack.pop()
            needed = self._wanted + kept * scale  # the volume of a box that keeps no more points
            if (
                -way.less_volume < needed
                or _is_hopeless(-way.less_volume / scale, subset, factor, needed / scale)
                or seen.setdefault((subset, kept), way) < way
            ):
                yield 1
                continue
            seen[subset, kept] = way
            if subset == 0:
                found = way.less_volume + kept * scale, way.places
                self._best = min(found, self._best or found)
                self._wanted = -found[0]
                continue
            bit = next(bit for bit in bits if subset & bit)
            # A cut that leaves points in must pay for a point that is kept, or for one more cut.
            to_go_on = needed + scale
            if cuts:
                to_go_on = min(to_go_on, needed * cuts[0].denominator // cuts[0].numerator)
            ways = _ways_on(subset, way, choices[bit], needed, to_go_on)
            stack.append((subset ^ bit, kept + 1, way))
            stack += [(left, kept, way) for left, way in reversed(ways.items())]
            yield 4 + len(ways)
        self.is_done = not stack
        self.has_given_up = bool(stack)

    def _cuts(self) -> list[Cut]:
        """Return the best cut for each subset that one leaves out, the best first."""
        grid = self.grid
        exact = self.grid.axes.points
        best: dict[int, Cut] = {}
        for j, order in enumerate(grid.axes.order.tolist()):
            numerators = exact.numerators[:, j].tolist()
            q = exact.denominators[j]
            other_axes = grid.scale // q
            left_out = 0
            for rank in range(grid.n, grid.low[j] - 1, -1):
                left_out |= 1 << order[rank - 1]
                if rank < grid.high[j] and grid.stand_ins[j, rank] == rank:
                    p = numerators[order[rank - 1]]
                    cut = Cut(-p * other_axes, j, rank, left_out, p, q)
                    best[left_out] = min(cut, best.get(left_out, cut))
        return sorted(best.values())


def _factor_per_point(cut: Cut) -> float:
    return math.pow(max(cut.numerator / cut.denominator, SMALLEST), 1 / cut.left_out.bit_count())


def _is_hopeless(volume: float, subset: int, factor: float, needed: float) -> bool:
    """Bound the gain in floats. The bound is convex in how many of the subset are left out."""
    rest = subset.bit_count()
    return max(volume - rest, volume * factor**rest) + SUBSET_MARGIN < needed


def _ways_on(subset: int, way: Way, cuts: list[Cut], needed: int, to_go_on: int) -> dict[int, Way]:
    """Return the best way to each subset that one more cut leaves.

    Its volume is at least `needed` if it leaves no point, and else `to_go_on`, which is no less.
    """

    def less_volume_after(cut: Cut) -> int:
        return -(-way.less_volume * cut.numerator // cut.denominator)

    last = bisect_right(cuts, -needed, key=less_volume_after)
    other = bisect_right(cuts, -to_go_on, hi=last, key=less_volume_after)
    ways: dict[int, Way] = {}
    for k, cut in enumerate(cuts[:last]):
        left = subset & ~cut.left_out
        if left not in ways and (k < other or left == 0):
            places = tuple(sorted([*way.places, (cut.axis, cut.rank)]))
            ways[left] = Way(less_volume_after(cut), places)
    return ways
