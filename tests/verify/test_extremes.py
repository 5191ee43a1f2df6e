from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld import verify as v
from nnld.testing.strategies import point_sets
from nnld.verify.discrepancy import finding, search, threads
from nnld.verify.discrepancy.grid import Grid
from nnld.verify.discrepancy.reference import holds
from nnld.verify.discrepancy.scan import scan_extremes

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize(
    ("d", "m", "high", "low"),
    [(2, 12, 22300, -13423), (3, 10, 9055048, -6859338), (4, 8, 171441880, -128128928)],
)
def test_sobol_points_have_their_known_extremes(d, m, high, low):
    found = v.extremes(qmc.Sobol(d, scramble=False).random(2**m))
    assert (found.max * 2 ** (m * d), found.min * 2 ** (m * d)) == (high, low)


def test_edge_cases_of_the_definition():
    assert v.extremes([[0, 1], [0, F(1, 2)]]).max == F(1, 2)
    assert v.is_npld([[1, 0.5]])
    assert not v.is_npld([[1, 0.5]], closed=True)
    assert (v.extremes([[1, 1]]).min, v.extremes([[0, 0]]).max) == (-1, 1)


def test_the_sign_is_decided_on_a_knife_edge():
    exact = ps.hammersley(2, 3)
    assert v.extremes(exact).min == 0
    assert -1e-16 < v.extremes(exact.to_floats()).min < 0
    nudged = [[*point] for point in exact]
    nudged[4][0] += F(1, 10**400)
    assert v.extremes(nudged).min == v.reference_extremes(nudged).min < 0


def agree(points):
    found, plain = v.extremes(points), v.reference_extremes(points)
    assert (found.min, found.max) == (plain.min, plain.max)
    for box in (found.min_box, found.max_box):
        assert box.count == sum(holds(box.kind, box.corner, x) for x in points)
    assert (v.is_nnld(points), v.is_npld(points)) == (plain.nnld, plain.npld)
    assert v.is_npld(points, closed=True) == v.reference_closed_npld(points)


@settings(max_examples=300)
@given(point_sets(near_ties=True) | point_sets(n=st.integers(1, 3), d=4))
def test_the_kernel_agrees_with_the_reference(points):
    agree(points)


@given(st.lists(st.lists(st.floats(0, 1), min_size=2, max_size=2), min_size=1, max_size=6))
def test_so_do_floats_down_to_the_subnormal(rows):
    agree(ps.as_point_set(rows))


SHAPES = [(1, 3000), (2, 2500), (2, 300), (3, 120), (4, 40), (5, 16), (7, 7), (9, 4), (12, 2)]


@pytest.mark.parametrize(("d", "n"), SHAPES)
@pytest.mark.parametrize("spread", ["uniform", "even", "ties", "crowded"])
def test_sets_too_large_for_the_reference_agree_with_the_grid_scan(d, n, spread):
    random, q = np.random.default_rng([d, n]), 2 ** min(45 // d, 12)
    values = {
        "uniform": random.random((n, d)),
        "even": qmc.Halton(d, rng=random).random(n),
        "ties": random.integers(0, 5, (n, d)) / 4,
        "crowded": random.random((n, d)) ** random.choice([0.2, 4], d),
    }[spread]
    points = ps.PointSet(np.round(values * q).astype(int), q)
    found = v.extremes(points)
    assert (found.min, found.max) == scan_extremes(points)


@given(point_sets())
def test_the_grid_scan_agrees_with_the_reference(points):
    plain = v.reference_extremes(points)
    assert scan_extremes(points) == (plain.min, plain.max)


def test_more_axes_than_one_vector_holds():
    inner = qmc.Halton(3, rng=0).random(60)
    padded = np.zeros((60, 19))
    padded[:, [2, 9, 18]] = inner
    assert v.extremes(padded).min == v.extremes(inner).min
    padded[padded == 0] = 1 - 2.0**-40
    assert 0 <= v.extremes(padded).max - v.extremes(inner).max < 2.0**-35


@pytest.mark.parametrize(
    "points", [ps.sobol_net(11, 3), ps.rotation_array(3, 3), ps.hammersley(16), ps.sobol_net(6, 12)]
)
def test_threads_change_neither_value_nor_corner(monkeypatch, points):
    alone = v.extremes(points, workers=1)
    monkeypatch.setattr(threads, "_ALONE_FOR", 0)
    assert v.extremes(points, workers=3) == alone
    assert v.enclose_star(points, None, workers=3) == v.enclose_star(points, None, workers=1)


def test_exact_ties_at_zero_do_not_reach_the_slow_arithmetic(monkeypatch):
    sizes, best_of = [], Grid.best_of
    monkeypatch.setattr(
        Grid, "best_of", lambda g, rows: sizes.append(len(rows)) or best_of(g, rows)
    )
    for points in (ps.hammersley(13), ps.rotation_array(3, 3), ps.hammersley(6, 3)):
        assert v.extremes(points).nnld
    assert sum(sizes) < 1000


def test_an_unfinished_search_encloses_the_extremes():
    points = ps.sobol_net(11, 4).points()
    exact, rough = v.extremes(points), v.enclose(points, 0)
    assert (rough.extremes, rough.nnld, rough.npld) == (None, None, False)
    assert rough.min_lower <= exact.min <= rough.min_box.delta
    assert rough.max_box.delta <= exact.max <= rough.max_upper


def test_a_time_out_is_never_a_verdict():
    with pytest.raises(ps.UndecidedError):
        v.is_nnld(ps.rotation_array(2, 3), time_limit=0)
    with pytest.raises(ps.UndecidedError):
        v.supremum(ps.rotation_array(2, 3), time_limit=0)


def test_most_violations_need_no_search():
    box = v.box_below(ps.sobol_net(12, 8), time_limit=0)
    assert box.delta < 0


@given(point_sets(near_ties=True), st.sampled_from([0, F(1, 10**40), F(1, 7)]))
def test_thresholds_are_strict(points, less):
    found = v.extremes(points)
    assert (v.box_above(points, max(found.max - less, 0)) is None) == (0 in (less, found.max))
    assert (v.box_below(points, min(found.min + less, 0)) is None) == (0 in (less, found.min))


def test_a_product_is_decided_factor_by_factor(monkeypatch, force):
    force("branch")
    dimensions, whole = [], search.Search.__init__

    def spy(self, grids, *rest, **options):
        dimensions.append(grids[0].d)
        whole(self, grids, *rest, **options)

    monkeypatch.setattr(search.Search, "__init__", spy)
    product = ps.cartesian_product(*[ps.hammersley(4)] * 3).project([0, 2, 4, 1, 3, 5])
    assert [f.axes for f in v.cartesian_factors(product)] == [(0, 3), (1, 4), (2, 5)]
    assert v.is_nnld(product)
    assert dimensions == [2, 2, 2]


def test_pairwise_independence_is_not_taken_for_a_product():
    parity = [[F(a, 2), F(b, 2), F(1 - a ^ b, 2)] for a in (0, 1) for b in (0, 1)]
    assert len(v.cartesian_factors(parity)) == 1
    assert not v.is_nnld(parity)


@given(point_sets(n=st.integers(1, 3), d=st.integers(1, 2)), point_sets(n=st.integers(1, 3), d=1))
def test_products_agree_with_the_reference(monkeypatch, first, second):
    monkeypatch.setattr(finding, "likely_boxes", lambda grid: [])
    agree(ps.cartesian_product(first, second))
