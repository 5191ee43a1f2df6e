"""Hypothesis strategies for arrays, nets, point sets and completely monotone functions.

Examples shrink towards few points, small denominators and identity permutations.
"""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np
from hypothesis import strategies as st

from ..bounds import Measure
from ..common import MAX_BASE, InputError, Interval, Ints, flag, integer
from ..pointsets import DigitalNet, PermutationArray, PointSet, PointsLike, as_point_set
from ..verify import cartesian_factors, load_kernels

# Hypothesis times each draw and each example, and would count against them whatever the verifier
# loads on first use. Waiting until a strategy is built would be too late for one that is built
# within a test.
with suppress(InputError):  # NUMBA_DISABLE_JIT is set; whatever needs a kernel will say so
    load_kernels()
cartesian_factors([[0, 0]])  # imports NetworkX, as the verifier does for the first product it meets

Size = int | st.SearchStrategy[int]
"""An integer, or a strategy that draws one."""

DIMENSIONS = st.integers(1, 3)
DIGITS = st.integers(1, 4)
_POINTS = st.integers(1, 6)
_HAIR = Fraction(1, 10**30)
# `st.fractions` is many times slower, as it builds new strategies for each draw.
_FRACTIONS = [Fraction(k, q) for q in range(1, 9) for k in range(q + 1)]


def sizes(
    name: str, size: Size, *, least: int = 1, most: int | None = None
) -> st.SearchStrategy[int]:
    """Return a strategy for a size. An integer is checked now, a drawn one when it is drawn."""
    checked = partial(integer, name, least=least, most=most)
    return size.map(checked) if isinstance(size, st.SearchStrategy) else st.just(checked(size))


def arrays(m: Size = DIGITS, d: Size = DIMENSIONS) -> st.SearchStrategy[PermutationArray]:
    """Return a strategy for permutation arrays.

    Parameters
    ----------
    m : int, or a strategy for one
        The number of rows; by default from 1 to 4.
    d : int, or a strategy for one
        The number of columns; by default from 1 to 3.

    Returns
    -------
    strategy for `PermutationArray`
        It shrinks towards identity permutations.

    Examples
    --------
    >>> from hypothesis import find
    >>> from nnld import t_value
    >>> find(arrays(m=2, d=2), lambda array: t_value(array) == 0).rows
    ((1, 2), (2, 1))
    """
    return _arrays(sizes("m", m), sizes("d", d))


@st.composite
def _arrays(
    draw: st.DrawFn, m: st.SearchStrategy[int], d: st.SearchStrategy[int]
) -> PermutationArray:
    column = st.permutations(range(1, draw(m) + 1))
    return PermutationArray.from_columns([draw(column) for _ in range(draw(d))])


def nets(
    m: Size = DIGITS,
    d: Size = DIMENSIONS,
    base: Size = 2,
    *,
    rows: Size | None = None,
    nonsingular: bool = False,
) -> st.SearchStrategy[DigitalNet]:
    """Return a strategy for digital nets over Z_b.

    Parameters
    ----------
    m : int, or a strategy for one
        The net has b^m points; by default m is from 1 to 4.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.
    base : int, or a strategy for one
        The base b, prime or not.
    rows : int, or a strategy for one, optional
        The number of rows of each generator matrix; by default m.
    nonsingular : bool
        Whether every matrix is nonsingular. It is then square, whatever `rows` says.

    Returns
    -------
    strategy for `DigitalNet`
        It shrinks towards zero matrices, or with `nonsingular` towards the identity.

    Examples
    --------
    >>> from hypothesis import find
    >>> from nnld import is_nnld
    >>> find(nets(d=2, nonsingular=True), lambda net: not is_nnld(net)).m
    2
    """
    ms, ds, bases = sizes("m", m), sizes("d", d), sizes("base", base, least=2, most=MAX_BASE)
    heights = None if rows is None else sizes("rows", rows)
    nonsingular = flag("nonsingular", nonsingular)

    @st.composite
    def net(draw: st.DrawFn) -> DigitalNet:
        columns, b = draw(ms), draw(bases)
        height = columns if heights is None else draw(heights)
        row = st.tuples(*[st.integers(0, b - 1)] * columns)
        matrix = _nonsingular_matrices(columns, b) if nonsingular else st.tuples(*[row] * height)
        return DigitalNet([draw(matrix) for _ in range(draw(ds))], b)

    return net()


@st.composite
def _nonsingular_matrices(draw: st.DrawFn, m: int, base: int) -> Ints:
    # Multiplying a row by a unit, or adding a multiple of another to it, keeps a matrix
    # nonsingular, and such steps lead from the permutation matrices to all the others.
    matrix: Ints = draw(arrays(m, 1)).net().matrices[0].copy()
    row, digit = st.integers(0, m - 1), st.integers(0, base - 1)
    for i, k, times in draw(st.lists(st.tuples(row, row, digit), max_size=m * m + m)):
        if i != k:
            matrix[i] = (matrix[i] + times * matrix[k]) % base
        elif math.gcd(times, base) == 1:
            matrix[i] = times * matrix[i] % base
    return matrix


def coordinates(*, near_ties: bool = False) -> st.SearchStrategy[Fraction]:
    """Return a strategy for fractions in [0, 1] that often tie: their denominators are up to 8.

    Parameters
    ----------
    near_ties : bool
        Whether some are moved by about 10^-30, which no float can tell.

    Returns
    -------
    strategy for `Fraction`
        It shrinks towards 0.

    Examples
    --------
    >>> from hypothesis import find
    >>> find(coordinates(), lambda x: 0 < x < 1)
    Fraction(1, 2)
    """
    plain = st.sampled_from(_FRACTIONS)

    @st.composite
    def near_tie(draw: st.DrawFn) -> Fraction:
        moved = draw(plain) + draw(st.integers(-2, 2)) * _HAIR
        return min(max(moved, Fraction(0)), Fraction(1))

    return plain | near_tie() if flag("near_ties", near_ties) else plain


def point_sets(
    n: Size = _POINTS, d: Size = DIMENSIONS, *, near_ties: bool = False, below_one: bool = False
) -> st.SearchStrategy[PointSet]:
    """Return a strategy for rational multisets in [0, 1]^d. Few of them are NNLD or NPLD.

    Parameters
    ----------
    n : int, or a strategy for one
        The number of points; by default from 1 to 6.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.
    near_ties : bool
        Whether some coordinates differ by only about 10^-30.
    below_one : bool
        Whether the points lie in [0, 1)^d.

    Returns
    -------
    strategy for `PointSet`
        It shrinks towards the origin alone.

    Examples
    --------
    >>> from hypothesis import find
    >>> from nnld import is_nnld
    >>> find(point_sets(d=1), lambda points: not is_nnld(points))
    PointSet(n=1, d=1: (1))
    """
    ns, ds, coordinate = sizes("n", n), sizes("d", d), coordinates(near_ties=near_ties)
    if flag("below_one", below_one):
        coordinate = coordinate.map(lambda x: x % 1)

    @st.composite
    def point_set(draw: st.DrawFn) -> PointSet:
        point = st.tuples(*[coordinate] * draw(ds))
        return as_point_set([draw(point) for _ in range(draw(ns))])

    return point_set()


def monotone_functions(
    d: int, *, atoms_at: PointsLike = (), continuous: bool = False
) -> st.SearchStrategy[Measure]:
    """Return a strategy for completely monotone functions on [0, 1]^d, with exact integrals.

    Each is a constant plus the CDF of a measure that has atoms, mass on faces, and densities.

    Parameters
    ----------
    d : int
        The dimension.
    atoms_at : PointSet, net, or (n, d) array-like, optional
        Points on which some atoms lie exactly. The nodes of a rule are where it is weakest.
    continuous : bool
        Whether the measure has a density, and so no atoms at all.

    Returns
    -------
    strategy for `nnld.bounds.Measure`
        Call an example on points for its values; its ``integral`` is exact.

    Raises
    ------
    InputError
        If `atoms_at` has another dimension.

    Examples
    --------
    >>> from hypothesis import find
    >>> f = find(monotone_functions(1), lambda f: f([[0]]) != f([[1]]))
    >>> f([[0]])[0] <= f.integral <= f([[1]])[0]
    True
    """
    d = integer("d", d)
    atoms = _atoms(atoms_at, d)
    side = st.tuples(coordinates(), coordinates()).map(lambda ends: (min(ends), max(ends)))
    if flag("continuous", continuous):
        box = st.tuples(*[side.filter(lambda ends: ends[0] < ends[1])] * d)
    else:
        box = st.tuples(*[side | coordinates().map(lambda x: (x, x))] * d)
        if atoms:
            box |= st.sampled_from(atoms)
    boxes = st.lists(st.tuples(st.integers(1, 5), box), min_size=1, max_size=3)

    # From `builds`, a counterexample would show as our own calls, which cannot be pasted back.
    @st.composite
    def measure(draw: st.DrawFn) -> Measure:
        return Measure(draw(boxes), draw(st.integers(-2, 2)))

    return measure()


def _atoms(points: PointsLike, d: int) -> list[tuple[Interval, ...]]:
    """Return each point as a box whose sides have no length."""
    is_empty_array = isinstance(points, np.ndarray) and points.size == 0
    if is_empty_array or (isinstance(points, tuple | list) and not points):
        return []
    exact = as_point_set(points)
    if exact.d != d:
        raise InputError(f"atoms_at has dimension {exact.d}, not {d}")
    return [tuple((x, x) for x in point) for point in exact]
