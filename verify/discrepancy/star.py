"""The star discrepancy alone. It needs only the larger extreme, so it costs less than both do."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...common import (
    Floats,
    InputError,
    Progress,
    brief,
    callback,
    ceil_div,
    deadline_after,
    located,
    worker_count,
)
from ...pointsets import PointsLike, as_point_set
from .results import StarEnclosure

SetsLike: TypeAlias = ArrayLike
"""Floats of shape (k, n, d): k sets of n points each."""

_SCAN_UP_TO = 600_000  # nanoseconds, roughly: what setting up a tree search costs
_CHUNK = 5_000_000  # the same, for the part of a batch that a thread takes at a time


def star_discrepancy(points: PointsLike, workers: int | None = None) -> Fraction:
    """Return the exact star discrepancy D*, the supremum of the absolute local discrepancy.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A float means its exact binary value, a string its exact decimal or fraction. A small
        NumPy array of floats takes only microseconds.
    workers : int, optional
        Threads; by default one per core. The result does not depend on it.

    Returns
    -------
    Fraction

    Raises
    ------
    InputError
        If the points are not n rows of d numbers in [0, 1].

    See Also
    --------
    enclose_star : D* with its box; or proved bounds within a time limit, for a large set.
    star_discrepancies : Rounded values for many sets in one call, for an optimiser.
    extremes : The least and the largest local discrepancy, each with its box.

    Examples
    --------
    >>> from nnld import hammersley
    >>> star_discrepancy(hammersley(4))
    Fraction(11, 64)
    """
    if workers is not None:
        worker_count(workers)
    if type(points) is np.ndarray and points.dtype.char in "efd" and points.ndim == 2:
        found = _by_scan(points) if 0 < _scan_cost(*points.shape) <= _SCAN_UP_TO else None
        if found is not None:
            return found
    return enclose_star(points, None, workers).lower


def enclose_star(
    points: PointsLike,
    time_limit: float | None,
    workers: int | None = None,
    *,
    progress: Progress | None = None,
    watch: Callable[[StarEnclosure], None] | None = None,
) -> StarEnclosure:
    """Return proved bounds on the star discrepancy, as close as the time allows.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    time_limit : float or None
        Seconds. The call returns sooner if the bounds meet; with None it goes on until they do.
    workers : int, optional
        Threads; by default one per core.
    progress : callable, optional
        Called now and then with an estimate of the share of the exact search that is done.
    watch : callable, optional
        Called now and then with the bounds so far.

    Returns
    -------
    StarEnclosure
        The fractions `lower` and `upper`, and the `box` that attains `lower`.

    Raises
    ------
    InputError
        If the points are not n rows of d numbers in [0, 1], or the time is no number of seconds.

    See Also
    --------
    star_discrepancy : The exact value alone, however long it takes.
    enclose : Bounds on each of the two extremes.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> found = enclose_star(sobol_net(9, 20), time_limit=0.1)
    >>> found.lower < found.upper, abs(found.box.delta) == found.lower
    (True, True)
    """
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    exact, watch = as_point_set(points), callback("watch", watch)
    from .sides import Sides

    sides = Sides(exact, [("limit", "open")])
    report = (lambda: watch(StarEnclosure(*sides.bounds()[0]))) if watch else None
    sides.run(threads, deadline, progress, report)
    return StarEnclosure(*sides.bounds()[0])


def star_discrepancies(sets: SetsLike, workers: int | None = None) -> Floats:
    """Return the star discrepancy of each of many sets of floats, for use in an optimiser.

    Parameters
    ----------
    sets : (k, n, d) array-like of floats
        The k sets, each of n points in [0, 1]^d.
    workers : int, optional
        Threads; by default one per core. The result does not depend on it.

    Returns
    -------
    (k,) array of float
        Each value is within ``(d + 5) * 2**-52`` of the exact D*: 1.6e-15 for d = 2.

    Raises
    ------
    InputError
        If the shape is wrong, or a coordinate is not in [0, 1]. The message names the set.

    See Also
    --------
    star_discrepancy : The exact value of one set, which may hold fractions.

    Examples
    --------
    >>> star_discrepancies([[[0.25], [0.75]], [[0.0], [0.5]]])
    array([0.25, 0.5 ])
    """
    threads, batch = worker_count(workers), _as_batch(sets)
    values, cost = np.full(len(batch), np.nan), _scan_cost(*batch.shape[1:])
    is_small = cost <= _SCAN_UP_TO
    size = ceil_div(_CHUNK, cost) if is_small else 1

    def measure(start: int, threads: int = 1) -> None:
        part = slice(start, start + size)
        if is_small:
            _scanner()(batch[part], values[part])
        # The scan marks an invalid set, and the general way then says what is wrong with it.
        for k in (start + np.flatnonzero(np.isnan(values[part]))).tolist():
            with located(f"set {k + 1}"):
                values[k] = star_discrepancy(batch[k], threads)

    starts = range(0, len(batch), size)
    if threads == 1 or len(starts) == 1 or cost > 1000 * _CHUNK:
        for start in starts:
            measure(start, threads)
    else:
        pool = ThreadPoolExecutor(threads)
        try:
            list(pool.map(measure, starts))
        finally:
            pool.shutdown(cancel_futures=True)
    return values


def _as_batch(sets: SetsLike) -> Floats:
    try:
        batch = np.asarray(sets)
        if batch.dtype.kind not in "fiub" or np.ma.is_masked(sets):
            raise ValueError
    except (ValueError, TypeError):
        raise InputError(f"sets must be a (k, n, d) array of floats, not {brief(sets)}") from None
    if batch.ndim != 3 or 0 in batch.shape[1:]:
        raise InputError(f"sets must have shape (k, n, d) with n, d >= 1, not {batch.shape}")
    if batch.dtype.itemsize > 8:
        raise InputError(f"{batch.dtype} would be rounded; give each set to star_discrepancy")
    return np.require(batch, np.float64, ["C", "A", "W"])  # any other layout is compiled anew


@cache
def _scan_cost(n: int, d: int) -> int:
    """Return about how many nanoseconds trying every corner takes, or 0 for no points."""
    return 0 if n * d == 0 else 200 + n * n // 8 + math.comb(n + min(d, 64) + 8, min(d, 64))


@cache
def _scanner() -> Callable[[Floats, Floats], Floats]:
    from .kernels.small import scan_sets

    return scan_sets


def _by_scan(points: Floats) -> Fraction | None:
    """Return D* from the corners that the scan nominates, or None if it nominates none."""
    n, best, best_scale = len(points), 0, 1
    nominees = _scanner()(np.array(points, np.float64, order="C", ndmin=3), np.empty(1))
    for *corner, count, sign in nominees.tolist():
        volume = scale = 1  # n * delta is (count * scale - n * volume) / scale
        for z in corner:
            numerator, denominator = z.as_integer_ratio()
            volume, scale = volume * numerator, scale * denominator
        gain = int(sign) * (int(count) * scale - n * volume)
        if gain * best_scale > best * scale:
            best, best_scale = gain, scale
    return Fraction(best, n * best_scale) if best else None
