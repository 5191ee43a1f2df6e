"""The constructions of Gnewuch, Kritzer, Owen and Pan (arXiv:2309.04209), and Sobol' nets."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np

from ..common import MAX_BASE, MAX_DIGITS, MAX_DIMENSION, InputError, brief, check_size, integer
from .arrays import PermutationArray
from .coerce import as_point_set
from .lattices import Lattice
from .nets import DigitalNet
from .pointset import PointSet

_SOBOL_DIMENSIONS = 21201
_SOBOL_BITS = 64


def hammersley_array(m: int) -> PermutationArray:
    """Return the array of the Hammersley points: 1..m beside m..1."""
    m = integer("m", m, most=MAX_DIGITS)
    return PermutationArray((k, m + 1 - k) for k in range(1, m + 1))


def hammersley(m: int, base: int = 2) -> PointSet:
    """Return the ``base**m`` points (i/n, radical inverse of i). They are NNLD.

    >>> hammersley(2)
    PointSet(n=4, d=2: (0, 0), (1/4, 1/2), (1/2, 1/4), (3/4, 3/4))
    """
    return hammersley_array(m).points(base).project([1, 0])


def shifted_hammersley(m: int, base: int = 2) -> PointSet:
    """Return (x + 1/n, 1 - y) for each Hammersley point (x, y). They are closed NPLD."""
    points = hammersley(m, base).reflect([1])
    return PointSet(points.numerators + np.array([1, 0]), points.n)


def rotation_array(
    blocks: int, d: int, *, ordering: Literal["preferred", "plain"] = "preferred"
) -> PermutationArray:
    """Return the paper's array with m = blocks * d and rho = 2 * blocks (Section 5.3).

    The top rows hold 1..m in reading order, and their rotations follow, last row first. The plain
    ordering goes through all rows for each rotation, the preferred one through all rotations for
    each row.
    """
    if ordering not in ("preferred", "plain"):
        raise InputError(f"ordering must be 'preferred' or 'plain', not {brief(ordering)}")
    integer("m", integer("blocks", blocks) * integer("d", d), most=MAX_DIGITS)
    top = [list(range(k * d + 1, k * d + d + 1)) for k in range(blocks)]
    turns = [(row, turn) for row in reversed(top) for turn in range(1, d)]
    if ordering == "plain":
        turns.sort(key=lambda pair: pair[1])
    return PermutationArray(top + [row[turn:] + row[:turn] for row, turn in turns])


def largest_rho_array(m: int, d: int) -> PermutationArray:
    """Return an m by d array whose rho is floor(m/d) + ceil(m/d), the largest there is.

    The top floor(m/d) rows hold distinct symbols. Each column goes on with the spare symbols, then
    with those of the other columns, lowest rows first. When d divides m this is the paper's
    preferred ordering.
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
    """Return the lattice of ``base**m`` points with generator (1, b, b^2, ...). It is NNLD."""
    m = integer("m", m, most=MAX_DIGITS)
    base = integer("base", base, least=2, most=MAX_BASE)
    if integer("d", d) > m:
        raise InputError(f"the power lattice needs d <= m, not d={d} with m={m}")
    return Lattice([base**j for j in range(d)], base**m).points()


def diagonal(n: int, d: int) -> PointSet:
    """Return the points (i/n, ..., i/n) for i < n. They are NNLD."""
    return Lattice([1] * integer("d", d, most=MAX_DIMENSION), n).points()


def endpoint_grid(k: int, d: int = 1, *, side: Literal["left", "right"] = "left") -> PointSet:
    """Return the ``k**d`` left endpoints (NNLD) or right endpoints (closed NPLD) of a grid."""
    if side not in ("left", "right"):
        raise InputError(f"side must be 'left' or 'right', not {brief(side)}")
    left = diagonal(integer("k", k), 1)
    axis = left if side == "left" else PointSet(left.numerators + 1, left.n)
    return cartesian_product(*[axis] * integer("d", d, most=MAX_DIMENSION))


def cartesian_product(*factors: Any) -> PointSet:
    """Return the product of point sets. It keeps NNLD, NPLD and closed NPLD."""
    integer("the number of factors", len(factors))
    sets = [as_point_set(factor) for factor in factors]
    n = math.prod(points.n for points in sets)
    check_size(n, sum(points.d for points in sets))
    blocks, stride = [], n
    for points in sets:
        stride //= points.n
        blocks.append(points.numerators[np.arange(n) // stride % points.n])
    return PointSet(np.hstack(blocks), [q for points in sets for q in points.denominators])


def sobol_net(m: int, d: int) -> DigitalNet:
    """Return the Sobol' net with the direction numbers of Joe and Kuo, as SciPy ships them.

    Its points are SciPy's first ``2**m`` unscrambled points, in index order and not Gray order.
    """
    from scipy.stats import qmc

    m = integer("m", m, most=_SOBOL_BITS)
    d = integer("d", d, most=_SOBOL_DIMENSIONS)
    engine: Any = qmc.Sobol(d, scramble=False, bits=_SOBOL_BITS)
    # SciPy has no public way to the direction numbers, short of making all 2^m points.
    columns = engine._sv[:, None, :m].astype(np.uint64)
    shifts = (_SOBOL_BITS - 1 - np.arange(m)).astype(np.uint64)
    return DigitalNet(columns >> shifts[:, None] & np.uint64(1))
