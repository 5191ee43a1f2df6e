"""The exact extremes of the local discrepancy."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ...common import InvariantError, UndecidedError, deadline_after, time_left, worker_count
from ...pointsets import as_point_set
from .boxes import recounted
from .grid import Grid, sorted_axes
from .results import Box, Enclosure, Extremes


def extremes(
    points: Any, workers: int | None = None, *, progress: Callable[[float], None] | None = None
) -> Extremes:
    """Return the exact minimum and supremum of the local discrepancy, each with its box.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A float means its exact binary value, a string its exact decimal or fraction.
    workers : int, optional
        Threads; by default one per core. The result does not depend on it.
    progress : callable, optional
        Called now and then with the share of corners that are settled.

    Notes
    -----
    For well-spread points the time grows like n^((d+1)/2), and like n log^2 n for d = 2.

    Examples
    --------
    >>> extremes([[0, 1], [0, 0.5]])
    Extremes(n=2, d=2, min=-1/2, max=1/2)
    """
    exact = enclose(points, None, workers, progress=progress).extremes
    if exact is None:
        raise InvariantError("a search with no time limit did not finish")
    return exact


def supremum(points: Any, *, time_limit: float | None = None, workers: int | None = None) -> Box:
    """Return the box of `Extremes.max` alone. For a set known to be NNLD its ``delta`` is D*.

    Raises
    ------
    UndecidedError
        If `time_limit` seconds pass first.
    """
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    exact = as_point_set(points)
    from .frontier import Frontier, work_off

    most = Frontier(Grid(exact, sorted_axes(exact), "limit"))
    if not work_off([most], threads, deadline):
        raise UndecidedError("the time ran out before the supremum was found")
    return recounted(exact, most.best)


def enclose(
    points: Any,
    time_limit: float | None,
    workers: int | None = None,
    *,
    progress: Callable[[float], None] | None = None,
) -> Enclosure:
    """Like `extremes`, but stop after `time_limit` seconds and return what is proved by then."""
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    exact = as_point_set(points)
    from .frontier import Frontier, work_off

    axes = sorted_axes(exact)
    least, most = sides = [Frontier(Grid(exact, axes, kind)) for kind in ("open", "limit")]

    def after(share: float) -> float:
        return time.monotonic() + share * time_left(deadline)

    # The open cells of an exact search give poor bounds until it is nearly over. So a run that
    # may not finish spends a fifth of its time on the bounds alone.
    if not work_off(sides, threads, after(0.6), progress):
        for side in sides:
            side.tighten(threads, after(0.3))
        work_off(sides, threads, deadline, progress)

    def ceiling(side: Frontier) -> Fraction:
        if side.ceiling() == side.grid.gain(side.best):
            return side.ceiling() / exact.n
        return min(Fraction(math.ceil(side.ceiling() * 1024), 1024 * exact.n), Fraction(1))

    boxes = recounted(exact, least.best), recounted(exact, most.best)
    return Enclosure(*boxes, -ceiling(least), ceiling(most))
