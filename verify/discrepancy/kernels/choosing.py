"""Which explorer is the fastest for a grid. All of them give the same answer."""

from __future__ import annotations

from ..grid import Grid
from ..regions import Explorer, Level
from .brancher import Brancher
from .lender import Lender
from .screener import Screener

_SCREEN_FROM = 1024  # slots on each axis
_LEND_FROM = {1: 8, -1: 5}  # dimensions, by the sign of the grid


def explorer_for(grid: Grid, level: Level) -> Explorer:
    """Return a new explorer."""
    if grid.d in (2, 3) and min(grid.starts[1:] - grid.starts[:-1]) >= _SCREEN_FROM:
        return Screener(grid, level)
    return Lender(grid, level) if grid.d >= _LEND_FROM[grid.sign] else Brancher(grid, level)
