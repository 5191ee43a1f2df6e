"""Which explorer is the fastest for a grid. All of them give the same answer."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..regions import Explorer, Level
from .brancher import Brancher
from .lender import Lender
from .screener import Screener


def explorer_for(grid: Grid, level: Level) -> Explorer:
    """Return a new explorer. The sizes at which the choice changes were found by measuring."""
    if grid.d in (2, 3) and np.diff(grid.starts).min() >= 1024:
        return Screener(grid, level)
    if grid.sign < 0:
        needs_multipliers = grid.d >= 5
    else:
        needs_multipliers = grid.d > 8 or (grid.d == 8 and grid.n < 256)
    return Lender(grid, level) if needs_multipliers else Brancher(grid, level)
