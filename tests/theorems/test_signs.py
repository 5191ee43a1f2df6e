"""What the signs NNLD and NPLD imply, and sets that have them: Sections 2, 3 and 6 of the paper."""

import math
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from nnld import (
    DigitalNet,
    Lattice,
    PointSet,
    as_point_set,
    hammersley,
    is_nnld,
    is_npld,
    shifted_hammersley,
    star_discrepancy,
    t_value,
)
from nnld.pointsets import cartesian_product, diagonal, endpoint_grid, power_lattice
from nnld.testing import arrays, nets, nnld_sets, npld_sets, patient_settings, point_sets
from nnld.verify import box_at, reference_closed_npld, reference_extremes

FEW, BASES = st.integers(1, 4), st.integers(2, 4)
MANY = st.integers(6, 14)  # for d > 1, smaller NPLD sets have most points on the far faces
HAIR = Fraction(1, 10**20)


@st.composite
def barely_moved(draw, sets):
    """Move one coordinate by a hair. That often costs a set its sign, but only just."""
    points = np.asarray(draw(sets))
    i, j = (draw(st.integers(0, size - 1)) for size in points.shape)
    points[i, j] = min(max(points[i, j] + draw(st.sampled_from([HAIR, -HAIR])), 0), 1)
    return as_point_set(points)


def is_projection_regular(points):
    return all(points.project([j]) == endpoint_grid(points.n) for j in range(points.d))


def on_the_diagonal(points):
    return [point[0] for point in points if len(set(point)) == 1]


@pytest.mark.parametrize("d", [1, 2, 3])
@patient_settings(20)
@given(data=st.data())
def test_nnld_is_the_same_on_closed_boxes(d, data):
    """Observation 1: a set is NNLD just when every closed box holds at least its share."""
    points = data.draw(barely_moved(nnld_sets(FEW, d)) | nnld_sets(FEW, d))
    sides = [{max(x - HAIR / 100, 0) for x in (*axis, 1)} | {1} for axis in np.asarray(points).T]
    least = min(box_at(points, corner, "closed").delta for corner in product(*sides))
    assert is_nnld(points) == (least >= 0)


def test_but_not_on_the_closed_boxes_at_its_points_alone():
    assert all(box_at([["1/2"]], [z], "closed").delta >= 0 for z in ("1/2", 1))
    assert not is_nnld([["1/2"]])


@pytest.mark.parametrize("d", [1, 2, 3])
@patient_settings(20)
@given(data=st.data())
def test_closed_npld_implies_npld_and_conversely_off_the_far_faces(d, data):
    """Observation 2: closed NPLD implies NPLD, and is the same for sets in [0, 1)^d and {1}."""
    points = data.draw(barely_moved(npld_sets(MANY, d, closed=True)) | npld_sets(MANY, d))
    if is_npld(points, closed=True):
        assert is_npld(points)
    off_the_faces = [[1] * d if 1 in point else point for point in points]
    assert is_npld(off_the_faces, closed=True) == is_npld(off_the_faces)
    assert reference_closed_npld(off_the_faces) == is_npld(off_the_faces)


def test_but_a_point_on_a_far_face_tells_them_apart():
    assert reference_extremes([[1, "1/2"]]).npld
    assert not reference_closed_npld([[1, "1/2"]])


@patient_settings(50)
@given(nnld_sets(d=1) | barely_moved(nnld_sets(d=1)) | point_sets(d=1))
def test_on_a_line_reflection_swaps_nnld_and_npld(points):
    """Section 2.2: for d = 1, the points x are NNLD just when the points 1 - x are NPLD."""
    assert is_nnld(points) == is_npld(points.reflect())


@patient_settings(30)
@given(arrays(d=st.integers(2, 3)), BASES)
def test_but_no_reflected_permutation_net_in_more_dimensions_is_npld(array, base):
    assert not is_npld(array.points(base).reflect())


@pytest.mark.parametrize("base", range(2, 7))
def test_hammersley_points_are_nnld_and_shifted_ones_closed_npld(base):
    """Section 2.2: Hammersley's points (x, y) are NNLD, and the points (x + 1/n, 1 - y) NPLD."""
    for m in range(1, 5):
        assert is_nnld(hammersley(m, base))
        assert is_npld(shifted_hammersley(m, base), closed=True)


def test_but_reflection_without_the_shift_is_not_enough():
    for m, base in product(range(1, 5), range(2, 7)):
        assert not is_npld(hammersley(m, base).reflect([1]))


def hammersley_formula(m):
    return (Fraction(m, 3) + Fraction(13, 9) - Fraction(4, 9) * Fraction(-1, 2) ** m) / 2**m


def test_the_star_discrepancy_of_hammersley_points_has_a_formula():
    """For m >= 2 and n = 2^m, n D* = m/3 + 13/9 - (4/9)(-1/2)^m."""
    for m in range(2, 15):
        assert star_discrepancy(hammersley(m)) == hammersley_formula(m)


def test_but_not_for_two_points():
    assert star_discrepancy(hammersley(1)) < hammersley_formula(1)


@patient_settings(50)
@given(nnld_sets())
def test_nnld_sets_hold_the_origin_and_keep_off_the_far_faces(points):
    """Section 3: n NNLD points include the origin, and lie in [0, 1 - 1/n]^d."""
    assert (0,) * points.d in list(points)
    assert max(map(max, points)) <= 1 - Fraction(1, points.n)


def test_but_a_set_that_misses_nnld_by_a_hair_need_not():
    assert is_nnld([[0, 0], ["1/2", "1/2"]])
    assert not is_nnld([[0, HAIR], ["1/2", "1/2"]])
    assert not is_nnld([[0, 0], ["1/2", Fraction(1, 2) + HAIR]])


@pytest.mark.parametrize(("n", "d"), [(2, 3), (3, 3), (4, 3), (6, 2)])
def test_projection_regular_nnld_sets_hold_the_top_diagonal_point(n, d):
    """Proposition 1: a projection regular NNLD set has the point (1 - 1/n, ..., 1 - 1/n)."""
    other_axes = product(permutations(range(n)), repeat=d - 1)
    regular = (PointSet(np.column_stack([range(n), *axes]), n) for axes in other_axes)
    tops = {max(points) for points in regular if is_nnld(points)}
    assert tops == {(1 - Fraction(1, n),) * d}


def test_but_other_nnld_sets_need_not():
    points = power_lattice(2, 2)
    assert is_nnld(points)
    assert Fraction(3, 4) not in on_the_diagonal(points)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_diagonal_is_the_only_projection_regular_nnld_lattice(d):
    """Corollary 1: a projection regular lattice is NNLD just when it is the main diagonal."""
    for n in range(1, 13):
        units = [g for g in range(1, n + 1) if math.gcd(g, n) == 1]
        for generator in product(units, repeat=d - 1):
            points = Lattice([1, *generator], n).points()
            assert is_projection_regular(points)
            assert is_nnld(points) == (points == diagonal(n, d))


def test_but_a_lattice_that_is_not_projection_regular_can_be_nnld():
    points = Lattice([1, 2], 4).points()
    assert not is_projection_regular(points)
    assert is_nnld(points)


@pytest.mark.parametrize(
    ("m", "d", "base"), [(3, 2, 2), (2, 3, 2), (2, 2, 3), (2, 2, 4), (1, 3, 5)]
)
def test_projection_regular_nnld_nets_have_b_points_on_the_diagonal(m, d, base):
    """Corollary 2: such a digital net has each diagonal point whose m digits are all the same."""
    all_ones = sum(Fraction(1, base**k) for k in range(1, m + 1))
    diagonals = []
    # A change of basis makes the first matrix the identity.
    for digits in product(range(base), repeat=(d - 1) * m * m):
        points = DigitalNet([np.eye(m), *np.reshape(digits, (d - 1, m, m))], base).points()
        if is_nnld(points) and is_projection_regular(points):
            diagonals.append(set(on_the_diagonal(points)))
    assert set.intersection(*diagonals) >= {k * all_ones for k in range(base)}


def test_but_a_projection_regular_net_that_is_not_nnld_may_lack_them():
    points = DigitalNet([[[1, 0], [0, 1]], [[1, 1], [0, 1]]]).points()
    assert is_projection_regular(points)
    assert Fraction(3, 4) not in on_the_diagonal(points)


@patient_settings(60)
@given(
    nets(st.integers(1, 3), base=BASES)
    | nets(st.integers(1, 3), base=BASES, nonsingular=True)
    | st.builds(lambda array, base: array.net(base), arrays(), BASES)
)
def test_a_net_has_few_points_on_the_diagonal(net):
    """Corollary 2: a (t, m, d)-net has at most b^(t + ceil((m - t)/d)) points on the diagonal."""
    t = t_value(net)
    assert len(on_the_diagonal(net.points())) <= net.base ** (t + math.ceil((net.m - t) / net.d))


def test_but_a_net_with_a_larger_t_can_have_more():
    points = diagonal(4, 2)
    assert t_value(points) == 1
    assert len(on_the_diagonal(points)) > 2 ** (0 + 1)  # the bound for t = 0


@patient_settings(30)
@given(nnld_sets(), nnld_sets(), npld_sets(MANY), npld_sets())
@example(hammersley(3), hammersley(2, 3), shifted_hammersley(3), shifted_hammersley(2, 3))
def test_products_keep_the_sign(low, other_low, high, other_high):
    """Lemma 1: the Cartesian product of NNLD sets is NNLD, and that of NPLD sets is NPLD."""
    assert is_nnld(cartesian_product(low, other_low))
    assert is_npld(cartesian_product(high, other_high))


@patient_settings(30)
@given(nnld_sets(), npld_sets())
def test_but_a_product_of_both_signs_is_not_nnld(low, high):
    assert not is_nnld(cartesian_product(low, high))


@pytest.mark.parametrize("base", [2, 3, 4])
def test_power_lattices_are_nnld(base):
    """Theorem 3: the lattice of b^m points with the generator (1, b, b^2, ...) is NNLD."""
    for d, more in product(range(1, 5), range(3)):
        assert is_nnld(Lattice([base**j for j in range(d)], base ** (d + more)))


def test_but_not_with_the_powers_of_another_number():
    assert not is_nnld(Lattice([1, 3], 8))
