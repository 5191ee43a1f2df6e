"""Which explorer is the fastest for a grid. All of them give the same answer."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..regions import Explorer, Level
from .brancher import Brancher
from .lender import Lender
from .screener import Screener


def is_screened(grid: Grid) -> bool:
    """Return whether the grid gets a `Screener`, which needs a good level from the start."""
    return grid.d in (2, 3) and bool(np.diff(grid.starts).min() >= 1024)


def explorer_for(grid: Grid, level: Level) -> Explorer:
    """Return a new explorer. The sizes at which the choice changes were found by measuring."""
    if is_screened(grid):
        return Screener(grid, level)
    lend_from = 5 if grid.sign < 0 else 8 if grid.n < 256 else 9  # dimensions
    return Lender(grid, level) if grid.d >= lend_from else Brancher(grid, level)
