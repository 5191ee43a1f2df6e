"""The t-values of a net's projections."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice

import numpy as np

from ...common import (
    MAX_COORDINATES,
    Ints,
    LimitError,
    LongJobNotice,
    brief,
    ceil_div,
    choice,
    integer,
    worker_count,
)
from ...pointsets import DigitalNet, MatricesLike, PointsLike, as_net_or_points
from .counting import leading_digits, lightest_uneven
from .dependencies import find_dependencies, matrices_by_field
from .quality import Backend, Quality, net_quality, note_unused_options

_BATCH = 2**15  # projections that are searched at once; this bounds the memory


@dataclass(frozen=True, eq=False)
class ProjectionTValues:
    """The t-value of every projection of one order, for every embedded size.

    Attributes
    ----------
    base : int
        Of the net.
    axes : (k, order) array of int
        The coordinates of each projection, from 0, in lexicographic order.
    t : (k, m) array of int
        ``t[i, l]`` is the t-value of the first ``base**(l + 1)`` points on ``axes[i]``.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> found = projection_t_values(sobol_net(10, 20), 2)
    >>> found.t.max(axis=0).tolist()  # the worst pair at each size
    [0, 1, 2, 3, 4, 4, 5, 5, 5, 5]
    """

    base: int
    axes: Ints
    t: Ints


def projection_t_values(
    net: MatricesLike | PointsLike,
    order: int,
    workers: int | None = None,
    *,
    base: int | None = None,
) -> ProjectionTValues:
    """Return t for every projection on `order` coordinates, and for every embedded size.

    Parameters
    ----------
    net : net, (d, rows, m) digits, or anything with matrices or with ``base**m`` points
        Points without matrices are counted, in their order, which is far slower.
    order : int
        The number of coordinates of a projection.
    workers : int, optional
        Threads; by default one per core.
    base : int, optional
        As for `t_value`.

    Returns
    -------
    ProjectionTValues
        With `axes` of shape (k, order), and `t` of shape (k, m).

    Raises
    ------
    InputError
        If `order` is not from 1 to d, or there would be more than 2^27 numbers.

    See Also
    --------
    worst_projections : only the worst at the full size, with witnesses, among any number.
    nnld.plots.plot_t_values : draws the result.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> found = projection_t_values(sobol_net(4, 3), 2)
    >>> found.axes.tolist(), found.t.tolist()
    ([[0, 1], [0, 2], [1, 2]], [[0, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 1]])
    """
    whole, base = as_net_or_points(net, base)
    order = integer("order", order, most=whole.d)
    threads = worker_count(workers)
    m, bins = (whole.m, None) if isinstance(whole, DigitalNet) else leading_digits(whole, base)
    count = math.comb(whole.d, order)
    if count * (m + order) > MAX_COORDINATES:
        raise LimitError(
            f"{brief(count)} projections with {m} sizes each are more than the limit of "
            f"{MAX_COORDINATES} numbers; take a lower order or fewer coordinates"
        )
    batches = list(_projections(whole.d, order))
    every = np.concatenate(batches)
    notice = _notice(count, order)
    if isinstance(whole, DigitalNet):
        timed = notice.timing(batches, len(batches))
        strengths = np.concatenate([_embedded_rho(whole, axes, threads) for axes in timed])
    else:
        strengths = np.empty((count, m), np.int64)
        for k, axes in enumerate(notice.timing(every, count)):
            strengths[k] = _counted_rho(np.asarray(bins)[axes], base, m)
    return ProjectionTValues(base, every, np.arange(1, m + 1) - strengths)


def worst_projections(
    source: MatricesLike | PointsLike,
    order: int,
    base: int | None = None,
    *,
    backend: Backend = "fast",
) -> list[Quality]:
    """Return the projections on `order` coordinates whose t-value is largest.

    Parameters
    ----------
    source : net, (d, rows, m) digits, or anything with matrices or with ``base**m`` points
        Points without matrices are counted.
    order : int
        The number of coordinates of a projection.
    base : int, optional
        As for `t_value`.
    backend : "fast" or "galois"
        As for `t_value`.

    See Also
    --------
    projection_t_values : t for all projections, and for all embedded sizes.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> [(worst.axes, worst.t) for worst in worst_projections(sobol_net(10, 3), 2)]
    [((0, 2), 1), ((1, 2), 1)]
    """
    backend = choice("backend", backend, Backend)
    whole, base = as_net_or_points(source, base)
    order = integer("order", order, most=whole.d)
    count = math.comb(whole.d, order)
    notice = _notice(count, order)
    every = notice.timing(combinations(range(whole.d), order), count)
    if not isinstance(whole, DigitalNet):
        note_unused_options(backend)
        m, bins = leading_digits(whole, base)
        candidates: Iterator[Quality] = (
            Quality(base, m, order, lightest_uneven(bins[list(axes)], base, m), axes=axes)
            for axes in every
        )
    elif backend == "galois":
        candidates = (_by_galois(whole, axes) for axes in every)
    else:
        batches = notice.timing(_projections(whole.d, order), ceil_div(count, _BATCH))
        candidates = chain.from_iterable(_worst_among(whole, axes) for axes in batches)
    worst: list[Quality] = []
    for quality in candidates:
        if worst and quality.t > worst[0].t:
            worst.clear()
        if not worst or quality.t == worst[0].t:
            worst.append(quality)
    return worst


def _notice(count: int, order: int) -> LongJobNotice:
    job = f"finding t for {brief(count)} projections on {order} coordinates"
    return LongJobNotice(job, "a lower order, or fewer coordinates (--d), takes far less")


def _projections(d: int, order: int) -> Iterator[Ints]:
    """Yield all sets of `order` coordinates, as the rows of several arrays."""
    numbers = chain.from_iterable(combinations(range(d), order))
    for _ in range(0, math.comb(d, order), _BATCH):
        yield np.fromiter(islice(numbers, _BATCH * order), np.int64).reshape(-1, order)


def _embedded_rho(net: DigitalNet, axes: Ints, workers: int) -> Ints:
    by_field = [
        find_dependencies(matrices, field, axes, embedded=True, workers=workers).embedded_rho
        for field, matrices in matrices_by_field(net)
    ]
    return np.asarray(np.min(by_field, axis=0))


def _counted_rho(bins: Ints, base: int, m: int) -> list[int]:
    """Return the strength of the first base, base^2, ..., base^m points of `leading_digits`."""
    strengths = []
    for size in range(1, m + 1):
        first = bins[:, : base**size] // base ** (m - size)
        strengths.append(Quality(base, size, len(bins), lightest_uneven(first, base, size)).rho)
    return strengths


def _worst_among(net: DigitalNet, axes: Ints) -> Iterator[Quality]:
    fields = []
    found = []
    for field, matrices in matrices_by_field(net):
        fields.append(field)
        found.append(find_dependencies(matrices, field, axes))
    strengths = np.array([dependencies.rho for dependencies in found])
    for row in np.flatnonzero(strengths.min(axis=0) == strengths.min()):
        weakest = strengths[:, row].argmin()
        projection = tuple(axes[row].tolist())
        depths = tuple(found[weakest].depths[row].tolist())
        quality = Quality(net.base, net.m, len(projection), None, axes=projection)
        yield replace(quality, depths=depths, field=fields[weakest]) if any(depths) else quality


def _by_galois(net: DigitalNet, axes: tuple[int, ...]) -> Quality:
    part = DigitalNet(net.matrices[list(axes)], net.base, ring=net.ring)
    return replace(net_quality(part, backend="galois"), axes=axes)
