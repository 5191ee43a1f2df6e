"""Yes-or-no questions about the local discrepancy. Each stops at the first violation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...common import InputError, UndecidedError, deadline_after, worker_count
from ...pointsets import PointSet, as_fraction, as_point_set
from .boxes import box_at, recounted
from .factors import factors_of
from .grid import Axis, Grid, Nominees, sorted_axes
from .results import Box, BoxKind


def is_nnld(points: Any, *, time_limit: float | None = None, workers: int | None = None) -> bool:
    """Return whether no box [0, z) holds less than its share. See `box_below`.

    >>> is_nnld([[0, 0], [0.5, 0.5]]), is_nnld([[0, 0.5], [0.5, 0]])
    (True, False)
    """
    return box_below(points, time_limit=time_limit, workers=workers) is None


def is_npld(
    points: Any,
    *,
    closed: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
) -> bool:
    """Return whether no box [0, z), or with `closed` no [0, z], holds more than its share.

    >>> is_npld([[1, 0.5]]), is_npld([[1, 0.5]], closed=True)
    (True, False)
    """
    return box_above(points, closed=closed, time_limit=time_limit, workers=workers) is None


def box_below(
    points: Any,
    level: Any = 0,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Box | None:
    """Return some box whose local discrepancy is below `level` <= 0, or None if there is none.

    Raises
    ------
    UndecidedError
        If `time_limit` seconds pass first.
    """
    if as_fraction(level) > 0:
        raise InputError(f"level must be at most 0, not {level}")
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    question = _Question("open", -as_fraction(level), deadline, threads, progress)
    return question.witness(as_point_set(points))


def box_above(
    points: Any,
    level: Any = 0,
    *,
    closed: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Box | None:
    """Like `box_below`, for a local discrepancy above `level` >= 0; `closed` tries closed boxes."""
    if as_fraction(level) < 0:
        raise InputError(f"level must be at least 0, not {level}")
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    kind: BoxKind = "closed" if closed else "limit"
    question = _Question(kind, as_fraction(level), deadline, threads, progress)
    return question.witness(as_point_set(points))


@dataclass(frozen=True)
class _Question:
    """Does a box of this kind stray to the wrong side by more than `tolerance`?"""

    kind: BoxKind
    tolerance: Fraction
    deadline: float
    workers: int
    progress: Callable[[float], None] | None

    def witness(self, points: PointSet) -> Box | None:
        axes = sorted_axes(points)
        grid = Grid(points, axes, self.kind)
        floor = min(self.tolerance, Fraction(1)) * points.n
        for box in _likely_boxes(grid):
            if grid.gain(box) > floor:
                return recounted(points, box)
        if floor == 0 and (boxes := self._boxes_of_factors(points, axes)) is not None:
            if not boxes:
                return None
            # Only points on the far faces of the other factors can mend a factor's violation.
            if grid.gain(worst := max(boxes, key=grid.gain)) > 0:
                return worst
        from .frontier import Frontier, work_off

        frontier = Frontier(grid, floor, first=True)
        if not work_off([frontier], self.workers, self.deadline, self.progress):
            raise UndecidedError("the time ran out with no violation found and none ruled out")
        return recounted(points, frontier.best) if frontier.is_above_floor else None

    def _boxes_of_factors(self, points: PointSet, axes: list[Axis]) -> list[Box] | None:
        """Return a box for each factor that fails, or None if the set is no product."""
        factors = factors_of(points, axes)
        if len(factors) == 1:
            return None
        boxes = []
        for factor in factors:
            if (box := self.witness(factor.points)) is not None:
                sides = dict(zip(factor.axes, box.corner, strict=True))
                boxes.append(box_at(points, [sides.get(j, 1) for j in range(points.d)], self.kind))
        return boxes


def _likely_boxes(grid: Grid) -> Iterator[Box]:
    """Yield the boxes where most sets fail: the worst along each edge and along the diagonal."""
    yield grid.baseline
    if grid.is_empty:
        return
    top, sizes = grid.starts[1:] - 1, np.diff(grid.starts)
    steps_down = top - grid.slots
    for moving in [*([j] for j in range(grid.d)), list(range(grid.d))]:
        steps = np.arange(sizes[moving].min())
        last_step = np.minimum(steps_down[:, moving].min(axis=1), steps[-1])
        counts = np.cumsum(np.bincount(last_step, minlength=len(steps))[::-1])[::-1]
        volumes = grid.values[top[moving] - steps[:, None]].prod(axis=1)
        volumes *= np.delete(grid.values[top], moving).prod()
        worst = np.argmax(grid.sign * (counts - grid.n * volumes))
        nominee: Nominees = np.array([[*top, counts[worst]]])
        nominee[0, moving] -= worst
        yield grid.best_of(nominee)
