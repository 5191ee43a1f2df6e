"""A quick look for a violation, before any search."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .grid import Grid
from .results import Box


def likely_boxes(grid: Grid) -> Iterator[Box]:
    """Yield the boxes where most sets fail: the worst along each edge and along the diagonal."""
    yield grid.baseline
    if grid.is_empty:
        return
    axes = np.arange(grid.d)
    values = grid.axes.values
    top = grid.high
    steps_down = (top - grid.shift)[:, None] - grid.axes.ranks[:, grid.held_at(top)]
    for moving in [*axes[:, None], axes]:
        # The corner goes down from the top, one rank a step on each of the moving axes.
        steps = np.arange((top - grid.low)[moving].min() + 1)
        last_step = np.minimum(steps_down[moving].min(axis=0), steps[-1])
        counts = np.cumsum(np.bincount(last_step, minlength=len(steps))[::-1])[::-1]
        volumes = values[moving[:, None], top[moving, None] - steps].prod(axis=0)
        volumes *= np.delete(values[axes, top], moving).prod()
        corner = top.copy()
        corner[moving] -= np.argmax(grid.sign * (counts - grid.n * volumes))
        yield grid.best_of(grid.nominee_at(corner))
