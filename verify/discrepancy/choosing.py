"""Which method is the fastest for a size. All of them give the same answer.

The times beside the constants are for Sobol' points, on the machine of docs/performance.md. Only
`explorer_for` imports numba, and only when it returns a compiled explorer.
"""

from __future__ import annotations

import math

from ...common import plain_is_cheaper
from .grid import Grid
from .plain import PlainSearch
from .regions import Explorer, Level
from .table import TableSearch

ONE_CALL_EFFORT = 2_000_000  # nanoseconds; from here on, a setup in NumPy adds under a third
_ONE_CALL_POINTS, _ONE_CALL_DIMENSIONS = 2**12, 24
_PLANES_UP_TO = {2: 2400, 3: 130}
_SCREEN_FROM = {2: 2048, 3: 512}
_MULTIPLIERS_FROM = {1: 10, -1: 6}
_TABLE_UP_TO = 16  # corners per point
_LARGEST_TABLE, _TABLE_DIMENSIONS = 2**22, 32  # which take 0.1 s; and what NumPy can index
_LARGEST_CROSSING = 2**28  # entries of `SortedAxes.crossed`: a gigabyte
_FEW_DOZEN = 64  # points, which are always tried on the plain path
_PLAIN_SLOWNESS = 60


def expected_effort(n: int, d: int) -> int:
    """Return about how many nanoseconds D* takes with fixed loans; within a factor of 3 or so."""
    regions = 2 * math.pow(n, 1 + (min(d, _ONE_CALL_DIMENSIONS) - 2) / 8)
    return round(regions * d * (d + 4) * (4 + math.sqrt(n) / 4)) + 200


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
    return 0.0 if n <= _FEW_DOZEN else _PLAIN_SLOWNESS * expected_effort(n, d) / 1e9


def is_plain(grid: Grid) -> bool:
    """Return whether the grid is better searched without loading the kernels, for now."""
    n, d = grid.n, grid.d
    return plain_is_cheaper(plain_seconds(n, d) if is_small(n, d) else math.inf)


def uses_multipliers(grid: Grid) -> bool:
    """Return whether the compiled explorer is the one that needs a good level from the start."""
    return (
        grid.d >= _MULTIPLIERS_FROM[grid.sign] or grid.d * (grid.d - 1) * grid.n > _LARGEST_CROSSING
    )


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
