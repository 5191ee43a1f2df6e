"""The exact extremes of the local discrepancy."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

from ...common import (
    Floats,
    InvariantError,
    Progress,
    UndecidedError,
    callback,
    deadline_after,
    worker_count,
)
from ...pointsets import PointSet, PointsLike, as_point_set
from .boxes import recounted
from .grid import Grid, sorted_axes
from .results import Box, BoxKind, Enclosure, Extremes
from .search import Search
from .sides import Sides
from .small import as_floats_or_set, best_boxes
from .threads import with_notice, work_off

_BOTH: tuple[BoxKind, ...] = ("limit", "open")


def extremes(
    points: PointsLike, workers: int | None = None, *, progress: Progress | None = None
) -> Extremes:
    """Return the exact minimum and supremum of the local discrepancy, each with its box.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A float means its exact binary value, a string its exact decimal or fraction.
    workers : int, optional
        Threads; by default one per core. The result does not depend on it.
    progress : callable, optional
        Called now and then with an estimate of the share of the search that is done.

    See Also
    --------
    star_discrepancy : D* alone. It skips most of the smaller extreme.
    is_nnld, is_npld : The sign alone. They stop at the first violation.
    enclose : Proved bounds within a time limit, for a set that may take too long.
    supremum : The box of `max` alone.

    Notes
    -----
    For well-spread points the time grows like n^((d+1)/2). The search is a branch and bound on
    the grid of the points' coordinates. Its regions generalise the cells of the reference.

    References
    ----------
    D. P. Dobkin, D. Eppstein and D. P. Mitchell, "Computing the discrepancy with
    applications to supersampling patterns", ACM Transactions on Graphics 15 (1996), 354-376.

    Examples
    --------
    >>> extremes([[0, 1], [0, 0.5]])
    Extremes(n=2, d=2, min=-1/2, max=1/2)
    """
    threads = worker_count(workers)
    progress = callback("progress", progress)
    given = as_floats_or_set(points)
    boxes = best_boxes(given, _BOTH, math.inf)
    if boxes:
        return Extremes(boxes[1], boxes[0])
    exact = _search_rest(as_point_set(given), {}, threads, math.inf, progress, None).extremes
    if exact is None:
        raise InvariantError("a search with no time limit did not finish")
    return exact


def supremum(
    points: PointsLike, *, time_limit: float | None = None, workers: int | None = None
) -> Box:
    """Return the box of `Extremes.max` alone. For a set known to be NNLD its ``delta`` is D*.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.

    Raises
    ------
    UndecidedError
        If the time runs out first.

    See Also
    --------
    extremes : Both extremes. Pick `supremum` if the set is known to be NNLD: proving that the
        minimum is 0 is most of the work.

    Examples
    --------
    >>> print(supremum([[0, 0], [0.5, 0.5]]))
    [0, 1/2] x [0, 1/2] holds 2 of 2 points and has volume 1/4
    """
    deadline = deadline_after(time_limit)
    threads = worker_count(workers)
    given = as_floats_or_set(points)
    boxes = best_boxes(given, ("limit",), deadline)
    if boxes:
        return boxes[0]
    exact = as_point_set(given)
    search = Search([Grid(sorted_axes(exact), "limit")])
    if not work_off([search], threads, deadline, with_notice([search], deadline)):
        raise UndecidedError("the time ran out before the supremum was found")
    return recounted(exact, search.best)


def enclose(
    points: PointsLike,
    time_limit: float | None,
    workers: int | None = None,
    *,
    progress: Progress | None = None,
    watch: Callable[[Enclosure], None] | None = None,
) -> Enclosure:
    """Return proved bounds on both extremes, as close as the time allows.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    time_limit : float or None
        Seconds. The call returns sooner if the bounds meet; with None it goes on until they do.
    workers : int, optional
        Threads; by default one per core.
    progress : callable, optional
        Called now and then with an estimate of the share of the search that is done.
    watch : callable, optional
        Called now and then with the bounds so far.

    See Also
    --------
    extremes : The exact values, however long they take.
    enclose_star : Bounds on D* alone, which are narrower in the same time.

    Examples
    --------
    >>> from nnld import hammersley
    >>> enclose(hammersley(4), time_limit=600)
    Enclosure(min in [0, 0], max in [11/64, 11/64])
    """
    deadline = deadline_after(time_limit)
    threads = worker_count(workers)
    progress, watch = callback("progress", progress), callback("watch", watch)
    return enclose_rest(as_floats_or_set(points), {}, threads, deadline, progress, watch)


def enclose_rest(
    points: PointSet | Floats,
    known: Mapping[BoxKind, Box],
    workers: int,
    deadline: float,
    progress: Progress | None,
    watch: Callable[[Enclosure], None] | None,
) -> Enclosure:
    """Do what `enclose` does, for a caller that knows the best box of some kinds already."""
    kinds = tuple(kind for kind in _BOTH if kind not in known)
    boxes = best_boxes(points, kinds, deadline) if kinds else []
    if boxes is None:
        return _search_rest(as_point_set(points), known, workers, deadline, progress, watch)
    best = {box.kind: box for box in (*known.values(), *boxes)}
    return Enclosure(best["open"], best["limit"], best["open"].delta, best["limit"].delta)


def _search_rest(
    points: PointSet,
    known: Mapping[BoxKind, Box],
    workers: int,
    deadline: float,
    progress: Progress | None,
    watch: Callable[[Enclosure], None] | None,
) -> Enclosure:
    kinds = [kind for kind in _BOTH if kind not in known]
    sides = Sides(points, [[kind] for kind in kinds])

    def enclosure() -> Enclosure:
        found: dict[BoxKind, tuple[Box, Fraction]] = dict(zip(kinds, sides.bounds(), strict=True))
        found |= {kind: (box, abs(box.delta)) for kind, box in known.items()}
        min_box, depth = found["open"]
        max_box, height = found["limit"]
        return Enclosure(min_box, max_box, -depth, height)

    sides.run(workers, deadline, progress, (lambda: watch(enclosure())) if watch else None)
    return enclosure()
