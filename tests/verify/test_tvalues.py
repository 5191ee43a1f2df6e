from collections import Counter
from fractions import Fraction
from itertools import product

import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.testing.strategies import arrays, nets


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


@settings(max_examples=120)
@given(
    nets(m=st.integers(1, 6), rows=st.integers(1, 7))
    | nets(m=st.integers(1, 6), nonsingular=True)
    | nets(m=st.integers(1, 3), base=st.sampled_from([3, 4, 6]), rows=st.integers(1, 4))
    | nets(m=st.integers(1, 3), base=st.sampled_from([3, 4, 6]), nonsingular=True)
)
def test_ranks_agree_with_counting_points(net):
    t = counted_t(net.points(), net.base, net.m)
    assert v.t_value(net.matrices, net.base) == t
    assert v.t_value(net, backend="galois") == t
    assert v.point_quality(net.points(), net.base).t == t


@given(nets(m=st.integers(1, 3), base=4))
def test_so_do_ranks_over_gf4(net):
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
def test_larger_random_nets_agree_with_galois(seed):
    matrices = np.random.default_rng(seed).integers(0, 2, (3 + seed % 2, 14, 14))
    assert v.t_value(matrices) == v.t_value(matrices, backend="galois")


@pytest.mark.parametrize("m", [63, 64, 70])
def test_rows_at_and_past_the_word_size(m):
    assert v.t_value(ps.hammersley_array(m)) == 0
    assert v.t_value(ps.largest_rho_array(m, 3)) == m - v.best_permutation_rho(m, 3)


def test_worst_projections():
    net = ps.DigitalNet(ps.sobol_net(6, 3).matrices[[0, 1, 2, 1]])
    for source in (net, net.points()):
        assert [(q.axes, q.t) for q in v.worst_projections(source, 2)] == [((1, 3), 5)]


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
