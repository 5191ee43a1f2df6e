"""The branch and bound with fixed loans, in NumPy: for small jobs, which need not wait for numba.

It is also the version of `kernels.branch` to read, and that module explains the words. The two have
the same form of bound, with the lines of `lines`, and trim and split a region by the same rules.
They visit different regions, and nominate different corners on the way, because this one:

- takes a batch of regions at a time, and counts each one's base afresh;
- bounds every region, where the kernel splits some unseen;
- lends for the min by what it costs to leave a point out, which is dearer and serves any dimension;
- takes the margin of a bound from the whole grid, not from the region;
- nominates the corner where the bound peaks, not the low one, and may start from a greedy guess.

Its arrays run over the axes, then the points or the ranks, and last the regions. Sums of loans are
exact in float32 for up to 2^14 points, which is more than this path is ever given.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints, plain_work
from .grid import Grid, Nominees
from .lines import chord_offset, slope_of, tangent_offset
from .margins import DEPTH_ROOM, least_wanted_volume
from .regions import Level, Region

Singles = NDArray[np.float32]
Flags = NDArray[np.bool_]

_BATCH = 2**16  # coordinates, over all regions of a batch; its arrays then stay in the cache
_BATCH_EFFORT, _COORDINATE_EFFORT = 400_000, 25  # nanoseconds
_WHOLE = 2**10  # the loan of one whole point; loans are integers, so that their sums are exact
_LENT_SHARE = 0.55  # of the cost of leaving a point out; 0.35 or 1 can double the regions
_GUESS_FROM = 6  # dimensions; in fewer, the tree finds a good box as soon


class PlainSearch:
    """An `Explorer` that needs no compiled code. It holds the GIL, so it is never split."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid = grid
        self._level = level
        d, n = grid.axes.ranks.shape
        self._regions = np.empty((2, d, 0), np.int64)
        self._shares = np.empty(0)
        self._axes = np.arange(d)[:, None]
        self._all_ranks = np.arange(n + 2, dtype=np.int16)[:, None]
        self._wants_guess = d >= _GUESS_FROM
        self._ranks = grid.axes.ranks[:, :, None].astype(np.float32)
        self._logs = grid.axes.logs[self._axes, grid.axes.ranks, None].astype(np.float32)
        # Where each rank's point is among those of all axes. The ranks 0 and n + 1 get any.
        self._by_rank = np.pad(grid.axes.order, [(0, 0), (1, 1)]) + n * self._axes
        # Whether a rank stands in for others of its value, or for no point.
        self._is_shared = (grid.axes.first != grid.axes.last)[:, : n + 2]
        self._is_shared[:, n] |= grid.axes.first[:, n + 1] <= n

    @property
    def share_left(self) -> float:
        return float(self._shares.sum())

    @property
    def is_done(self) -> bool:
        return len(self._shares) == 0

    def start(self, region: Region) -> None:
        self._regions = np.array([region.low, region.high], np.int64)[:, :, None]
        self._shares = np.array([region.share])

    def split_off(self) -> None:
        return None

    def step(self, effort: int) -> Nominees:
        size = self.grid.n * self.grid.d
        nominees = [np.empty((0, self.grid.d + 1), np.int64)]
        with plain_work():
            if self._wants_guess:
                nominees.append(self._shrink_greedily())
            while effort > 0 and not self.is_done and self._level.gain[0] <= self._level.enough:
                rest = max(len(self._shares) - max(_BATCH // size, 1), 0)
                low, high = self._regions[:, :, rest:]
                shares = self._shares[rest:]
                self._regions = self._regions[:, :, :rest]
                self._shares = self._shares[:rest]
                nominees.append(self._visit(low, high, shares))
                effort -= _BATCH_EFFORT + _COORDINATE_EFFORT * size * len(shares)
        return np.concatenate(nominees)

    def _shrink_greedily(self) -> Nominees:
        """Find a first level: cut the box down, each time where that is best per point dropped."""
        grid = self.grid
        axes = self._axes[:, 0]
        self._wants_guess = False
        logs = grid.axes.logs[:, 1 : grid.n + 1]
        corner = grid.high.copy()
        corners = []
        is_held = grid.held_at(corner)
        while is_held.sum() > 1:
            by_rank = is_held[grid.axes.order]
            if grid.sign > 0:
                corner = grid.n - by_rank[:, ::-1].argmax(axis=1)
            corners.append(grid.stand_ins[axes, corner])
            dropped = by_rank[:, ::-1].cumsum(axis=1)[:, ::-1]
            if grid.sign > 0:  # a closed box keeps the point on its side
                dropped -= 1
            rates = grid.sign * (grid.axes.logs[axes, corner, None] - logs) / np.maximum(dropped, 1)
            j, place = divmod(np.where(by_rank & (dropped > 0), rates, -np.inf).argmax(), grid.n)
            corner[j] = place + 1
            is_held &= grid.axes.ranks[j] <= corner[j] - grid.shift
        found = np.array(corners, np.int64).reshape(-1, grid.d).T
        return self._nominate(found, np.zeros(len(corners), bool))

    def _visit(self, low: Ints, high: Ints, shares: Floats) -> Nominees:
        """Nominate the most promising corner of each region, and stack what is left of it."""
        grid = self.grid
        axes = self._axes
        rest, profiles = self._bound(low, high)
        peaks = profiles.max(axis=1, keepdims=True)
        excess = rest + peaks.sum(axis=(0, 1)) - _WHOLE * (self._level.gain[0] - grid.bound_margin)
        is_open = excess >= 0
        profiles, peaks = (array.compress(is_open, axis=2) for array in (profiles, peaks))
        # No wanted corner has a profile further below its peak than the bound is above the level.
        is_kept = profiles >= peaks - excess[is_open]
        high = grid.stand_ins[axes, (is_kept * self._all_ranks).max(axis=1)]
        low = grid.stand_ins[axes, grid.n + 1 - (is_kept * self._all_ranks[::-1]).max(axis=1)]
        is_single = (low == high).all(axis=0)
        self._split(low[:, ~is_single], high[:, ~is_single], shares[is_open][~is_single])
        best = ((profiles == peaks) * self._all_ranks).max(axis=1)
        return self._nominate(grid.stand_ins[axes, best], is_single)

    def _bound(self, low: Ints, high: Ints) -> tuple[Floats, Floats]:
        """Return the terms of a bound on the gain, in loans: a constant, and a profile per axis."""
        grid = self.grid
        ends = np.array([low, high], np.int16)[:, :, None]
        depths = np.maximum(self._ranks - (ends[0] - grid.shift), 0)
        depths /= ends[1] - ends[0] + np.float32(2 * DEPTH_ROOM)
        totals = depths.sum(axis=0)
        is_beyond = depths > 1
        beyond = is_beyond.sum(axis=0, dtype=np.uint16)
        base = (totals == 0).sum(axis=0)
        is_undecided = (beyond == 0) & (totals > 0)
        slope, offset = self._line(low, high, base)
        if grid.sign > 0:  # a whole point is shared among its axes, by its depths
            loans = np.ceil(depths / np.where(is_undecided, totals / _WHOLE, np.inf))
            rest = _WHOLE * (base - offset)
        else:
            loans, surplus = self._lend_for_min(depths > 0, is_undecided, high, slope)
            rest = _WHOLE * (offset - base) + surplus

        # An open box does not hold the point at its end, so its counts come one rank later.
        counts = loans.reshape(-1, len(base))[np.roll(self._by_rank, grid.shift, axis=1)]
        counts[:, : 1 + grid.shift] = 0
        np.cumsum(counts, axis=1, out=counts)
        profiles = (-grid.sign * _WHOLE * slope) * grid.axes.logs[:, : grid.n + 2, None]
        profiles += grid.sign * counts
        # A side of the best box touches a point that the other sides let in.
        is_possible = (beyond == is_beyond).reshape(-1, len(base))[self._by_rank]
        end = (low, high)[grid.shift]
        is_possible[self._axes, end, np.arange(len(base))] |= self._is_shared[self._axes, end]
        is_possible &= (ends[0] <= self._all_ranks) & (self._all_ranks <= ends[1])
        profiles -= ~is_possible * np.float32(1e30)  # far quicker than a mask
        return rest, profiles

    def _lend_for_min(
        self, is_live: Flags, is_undecided: Flags, high: Ints, slope: Floats
    ) -> tuple[Singles, Floats]:
        """Return the loans, and what the points on several axes are lent more than once.

        All live axes of a point get the same loan, by the least volume that it takes to leave the
        point out.
        """
        costs = self.grid.axes.logs[self._axes, high][:, None].astype(np.float32) - self._logs
        cheapest = (costs + ~is_live * np.float32(1e30)).min(axis=0)
        axes = is_live.sum(axis=0, dtype=np.int32)
        lent = np.floor(np.clip(_LENT_SHARE * slope * cheapest, 0, 1) * _WHOLE)
        lent = np.where(axes > 1, lent, _WHOLE) * is_undecided
        return lent.astype(np.float32) * is_live, (lent * (axes - 1)).sum(axis=0)

    def _line(self, low: Ints, high: Ints, base: Ints) -> tuple[Floats, Floats]:
        """Return the slope and the offset of a line in the log volume that stands for n vol.

        For the max it is a tangent, and so below n vol. For the min it is above: the chord over the
        volumes that can reach the level.
        """
        grid = self.grid
        logs = self.grid.axes.logs
        start, end = logs[self._axes, low].sum(axis=0), logs[self._axes, high].sum(axis=0)
        if grid.sign < 0:
            needed = least_wanted_volume(self._level.gain[0], base, grid.bound_margin)
            with np.errstate(divide="ignore"):
                start = np.clip(np.log(np.maximum(needed, 0) / grid.n), start, end)
        least, most = grid.n * np.exp(start), grid.n * np.exp(end)
        slope = slope_of(most - least, least, most, start, end)
        if grid.sign > 0:
            return slope, tangent_offset(slope, grid.n)
        return slope, chord_offset(slope, least, most, start, end)

    def _split(self, low: Ints, high: Ints, shares: Floats) -> None:
        """Halve each region along the axis where its volume grows most; the upper half on top."""
        grid = self.grid
        regions = np.arange(len(shares))
        logs = self.grid.axes.logs
        growth = np.where(low < high, logs[self._axes, high] - logs[self._axes, low], -1)
        axis = growth.argmax(axis=0)
        middle = (low[axis, regions] + high[axis, regions] + 1 - grid.shift) // 2
        halves = np.repeat([low, high], 2, axis=2)
        halves[1, axis, 2 * regions] = grid.axes.first[axis, middle] - 1 + grid.shift
        halves[0, axis, 2 * regions + 1] = grid.axes.last[axis, middle] + grid.shift
        self._regions = np.concatenate([self._regions, halves], axis=2)
        self._shares = np.concatenate([self._shares, np.repeat(shares / 2, 2)])

    def _nominate(self, corners: Ints, takes_ties: Flags) -> Nominees:
        """Return the corners that raise the level; where `takes_ties`, also those that reach it."""
        grid = self.grid
        level = self._level.gain
        edges = (corners - grid.shift).astype(np.float32)[:, None]
        counts = (self._ranks <= edges).all(axis=0).sum(axis=0)
        gains = grid.sign * (counts - grid.n * grid.axes.values[self._axes, corners].prod(axis=0))
        is_wanted = takes_ties | (gains - grid.margin > level[0])
        level[0] = max(level[0], gains.max(initial=-np.inf) - grid.margin)
        is_wanted &= gains + grid.margin >= level[0]
        return np.column_stack([corners.T[is_wanted], counts[is_wanted]])
