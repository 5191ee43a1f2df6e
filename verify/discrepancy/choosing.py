"""Which method is the fastest for a size. All of them give the same answer.

The times beside the constants are for Sobol' points, on the machine of docs/performance.md. Only
`explorer_for` imports numba, and only when it returns a compiled explorer.
"""

from __future__ import annotations

import math

from ...common import choose_plain_path
from .grid import Grid
from .plain import PlainSearch
from .regions import Explorer, Level
from .table import TableSearch

ONE_CALL_EFFORT = 4_000_000
"""Nanoseconds. The general search takes 1 to 2 ms more to set up, but has threads and a clock."""

_ONE_CALL_POINTS = 2**13  # clustered points take time n^2 to sort there
_ONE_CALL_DIMENSIONS = 24  # a region takes time d^2

# By dimension, the points at which the two methods take equally long.
_PLANES_UP_TO = {2: 2400, 3: 130}  # trying every corner, against the branch and bound
_SCREEN_FROM = {2: 4096, 3: 1500}  # the screen, against the same

# A rank of an open bin's width costs the tree 20 ns, and a row costs the sweep 800.
_SWEEP_FROM = 40  # such ranks for each row

# By sign, the dimension from which multipliers beat fixed loans. For the min they take 47 ms
# against 40 at (d, n) = (5, 1024), and 14 against 26 at (6, 400). For the max they take 13 against
# 8 at (8, 200), and 46 against 55 at (10, 160).
_MULTIPLIERS_FROM = {-1: 6, 1: 10}
_LARGEST_CROSSING = 2**28  # entries of `SortedAxes.crossed`, a gigabyte; multipliers need none

_TABLE_UP_TO = 16  # corners per point. A grid of 40^3 points takes 19 ms so, and else 340.
_LARGEST_TABLE = 2**22  # corners, in 100 MB
_TABLE_DIMENSIONS = 32  # what NumPy can index

_FEW_DOZEN = 64  # points, which are tried on the plain path in any dimension
_PLAIN_SECONDS = 40e-9  # for each coordinate in each region


def _expected_regions(n: int, d: int) -> float:
    """Return about how many regions D* takes with fixed loans. A fit, good to a factor of 3."""
    return 2 * math.pow(n, min(1 + (d - 2) / 8, 2.25))


def expected_effort(n: int, d: int) -> int:
    """Return about how many nanoseconds those regions take in a kernel."""
    return 200 + round(_expected_regions(n, d) * d * (d + 4) * (4 + math.sqrt(n) / 4))


def fits_one_call(n: int, d: int) -> bool:
    """Return whether a set is for `small`."""
    is_in_range = 0 < n <= _ONE_CALL_POINTS and 0 < d <= _ONE_CALL_DIMENSIONS
    return is_in_range and expected_effort(n, d) <= ONE_CALL_EFFORT


def tries_planes(n: int, d: int) -> bool:
    """Return whether `small` should try every corner."""
    return n <= _PLANES_UP_TO.get(d, 0)


def is_small(n: int, d: int) -> bool:
    """Return whether a set may take the plain path."""
    return n <= _FEW_DOZEN or fits_one_call(n, d)


def plain_seconds(n: int, d: int) -> float:
    """Return about how long the plain path takes for a small set, or 0 if it should try anyway."""
    return 0.0 if n <= _FEW_DOZEN else _PLAIN_SECONDS * n * d * _expected_regions(n, d)


def is_plain(grid: Grid) -> bool:
    """Return whether the grid is better searched without loading the kernels, for now."""
    n, d = grid.n, grid.d
    return choose_plain_path(plain_seconds(n, d) if is_small(n, d) else math.inf)


def uses_multipliers(grid: Grid) -> bool:
    """Return whether the compiled explorer is the one that needs a good level from the start."""
    n, d = grid.n, grid.d
    return d >= _MULTIPLIERS_FROM[grid.sign] or d * (d - 1) * n > _LARGEST_CROSSING


def is_sweep_cheaper(grid: Grid, open_ranks: int, rows: int) -> bool:
    """Return whether to sweep, where the screen leaves bins this wide in all open in some rows."""
    return grid.d == 2 and open_ranks > _SWEEP_FROM * rows


def explorer_for(grid: Grid, level: Level) -> Explorer:
    """Return a new explorer."""
    if grid.d <= _TABLE_DIMENSIONS and grid.corners <= min(_TABLE_UP_TO * grid.n, _LARGEST_TABLE):
        return TableSearch(grid, level)
    if is_plain(grid):
        return PlainSearch(grid, level)
    from .kernels.branch_search import BranchSearch
    from .kernels.multiplier_search import MultiplierSearch
    from .kernels.screen_search import ScreenSearch

    if uses_multipliers(grid):
        return MultiplierSearch(grid, level)
    is_screened = grid.n >= _SCREEN_FROM.get(grid.d, math.inf)
    return ScreenSearch(grid, level) if is_screened else BranchSearch(grid, level)
