"""What every kernel knows of its grid, and how it reports a corner."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import WIDTH, index, inlined
from ..grid import Grid, Nominees
from ..regions import Level

_NOMINEES = 2**14  # coordinates; a kernel returns when its nominees have this many
_SPARE = 16  # rows for those that it finds before it next looks


class Problem(NamedTuple):
    """A `Grid` and a `Level` as a kernel sees them, with room for one thread's nominees."""

    sign: int
    n: int
    d: int
    values: Floats
    margin: float  # on the gain of one corner
    bound_margin: float
    enough: float
    level: Floats
    nominees: Nominees
    gains: Floats  # of the nominees
    found: Ints  # one number: how many there are


def new_problem(grid: Grid, level: Level) -> Problem:
    """Return the problem for one thread."""
    rows = _NOMINEES // grid.d + 1 + _SPARE
    return Problem(
        sign=grid.sign,
        n=grid.n,
        d=grid.d,
        values=np.concatenate([grid.values, np.ones(WIDTH)]),
        margin=grid.margin,
        bound_margin=grid.bound_margin,
        enough=level.enough,
        level=level.gain,
        nominees=np.empty((rows, grid.d + 1), np.int64),
        gains=np.empty(rows),
        found=np.zeros(1, np.int64),
    )


def take_nominees(p: Problem) -> Nominees:
    """Remove the nominees, and return those that the level has not overtaken."""
    found, p.found[0] = p.found[0], 0
    return np.asarray(p.nominees[:found][p.gains[:found] + p.margin >= p.level[0]])


@inlined
def nominate(p: Problem, count: int, takes_ties: bool) -> None:
    """Keep the corner whose slots are in the next row of `nominees`, if it raises the level.

    With `takes_ties`, keep it also if it may just reach the level.
    """
    row, volume = p.found[0], float(p.n)
    for j in range(p.d):
        volume *= p.values[index(p.nominees[row, j])]
    gain = p.sign * (count - volume)
    raises = gain - p.margin > p.level[0]
    if raises:
        p.level[0] = gain - p.margin
    if raises or (takes_ties and gain + p.margin >= p.level[0]):
        p.nominees[row, p.d], p.gains[row] = count, gain
        p.found[0] += 1


@inlined
def must_report(p: Problem) -> bool:
    """Return whether the nominees are many, or good enough to end the search."""
    return bool(p.found[0] + _SPARE >= len(p.gains) or p.level[0] > p.enough)
