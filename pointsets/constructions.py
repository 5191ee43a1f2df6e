"""The constructions of Gnewuch, Kritzer, Owen and Pan (arXiv:2309.04209), and Sobol' nets."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from ..common import (
    MAX_BASE,
    MAX_DIGITS,
    MAX_DIMENSION,
    InputError,
    InvariantError,
    check_size,
    choice,
    integer,
)
from .arrays import PermutationArray
from .coerce import PointsLike, as_point_set
from .lattices import Lattice
from .nets import DigitalNet
from .pointset import PointSet

Ordering = Literal["preferred", "plain"]
Endpoints = Literal["left", "right"]

_SOBOL_DIMENSIONS = 21201
_SOBOL_BITS = 64


def hammersley_array(m: int) -> PermutationArray:
    """Return the permutation array of the Hammersley points.

    Parameters
    ----------
    m : int
        The number of rows.

    Returns
    -------
    PermutationArray
        The columns 1..m and m..1.

    Examples
    --------
    >>> hammersley_array(3).rows
    ((1, 3), (2, 2), (3, 1))
    """
    m = integer("m", m, most=MAX_DIGITS)
    return PermutationArray((k, m + 1 - k) for k in range(1, m + 1))


def hammersley(m: int, base: int = 2) -> PointSet:
    """Return the Hammersley points in two dimensions. They are NNLD.

    Parameters
    ----------
    m : int
        The set has ``base**m`` points.
    base : int, default 2
        Any base, prime or composite.

    Returns
    -------
    PointSet
        The n points (i/n, radical inverse of i), in the order of i.

    Examples
    --------
    >>> hammersley(2)
    PointSet(n=4, d=2: (0, 0), (1/4, 1/2), (1/2, 1/4), (3/4, 3/4))
    """
    return hammersley_array(m).points(base).project([1, 0])


def shifted_hammersley(m: int, base: int = 2) -> PointSet:
    """Return the Hammersley points, shifted and reflected so that they are closed NPLD.

    Parameters
    ----------
    m : int
        The set has ``base**m`` points.
    base : int, default 2
        Any base, prime or composite.

    Returns
    -------
    PointSet
        The point (x + 1/n, 1 - y) for each of the n Hammersley points (x, y).

    Examples
    --------
    >>> shifted_hammersley(2)
    PointSet(n=4, d=2: (1/4, 1), (1/2, 1/2), (3/4, 3/4), (1, 1/4))
    """
    points = hammersley(m, base).reflect([1])
    return PointSet(points.numerators + np.array([1, 0]), points.n)


def rotation_array(blocks: int, d: int, *, ordering: Ordering = "preferred") -> PermutationArray:
    """Return the array of Gnewuch, Kritzer, Owen and Pan (arXiv:2309.04209, Section 5.3).

    The top rows hold 1..m in reading order, and their rotations follow, last row first.

    Parameters
    ----------
    blocks : int
        The number of top rows.
    d : int
        The dimension.
    ordering : {"preferred", "plain"}, default "preferred"
        The preferred ordering goes through all rotations for each row, the plain one through all
        rows for each rotation.

    Returns
    -------
    PermutationArray
        An array of m = blocks * d rows. For d >= 2 its strength rho is 2 * blocks.

    Examples
    --------
    >>> rotation_array(1, 3).rows
    ((1, 2, 3), (2, 3, 1), (3, 1, 2))
    """
    ordering = choice("ordering", ordering, Ordering)
    blocks, d = integer("blocks", blocks), integer("d", d)
    integer("m", blocks * d, most=MAX_DIGITS)
    top = [list(range(k * d + 1, k * d + d + 1)) for k in range(blocks)]
    turns = [(row, turn) for row in reversed(top) for turn in range(1, d)]
    if ordering == "plain":
        turns.sort(key=lambda pair: pair[1])
    return PermutationArray(top + [row[turn:] + row[:turn] for row, turn in turns])


def largest_rho_array(m: int, d: int) -> PermutationArray:
    """Return a permutation array of the largest strength rho = m - t that there is.

    The top floor(m/d) rows hold distinct symbols. Each column goes on with the spare symbols, then
    with those of the other columns, lowest rows first. When d divides m this is `rotation_array`.

    Parameters
    ----------
    m : int
        The number of rows.
    d : int
        The dimension.

    Returns
    -------
    PermutationArray
        For d >= 2 its rho is floor(m/d) + ceil(m/d).

    Examples
    --------
    >>> largest_rho_array(3, 2).rows
    ((1, 2), (3, 3), (2, 1))
    """
    m = integer("m", m, most=MAX_DIGITS)
    d = integer("d", d, most=MAX_DIMENSION)
    check_size(m * m, d)
    blocks, spares = divmod(m, d)
    return PermutationArray.from_columns(
        [
            *(k * d + j + 1 for k in range(blocks)),
            *(blocks * d + (j + i) % spares + 1 for i in range(spares)),
            *(k * d + (j + i) % d + 1 for k in reversed(range(blocks)) for i in range(1, d)),
        ]
        for j in range(d)
    )


def power_lattice(m: int, d: int, base: int = 2) -> PointSet:
    """Return the rank-1 lattice whose generating vector is (1, base, base^2, ...). It is NNLD.

    Parameters
    ----------
    m : int
        The set has ``base**m`` points.
    d : int
        The dimension, at most `m`.
    base : int, default 2
        Any base, prime or composite.

    Returns
    -------
    PointSet
        The points, in the order of their index.

    Raises
    ------
    InputError
        If d > m.

    Examples
    --------
    >>> power_lattice(2, 2)
    PointSet(n=4, d=2: (0, 0), (1/4, 1/2), (1/2, 0), (3/4, 1/2))
    """
    m = integer("m", m, most=MAX_DIGITS)
    base = integer("base", base, least=2, most=MAX_BASE)
    if integer("d", d) > m:
        raise InputError(f"the power lattice needs d <= m, not d={d} with m={m}")
    return Lattice([base**j for j in range(d)], base**m).points()


def diagonal(n: int, d: int) -> PointSet:
    """Return equally spaced points on the diagonal of the cube. They are NNLD.

    Parameters
    ----------
    n : int
        The number of points.
    d : int
        The dimension.

    Returns
    -------
    PointSet
        The points (i/n, ..., i/n) for i from 0 to n - 1.

    Examples
    --------
    >>> diagonal(2, 3)
    PointSet(n=2, d=3: (0, 0, 0), (1/2, 1/2, 1/2))
    """
    return Lattice([1] * integer("d", d, most=MAX_DIMENSION), n).points()


def endpoint_grid(k: int, d: int = 1, *, side: Endpoints = "left") -> PointSet:
    """Return a corner of each bin of a regular grid.

    Parameters
    ----------
    k : int
        The number of bins along each axis.
    d : int, default 1
        The dimension.
    side : {"left", "right"}, default "left"
        The left endpoints are NNLD, and the right endpoints closed NPLD.

    Returns
    -------
    PointSet
        The ``k**d`` points; the last coordinate runs fastest.

    Examples
    --------
    >>> endpoint_grid(3, side="right")
    PointSet(n=3, d=1: (1/3), (2/3), (1))
    """
    side = choice("side", side, Endpoints)
    left = diagonal(integer("k", k), 1)
    axis = left if side == "left" else PointSet(left.numerators + 1, left.n)
    return cartesian_product(*[axis] * integer("d", d, most=MAX_DIMENSION))


def cartesian_product(*factors: PointsLike) -> PointSet:
    """Return the product of point sets. It keeps NNLD, NPLD and closed NPLD.

    Parameters
    ----------
    *factors : PointSet, net or (n, d) array-like
        One or more sets; see `as_point_set`.

    Returns
    -------
    PointSet
        Every combination of a point from each factor; the last factor runs fastest.

    Examples
    --------
    >>> cartesian_product([[0], [0.5]], [["1/3"]])
    PointSet(n=2, d=2: (0, 1/3), (1/2, 1/3))
    """
    integer("the number of factors", len(factors))
    sets = [as_point_set(factor) for factor in factors]
    n = math.prod(points.n for points in sets)
    check_size(n, sum(points.d for points in sets))
    blocks = []
    stride = n
    for points in sets:
        stride //= points.n
        blocks.append(points.numerators[np.arange(n) // stride % points.n])
    return PointSet(np.hstack(blocks), [q for points in sets for q in points.denominators])


def sobol_net(m: int, d: int) -> DigitalNet:
    """Return the Sobol' net with the direction numbers of Joe and Kuo, as SciPy ships them.

    Parameters
    ----------
    m : int
        The net has ``2**m`` points; at most 64.
    d : int
        The dimension, at most 21201.

    Returns
    -------
    DigitalNet
        SciPy's first ``2**m`` unscrambled points, in index order and not in Gray order.

    Examples
    --------
    >>> sobol_net(2, 2).points()
    PointSet(n=4, d=2: (0, 0), (1/2, 1/2), (1/4, 3/4), (3/4, 1/4))
    """
    from scipy.stats import qmc

    m = integer("m", m, most=_SOBOL_BITS)
    d = integer("d", d, most=_SOBOL_DIMENSIONS)
    # SciPy has no public way to the direction numbers, short of making all 2^m points. Its private
    # _sv holds the columns of each matrix as integers, and the first matrix is the identity.
    columns = np.asarray(getattr(qmc.Sobol(d, scramble=False, bits=_SOBOL_BITS), "_sv", ()))
    row_bits = np.uint64(1) << np.arange(_SOBOL_BITS, dtype=np.uint64)[::-1]
    if columns.shape != (d, _SOBOL_BITS) or not np.array_equal(columns[0], row_bits):
        raise InvariantError(
            "this version of SciPy does not keep its direction numbers in Sobol._sv as nnld "
            "expects; read a file of direction numbers instead"
        )
    return DigitalNet((columns[:, None, :m] & row_bits[:m, None]) != 0)
