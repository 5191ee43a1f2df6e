"""The t-value of a digital net from its matrices, and of any point set by counting."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_BASE, InputError, brief, integer, interruptibly
from ...pointsets import DigitalNet, Ring, as_net, as_point_set, prime_factors

Backend = Literal["fast", "galois"]
Depths = tuple[int, ...]
Digits = NDArray[np.int64]

_LARGEST_TABLE = 256  # larger fields go to galois


@dataclass(frozen=True)
class Quality:
    """The strength rho and the quality parameter t = m - rho of a net, with a witness.

    Attributes
    ----------
    depths : tuple of int, or None when t = 0
        Digits per coordinate, rho + 1 in all, that are not equidistributed. For matrices, these
        leading rows are dependent; rows past the last count as zero.
    field : int or None
        The order of the field over which they are dependent: for Z_b, a prime factor of b.
    axes : tuple of int, or None
        The coordinates, from 0, when this is the quality of a projection.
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
    matrices: Any, base: int = 2, *, ring: Ring = "integers", backend: Backend = "fast"
) -> int:
    """Return the exact t-value of a digital net. See `net_quality`.

    >>> t_value([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
    0
    """
    return net_quality(matrices, base, ring=ring, backend=backend).t


def net_quality(
    matrices: Any, base: int = 2, *, ring: Ring = "integers", backend: Backend = "fast"
) -> Quality:
    """Return rho and t of a digital net, with dependent rows as the witness.

    Parameters
    ----------
    matrices : (d, rows, m) array-like of digits, galois array, net or permutation array
        They may be singular and need not be square.
    base : int
        Any integer from 2 on. Over Z_b rows are onto just when they are independent modulo each
        prime factor of b.
    ring : "integers" or "field"
        "field" asks for GF(base), which differs from Z_b unless the base is prime.
    backend : "fast" or "galois"
        The compiled search, or one galois rank per composition: slow, but plain.
    """
    if backend not in get_args(Backend):
        raise InputError(f"backend must be 'fast' or 'galois', not {brief(backend)}")
    net = as_net(matrices, base, ring=ring)
    padded = np.zeros((net.d, net.m, net.m), np.int64)
    padded[:, : net.rows] = net.matrices[:, : net.m]
    found = []
    for order in [net.base] if net.ring == "field" else prime_factors(net.base):
        search = _by_kernel if backend == "fast" and order <= _LARGEST_TABLE else _by_galois
        depths = search(padded % order if order < net.base else padded, order)
        found.append(Quality(net.base, net.m, net.d, depths, order if depths else None))
    return min(found, key=lambda quality: quality.rho)


def point_quality(points: Any, base: int) -> Quality:
    """Return rho and t of ``base**m`` points, by counting them in elementary intervals."""
    exact, base = as_point_set(points), integer("base", base, least=2, most=MAX_BASE)
    m = round(math.log(exact.n, base))
    if base**m != exact.n:
        raise InputError(f"a net in base {base} has a power of {base} points, not {exact.n}")
    cells = (exact.numerators.astype(object) * exact.n // exact.denominators).astype(np.int64).T
    for j, i in np.argwhere(cells == exact.n)[:1].tolist():
        raise InputError(f"point {i + 1} has coordinate {j + 1} equal to 1; a net lies in [0, 1)")

    def is_uneven(depths: Depths) -> bool:
        labels = np.zeros(exact.n, np.int64)
        for axis, k in zip(cells, depths, strict=True):
            labels = labels * base**k + axis // base ** (m - k) if k else labels
        return bool(np.bincount(labels).max() > base ** (m - sum(depths)))

    return Quality(base, m, exact.d, _lightest(is_uneven, m, exact.d))


def worst_projections(
    source: Any, order: int, base: int = 2, *, backend: Backend = "fast"
) -> list[Quality]:
    """Return the projections on `order` coordinates whose t-value is largest.

    `source` is a `DigitalNet`, or points in the given `base`.
    """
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


def _by_galois(matrices: Digits, order: int) -> Depths | None:
    import galois

    field = galois.GF(order)

    def is_dependent(depths: Depths) -> bool:
        stack = np.concatenate([matrix[:k] for matrix, k in zip(matrices, depths, strict=True)])
        # On a galois array, and only on one, NumPy's rank is the rank over the field.
        return bool(np.linalg.matrix_rank(field(stack)) < len(stack))

    return _lightest(is_dependent, matrices.shape[2], len(matrices))


def _by_kernel(matrices: Digits, order: int) -> Depths | None:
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
    elements: Any = np.arange(order)
    if prime_factors(order) == [order]:
        inverses = np.array([0, *(pow(x, -1, order) for x in range(1, order))])
    else:
        import galois

        elements = galois.GF(order)(elements)
        inverses = np.concatenate([elements[:1], elements[1:] ** -1])
    column = elements[:, None]
    tables = [np.asarray(t) for t in (column - elements, column * elements, column * inverses)]
    return (np.array(tables, np.int64) % order).astype(np.uint8)
