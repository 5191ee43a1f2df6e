"""Certain bounds on integrals: Theorem 1 of the paper, and the face bracket."""

import math
from fractions import Fraction
from itertools import combinations, product
from operator import mul

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import (
    Catalog,
    PermutationArray,
    PointSet,
    as_point_set,
    bracket,
    extremes,
    is_nnld,
    is_npld,
    shifted_hammersley,
    star_discrepancy,
)
from nnld.bounds import Measure, NotMonotoneError
from nnld.pointsets import largest_rho_array
from nnld.testing import (
    arrays,
    monotone_functions,
    nnld_sets,
    npld_sets,
    patient_settings,
    point_sets,
)

CATALOG = Catalog()
DIGITS, BASES = st.integers(1, 3), st.integers(2, 3)
EACH_DIMENSION = pytest.mark.parametrize("d", [1, 2, 3])


def reflected_mean(f, points):
    """Return the mean of f(1 - x)."""
    return sum(f(points.reflect())) / points.n


def step_at(*corner):
    """Return the function that is 1 from a corner on, and else 0."""
    return Measure([(1, [(z, z) for z in corner])])


def nonempty_subsets(d):
    return [u for size in range(1, d + 1) for u in combinations(range(d), size)]


@EACH_DIMENSION
@patient_settings(20)
@given(data=st.data())
def test_reflected_nnld_points_bound_an_integral_above(d, data):
    """Theorem 1(i): over NNLD points, the mean of f(1 - x) is at least the integral of f."""
    nets = st.builds(PermutationArray.points, arrays(DIGITS, d), BASES)
    points = data.draw(nnld_sets(d=d) | nets)
    f = data.draw(monotone_functions(d, atoms_at=points.reflect()))
    assert reflected_mean(f, points) >= f.integral


def test_but_not_other_points_nor_for_a_function_that_is_only_increasing():
    points, f = as_point_set([[0, "1/2"], ["1/2", 0]]), step_at("3/5", "3/5")
    assert reflected_mean(f, points) < f.integral

    a = Fraction(51, 100)  # the next function is 1 where either coordinate reaches this, else 0
    either = Measure([(1, [(a, a), (0, 0)]), (1, [(0, 0), (a, a)]), (-1, [(a, a), (a, a)])])
    points = as_point_set([[0, 0], ["1/2", "1/2"]])
    assert is_nnld(points)
    assert reflected_mean(either, points) < either.integral


@EACH_DIMENSION
@patient_settings(20)
@given(data=st.data())
def test_reflected_npld_points_bound_an_integral_below(d, data):
    """Theorem 1(ii): over NPLD points, the mean of f(1 - x) is at most the integral of f, if f has
    a density or the points are closed NPLD, as those in [0, 1)^d and {1} are."""
    n = st.integers(d * d, 16)  # smaller NPLD sets have most points on the far faces
    sets = npld_sets(n, d) | npld_sets(n, d, closed=True)
    if d == 2:
        sets |= st.builds(shifted_hammersley, DIGITS, BASES)
    points = data.draw(sets)
    needs_density = not is_npld(points, closed=True)
    f = data.draw(monotone_functions(d, atoms_at=points.reflect(), continuous=needs_density))
    assert reflected_mean(f, points) <= f.integral


def test_but_not_with_an_atom_opposite_a_point_on_a_far_face():
    points, f = as_point_set([[1, "1/2"]]), step_at(0, "1/2")
    assert is_npld(points)
    assert reflected_mean(f, points) > f.integral


@patient_settings(60)
@given(point_sets(below_one=True), st.data())
def test_the_error_is_at_most_the_star_discrepancy_times_the_variation(points, data):
    """Section 4: the mean of f(1 - x) is within D* (f(1) - f(0)) of the integral, on any points."""
    f = data.draw(monotone_functions(points.d, atoms_at=[*points, *points.reflect()]))
    bottom, top = f([[0] * points.d, [1] * points.d])
    assert abs(reflected_mean(f, points) - f.integral) <= star_discrepancy(points) * (top - bottom)
    options = {"rule": points, "method": "koksma-hlawka", "exact": True, "check": False}
    assert f.integral in bracket(f, points.d, **options)


def test_but_the_mean_of_f_itself_need_not_be():
    points, f = as_point_set([["1/2", "3/4"], ["3/4", "1/2"]]), step_at("1/2", "1/2")
    assert sum(f(points)) / points.n - f.integral > star_discrepancy(points)


def face_bracket(f, points):
    """Return the two sides of the bracket, by its formula."""
    lower = upper = reflected_mean(f, points)
    for u in nonempty_subsets(points.d):
        corners = list(product(*[(0, 1) if j in u else (0,) for j in range(points.d)]))
        signs = [(-1) ** (len(u) - sum(corner)) for corner in corners]
        mass, found = sum(map(mul, signs, f(corners))), extremes(points.project(u))
        lower -= mass * found.max
        upper -= mass * found.min
    return lower, upper


@EACH_DIMENSION
@patient_settings(25)
@given(data=st.data())
def test_the_face_bracket_holds_for_any_points(d, data):
    """The error of the mean of f(1 - x) lies between the sums of w_u min(P_u) and w_u max(P_u)."""
    points = data.draw(point_sets(d=d, below_one=True))
    f = data.draw(monotone_functions(d, atoms_at=points.reflect()))
    lower, upper = face_bracket(f, points)
    assert lower <= f.integral <= upper
    found = bracket(f, d, rule=points, method="faces", exact=True, check=False)
    assert (found.lower, found.upper) == (lower, upper)


def test_but_not_for_a_function_that_is_only_increasing():
    def f(x):  # the corners show no fault, but the mixed differences have both signs
        return [int(a + b >= 1 and min(a, b) > 0) for a, b in x]

    crowded = PointSet([[i, 32 - i] for i in range(1, 32)], 32)
    assert Fraction(1, 2) not in bracket(f, 2, rule=crowded, exact=True, check=False)


@patient_settings(40)
@given(point_sets(below_one=True))
def test_a_step_function_attains_each_side_of_the_face_bracket(points):
    """A right-continuous step attains the lower side, and a left-continuous one the upper."""
    found = extremes(points)
    f = step_at(*(1 - z for z in found.max_corner))
    assert bracket(f, points.d, rule=points, exact=True, check=False).lower == f.integral

    def g(x):
        return [
            Fraction(all(1 - y < z for y, z in zip(p, found.min_corner, strict=True))) for p in x
        ]

    assert face_bracket(g, points)[1] == math.prod(found.min_corner)


def test_but_a_smooth_function_lies_well_inside():
    lower, upper = face_bracket(Measure([(1, [(0, 1)])]), as_point_set([["1/4"], ["3/4"]]))
    assert (lower, upper) == (Fraction(1, 4), Fraction(3, 4))


@patient_settings(50)
@given(point_sets(below_one=True), st.data())
def test_moving_each_coordinate_a_little_moves_the_extremes_a_little(points, data):
    """Moving each coordinate by at most e changes each extreme by at most d e."""
    e, size = Fraction(1, 20), points.n * points.d
    steps = data.draw(st.lists(st.sampled_from([0, e, -e]), min_size=size, max_size=size))
    moved = np.maximum(np.asarray(points) + np.reshape(steps, points.shape), 0)
    before, after = extremes(points), extremes(moved)
    assert abs(after.min - before.min) <= points.d * e
    assert abs(after.max - before.max) <= points.d * e


def test_but_by_more_than_each_coordinate_moves():
    before, after = extremes([["9/10"] * 3]), extremes([["8/10"] * 3])
    assert after.max - before.max > Fraction(2, 10)


@patient_settings(30)
@given(st.integers(1, 4), st.sampled_from(["faces", "paper"]), st.data())
def test_both_brackets_hold_with_the_sets_of_the_catalog(d, method, data):
    """Whichever points `bracket` chooses, its bounds hold, even with atoms on its nodes."""
    sets = [CATALOG.rule(4, d).rule.points(), largest_rho_array(3, d).points()]
    f = data.draw(monotone_functions(d, atoms_at=[x for points in sets for x in points.reflect()]))
    options = {"method": method, "catalog": CATALOG, "exact": True, "check": False}
    assert f.integral in bracket(f, d, budget=16, **options)


def test_but_not_for_a_function_with_a_negative_mass():
    dip = Measure([(-1, [("1/100", "1/100")]), (1, [("2/100", "2/100")])])  # between two nodes
    assert dip.integral not in bracket(dip, 1, budget=16, exact=True, check=False)


@pytest.mark.long
@patient_settings(10)
@given(monotone_functions(2), st.booleans())
def test_the_spot_check_never_refuses_a_completely_monotone_function(f, exact):
    """Such a function has no negative mixed difference, beyond what rounding to floats explains."""
    rounded = f if exact else lambda x: np.array(f(x), float)
    assert bracket(rounded, 2, budget=16, exact=exact).check_evaluations > 0


def test_but_it_refuses_the_largest_coordinate():
    with pytest.raises(NotMonotoneError):
        bracket(lambda x: x.max(axis=1), 2, budget=16, method="paper")
