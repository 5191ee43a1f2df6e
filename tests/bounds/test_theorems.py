"""The statements of the paper, and ours, as properties, beside cases outside them that fail."""

import math
from fractions import Fraction as F
from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.bounds import Measure, bracket
from nnld.catalogs import Catalog
from nnld.testing.strategies import arrays, coordinates, monotone_functions, nets, point_sets
from nnld.verify.discrepancy.reference import grid_boxes

BASES = st.integers(2, 4)
PLANE = point_sets(n=st.integers(1, 4), d=st.integers(1, 2))


def powers(points, exponent):
    return ps.as_point_set([[x**exponent for x in point] for point in points])


# Random sets seldom have a sign, so these lean towards one; each test still checks it.
LOW = st.builds(powers, PLANE, st.integers(1, 4)).map(lambda p: ps.as_point_set([[0] * p.d, *p]))
HIGH = LOW.map(lambda points: points.reflect())
NNLD = LOW.filter(v.is_nnld) | arrays(m=st.integers(1, 3), d=st.integers(1, 2)).map(ps.as_point_set)
NPLD = HIGH.filter(v.is_npld) | st.builds(ps.shifted_hammersley, st.integers(1, 3))


def mean(f, points):
    return sum(f(list(points))) / points.n


def atom(*where):
    return Measure(((F(1), tuple((F(x), F(x)) for x in where)),))


def is_regular(points):
    return all(points.project([j]) == ps.endpoint_grid(points.n) for j in range(points.d))


@given(LOW)
def test_observation_1_nnld_is_the_same_on_closed_boxes(points):
    nudged = [max(z - F(1, 10**20), 0) for axis in zip(*points, strict=True) for z in (*axis, 1)]
    corners = product({*nudged, 1}, repeat=points.d)
    assert v.is_nnld(points) == all(v.box_at(points, z, "closed").delta >= 0 for z in corners)


@given(HIGH)
def test_observation_2_closed_npld_implies_npld_and_nearly_conversely(points):
    closed, npld = v.reference_closed_npld(points), v.reference_extremes(points).npld
    assert npld or not closed
    if all(max(point) < 1 or min(point) == 1 for point in points):
        assert closed == npld


def test_the_converse_fails_on_the_far_faces():
    assert v.reference_extremes([[1, 0.5]]).npld
    assert not v.reference_closed_npld([[1, 0.5]])


@given(LOW.map(lambda points: points.project([0])))
def test_in_one_dimension_reflection_swaps_nnld_and_npld(points):
    assert v.is_nnld(points) == v.is_npld(points.reflect())


@given(arrays(d=st.integers(2, 3)))
def test_in_more_it_does_not(array):
    assert not v.is_npld(array.points().reflect())


@given(st.integers(1, 4), st.integers(2, 6))
def test_hammersley_points_are_nnld_and_their_shift_is_npld(m, base):
    assert v.is_nnld(ps.hammersley(m, base))
    assert v.is_npld(ps.shifted_hammersley(m, base), closed=True)
    assert not v.is_npld(ps.hammersley(m, base).reflect([1]))


@given(NNLD, st.data())
def test_theorem_1_reflected_nnld_points_bound_the_integral_above(points, data):
    f = data.draw(monotone_functions(points.d, atoms_at=points.reflect()))
    assert mean(f, points.reflect()) >= f.integral


@given(NPLD, st.data())
def test_theorem_1_reflected_npld_points_bound_it_below(points, data):
    needs_density = not v.is_npld(points, closed=True)
    f = data.draw(monotone_functions(points.d, atoms_at=points.reflect(), continuous=needs_density))
    assert mean(f, points.reflect()) <= f.integral


def test_theorem_1_fails_without_its_hypotheses():
    npld, f = ps.as_point_set([[1, 0.5]]), atom(0, 0.5)
    assert mean(f, npld.reflect()) > f.integral
    not_nnld, g = ps.as_point_set([[0, 0.5], [0.5, 0]]), atom(0.6, 0.6)
    assert mean(g, not_nnld.reflect()) < g.integral


@given(LOW)
def test_nnld_points_hold_the_origin_and_keep_a_step_from_the_far_faces(points):
    if v.is_nnld(points):
        assert max(map(max, points)) <= 1 - F(1, points.n)
    assert not v.is_nnld([point for point in points if any(point)] or [[1] * points.d])


@given(st.integers(2, 4).flatmap(lambda n: arrays(m=n, d=st.integers(2, 3))))
def test_proposition_1_regular_nnld_sets_hold_the_top_diagonal_point(latin):
    points = ps.PointSet(np.array(latin.rows) - 1, latin.m)
    assert (1 - F(1, latin.m),) * latin.d in list(points) or not v.is_nnld(points)


def test_irregular_ones_need_not():
    points = ps.power_lattice(2, 2)
    assert v.is_nnld(points)
    assert (F(3, 4), F(3, 4)) not in list(points)


@given(st.integers(1, 12), st.lists(st.integers(1, 12), min_size=1, max_size=3))
def test_corollary_1_the_diagonal_is_the_only_regular_nnld_lattice(n, generator):
    points = ps.Lattice([g if math.gcd(g, n) == 1 else 1 for g in generator], n).points()
    assert is_regular(points)
    assert v.is_nnld(points) == (points == ps.diagonal(n, points.d))


@given(
    nets(m=st.integers(1, 3), base=BASES, nonsingular=True) | nets(m=st.integers(1, 3), base=BASES)
)
def test_corollary_2_the_diagonal_points_of_a_net(net):
    points, b, t = net.points(), net.base, v.t_value(net)
    diagonal = [point[0] for point in points if len(set(point)) == 1]
    assert len(diagonal) <= b ** (t + -(-(net.m - t) // net.d))
    if is_regular(points) and v.is_nnld(points):
        assert {k * (1 - F(1, net.n)) / (b - 1) for k in range(b)} <= set(diagonal)


def test_a_regular_net_that_is_not_nnld_may_lack_them():
    points = ps.DigitalNet(ps.sobol_net(2, 3).matrices[[0, 2]]).points()
    assert is_regular(points)
    assert (F(3, 4), F(3, 4)) not in list(points)


@given(NNLD, NNLD, NPLD, NPLD)
def test_lemma_1_products_keep_the_sign(a, b, c, d):
    assert v.extremes(ps.cartesian_product(a, b)).nnld
    assert v.extremes(ps.cartesian_product(c, d)).npld
    assert not v.extremes(ps.cartesian_product(a, c)).nnld


@given(arrays(d=st.integers(2, 4)), BASES, st.data())
def test_theorem_2_shifted_permutation_nets_oversample_upper_boxes(array, base, data):
    points, z = array.points(base), [data.draw(coordinates()) for _ in range(array.d)]
    held = sum(all(x + F(1, points.n) > 1 - s for x, s in zip(p, z, strict=True)) for p in points)
    assert F(held, points.n) >= math.prod(z)


@given(arrays(d=st.integers(1, 4)), BASES)
def test_corollary_3_permutation_nets_are_nnld(array, base):
    points = array.points(base)
    mirrored = ps.PointSet(points.n - 1 - points.numerators, points.n)
    assert mirrored == points
    assert v.extremes(points).nnld


def test_other_nonsingular_nets_need_not_be():
    assert not v.is_nnld(ps.sobol_net(3, 2))


@given(nets(base=st.sampled_from([2, 3, 5]), m=st.integers(1, 3)))
def test_proposition_2_and_observation_3_t_is_m_less_rho(net):
    assert v.point_quality(net.points(), net.base).t == net.m - v.net_quality(net).rho


@given(st.integers(1, 7), st.integers(2, 5), st.data())
def test_proposition_3_rows_from_one_independent_set_limit_rho(m, d, data):
    basis = data.draw(nets(m, 1, nonsingular=True)).matrices[0]
    picks = data.draw(
        arrays(m, d).map(lambda a: a.columns) | st.just(ps.largest_rho_array(m, d).columns)
    )
    assert v.net_quality(basis[np.array(picks) - 1]).rho <= 2 * (m // d) + 1


@given(arrays(m=st.integers(2, 12), d=st.integers(2, 5)))
def test_corollary_4_permutation_nets_have_a_large_t(array):
    blocks, rest = divmod(array.m, array.d)
    assert v.t_value(array) >= (array.d - 2) * blocks + rest - 1


def test_other_nets_escape_that_limit():
    assert v.net_quality(ps.sobol_net(9, 3)).rho > 2 * 3 + 1


@given(arrays(m=st.integers(1, 3)), st.sampled_from([4, 6]))
def test_composite_bases_have_the_same_t(array, base):
    assert v.point_quality(array.points(base), base).t == v.t_value(array)


@given(st.integers(1, 4), st.integers(0, 2), BASES)
def test_theorem_3_power_lattices_are_nnld(d, more, base):
    assert v.extremes(ps.power_lattice(d + more, d, base)).nnld


def test_powers_of_another_number_are_not():
    assert not v.is_nnld(ps.Lattice([1, 3], 8))


@settings(max_examples=200)
@given(arrays(m=st.integers(1, 9), d=st.integers(2, 5)), st.integers(1, 40), st.integers(2, 12))
def test_the_largest_rho_is_floor_plus_ceiling(array, m, d):
    assert v.array_rho(array) <= array.m // array.d + -(-array.m // array.d)
    assert (
        v.array_rho(ps.largest_rho_array(m, d))
        == m // d + -(-m // d)
        == v.best_permutation_rho(m, d)
    )


@given(nets(d=st.integers(2, 3), nonsingular=True), st.integers(1, 3))
def test_zeroing_later_rows_keeps_nnld(net, rows):
    assert v.is_nnld(ps.DigitalNet(net.matrices[:, :rows])) or not v.is_nnld(net)


@settings(max_examples=150)
@given(point_sets(below_one=True), st.sampled_from(["faces", "koksma-hlawka"]), st.data())
def test_the_face_bracket_holds_for_any_points(points, method, data):
    nodes = points.reflect() if method == "faces" else points
    f = data.draw(monotone_functions(points.d, atoms_at=nodes))
    assert f.integral in bracket(f, points.d, rule=points, method=method, exact=True, check=False)


@given(point_sets(below_one=True, d=st.integers(1, 2)))
def test_it_is_attained_by_an_atom(points):
    corner = max(grid_boxes(list(points), "limit"), key=lambda box: box.delta).corner
    f = atom(*(1 - z for z in corner))
    assert bracket(f, points.d, rule=points, exact=True, check=False).lower == f.integral


def test_it_fails_for_a_function_that_is_only_increasing():
    def f(x):  # the corners show no fault, but the mixed differences have both signs
        return [int(a + b >= 1 and min(a, b) > 0) for a, b in x]

    crowded = ps.PointSet([[i, 32 - i] for i in range(1, 32)], 32)
    assert F(1, 2) not in bracket(f, 2, rule=crowded, exact=True, check=False)


@given(st.integers(1, 4), st.sampled_from(["faces", "paper"]), st.data())
def test_both_brackets_hold_with_the_catalogs_sets(d, method, data):
    sets = [Catalog().rule(4, d).rule.points(), ps.largest_rho_array(3, d).points()]
    f = data.draw(monotone_functions(d, atoms_at=[x for s in sets for x in s.reflect()]))
    assert f.integral in bracket(f, d, budget=16, method=method, exact=True, check=False)


@settings(max_examples=10)
@given(monotone_functions(2), st.booleans())
def test_the_spot_check_never_refuses_a_completely_monotone_function(f, exact):
    rounding = f if exact else lambda x: np.array(f(x), float)
    assert bracket(rounding, 2, budget=16, exact=exact).check_evaluations > 0
