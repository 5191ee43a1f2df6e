"""The one way from the public functions into the searches, and back out through a recount.

`choosing` says whether a set is for the single compiled call of `small`. If it is not, or that
gives up, a `Search` takes it, and asks `choosing` for each of its methods.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...common import (
    Floats,
    Progress,
    UndecidedError,
    callback,
    clock,
    deadline_after,
    located,
    worker_count,
)
from ...pointsets import PointSet, as_point_set
from .boxes import box_at, recounted
from .choosing import is_small
from .factors import factors_of
from .grid import Grid, SortedAxes, gain_of
from .likely import likely_boxes
from .methods import note_method
from .narrowing import Narrowing, narrow
from .results import STAR, Box, BoxKind, Found, Groups
from .search import Search
from .small import boxes_in_one_call, size_in_one_call, stars_in_one_call
from .threads import with_notice, work_off

# The likely boxes are tried even when no time is left, until they have this many axes in all. Up
# to d = 64 that is all of them.
_UNTIMED_AXES = 64 * 64


class Limits(NamedTuple):
    """What a search may spend, and whom it tells how far it is."""

    deadline: float
    workers: int | None  # by default one per core
    progress: Progress | None

    @property
    def has_time(self) -> bool:
        """Whether the deadline is still ahead."""
        return self.deadline == math.inf or clock() < self.deadline


def limits_of(
    time_limit: float | None, workers: int | None, progress: Progress | None = None
) -> Limits:
    """Return the limits that a user's arguments ask for, once those are checked."""
    threads = None if workers is None else worker_count(workers)
    if time_limit is None and progress is None:
        return _untimed(threads)
    return Limits(deadline_after(time_limit), threads, callback("progress", progress))


@cache
def _untimed(workers: int | None) -> Limits:
    return Limits(math.inf, workers, None)


def find(
    points: Floats | PointSet,
    groups: Groups,
    limits: Limits,
    watch: Callable[[list[Found]], None] | None = None,
    *,
    narrows: bool = True,
) -> list[Found]:
    """Return the best box of each group; or at the deadline the best so far, with a ceiling.

    `watch` gets the same whenever a bound has moved. Without `narrows`, all the time goes to the
    exact search, and none to lowering the ceilings.
    """
    boxes = boxes_in_one_call(points, groups) if limits.has_time else []
    if boxes:
        return list(map(Found, boxes))
    return _find_in_steps(as_point_set(points), groups, limits, watch, narrows)


def find_star(points: Floats | PointSet, limits: Limits) -> Fraction:
    """Return D*, with no box and no time limit."""
    size = size_in_one_call(points, STAR, False)
    if size:
        return Fraction(*size)
    return _find_in_steps(as_point_set(points), STAR, limits, None, False)[0].bound


def _find_in_steps(
    points: PointSet,
    groups: Groups,
    limits: Limits,
    watch: Callable[[list[Found]], None] | None,
    narrows: bool,
) -> list[Found]:
    axes = SortedAxes(points)
    searches = [Search([Grid(axes, kind) for kind in kinds]) for kinds in groups]
    sides = [Narrowing(search) for search in searches]
    watched: list[tuple[Fraction, Fraction]] = []

    def so_far() -> list[Found]:
        return [_recounted(points, side) for side in sides]

    def report() -> None:
        if limits.progress:
            limits.progress(sum(search.share_done for search in searches) / len(searches))
        now = [(side.search.gain, side.ceiling) for side in sides]
        if watch and watched != now:
            watched[:] = now
            watch(so_far())

    if watch:
        report()
    threads = worker_count(limits.workers)
    on_wait = with_notice(searches, limits.deadline, report if limits.progress or watch else None)
    are_ceilings_wanted = narrows and (limits.deadline < math.inf or watch is not None)
    if are_ceilings_wanted:
        narrow(sides, threads, limits.deadline, on_wait)
    else:
        work_off(searches, threads, limits.deadline, on_wait)
    return so_far()


def _recounted(points: PointSet, side: Narrowing) -> Found:
    box = recounted(points, side.search.best)
    # An open end is rounded up, so that it stays a short fraction.
    ceiling = None if side.is_finished else Fraction(math.ceil(side.ceiling * 1024), 1024 * box.n)
    return Found(box, ceiling)


def find_stars(sets: Floats, first_number: int, limits: Limits) -> Floats:
    """Return D* of each of a contiguous batch of sets, within the margin."""
    values = stars_in_one_call(sets)
    # That leaves an invalid set too, and `find_star` then says what is wrong with it.
    for k in np.flatnonzero(np.isnan(values)).tolist():
        if limits.progress:
            limits.progress(0.0)  # the caller's chance to cancel, which a short search never gives
        with located(f"set {first_number + k}"):
            values[k] = find_star(sets[k], limits)
    return values


def is_violated(points: Floats | PointSet, kind: BoxKind, limits: Limits) -> bool:
    """Return whether some box of this kind is on the wrong side of its share."""
    size = size_in_one_call(points, ((kind,),), True) if limits.has_time else None
    if size:
        return size[0] > 0
    return violation(as_point_set(points), kind, Fraction(0), limits) is not None


def violation(points: PointSet, kind: BoxKind, tolerance: Fraction, limits: Limits) -> Box | None:
    """Return a box of this kind that is on the wrong side by more than `tolerance`, if any is."""
    grid = Grid(SortedAxes(points), kind)
    floor = min(tolerance, Fraction(1)) * points.n
    note_method("likely-boxes")
    for tried, box in enumerate(likely_boxes(grid)):
        if gain_of(box) > floor:
            return recounted(points, box)
        if tried * grid.d > _UNTIMED_AXES and not limits.has_time:
            break
    boxes = _violations_of_factors(grid, limits) if floor == 0 else None
    if boxes == []:
        return None
    if boxes:
        # Only points on the far faces of the other factors can mend a factor's violation.
        worst = max(boxes, key=gain_of)
        if gain_of(worst) > 0:
            return worst
    return _search_above(grid, floor, limits)


def _violations_of_factors(grid: Grid, limits: Limits) -> list[Box] | None:
    """Return a box for each factor that fails, or None if the set is no product."""
    points = grid.axes.points
    factors = factors_of(points, grid.axes, limits.deadline)
    if len(factors) == 1:
        return None
    note_method("factors")
    boxes = []
    for factor in factors:
        box = violation(factor.points, grid.kind, Fraction(0), limits)
        if box is not None:
            sides = dict(zip(factor.axes, box.corner, strict=True))
            boxes.append(box_at(points, [sides.get(j, 1) for j in range(points.d)], grid.kind))
    return boxes


def _search_above(grid: Grid, floor: Fraction, limits: Limits) -> Box | None:
    """Search for a box above a floor. A small set gets its worst, whichever path it takes."""
    points = grid.axes.points
    boxes = boxes_in_one_call(points, ((grid.kind,),)) if limits.has_time else []
    if boxes:
        return boxes[0] if gain_of(boxes[0]) > floor else None
    search = Search([grid], floor, first=not is_small(grid.n, grid.d))
    progress = limits.progress
    report = (lambda: progress(search.share_done)) if progress else None
    on_wait = with_notice([search], limits.deadline, report)
    is_finished = work_off([search], worker_count(limits.workers), limits.deadline, on_wait)
    if search.is_above_floor:
        return recounted(points, search.best)
    if not is_finished:
        raise UndecidedError("the time ran out with no violation found and none ruled out")
    return None
