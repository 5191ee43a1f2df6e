from decimal import Decimal
from fractions import Fraction as F
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld.common import parse_duration, parse_sizes
from nnld.pointsets import DigitalNet, InputError, LimitError, PermutationArray, as_point_set
from nnld.testing.strategies import point_sets
from nnld.verify import reference_closed_npld, reference_extremes


def radical_inverse(i, base):
    return F(0) if i == 0 else (i % base + radical_inverse(i // base, base)) / base


@pytest.mark.parametrize("base", [2, 3, 6])
def test_hammersley_and_its_shift_follow_their_definitions(base):
    n = base**3
    plain = [(F(i, n), radical_inverse(i, base)) for i in range(n)]
    assert list(ps.hammersley(3, base)) == plain
    assert list(ps.shifted_hammersley(3, base)) == [(x + F(1, n), 1 - y) for x, y in plain]


@pytest.mark.parametrize("base", [2, 4, 6])
def test_a_permutation_net_reorders_the_digits_of_the_index(base):
    array = PermutationArray([[1, 3], [2, 1], [3, 2]])
    expected = [
        tuple(
            sum(F(i // base ** (s - 1) % base, base**k) for k, s in enumerate(column, 1))
            for column in array.columns
        )
        for i in range(base**3)
    ]
    assert list(array.points(base)) == expected


def test_gf4_is_not_z4():
    assert [x for (x,) in DigitalNet([[[2]]], 4).points()] == [0, F(1, 2), 0, F(1, 2)]
    field = DigitalNet([[[2]]], 4, ring="field").points()
    assert [x for (x,) in field] == [0, F(2, 4), F(3, 4), F(1, 4)]


@pytest.mark.parametrize("base", [2, 3])
def test_nets_keep_digits_past_64_bits(base):
    net = DigitalNet([[[1]] * 100], base)
    assert net.points()[1] == (sum(F(1, base**k) for k in range(1, 101)),)


@pytest.mark.parametrize(("m", "d"), [(1, 1), (7, 5), (3, 60)])
def test_sobol_net_is_scipys(m, d):
    assert ps.sobol_net(m, d).points() == as_point_set(qmc.Sobol(d, scramble=False).random(2**m))


def test_small_constructions():
    assert list(ps.diagonal(2, 3)) == [(0, 0, 0), (F(1, 2),) * 3]
    assert ps.power_lattice(2, 2, 3)[4] == (F(4, 9), F(1, 3))
    assert list(ps.endpoint_grid(2, side="right")) == [(F(1, 2),), (1,)]
    product = ps.cartesian_product([[0], [0.5]], [["1/3"], [1]])
    assert list(product) == [(0, F(1, 3)), (0, 1), (F(1, 2), F(1, 3)), (F(1, 2), 1)]
    assert product.project([1]).n == 4


def test_the_papers_orderings():
    top = ((1, 2, 3), (4, 5, 6))
    assert ps.rotation_array(2, 3).rows == (*top, (5, 6, 4), (6, 4, 5), (2, 3, 1), (3, 1, 2))
    plain = ps.rotation_array(2, 3, ordering="plain")
    assert plain.rows == (*top, (5, 6, 4), (2, 3, 1), (6, 4, 5), (3, 1, 2))
    assert ps.largest_rho_array(12, 4) == ps.rotation_array(3, 4)


@given(point_sets(near_ties=True))
def test_reflection_and_equality_as_multisets(points):
    assert list(points.reflect()) == [tuple(1 - x for x in point) for point in points]
    assert as_point_set(list(points)[::-1]) == points
    assert as_point_set([*points, points[0]]) != points


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5))
def test_a_float_means_its_binary_value(values):
    points = as_point_set(np.array(values)[:, None])
    assert [x for (x,) in points] == [F(x) for x in values]
    assert points.to_floats()[:, 0].tolist() == values


def test_every_kind_of_number_is_taken_exactly():
    row = [np.float32(0.1), np.int64(1), Decimal("0.1"), "0.1", F(1, 3), np.longdouble(0.5), True]
    expected = (F(float(np.float32(0.1))), 1, F(1, 10), F(1, 10), F(1, 3), F(1, 2), 1)
    assert as_point_set([row])[0] == as_point_set(iter([row]))[0] == expected
    assert ps.hammersley(np.int64(2), np.uint8(3)).n == 9


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0.5, 1.5]], "point 1, coordinate 2: 1.5 is outside"),
        ([[0.5], [float("nan")]], "point 2, coordinate 1: nan is not a finite number"),
        ([[F(-1, 3)]], "outside"),
        ([[0, 0], [0]], "point 2 has 1 coordinates"),
        ([], "shape"),
        (np.zeros(3), "shape"),
        ([0.5, 0.25], "n rows of d numbers"),
        (["01", "10"], "n rows of d numbers"),
        ([[None]], "not a finite number"),
        ([[1j]], "not a finite number"),
        ([["1e-999999999"]], "exponent"),
        (np.ma.array([[0.5]], mask=True), "masked"),
    ],
)
def test_bad_points_are_refused_with_the_cause(points, message):
    with pytest.raises(InputError, match=message):
        as_point_set(points)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.hammersley(0), "m must be at least 1, not 0"),
        (lambda: ps.hammersley(2.0), "must be an integer"),
        (lambda: ps.hammersley(2, 1), "base must be at least 2"),
        (lambda: ps.power_lattice(2, 3), "d <= m"),
        (lambda: PermutationArray([[1, 1], [2, 1]]), "column 2 is no permutation of 1..2: row 2"),
        (lambda: PermutationArray([[1], [3]]), "row 2 holds 3"),
        (lambda: DigitalNet([[[2]]]), "2 is not a digit in base 2"),
        (lambda: DigitalNet([[[0.5]]]), "0.5 is not a digit"),
        (lambda: DigitalNet([[[1], [1, 0]]]), "same numbers of rows"),
        (lambda: DigitalNet([[[1]]], 6, ring="field"), "no field of 6 elements"),
        (lambda: parse_duration("soon"), "90s, 20m or 8h"),
        (lambda: parse_duration("0s"), "positive"),
        (lambda: parse_sizes("m", "5..3"), "4..12"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda: ps.hammersley(1000000),
        lambda: ps.hammersley(40),
        lambda: ps.diagonal(10**12, 2),
        lambda: ps.endpoint_grid(1000, 1000),
    ],
)
def test_huge_sets_are_refused_before_they_are_made(make):
    with pytest.raises(LimitError):
        make()


def test_snapping_undoes_rounding_and_nothing_more():
    exact = ps.hammersley(4, 3)
    for rounded in (exact.to_floats(), exact.to_floats().astype(np.float32)):
        assert ps.likely_denominator(rounded)[0] == 81
        snapped, move = ps.snap(rounded, 81)
        assert snapped == exact
        assert 0 < move < 1e-7
    assert ps.likely_denominator(exact) is None
    assert ps.likely_denominator(np.random.default_rng(0).random((50, 2))) is None
    with pytest.raises(InputError, match="too far to be rounding"):
        ps.snap(exact, 27)
    with pytest.raises(InputError, match="too far to be rounding"):
        ps.snap(np.random.default_rng(0).random((50, 2)), 10**9)


@given(point_sets(near_ties=True))
def test_floats_are_rounded_to_the_nearest_on_the_side_that_is_asked(points):
    exact, down, up = np.asarray(points), points.to_floats("down"), points.to_floats("up")
    assert (down <= exact).all()
    assert (up >= exact).all()
    assert (np.nextafter(down, 2) > exact).all()
    assert (np.nextafter(up, -1) < exact).all()


@pytest.mark.parametrize("options", [{"format": "npy"}, {"format": "decimals"}, {"digits": 2}])
def test_what_states_a_sign_is_written_with_it(options):
    for sign, points, has_sign in (
        ("nnld", ps.hammersley(2, 3), lambda found: reference_extremes(found).nnld),
        ("npld", ps.shifted_hammersley(2, 3), reference_closed_npld),
    ):
        (note,) = ps.write("kept", SimpleNamespace(points=points, sign=sign), **options)
        ps.write("nearest", points, **options)
        assert "keeps the sign" in note
        assert has_sign(ps.read("kept"))
        assert not has_sign(ps.read("nearest"))
