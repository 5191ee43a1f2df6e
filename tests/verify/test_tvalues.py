import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.common import field_tables
from nnld.testing.strategies import arrays, nets


@pytest.fixture(params=[math.inf, 0], ids=["plain", "compiled"])
def each_path(request, monkeypatch):
    monkeypatch.setattr("nnld.common.loading._allowance", request.param)


def counted_t(points, base, m):
    """The definition: the least t whose elementary intervals all hold b^t points."""
    rows = list(points)

    def is_even(depths):
        boxes = (tuple(x * base**k // 1 for x, k in zip(p, depths, strict=True)) for p in rows)
        return set(Counter(boxes).values()) == {base ** (m - sum(depths))}

    shapes = list(product(range(m + 1), repeat=points.d))
    return next(t for t in range(m + 1) if all(is_even(s) for s in shapes if sum(s) == m - t))


@pytest.mark.parametrize(("d", "m", "t"), [(3, 20, 1), (5, 16, 5), (8, 20, 10), (16, 20, 13)])
def test_sobol_nets_have_their_known_t(d, m, t):
    assert v.t_value(ps.sobol_net(m, d).matrices) == t


@settings(max_examples=80)
@given(
    nets(m=st.integers(1, 6), rows=st.integers(1, 7))
    | nets(m=st.integers(1, 6), nonsingular=True)
    | nets(m=st.integers(1, 3), base=st.sampled_from([3, 4, 6]), rows=st.integers(1, 4))
    | nets(m=st.integers(1, 3), base=st.sampled_from([3, 4, 6]), nonsingular=True)
)
def test_ranks_agree_with_counting_points(each_path, net):
    t = counted_t(net.points(), net.base, net.m)
    assert v.t_value(net.matrices, net.base) == t
    assert v.t_value(net, backend="galois") == t
    assert v.t_value(net.points(), base=net.base) == t


@given(nets(m=st.integers(1, 3), base=4))
def test_so_do_ranks_over_gf4(each_path, net):
    field = ps.DigitalNet(net.matrices, 4, ring="field")
    t = counted_t(field.points(), 4, net.m)
    assert v.t_value(net.matrices, 4, ring="field") == v.t_value(field, backend="galois") == t


@given(nets(m=st.integers(2, 6), d=st.integers(2, 5), base=st.sampled_from([2, 3, 6])))
def test_the_witness_rows_are_dependent(net):
    quality = v.net_quality(net)
    assert (quality.depths is None) == (quality.t == 0)
    if quality.depths:
        stack = np.vstack([c[:k] for c, k in zip(net.matrices, quality.depths, strict=True)])
        assert np.linalg.matrix_rank(galois.GF(quality.field)(stack % quality.field)) < len(stack)


@pytest.mark.parametrize("seed", range(4))
def test_larger_random_nets_agree_with_galois(each_path, seed):
    matrices = np.random.default_rng(seed).integers(0, 2, (3 + seed % 2, 14, 14))
    assert v.t_value(matrices) == v.t_value(matrices, backend="galois")


@pytest.mark.parametrize("m", [63, 64, 70])
def test_rows_at_and_past_the_word_size(each_path, m):
    assert v.t_value(ps.hammersley_array(m)) == 0
    assert v.t_value(ps.largest_rho_array(m, 3)) == m - v.best_permutation_rho(m, 3)


def random_net(seed, base, ring, m, d):
    """Mostly unit upper triangular, as sequences are; the last matrix is anything."""
    matrices = np.random.default_rng(seed).integers(0, base, (d, m, m))
    matrices[:-1] = np.triu(matrices[:-1], 1) + np.eye(m, dtype=int)
    return ps.DigitalNet(matrices[:, : m - seed % 2], base, ring=ring)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    ("base", "ring", "m"),
    [
        (2, "integers", 9),
        (3, "integers", 5),
        (6, "integers", 3),
        (9, "field", 3),
        (257, "field", 2),
    ],
)
def test_every_projection_and_size_agrees_with_counting(each_path, base, ring, m, order):
    for seed in range(2):
        net = random_net(seed, base, ring, m, d=4)
        found, counted = (v.projection_t_values(x, order, base=base) for x in (net, net.points()))
        assert found.axes.tolist() == [list(axes) for axes in combinations(range(4), order)]
        assert found.t.tolist() == counted.t.tolist()


def test_the_first_points_of_a_projection_have_the_t_of_the_definition():
    net = random_net(0, 2, "integers", 5, d=3)
    found, points = v.projection_t_values(net, 2), np.asarray(net.points())
    for axes, row in zip(found.axes, found.t.tolist(), strict=True):
        assert row == [counted_t(ps.as_point_set(points[: 2**k, axes]), 2, k) for k in range(1, 6)]


@pytest.mark.parametrize(("d", "order", "total"), [(100, 2, 240_421), (20, 3, 76_382)])
def test_sobol_projections_sum_as_in_latnet_builder(each_path, d, order, total):
    found = v.projection_t_values(ps.sobol_net(20, d), order, workers=2)
    assert (found.t.shape, found.t.sum()) == ((math.comb(d, order), 20), total)


@pytest.mark.parametrize(("base", "m"), [(2, 12), (2, 66), (5, 5), (6, 4)])
def test_both_paths_give_the_same_witnesses(monkeypatch, base, m):
    results = []
    for allowance in (math.inf, 0):
        monkeypatch.setattr("nnld.common.loading._allowance", allowance)
        nets = [random_net(seed, base, "integers", m, d=6 if m < 64 else 2) for seed in range(4)]
        results.append([(v.net_quality(net), v.worst_projections(net, 2)) for net in nets])
    assert results[0] == results[1]


def test_too_many_projections_are_refused_before_the_work():
    with pytest.raises(ps.InputError, match="take a lower order"):
        v.projection_t_values(ps.sobol_net(4, 200), 6)


@pytest.mark.parametrize("order", [q for q in range(2, 257) if len(ps.prime_factors(q)) == 1])
def test_the_tables_are_those_of_a_field_with_the_conway_polynomial(order):
    minus, times, over, plus = field_tables(order).astype(int)
    (prime,), a = ps.prime_factors(order), np.arange(order)
    assert (minus[plus, a] == a[:, None]).all()
    assert (times[over, a][:, 1:] == a[:, None]).all()
    if order > prime:
        degree, value = round(math.log(order, prime)), 0
        for coefficient in conway_coefficients(prime, degree):  # at x, whose number is `prime`
            value = plus[times[value, prime], coefficient]
        assert value == 0


def conway_coefficients(prime, degree):
    """From galois's database; making each field would take seconds."""
    degrees, values = galois._databases.ConwayPolyDatabase().fetch(prime, degree)
    return [dict(zip(degrees, values, strict=True)).get(k, 0) for k in range(degree, -1, -1)]


def test_worst_projections():
    net = ps.DigitalNet(ps.sobol_net(6, 3).matrices[[0, 1, 2, 1]])
    for source, backend in [(net, "fast"), (net, "galois"), (net.points(), "fast")]:
        worst = v.worst_projections(source, 2, backend=backend)
        assert [(q.axes, q.t) for q in worst] == [((1, 3), 5)]


def test_points_that_are_no_net_are_refused():
    with pytest.raises(ps.InputError, match="power of 2 points, not 3"):
        v.point_quality(ps.diagonal(3, 2), 2)
    with pytest.raises(ps.InputError, match="equal to 1"):
        v.point_quality(ps.shifted_hammersley(2), 2)


@given(arrays(d=st.integers(1, 5)), st.integers(2, 4))
def test_what_follows_from_an_array_agrees_with_its_points(array, base):
    points = array.points(base)
    by_definition = sum(np.prod([1 - x for x in point]) for point in points) / points.n
    assert v.array_bias(array, base) == v.bias(points) == by_definition - Fraction(1, 2**array.d)
    assert v.array_rho(array) == v.point_quality(points, base).rho


def test_the_papers_two_orderings_have_their_known_star_discrepancy():
    both = [ps.rotation_array(4, 3, ordering=name) for name in ("plain", "preferred")]
    assert [round(float(v.supremum(array).delta), 5) for array in both] == [0.01224, 0.00902]
