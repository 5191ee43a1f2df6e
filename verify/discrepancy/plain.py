"""The branch and bound with fixed loans, in NumPy: for small jobs, which need not wait for numba.

It is also the version of `kernels.branch` to read, and that module explains the words. Where the
kernel takes one region at a time, this takes a batch. Its arrays run over the regions, then the
axes, then the points or the ranks. Only the loans for the min differ: these cost more, and serve
any dimension.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints, plain_work
from .grid import Grid, Nominees
from .regions import Level, Region

_BATCH = 2**15  # coordinates, over all regions of a batch; its arrays then stay in the cache
_BATCH_EFFORT, _COORDINATE_EFFORT = 300_000, 30  # nanoseconds
_WHOLE = 2**10  # loans are multiples of its inverse, so that their sums are exact
_LENT_SHARE = 0.55  # of the cost of leaving a point out; 0.35 or 1 can double the regions
_TINY = 1e-300


class PlainSearch:
    """An `Explorer` that needs no compiled code. It holds the GIL, so it is never split."""

    def __init__(self, grid: Grid, level: Level) -> None:
        self.grid, self._level, (d, n) = grid, level, grid.axes.ranks.shape
        self._axes, self._ranks = np.arange(d), np.arange(n + 2)
        self._regions, self._shares = np.empty((0, 2, d), np.int64), np.empty(0)
        self._point_logs = np.take_along_axis(grid.axes.logs, grid.axes.ranks, 1).astype(np.float32)
        # Where each rank's point is in a flat array over axes and points. 0 and n + 1 get any.
        self._by_rank = np.pad(grid.axes.order, [(0, 0), (1, 1)]) + n * self._axes[:, None]
        # Whether a rank stands in for others of its value, or for none of a point.
        self._is_shared = (grid.axes.first != grid.axes.last)[:, : n + 2]
        self._is_shared[:, n] |= grid.axes.first[:, n + 1] <= n

    @property
    def share_left(self) -> float:
        return float(self._shares.sum())

    @property
    def is_done(self) -> bool:
        return len(self._regions) == 0

    def start(self, region: Region) -> None:
        self._regions = np.array([[region.low, region.high]], np.int64)
        self._shares = np.array([region.share])

    def split_off(self) -> None:
        return None

    def step(self, effort: int) -> Nominees:
        size, nominees = self.grid.n * self.grid.d, [np.empty((0, self.grid.d + 1), np.int64)]
        with plain_work():
            while effort > 0 and not self.is_done and self._level.gain[0] <= self._level.enough:
                rest = max(len(self._regions) - max(_BATCH // size, 1), 0)
                batch, shares = self._regions[rest:], self._shares[rest:]
                self._regions, self._shares = self._regions[:rest], self._shares[:rest]
                nominees.append(self._visit(batch[:, 0], batch[:, 1], shares))
                effort -= _BATCH_EFFORT + _COORDINATE_EFFORT * size * len(batch)
        return np.concatenate(nominees)

    def _visit(self, low: Ints, high: Ints, shares: Floats) -> Nominees:
        """Nominate the most promising corner of each region, and stack what is left of it."""
        grid, axes = self.grid, self._axes
        bound, profiles = self._bound(low, high)
        is_open = bound >= self._level.gain[0]
        bound, profiles, shares = bound[is_open], profiles[is_open], shares[is_open]
        # No wanted corner has a profile further below its peak than the bound is above the level.
        needed = profiles.max(axis=2) - (bound - self._level.gain[0])[:, None]
        is_kept = profiles >= needed[:, :, None]
        low = grid.stand_ins[axes, is_kept.argmax(axis=2)]
        high = grid.stand_ins[axes, grid.n + 1 - is_kept[:, :, ::-1].argmax(axis=2)]
        is_single = (low == high).all(axis=1)
        self._split(low[~is_single], high[~is_single], shares[~is_single])
        return self._nominate(grid.stand_ins[axes, profiles.argmax(axis=2)], is_single)

    def _bound(self, low: Ints, high: Ints) -> tuple[Floats, Floats]:
        """Return a bound on the gain in each region, and its terms: a profile per axis."""
        grid, low, high = self.grid, low[:, :, None], high[:, :, None]
        past_edge = (grid.axes.ranks - (low - grid.shift).astype(np.int32)).astype(np.float32)
        depths = np.maximum(past_edge, 0) / (high - low + 0.5).astype(np.float32)
        totals, is_beyond = depths.sum(axis=1, keepdims=True), depths > 1
        beyond = is_beyond.sum(axis=1, keepdims=True, dtype=np.int32)
        base = (totals == 0).sum(axis=(1, 2))
        slope, offset = self._line(low[:, :, 0], high[:, :, 0], base)
        is_undecided = (beyond == 0) & (totals > 0)
        if grid.sign > 0:  # a whole point is shared among its axes, by its depths
            shares = depths / np.where(is_undecided, totals, np.inf)
            loans, surplus = np.ceil(shares * _WHOLE) / _WHOLE, 0
        else:  # each of its axes gets the same, by the volume that it takes to leave the point out
            is_live = depths > 0
            costs = grid.axes.logs[self._axes[:, None], high].astype(np.float32) - self._point_logs
            cheapest = np.where(is_live, costs, -np.log(_TINY)).min(axis=1, keepdims=True)
            lent = np.floor(np.clip(_LENT_SHARE * slope[:, None, None] * cheapest, 0, 1) * _WHOLE)
            axes = is_live.sum(axis=1, keepdims=True, dtype=np.int32)
            lent = np.where(axes > 1, lent / _WHOLE, 1) * is_undecided
            loans, surplus = lent.astype(np.float32) * is_live, (lent * (axes - 1)).sum(axis=(1, 2))

        loans = self._in_rank_order(loans)
        loans[:, :, [0, -1]] = 0
        counts = np.cumsum(loans, axis=2, dtype=np.float64) - (loans if grid.shift else 0)
        profiles = grid.sign * (counts - slope[:, None, None] * grid.axes.logs[:, : grid.n + 2])
        # A side of the best box touches a point that the other sides let in.
        may_touch = self._in_rank_order(beyond == is_beyond) | self._is_shared
        is_possible = may_touch & (low <= self._ranks) & (self._ranks <= high)
        profiles = np.where(is_possible, profiles, -np.inf)
        bound = grid.sign * (base - offset) + surplus + profiles.max(axis=2).sum(axis=1)
        return bound + grid.bound_margin, profiles

    def _in_rank_order(self, by_point: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(by_point.reshape(len(by_point), -1).take(self._by_rank, axis=1))

    def _line(self, low: Ints, high: Ints, base: Ints) -> tuple[Floats, Floats]:
        """Return the slope and the offset of a line in the log volume that stands for n vol.

        For the max it is a tangent, and so below n vol. For the min it is above: the chord over the
        volumes that can reach the level.
        """
        grid, logs = self.grid, self.grid.axes.logs
        start, end = logs[self._axes, low].sum(axis=1), logs[self._axes, high].sum(axis=1)
        if grid.sign < 0:
            needed = np.maximum(self._level.gain[0] + base - grid.bound_margin, 0)
            with np.errstate(divide="ignore"):
                start = np.clip(np.log(needed / grid.n), start, end)
        least, most = grid.n * np.exp(start), grid.n * np.exp(end)
        slope = np.clip((most - least) / np.maximum(end - start, 2.0**-900), least, most) + _TINY
        if grid.sign > 0:
            return slope, slope * (1 - np.log(slope / grid.n))
        return slope, np.maximum(least - slope * start, most - slope * end)

    def _split(self, low: Ints, high: Ints, shares: Floats) -> None:
        """Halve each region along the axis where its volume grows most; the upper half on top."""
        grid, rows, logs = self.grid, np.arange(len(low)), self.grid.axes.logs
        axis = np.where(low < high, logs[self._axes, high] - logs[self._axes, low], -1).argmax(
            axis=1
        )
        middle = (low[rows, axis] + high[rows, axis] + 1 - grid.shift) // 2
        halves = np.stack([low, high, low, high], axis=1)
        halves[rows, 1, axis] = grid.axes.first[axis, middle] - 1 + grid.shift
        halves[rows, 2, axis] = grid.axes.last[axis, middle] + grid.shift
        self._regions = np.concatenate([self._regions, halves.reshape(-1, 2, grid.d)])
        self._shares = np.concatenate([self._shares, np.repeat(shares / 2, 2)])

    def _nominate(self, corners: Ints, takes_ties: NDArray[np.bool_]) -> Nominees:
        """Return the corners that raise the level; where `takes_ties`, also those that reach it."""
        grid, level = self.grid, self._level.gain
        counts = (grid.axes.ranks <= corners[:, :, None] - grid.shift).all(axis=1).sum(axis=1)
        gains = grid.sign * (counts - grid.n * grid.axes.values[self._axes, corners].prod(axis=1))
        is_wanted = takes_ties | (gains - grid.margin > level[0])
        level[0] = max(level[0], gains.max(initial=-np.inf) - grid.margin)
        is_wanted &= gains + grid.margin >= level[0]
        return np.column_stack([corners[is_wanted], counts[is_wanted]])
