"""What every kernel knows of its grid, and how it reports a corner."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import index, inlined
from ..grid import PADDING, Grid, Nominees
from ..regions import Level

_NOMINEES = 2**14  # coordinates; a kernel returns when its nominees have this many
SPARE = 8  # rows for those that it finds before it next looks


class Problem(NamedTuple):
    """A `Grid` and a `Level` as a kernel sees them, with room for one thread's nominees."""

    sign: int
    n: int
    d: int
    values: Floats  # `SortedAxes.values`, flattened
    margin: float  # on the gain of one corner
    enough: float
    level: Floats
    corner: Ints  # the ranks of the corner to be nominated
    nominees: Nominees
    gains: Floats  # of the nominees
    found: Ints  # one number: how many there are


def new_problem(grid: Grid, level: Level) -> Problem:
    """Return the problem for one thread."""
    rows = _NOMINEES // grid.d + 1 + SPARE
    return Problem(
        sign=grid.sign,
        n=grid.n,
        d=grid.d,
        values=grid.axes.values.ravel(),
        margin=grid.margin,
        enough=level.enough,
        level=level.gain,
        corner=np.empty(grid.d, np.int64),
        nominees=np.empty((rows, grid.d + 1), np.int64),
        gains=np.empty(rows),
        found=np.zeros(1, np.int64),
    )


def take_nominees(p: Problem) -> Nominees:
    """Remove the nominees, and return those that the level has not overtaken."""
    found = p.found[0]
    p.found[0] = 0
    return np.asarray(p.nominees[:found][p.gains[:found] + p.margin >= p.level[0]])


@inlined
def at(p: Problem, row: int, rank: int) -> int:
    """Return the index of a rank in a flattened array of rows over the ranks."""
    return index(row * (p.n + PADDING) + rank)


@inlined
def axis_after(p: Problem, j: int, i: int) -> int:
    """Return the axis that row i of `Ranking.crossed` is about, for axis j."""
    return j + 1 + i if j + 1 + i < p.d else j + 1 + i - p.d


@inlined
def nominate(p: Problem, count: int, takes_ties: bool) -> None:
    """Keep `corner` if it raises the level; with `takes_ties`, also if it may just reach it."""
    row = p.found[0]
    volume = float(p.n)
    for j in range(p.d):
        volume *= p.values[at(p, j, p.corner[j])]
    gain = p.sign * (count - volume)
    raises = gain - p.margin > p.level[0]
    if raises:
        p.level[0] = gain - p.margin
    if raises or (takes_ties and gain + p.margin >= p.level[0]):
        while row > 0 and p.gains[row - 1] + p.margin < gain - p.margin:
            row -= 1  # that one is beaten
        for j in range(p.d):
            p.nominees[row, j] = p.corner[j]
        p.nominees[row, p.d] = count
        p.gains[row] = gain
        p.found[0] = row + 1


@inlined
def must_report(p: Problem) -> bool:
    """Return whether the nominees are many, or good enough to end the search."""
    return bool(p.found[0] + SPARE >= len(p.gains) or p.level[0] > p.enough)
