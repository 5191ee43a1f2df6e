"""The star discrepancy alone. It needs only the larger extreme, so it costs less than both do."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...common import (
    Floats,
    InputError,
    LongJobNotice,
    Progress,
    brief,
    callback,
    ceil_div,
    map_in_threads,
    worker_count,
)
from ...pointsets import PointsLike, as_point_set
from .choosing import expected_effort
from .finding import Limits, find, find_star, find_stars, limits_of
from .results import STAR, Found, StarEnclosure
from .small import as_floats_or_set

SetsLike: TypeAlias = ArrayLike | Sequence[PointsLike]
"""Floats of shape (k, n, d), or k objects that have n points each."""

_CHUNK = 5_000_000  # nanoseconds, roughly, for the part of a batch that a thread takes at a time


def star_discrepancy(points: PointsLike, workers: int | None = None) -> Fraction:
    """Return the exact star discrepancy D*, the supremum of the absolute local discrepancy.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        A float means its exact binary value, a string its exact decimal or fraction. A small
        NumPy array of floats takes only microseconds, once the kernels are loaded.
    workers : int, optional
        Threads; by default one per core. The result does not depend on it.

    See Also
    --------
    enclose_star : D* with its box; or proved bounds within a time limit, for a large set.
    star_discrepancies : Rounded values for many sets in one call, for an optimiser.
    extremes : The least and the largest local discrepancy, each with its box.

    References
    ----------
    D. P. Dobkin, D. Eppstein and D. P. Mitchell, "Computing the discrepancy with
    applications to supersampling patterns", ACM Transactions on Graphics 15 (1996), 354-376.
    The regions of our search generalise its cells.

    Examples
    --------
    >>> from nnld import hammersley
    >>> star_discrepancy(hammersley(4))
    Fraction(11, 64)
    """
    limits = limits_of(None, workers)
    return find_star(as_floats_or_set(points), limits)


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
    limits = limits_of(time_limit, workers, progress)
    watch = callback("watch", watch)
    on_change = (lambda so_far: watch(_enclosure(*so_far))) if watch else None
    return _enclosure(*find(as_floats_or_set(points), STAR, limits, on_change))


def _enclosure(found: Found) -> StarEnclosure:
    return StarEnclosure(found.box, found.bound)


def star_discrepancies(sets: SetsLike, workers: int | None = None) -> Floats:
    """Return the star discrepancy of each of many sets of floats, for use in an optimiser.

    Parameters
    ----------
    sets : (k, n, d) array-like of floats, or a list of point sets, nets or records
        The k sets, each of n points in [0, 1]^d. Exact points are rounded to floats.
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
    threads = worker_count(workers)
    batch = _as_batch(sets)
    values = np.empty(len(batch))
    cost = expected_effort(*batch.shape[1:])
    size = ceil_div(_CHUNK, cost)
    starts = range(0, len(batch), size)
    notice = LongJobNotice(f"finding D* of {len(batch)} sets", "fewer or smaller sets take less")
    parts_done = itertools.count(1)
    is_cancelled = False

    def cancel() -> None:
        nonlocal is_cancelled
        is_cancelled = True

    def end_if_cancelled(_share: float) -> None:
        if is_cancelled:
            raise CancelledError

    def measure(start: int, threads: int = 1) -> None:
        part = slice(start, start + size)
        limits = Limits(math.inf, threads, end_if_cancelled)
        values[part] = find_stars(batch[part], start + 1, limits)
        notice.advance(next(parts_done) / len(starts))

    if threads == 1 or len(starts) == 1 or cost > 1000 * _CHUNK:
        for start in starts:
            measure(start, threads)
    else:
        map_in_threads(measure, starts, threads, cancel)
    return values


def _floats_of(points: Any) -> Any:
    """Round an object that has points. Rows of numbers stay, so that none is rounded unasked."""
    is_rows = isinstance(points, list | tuple | np.ndarray | numbers.Number | str)
    return points if is_rows else as_point_set(points).to_floats()


def _as_batch(sets: SetsLike) -> Floats:
    try:
        batch = np.asarray([*map(_floats_of, sets)] if isinstance(sets, list | tuple) else sets)
        if batch.dtype.kind not in "fiub" or np.ma.is_masked(sets):
            raise ValueError
    except (ValueError, TypeError):
        raise InputError(f"sets must be a (k, n, d) array of floats, not {brief(sets)}") from None
    if batch.ndim != 3 or 0 in batch.shape[1:]:
        raise InputError(f"sets must have shape (k, n, d) with n, d >= 1, not {batch.shape}")
    if batch.dtype.itemsize > 8:
        raise InputError(f"{batch.dtype} would be rounded; give each set to star_discrepancy")
    return np.require(batch, np.float64, ["C", "A", "W"])  # any other layout is compiled anew
