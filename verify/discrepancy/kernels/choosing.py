"""Which explorer is the fastest for a grid. All of them give the same answer."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..regions import Explorer, Level
from .branch_search import BranchSearch
from .multiplier_search import MultiplierSearch
from .screen_search import ScreenSearch

_SCREEN_FROM = 1024  # values on each axis
_MULTIPLIERS_FOR_MIN_FROM = 5  # dimensions
_MULTIPLIERS_FOR_MAX_FROM = 8


def is_screened(grid: Grid) -> bool:
    """Return whether the grid gets a `ScreenSearch`, which needs a good level from the start."""
    return grid.d in (2, 3) and bool(np.diff(grid.starts).min() >= _SCREEN_FROM)


def explorer_for(grid: Grid, level: Level) -> Explorer:
    """Return a new explorer. The sizes at which the choice changes were found by measuring."""
    if is_screened(grid):
        return ScreenSearch(grid, level)
    least = _MULTIPLIERS_FOR_MIN_FROM if grid.sign < 0 else _MULTIPLIERS_FOR_MAX_FROM
    return MultiplierSearch(grid, level) if grid.d >= least else BranchSearch(grid, level)
