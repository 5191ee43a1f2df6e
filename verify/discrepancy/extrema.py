"""The exact extremes of the local discrepancy."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...common import Floats, Progress, UndecidedError, callback
from ...pointsets import PointSet, PointsLike
from .finding import Limits, find, limits_of
from .results import Box, BoxKind, Enclosure, Extremes, Found, Groups
from .small import as_floats_or_set

_BOTH: Groups = (("limit",), ("open",))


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
    limits = limits_of(None, workers, progress)
    above, below = find(as_floats_or_set(points), _BOTH, limits)
    return Extremes(below.box, above.box)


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
    limits = limits_of(time_limit, workers)
    (found,) = find(as_floats_or_set(points), (("limit",),), limits, narrows=False)
    if found.ceiling is not None:
        raise UndecidedError("the time ran out before the supremum was found")
    return found.box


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
    limits = limits_of(time_limit, workers, progress)
    return enclose_rest(as_floats_or_set(points), {}, limits, callback("watch", watch))


def enclose_rest(
    points: PointSet | Floats,
    known: Mapping[BoxKind, Box],
    limits: Limits,
    watch: Callable[[Enclosure], None] | None,
) -> Enclosure:
    """Do what `enclose` does, for a caller that knows the best box of some kinds already."""
    groups = tuple(group for group in _BOTH if group[0] not in known)

    def enclosure(searched: list[Found]) -> Enclosure:
        bounds = {kind: (box, abs(box.delta)) for kind, box in known.items()}
        bounds |= {found.box.kind: (found.box, found.bound) for found in searched}
        min_box, depth = bounds["open"]
        max_box, height = bounds["limit"]
        return Enclosure(min_box, max_box, -depth, height)

    on_change = (lambda so_far: watch(enclosure(so_far))) if watch else None
    return enclosure(find(points, groups, limits, on_change) if groups else [])
