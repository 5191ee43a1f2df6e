"""Hypothesis strategies, for testing conjectures. They need the extra ``testing``.

A size is an integer or a strategy for one. Examples shrink towards few points, small
denominators and identity permutations.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from ..bounds import Measure
from ..pointsets import DigitalNet, PermutationArray, PointSet, as_point_set

Size = int | st.SearchStrategy[int]

_SMALL, _FEW = st.integers(1, 4), st.integers(1, 3)
_POINTS = st.integers(1, 6)
_HAIR = Fraction(1, 10**30)


def _size(draw: st.DrawFn, size: Size) -> int:
    return draw(size) if isinstance(size, st.SearchStrategy) else size


@st.composite
def arrays(draw: st.DrawFn, m: Size = _SMALL, d: Size = _FEW) -> PermutationArray:
    """Permutation arrays."""
    symbols = st.permutations(range(1, _size(draw, m) + 1))
    return PermutationArray.from_columns([draw(symbols) for _ in range(_size(draw, d))])


@st.composite
def nets(
    draw: st.DrawFn,
    m: Size = _SMALL,
    d: Size = _FEW,
    base: Size = 2,
    *,
    rows: Size | None = None,
    nonsingular: bool = False,
) -> DigitalNet:
    """Digital nets over Z_b, square unless `rows` is given. Nonsingular ones are always square."""
    columns, b = _size(draw, m), _size(draw, base)
    height, digit = columns if rows is None else _size(draw, rows), st.integers(0, b - 1)

    def matrix() -> Any:
        if not nonsingular:
            return [[draw(digit) for _ in range(columns)] for _ in range(height)]
        # Adding multiples of one row to another keeps a permutation matrix nonsingular.
        result = draw(arrays(columns, 1)).net().matrices[0].copy()
        row = st.integers(0, columns - 1)
        for i, k, times in draw(st.lists(st.tuples(row, row, digit), max_size=2 * columns)):
            result[i] = (result[i] + (i != k) * times * result[k]) % b
        return result

    return DigitalNet([matrix() for _ in range(_size(draw, d))], b)


def coordinates(*, near_ties: bool = False) -> st.SearchStrategy[Fraction]:
    """Fractions in [0, 1] that often tie; with `near_ties`, some differ by only 10^-30."""
    plain = st.fractions(0, 1, max_denominator=8)
    if not near_ties:
        return plain
    nudged = st.builds(lambda x, k: x + k * _HAIR, plain, st.integers(-2, 2))
    return plain | nudged.map(lambda x: min(max(x, Fraction(0)), Fraction(1)))


@st.composite
def point_sets(
    draw: st.DrawFn,
    n: Size = _POINTS,
    d: Size = _FEW,
    *,
    near_ties: bool = False,
    below_one: bool = False,
) -> PointSet:
    """Rational multisets in [0, 1]^d, or with `below_one` in [0, 1)^d."""
    value, axes = coordinates(near_ties=near_ties), _size(draw, d)
    value = value.map(lambda x: x % 1) if below_one else value
    return as_point_set([[draw(value) for _ in range(axes)] for _ in range(_size(draw, n))])


@st.composite
def monotone_functions(
    draw: st.DrawFn, d: int, *, atoms_at: Sequence[Any] = (), continuous: bool = False
) -> Measure:
    """Completely monotone functions: CDFs of measures with atoms, mass on faces, and densities.

    Some atoms lie exactly on the points `atoms_at`. With `continuous` there are densities only.
    """
    side = st.tuples(coordinates(), coordinates()).map(lambda ends: (min(ends), max(ends)))
    if continuous:
        side = side.filter(lambda ends: ends[0] < ends[1])
    else:
        side |= coordinates().map(lambda x: (x, x))
    box = st.tuples(*[side] * d)
    if len(atoms_at) and not continuous:
        index = st.integers(0, len(atoms_at) - 1)
        box |= index.map(lambda i: tuple((Fraction(x), Fraction(x)) for x in atoms_at[i]))
    weight = st.integers(1, 5).map(Fraction)
    boxes = draw(st.lists(st.tuples(weight, box), min_size=1, max_size=3))
    return Measure(tuple(boxes), Fraction(draw(st.integers(-2, 2))))
