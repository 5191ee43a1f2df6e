"""Regions of corners, and what a search expects of the explorers that work them off."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

from ...common import Floats
from .grid import Grid, Indices, Nominees


@dataclass(frozen=True)
class Region:
    """The corners from rank `low` to rank `high` on each axis, whose log volume is in a range."""

    low: Indices
    high: Indices
    share: float = 1.0  # of the whole search, if the two halves of each split take equally long
    log_volumes: tuple[float, float] = (-math.inf, 0.0)
    is_slab: bool = False  # whole on all axes but the first, and not yet screened or swept


def whole_grid(grid: Grid) -> Region:
    """Return the region of all corners."""
    return Region(grid.low, grid.high, is_slab=True)


@dataclass(frozen=True)
class Level:
    """Which corners are wanted. All threads of a search share it."""

    gain: Floats  # one number: the least gain. Kernels raise it; a race leaves a valid one.
    enough: float  # a kernel returns as soon as the gain is above this


class Explorer(Protocol):
    """Searches one region at a time, in short steps, with memory of its own.

    It nominates every corner of the region whose gain reaches the level, unless a better one has
    raised the level by then.
    """

    grid: Grid

    @property
    def share_left(self) -> float:
        """The `Region.share` of what remains to be done."""

    @property
    def is_done(self) -> bool:
        """Whether nothing remains."""

    def start(self, region: Region) -> None:
        """Begin with a region."""

    def step(self, effort: int) -> Nominees:
        """Go on for about `effort` nanoseconds. These are counted as work, never by a clock."""

    def split_off(self) -> Region | None:
        """Give up the largest part that has not been begun, if there is one."""
