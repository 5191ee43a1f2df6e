"""An exact search over the subsets of few points, whose time does not depend on near ties.

The corner's coordinates are chosen axis by axis. What the later axes can still do depends only on
the *subset* of the points that is left in the box. So of all beginnings that leave one subset, only
the best is kept: that of the least volume for the max, and of the largest for the min. That takes
at most 2^n n d steps, all in integers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .grid import Grid, Nominees

FEW_POINTS = 64
"""Up to this, the level rules out enough subsets for the search to be worth a try."""

_MOST_SUBSETS = 2**16
_CUT_EFFORT = 400  # nanoseconds

Beginning = tuple[int, tuple[int, ...]]
"""The volume in units of 1 / `Grid.scale`, times the sign; and the ranks so far. Least is best."""


class SubsetSearch:
    """Finds the best corner of a whole grid in short steps, or gives up if the subsets are many.

    Attributes
    ----------
    turns : int
        It deserves one turn in so many: half of them, if it is sure to finish.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, self.turns = grid, 2 if 2**grid.n <= _MOST_SUBSETS else 8
        self.is_done = self.has_given_up = False
        self._least = 0  # the gain that is wanted, in the units of the volume
        self._best = np.empty((0, grid.d + 1), np.int64)
        self._work = self._search()

    def step(self, gain: Fraction, effort: int) -> Nominees:
        """Go on for about `effort` nanoseconds. At the end, return the best corner.

        There is none if no corner gains as much as `gain`.
        """
        self._least = max(self._least, math.ceil(gain * self.grid.scale))
        for cuts in self._work:
            effort -= _CUT_EFFORT * cuts
            if effort <= 0:
                break
        return self._best

    def _search(self) -> Iterator[int]:
        """Yield the work as it is done."""
        grid = self.grid
        subsets: dict[int, Beginning] = {2**grid.n - 1: (grid.sign * grid.scale, ())}
        for j, denominator in enumerate(grid.axes.points.denominators):
            cuts, earlier, subsets = self._cuts(j), subsets, {}
            for subset, (volume, ranks) in earlier.items():
                yield self._extend(subsets, subset, (volume // denominator, ranks), cuts)
                if len(subsets) > _MOST_SUBSETS:
                    self.has_given_up = True
                    return
        losses = [
            (grid.n * volume - grid.sign * subset.bit_count() * grid.scale, ranks, subset)
            for subset, (volume, ranks) in subsets.items()
        ]
        if losses:
            _, ranks, subset = min(losses)
            self._best = np.array([[*ranks, subset.bit_count()]])
        self.is_done = True

    def _cuts(self, j: int) -> list[tuple[int, int, int]]:
        """Return each corner value from the top down: its rank, its numerator, the points held."""
        grid, exact = self.grid, self.grid.axes.points
        order, held = grid.axes.order[j].tolist(), [0]
        for point in order:
            held.append(held[-1] | 1 << point)
        numerators = [0, *exact.numerators[order, j].tolist(), exact.denominators[j]]
        ranks = dict.fromkeys(grid.stand_ins[j, grid.low[j] : grid.high[j] + 1].tolist())
        return [(rank, numerators[rank], held[rank - grid.shift]) for rank in reversed(ranks)]

    def _extend(
        self,
        subsets: dict[int, Beginning],
        subset: int,
        so_far: Beginning,
        cuts: list[tuple[int, int, int]],
    ) -> int:
        """Add the ways to go on along one axis. Returns how many were tried."""
        n, scale, is_max = self.grid.n, self.grid.scale, self.grid.sign > 0
        for tried, (rank, numerator, held) in enumerate(cuts, 1):
            left, volume = subset & held, so_far[0] * numerator
            # A closed box gains at most its count, and an open one at most n times its volume.
            if (left.bit_count() * scale if is_max else -n * volume) < self._least:
                return tried
            rival = subsets.get(left)
            if rival is None or volume <= rival[0]:
                new = volume, (*so_far[1], rank)
                subsets[left] = new if rival is None else min(new, rival)
                if not is_max:  # the later coordinates may all be 1
                    self._least = max(self._least, -n * volume - left.bit_count() * scale)
        return len(cuts)
