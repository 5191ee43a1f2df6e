"""Permutation nets, and the quality of digital nets: Section 5 of the paper."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import DigitalNet, PointSet, hammersley, is_nnld, sobol_net, t_value
from nnld.pointsets import largest_rho_array
from nnld.testing import arrays, coordinates, nets, patient_settings
from nnld.verify import net_quality, point_quality

BASES, PRIMES = st.integers(2, 4), st.sampled_from([2, 3, 5])


def share_above(points, sides, shift):
    """Return the fraction of the shifted points that lie in the box (1 - sides, 1]."""
    is_above = (np.asarray(points) + shift > 1 - np.array(sides)).all(axis=1)
    return Fraction(int(is_above.sum()), points.n)


@patient_settings(60)
@given(arrays(d=st.integers(2, 4)), BASES, st.data())
def test_shifted_permutation_nets_oversample_upper_boxes(array, base, data):
    """Theorem 2: shifted up by 1/n, a permutation net has at least its share in each (1 - z, 1]."""
    points = array.points(base)
    sides = [data.draw(coordinates().map(lambda x: x or 1)) for _ in range(array.d)]
    assert share_above(points, sides, Fraction(1, points.n)) >= math.prod(sides)


def test_but_not_without_the_shift():
    sides = [Fraction(1, 2), Fraction(1, 2)]
    assert share_above(hammersley(1), sides, 0) < math.prod(sides)


@patient_settings(100)
@given(arrays(d=st.integers(1, 4)), st.integers(2, 5))
def test_permutation_nets_are_nnld(array, base):
    """Corollary 3: the points 1 - 1/n - x of a permutation net are NNLD. They are the net again."""
    points = array.points(base)
    assert PointSet(points.n - 1 - points.numerators, points.n) == points
    assert is_nnld(points)


def test_but_other_nonsingular_nets_need_not_be():
    assert not is_nnld(sobol_net(3, 2))


@patient_settings(100)
@given(
    nets(st.integers(1, 3), base=PRIMES) | nets(st.integers(1, 3), base=PRIMES, nonsingular=True)
)
def test_t_is_m_less_rho(net):
    """Proposition 2 and Observation 3: in a prime base, the least t for which the points are a
    (t, m, d)-net is m less the largest rho for which any rho leading rows are independent."""
    assert point_quality(net.points(), net.base).t == net.m - net_quality(net).rho


def test_but_in_a_composite_base_a_rank_does_not_tell():
    matrix = [[2]]
    assert np.linalg.matrix_rank(matrix) == 1
    assert point_quality(DigitalNet([matrix], 4).points(), 4).t == 1


@patient_settings(80)
@given(st.integers(1, 7), st.integers(2, 5), PRIMES, st.data())
def test_rows_from_one_independent_set_limit_rho(m, d, base, data):
    """Proposition 3: if all rows are from m independent vectors, rho <= 2 floor(m/d) + 1."""
    (vectors,) = data.draw(nets(m, 1, base, nonsingular=True)).matrices
    picks = np.array(data.draw(st.just(largest_rho_array(m, d)) | arrays(m, d)).columns) - 1
    if data.draw(st.booleans()):  # a matrix may also repeat a vector
        picks[0, data.draw(st.integers(0, m - 1))] = data.draw(st.integers(0, m - 1))
    assert net_quality(vectors[picks], base).rho <= 2 * (m // d) + 1


def test_but_one_more_vector_lifts_the_limit():
    u, v = np.eye(2, dtype=int)
    assert net_quality([[u, v], [v, u], [u + v, u]]).rho > 2 * (2 // 3) + 1


@patient_settings(80)
@given(
    arrays(st.integers(2, 12), st.integers(2, 5))
    | st.builds(largest_rho_array, st.integers(2, 12), st.integers(2, 5)),
    PRIMES,
)
def test_permutation_nets_have_a_large_t(array, base):
    """Corollary 4: for m = l d + r, a permutation net has t >= (d - 2) l + r - 1."""
    blocks, rest = divmod(array.m, array.d)
    assert t_value(array.net(base)) >= (array.d - 2) * blocks + rest - 1


def test_but_sobol_nets_have_a_smaller_one():
    assert t_value(sobol_net(9, 3)) < (3 - 2) * 3 + 0 - 1


@patient_settings(50)
@given(arrays(st.integers(1, 3)), st.sampled_from([3, 4, 6]))
def test_a_permutation_net_has_the_same_t_in_every_base(array, base):
    """Section 5.5: the t of a permutation net depends on its array alone, even in base 4 or 6."""
    assert point_quality(array.points(base), base).t == t_value(array)


@pytest.mark.parametrize(("base", "t"), [(2, 1), (3, 0)])
def test_but_that_of_other_matrices_of_zeros_and_ones_varies(base, t):
    assert t_value([[[1, 1, 0], [0, 1, 1], [1, 0, 1]]], base) == t
