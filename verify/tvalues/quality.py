"""The t-value of a digital net from its matrices, and of any point set by counting."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...common import MAX_BASE, Ints, choice, import_galois, integer, warn_idle
from ...pointsets import (
    DigitalNet,
    MatricesLike,
    PointsLike,
    Ring,
    as_net_or_points,
    as_point_set,
)
from .counting import Depths, leading_digits, lightest_failure, lightest_uneven
from .dependencies import find_dependencies, matrices_by_field

Backend = Literal["fast", "galois"]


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
    matrices: MatricesLike | PointsLike,
    base: int | None = None,
    *,
    ring: Ring | None = None,
    backend: Backend = "fast",
) -> int:
    """Return the exact t-value of a net, from its generator matrices or from its points.

    Parameters
    ----------
    matrices : net, (d, rows, m) digits, or anything with matrices or with ``base**m`` points
        Matrices may be singular and need not be square. Points without matrices are counted in
        elementary intervals.
    base : int, optional
        By default that of a net, a record or a galois array, or else 2. A permutation array serves
        any base; generator matrices that have their own refuse another.
    ring : "integers" or "field", optional
        "field" asks for GF(base), which differs from the integers modulo a base that is no prime.
        By default that of a net or a galois array, or else "integers".
    backend : "fast" or "galois"
        Our own elimination, or one rank from galois for each choice of rows: a slow cross-check.

    Raises
    ------
    InputError
        If the matrices differ in shape, or hold something that is no digit in the base. For
        points, if n is no power of the base or a coordinate is not in [0, 1).

    See Also
    --------
    net_quality : the same, with rho and a witness that t is no smaller.
    point_quality : counts the points even where there are matrices, as a cross-check.
    projection_t_values : t for every projection and every embedded size.

    Examples
    --------
    >>> t_value([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
    0
    >>> t_value([[0, 0], [0.25, 0.25], [0.5, 0.5], [0.75, 0.75]], base=2)
    1
    """
    return net_quality(matrices, base, ring=ring, backend=backend).t


def net_quality(
    matrices: MatricesLike | PointsLike,
    base: int | None = None,
    *,
    ring: Ring | None = None,
    backend: Backend = "fast",
) -> Quality:
    """Return rho and t of a net, with a witness: dependent rows, or uneven digits.

    Parameters
    ----------
    matrices : net, (d, rows, m) digits, or anything with matrices or with ``base**m`` points
        Matrices may be singular and need not be square. Points without matrices are counted in
        elementary intervals.
    base : int, optional
        By default that of a net, a record or a galois array, or else 2. A permutation array serves
        any base; generator matrices that have their own refuse another.
    ring : "integers" or "field", optional
        "field" asks for GF(base), which differs from the integers modulo a base that is no prime.
        By default that of a net or a galois array, or else "integers".
    backend : "fast" or "galois"
        Our own elimination, or one rank from galois for each choice of rows: a slow cross-check.

    Raises
    ------
    InputError
        If the matrices differ in shape, or hold something that is no digit in the base. For
        points, if n is no power of the base or a coordinate is not in [0, 1).

    See Also
    --------
    t_value : t alone.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> print(net_quality(sobol_net(16, 5)))
    (5, 16, 5)-net in base 2
    """
    backend = choice("backend", backend, Backend)
    ring = None if ring is None else choice("ring", ring, Ring)
    net, base = as_net_or_points(matrices, base, ring=ring)
    if not isinstance(net, DigitalNet):
        note_unused_options(backend, ring)
        return point_quality(net, base)
    search = _by_elimination if backend == "fast" else _by_galois
    found = []
    for order, square in matrices_by_field(net):
        depths = search(square, order)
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

    Raises
    ------
    InputError
        If n is no power of the base, or a coordinate is not in [0, 1).

    See Also
    --------
    t_value : t alone, and from the matrices where there are any, which is far quicker.

    Examples
    --------
    >>> from nnld import hammersley
    >>> print(point_quality(hammersley(2, base=3), 3))
    (0, 2, 2)-net in base 3
    """
    exact = as_point_set(points)
    base = integer("base", base, least=2, most=MAX_BASE)
    m, bins = leading_digits(exact, base)
    return Quality(base, m, exact.d, lightest_uneven(bins, base, m))


def note_unused_options(backend: Backend, ring: Ring | None = None) -> None:
    """Say that options for matrices have no effect on points. The t-value is right all the same."""
    cause = "these are points without matrices, so they are counted"
    if backend == "galois":
        warn_idle("the backend galois", cause)
    if ring == "field":
        warn_idle("the ring 'field'", cause)


def _by_elimination(matrices: Ints, order: int) -> Depths | None:
    (depths,) = find_dependencies(matrices, order, np.arange(len(matrices))[None]).depths.tolist()
    return tuple(depths) if any(depths) else None


def _by_galois(matrices: Ints, order: int) -> Depths | None:
    field = import_galois().GF(order)

    def is_dependent(depths: Depths) -> bool:
        stack = np.concatenate([matrix[:k] for matrix, k in zip(matrices, depths, strict=True)])
        # On a galois array, and only on one, NumPy's rank is the rank over the field.
        return bool(np.linalg.matrix_rank(field(stack)) < len(stack))

    way = "the backend fast takes far less"
    return lightest_failure(is_dependent, matrices.shape[2], len(matrices), way)
