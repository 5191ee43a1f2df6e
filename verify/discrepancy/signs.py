"""Yes-or-no questions about the local discrepancy. Each stops at the first violation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...common import (
    InputError,
    Progress,
    UndecidedError,
    callback,
    clock,
    deadline_after,
    flag,
    located,
    worker_count,
)
from ...pointsets import NumberLike, PointSet, PointsLike, as_fraction, as_point_set
from .boxes import box_at, recounted
from .choosing import is_small
from .factors import factors_of
from .grid import Grid, SortedAxes, gain_of, sorted_axes
from .results import Box, BoxKind
from .search import Search
from .small import as_floats_or_set, best_boxes, has_positive_gain
from .threads import with_notice, work_off

# The likely boxes are tried even when no time is left, until they have this many axes in all. Up
# to d = 64 that is all of them.
_UNTIMED_AXES = 64 * 64


def is_nnld(
    points: PointsLike, *, time_limit: float | None = None, workers: int | None = None
) -> bool:
    """Return whether no box [0, z) holds less than its share of the points.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.

    Returns
    -------
    bool
        The exact verdict. `box_below` gives the box behind a False.

    Raises
    ------
    UndecidedError
        If the time runs out first.

    See Also
    --------
    box_below : The box behind a False, and levels other than 0.
    verify_points : All three signs, and then the extremes.

    Examples
    --------
    >>> is_nnld([[0, 0], [0.5, 0.5]]), is_nnld([[0, 0.5], [0.5, 0]])
    (True, False)
    """
    return _has_sign(points, "open", time_limit, workers)


def is_npld(
    points: PointsLike,
    *,
    closed: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
) -> bool:
    """Return whether no box [0, z) holds more than its share of the points.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    closed : bool
        Ask this of the closed boxes [0, z], as a lower bound on an integral needs.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.

    Returns
    -------
    bool
        The exact verdict. `box_above` gives the box behind a False.

    Raises
    ------
    UndecidedError
        If the time runs out first.

    See Also
    --------
    box_above : The box behind a False, and levels other than 0.
    verify_points : All three signs, and then the extremes.

    Examples
    --------
    >>> is_npld([[1, 0.5]]), is_npld([[1, 0.5]], closed=True)
    (True, False)
    """
    return _has_sign(points, "closed" if flag("closed", closed) else "limit", time_limit, workers)


def _has_sign(
    points: PointsLike, kind: BoxKind, time_limit: float | None, workers: int | None
) -> bool:
    deadline = deadline_after(time_limit)
    threads = worker_count(workers)
    given = as_floats_or_set(points)
    is_violated = has_positive_gain(given, kind, deadline)
    if is_violated is not None:
        return not is_violated
    return (
        _Question(kind, Fraction(0), deadline, threads, None).witness(as_point_set(given)) is None
    )


def box_below(
    points: PointsLike,
    level: NumberLike = 0,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Box | None:
    """Return some box whose local discrepancy is below a level.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    level : number
        At most 0.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.
    progress : callable, optional
        Called now and then with an estimate of the share of the search that is done.

    Returns
    -------
    Box or None
        Such a box, which need not be the worst; or None if it is proved that there is none.

    Raises
    ------
    UndecidedError
        If the time runs out first.

    Examples
    --------
    >>> print(box_below([[0, "1/2"], ["1/2", 0]]))
    [0, 1/2) x [0, 1/2) holds 0 of 2 points and has volume 1/4
    """
    with located("level"):
        tolerance = -as_fraction(level)
    if tolerance < 0:
        raise InputError(f"level must be at most 0, not {level}")
    limits = deadline_after(time_limit), worker_count(workers), callback("progress", progress)
    return _Question("open", tolerance, *limits).witness(as_point_set(points))


def box_above(
    points: PointsLike,
    level: NumberLike = 0,
    *,
    closed: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Box | None:
    """Return some box whose local discrepancy is above a level.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    level : number
        At least 0.
    closed : bool
        Try the closed boxes [0, z], which can hold points with a coordinate 1.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.
    progress : callable, optional
        Called now and then with an estimate of the share of the search that is done.

    Returns
    -------
    Box or None
        Such a box, which need not be the worst; or None if it is proved that there is none.

    Raises
    ------
    UndecidedError
        If the time runs out first.

    Examples
    --------
    >>> box_above([[0.5, 0.5]], "1/2").delta, box_above([[0.5, 0.5]], "3/4")
    (Fraction(3, 4), None)
    """
    with located("level"):
        tolerance = as_fraction(level)
    if tolerance < 0:
        raise InputError(f"level must be at least 0, not {level}")
    kind: BoxKind = "closed" if flag("closed", closed) else "limit"
    limits = deadline_after(time_limit), worker_count(workers), callback("progress", progress)
    return _Question(kind, tolerance, *limits).witness(as_point_set(points))


@dataclass(frozen=True)
class _Question:
    """Does a box of this kind stray to the wrong side by more than `tolerance`?"""

    kind: BoxKind
    tolerance: Fraction
    deadline: float
    workers: int
    progress: Progress | None

    def witness(self, points: PointSet) -> Box | None:
        axes = sorted_axes(points)
        grid = Grid(axes, self.kind)
        floor = min(self.tolerance, Fraction(1)) * points.n
        for tried, box in enumerate(_likely_boxes(grid)):
            if gain_of(box) > floor:
                return recounted(points, box)
            if tried * grid.d > _UNTIMED_AXES and clock() >= self.deadline:
                break
        boxes = self._boxes_of_factors(points, axes) if floor == 0 else None
        if boxes == []:
            return None
        if boxes:
            # Only points on the far faces of the other factors can mend a factor's violation.
            worst = max(boxes, key=gain_of)
            if gain_of(worst) > 0:
                return worst
        return self._search(grid, floor)

    def _search(self, grid: Grid, floor: Fraction) -> Box | None:
        # A small set gets its worst box, which is the same on the plain path and the compiled one.
        points = grid.axes.points
        progress = self.progress
        boxes = best_boxes(points, (self.kind,), self.deadline)
        if boxes:
            return boxes[0] if gain_of(boxes[0]) > floor else None
        search = Search([grid], floor, first=not is_small(grid.n, grid.d))
        report = (lambda: progress(search.share_done)) if progress else None
        report = with_notice([search], self.deadline, report)
        is_finished = work_off([search], self.workers, self.deadline, report)
        if not is_finished and not search.is_above_floor:
            raise UndecidedError("the time ran out with no violation found and none ruled out")
        return recounted(points, search.best) if search.is_above_floor else None

    def _boxes_of_factors(self, points: PointSet, axes: SortedAxes) -> list[Box] | None:
        """Return a box for each factor that fails, or None if the set is no product."""
        factors = factors_of(points, axes, self.deadline)
        if len(factors) == 1:
            return None
        boxes = []
        for factor in factors:
            box = self.witness(factor.points)
            if box is not None:
                sides = dict(zip(factor.axes, box.corner, strict=True))
                boxes.append(box_at(points, [sides.get(j, 1) for j in range(points.d)], self.kind))
        return boxes


def _likely_boxes(grid: Grid) -> Iterator[Box]:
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
