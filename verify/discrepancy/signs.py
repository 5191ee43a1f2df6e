"""Yes-or-no questions about the local discrepancy. Each stops at the first violation."""

from __future__ import annotations

from ...common import InputError, Progress, flag, located
from ...pointsets import NumberLike, PointsLike, as_fraction, as_point_set
from .finding import is_violated, limits_of, violation
from .results import Box, BoxKind
from .small import as_floats_or_set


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
    limits = limits_of(time_limit, workers)
    return not is_violated(as_floats_or_set(points), "open", limits)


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
    kind: BoxKind = "closed" if flag("closed", closed) else "limit"
    limits = limits_of(time_limit, workers)
    return not is_violated(as_floats_or_set(points), kind, limits)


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
    limits = limits_of(time_limit, workers, progress)
    return violation(as_point_set(points), "open", tolerance, limits)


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
    limits = limits_of(time_limit, workers, progress)
    return violation(as_point_set(points), kind, tolerance, limits)
