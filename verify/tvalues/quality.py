"""The t-value of a digital net from its matrices, and of any point set by counting."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_BASE, InputError, Ints, choice, import_galois, integer, interruptibly
from ...pointsets import (
    DigitalNet,
    MatricesLike,
    PointsLike,
    Ring,
    as_net,
    as_point_set,
    prime_factors,
)

Backend = Literal["fast", "galois"]
Depths = tuple[int, ...]

_LARGEST_TABLE = 256  # larger fields go to galois


@dataclass(frozen=True)
class Quality:
    """The strength rho and the quality parameter t = m - rho of a net, with a witness.

    Attributes
    ----------
    base, m, d : int
        The net has ``base**m`` points in d dimensions.
    depths : tuple of int, or None when t = 0
        Digits per coordinate, rho + 1 in all, that are not equidistributed. For matrices, these
        leading rows are dependent; rows past the last count as zero.
    field : int or None
        The order of the field over which they are dependent: for Z_b, a prime factor of b.
    axes : tuple of int, or None
        The coordinates, from 0, when this is the quality of a projection.

    Examples
    --------
    >>> quality = net_quality([[[1, 0], [0, 1]], [[1, 0], [0, 1]]])
    >>> quality.rho, quality.t, quality.depths
    (1, 1, (1, 1))
    """

    base: int
    m: int
    d: int
    depths: Depths | None
    field: int | None = None
    axes: tuple[int, ...] | None = None

    @property
    def rho(self) -> int:
        """The largest number of leading digits that are always equidistributed."""
        return self.m if self.depths is None else sum(self.depths) - 1

    @property
    def t(self) -> int:
        """The least t for which the points are a (t, m, d)-net."""
        return self.m - self.rho

    def __str__(self) -> str:
        return f"({self.t}, {self.m}, {self.d})-net in base {self.base}"


def t_value(
    matrices: MatricesLike, base: int = 2, *, ring: Ring = "integers", backend: Backend = "fast"
) -> int:
    """Return the exact t-value of a digital net.

    Parameters
    ----------
    matrices : (d, rows, m) array-like of digits, galois array, net or permutation array
        They may be singular and need not be square.
    base : int
        Any integer from 2 on. A net or a galois array brings its own.
    ring : "integers" or "field"
        "field" asks for GF(base), which differs from the integers modulo a base that is no prime.
    backend : "fast" or "galois"
        The compiled search, or one galois rank per composition: slow, but plain.

    Returns
    -------
    int
        `net_quality` gives the witness too.

    Raises
    ------
    InputError
        If the matrices differ in shape, or hold something that is no digit in the base.

    Examples
    --------
    >>> t_value([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
    0
    """
    return net_quality(matrices, base, ring=ring, backend=backend).t


def net_quality(
    matrices: MatricesLike, base: int = 2, *, ring: Ring = "integers", backend: Backend = "fast"
) -> Quality:
    """Return rho and t of a digital net, with dependent rows as the witness.

    Parameters
    ----------
    matrices : (d, rows, m) array-like of digits, galois array, net or permutation array
        They may be singular and need not be square.
    base : int
        Any integer from 2 on. A net or a galois array brings its own.
    ring : "integers" or "field"
        "field" asks for GF(base), which differs from the integers modulo a base that is no prime.
    backend : "fast" or "galois"
        The compiled search, or one galois rank per composition: slow, but plain.

    Returns
    -------
    Quality

    Raises
    ------
    InputError
        If the matrices differ in shape, or hold something that is no digit in the base.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> print(net_quality(sobol_net(16, 5)))
    (5, 16, 5)-net in base 2
    """
    backend = choice("backend", backend, Backend)
    net = as_net(matrices, base, ring=ring)
    padded = np.zeros((net.d, net.m, net.m), np.int64)
    padded[:, : net.rows] = net.matrices[:, : net.m]
    found = []
    for order in [net.base] if net.ring == "field" else prime_factors(net.base):
        # Over Z_b, rows are onto just when they are independent modulo each prime factor of b.
        search = _by_kernel if backend == "fast" and order <= _LARGEST_TABLE else _by_galois
        depths = search(padded % order if order < net.base else padded, order)
        found.append(Quality(net.base, net.m, net.d, depths, order if depths else None))
    return min(found, key=lambda quality: quality.rho)


def point_quality(points: PointsLike, base: int) -> Quality:
    """Return rho and t of ``base**m`` points, by counting them in elementary intervals.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1)^d.
    base : int
        Any integer from 2 on.

    Returns
    -------
    Quality

    Raises
    ------
    InputError
        If n is no power of the base, or a coordinate is not in [0, 1).

    Examples
    --------
    >>> from nnld import hammersley
    >>> print(point_quality(hammersley(2, base=3), 3))
    (0, 2, 2)-net in base 3
    """
    exact, base = as_point_set(points), integer("base", base, least=2, most=MAX_BASE)
    m = round(math.log(exact.n, base))
    if base**m != exact.n:
        raise InputError(f"a net in base {base} has a power of {base} points, not {exact.n}")
    bins = (exact.numerators.astype(object) * exact.n // exact.denominators).astype(np.int64).T
    for j, i in np.argwhere(bins == exact.n)[:1].tolist():
        raise InputError(f"point {i + 1} has coordinate {j + 1} equal to 1; a net lies in [0, 1)")

    def is_uneven(depths: Depths) -> bool:
        labels = np.zeros(exact.n, np.int64)
        for axis, k in zip(bins, depths, strict=True):
            labels = labels * base**k + axis // base ** (m - k) if k else labels
        return bool(np.bincount(labels).max() > base ** (m - sum(depths)))

    return Quality(base, m, exact.d, _lightest(is_uneven, m, exact.d))


def worst_projections(
    source: PointsLike, order: int, base: int = 2, *, backend: Backend = "fast"
) -> list[Quality]:
    """Return the projections on `order` coordinates whose t-value is largest.

    Parameters
    ----------
    source : DigitalNet, or anything that `point_quality` takes
        The net, or its points.
    order : int
        The number of coordinates of a projection.
    base : int
        That of the points. A net brings its own.
    backend : "fast" or "galois"
        As for `net_quality`.

    Returns
    -------
    list of Quality
        Each with its `axes`.

    Raises
    ------
    InputError
        If `order` is not from 1 to d, or the source is no net in the base.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> [(worst.axes, worst.t) for worst in worst_projections(sobol_net(10, 3), 2)]
    [((0, 2), 1), ((1, 2), 1)]
    """
    backend = choice("backend", backend, Backend)
    whole = source if isinstance(source, DigitalNet) else as_point_set(source)
    worst: list[Quality] = []
    for axes in combinations(range(whole.d), integer("order", order, most=whole.d)):
        if isinstance(whole, DigitalNet):
            part = DigitalNet(whole.matrices[list(axes)], whole.base, ring=whole.ring)
            quality = net_quality(part, backend=backend)
        else:
            quality = point_quality(whole.project(axes), base)
        if worst and quality.t > worst[0].t:
            worst.clear()
        if not worst or quality.t == worst[0].t:
            worst.append(replace(quality, axes=axes))
    return worst


def compositions(total: int, parts: int) -> Iterator[Depths]:
    """Yield every way to write `total` as an ordered sum of `parts` integers from 0 on."""
    for bars in combinations(range(total + parts - 1), parts - 1):
        edges = (-1, *bars, total + parts - 1)
        yield tuple(edges[j + 1] - edges[j] - 1 for j in range(parts))


def _lightest(fails: Callable[[Depths], bool], m: int, d: int) -> Depths | None:
    """Return a failing composition of least total. Totals that fail end early, so go downwards."""
    lightest = None
    for total in range(m, 0, -1):
        failure = next(filter(fails, compositions(total, d)), None)
        if failure is None:
            break
        lightest = failure
    return lightest


def _by_galois(matrices: Ints, order: int) -> Depths | None:
    field = import_galois().GF(order)

    def is_dependent(depths: Depths) -> bool:
        stack = np.concatenate([matrix[:k] for matrix, k in zip(matrices, depths, strict=True)])
        # On a galois array, and only on one, NumPy's rank is the rank over the field.
        return bool(np.linalg.matrix_rank(field(stack)) < len(stack))

    return _lightest(is_dependent, matrices.shape[2], len(matrices))


def _by_kernel(matrices: Ints, order: int) -> Depths | None:
    from .kernel import binary_dependency, digit_dependency

    d, _, m = matrices.shape
    is_packed = order == 2 and m <= 64
    rows = matrices @ (1 << np.arange(m)) if is_packed else matrices.astype(np.uint8)
    for limit in _limits(m, d):
        table = np.empty((limit, d, limit, *rows.shape[2:]), rows.dtype)
        table[0], depths = rows[:, :limit], np.zeros(d, np.int64)
        state, is_long = (table, np.zeros(limit, np.int64), depths), math.comb(limit + d, d) > 10**7
        if is_packed:
            interruptibly(is_long, binary_dependency, *state)
        else:
            interruptibly(is_long, digit_dependency, *state, _tables(order))
        if depths.any():
            return tuple(depths.tolist())
    return None


def _limits(m: int, d: int) -> Iterator[int]:
    """Yield rising limits, each with several times the stacks of the last, so little is redone."""
    enough = 64
    for limit in range(1, m + 1):
        if (stacks := math.comb(limit + d, d)) >= enough or limit == m:
            enough = 4 * stacks
            yield limit


@cache
def _tables(order: int) -> NDArray[np.uint8]:
    """Return the tables of subtraction, multiplication and division in a small field."""
    elements: Any = np.arange(order)
    if prime_factors(order) == [order]:
        inverses = np.array([0, *(pow(x, -1, order) for x in range(1, order))])
    else:
        elements = import_galois().GF(order)(elements)
        inverses = np.concatenate([elements[:1], elements[1:] ** -1])
    column = elements[:, None]
    tables = [np.asarray(t) for t in (column - elements, column * elements, column * inverses)]
    return (np.array(tables, np.int64) % order).astype(np.uint8)
