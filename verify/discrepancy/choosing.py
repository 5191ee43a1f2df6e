"""Which method runs. This module alone decides, in the order of the table in docs/verifier.md.

All methods find the same best box, so a choice affects only the speed. The times beside the
constants are for Sobol' points, on the machine of docs/performance.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...common import choose_plain_path
from .grid import Grid
from .methods import Method

# In nanoseconds. The general search takes 1 to 2 ms more to set up, but has threads and a clock.
_ONE_CALL_EFFORT = 4_000_000
_ONE_CALL_POINTS = 2**13  # clustered points take time n^2 to sort there
_ONE_CALL_DIMENSIONS = 24  # a region takes time d^2

# The effort after which that call gives up, and the same in high dimensions. There its fixed loans
# are mostly quick, but for the min of some sets 20 times as slow as multipliers.
_PATIENCE = 3 * _ONE_CALL_EFFORT
_IMPATIENT_FROM = 14
_LITTLE_PATIENCE = 400_000

_TABLE_UP_TO = 16  # corners per point. A grid of 40^3 points takes 19 ms so, and else 340.
_LARGEST_TABLE = 2**22  # corners, in 100 MB
_TABLE_DIMENSIONS = 32  # what NumPy can index

_FEW_DOZEN = 64  # points. In any dimension they are tried in NumPy, and their subsets searched.
_PLAIN_SECONDS = 40e-9  # for each coordinate in each region

# By sign, the dimension from which multipliers beat fixed loans. For the min they take 47 ms
# against 40 at (d, n) = (5, 1024), and 14 against 26 at (6, 400). For the max they take 13 against
# 8 at (8, 200), and 46 against 55 at (10, 160).
_MULTIPLIERS_FROM = {-1: 6, 1: 10}
_LARGEST_CROSSING = 2**28  # entries of `Ranking.crossed`, a gigabyte; multipliers need none

# By dimension, the points at which a method takes as long as the branch and bound.
_PLANES_UP_TO = {2: 1100, 3: 85}
_SCREEN_FROM = {2: 4096, 3: 1500}

# A rank of an open bin's width costs the tree 20 ns, and a row costs the sweep 800.
_SWEEP_FROM = 40  # such ranks for each row

_GUESS_FROM = 10**6  # corners; among fewer, the tree finds a good box as quickly

# The subsets get one turn in eight. They get three in four if coordinates are so near 1 that cuts
# there cost next to nothing, or if the explorers are still among ties after some turns.
_SUBSETS_EVERY = 8
_NEAR_ONE = 1 - 2.0**-40
_MANY_TIES = 64
_TURNS_FOR_TIES = 12


def choose_one_call(n: int, d: int, sets: int = 1, is_first: bool = False) -> Method | None:
    """Choose the method that searches sets of this size in one compiled call, if one should."""
    method, plain_seconds = _one_call(n, d)
    # Most violations of a sign need no search at all, and so are no reason to load the kernels.
    if method is None or choose_plain_path(0.0 if is_first else sets * plain_seconds):
        return None
    return method


@lru_cache(1024)
def _one_call(n: int, d: int) -> tuple[Method | None, float]:
    if not fits_one_call(n, d):
        return None, math.inf
    return "small-planes" if n <= _PLANES_UP_TO.get(d, 0) else "small-branch", _plain_seconds(n, d)


def one_call_patience(d: int) -> int:
    """Return the effort that one call may spend on each side of a set."""
    return _PATIENCE if d < _IMPATIENT_FROM else _LITTLE_PATIENCE


def choose_explorer(grid: Grid) -> Method:
    """Choose the method for the regions of a grid. It may change once the kernels pay."""
    if grid.d <= _TABLE_DIMENSIONS and grid.corners <= min(_TABLE_UP_TO * grid.n, _LARGEST_TABLE):
        return "table"
    if _stays_plain(grid):
        return "plain"
    if _needs_multipliers(grid):
        return "multipliers"
    if grid.n >= _SCREEN_FROM.get(grid.d, math.inf):
        return "screen"
    return "branch"


def is_sweep_cheaper(grid: Grid, open_ranks: int, rows: int) -> bool:
    """Return whether to sweep, where the screen leaves bins this wide in all open in some rows."""
    return grid.d == 2 and open_ranks > _SWEEP_FROM * rows


class Turns:
    """Shares out the steps of one search: to its explorers, its subsets, or the annealing.

    What comes next depends on no clock.

    Parameters
    ----------
    grids : sequence of Grid
        Those that are searched.
    guess_every : int, optional
        One turn in so many goes to the annealing. By default its share falls as the search goes on.

    Attributes
    ----------
    taken : int
        The turns so far.
    for_subsets, for_annealing : list of Grid
        The grids that these two methods serve.
    """

    def __init__(self, grids: Sequence[Grid], guess_every: int | None) -> None:
        self.taken = 0
        self.for_subsets = [g for g in grids if g.kind == "open" and g.n <= _FEW_DOZEN]
        self.for_annealing = [grid for grid in grids if grid.corners > _GUESS_FROM]
        self._is_near_one = any(map(_is_near_one, self.for_subsets))
        self._guess_every = guess_every
        self._next_guess = self._gap_after(0) if self.for_annealing else math.inf
        # The other explorers find their level as soon by themselves.
        needs_level = guess_every is not None or any(map(_needs_multipliers, grids))
        self._first_guesses = len(self.for_annealing) if needs_level else 0

    def take(self, ties: int, has_subsets: bool) -> Method | None:
        """Return the method whose turn it is, or None for an explorer."""
        turn = self.taken
        self.taken += 1
        is_among_ties = bool(self.for_subsets) and ties > _MANY_TIES  # and so the level is good
        is_guess_due = turn < self._first_guesses or turn >= self._next_guess
        if is_guess_due and not is_among_ties and not _stays_plain(self.for_annealing[0]):
            self._next_guess = turn + (self._guess_every or self._gap_after(turn))
            return "annealing"
        if self._is_near_one or (is_among_ties and turn >= _TURNS_FOR_TIES):
            are_subsets_due = turn % 4 > 0
        else:
            are_subsets_due = turn % _SUBSETS_EVERY == _SUBSETS_EVERY - 1
        if has_subsets and are_subsets_due:
            return "subsets"
        return None

    def _gap_after(self, turn: int) -> int:
        """Return the turns until the next guess. In low dimensions the tree needs little help."""
        return 32 if self.for_annealing[0].d <= 5 else min(4 + turn // 16, 32)


def fits_one_call(n: int, d: int) -> bool:
    """Return whether a set is for `small`, once the kernels are loaded."""
    is_in_range = 0 < n <= _ONE_CALL_POINTS and 0 < d <= _ONE_CALL_DIMENSIONS
    return is_in_range and expected_effort(n, d) <= _ONE_CALL_EFFORT


def is_small(n: int, d: int) -> bool:
    """Return whether a set may take the plain path."""
    return n <= _FEW_DOZEN or fits_one_call(n, d)


def expected_effort(n: int, d: int) -> int:
    """Return about how many nanoseconds D* takes in a kernel."""
    return 200 + round(_expected_regions(n, d) * d * (d + 4) * (4 + math.sqrt(n) / 4))


def _expected_regions(n: int, d: int) -> float:
    """Return about how many regions D* takes with fixed loans. A fit, good to a factor of 3."""
    return 2 * math.pow(n, min(1 + (d - 2) / 8, 2.25))


def _plain_seconds(n: int, d: int) -> float:
    """Return about how long the plain path takes for a small set, or 0 if it should try anyway."""
    return 0.0 if n <= _FEW_DOZEN else _PLAIN_SECONDS * n * d * _expected_regions(n, d)


def _stays_plain(grid: Grid) -> bool:
    """Choose a path, and return whether the grid is searched without loading the kernels."""
    n, d = grid.n, grid.d
    return choose_plain_path(_plain_seconds(n, d) if is_small(n, d) else math.inf)


def _is_near_one(grid: Grid) -> bool:
    """Return whether most axes have a coordinate just below 1."""
    highest = grid.axes.values[np.arange(grid.d), grid.high - 1]
    return bool(2 * np.count_nonzero(highest > _NEAR_ONE) > grid.d)


def _needs_multipliers(grid: Grid) -> bool:
    n, d = grid.n, grid.d
    return d >= _MULTIPLIERS_FROM[grid.sign] or d * (d - 1) * n > _LARGEST_CROSSING
