"""Giving any good set a sign at little cost: docs/mathematics/sets.md."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import PointSet, as_point_set, extremes, is_nnld, is_npld, sobol_net, star_discrepancy
from nnld.testing import patient_settings, point_sets


def shifted_sobol(m, d, shift):
    """Return Sobol' points, moved by shift / 1024 modulo 1."""
    numerators = (sobol_net(m, d).points().to_floats() * 1024).astype(int)
    return PointSet((numerators + shift) % 1024, 1024)


EACH_DIMENSION = pytest.mark.parametrize("d", [1, 2, 3])


def sets(d, *, below_one=True):
    """Small sets have so large a discrepancy that most points go to a corner; good ones do not."""
    good = st.builds(shifted_sobol, st.integers(5, 9), st.just(d), st.integers(0, 1023))
    return good | point_sets(d=d, near_ties=True, below_one=below_one)


def lowered(points, shift, copies):
    """Move each coordinate down, stopping at 0, and add copies of the origin."""
    return [*np.maximum(np.asarray(points) - shift, 0).tolist(), *[[0] * points.d] * copies]


@EACH_DIMENSION
@patient_settings(20)
@given(data=st.data())
def test_a_shift_and_copies_of_the_origin_make_a_set_nnld(d, data):
    """If n D* <= E, moving down by E/n and adding ceil(E) copies of the origin gives an NNLD set.
    No box of it has more than ceil(E) + (d + 1) E points too many."""
    points = data.draw(sets(d))
    e = points.n * star_discrepancy(points)
    found = extremes(lowered(points, e / points.n, math.ceil(e)))
    assert found.nnld
    assert found.n * found.max <= math.ceil(e) + (d + 1) * e


def test_but_neither_does_alone():
    points = shifted_sobol(8, 2, 307)
    e = points.n * star_discrepancy(points)
    assert not is_nnld(lowered(points, 0, math.ceil(e)))
    assert not is_nnld(lowered(points, e / points.n, 0))


def raised(points, volume):
    """Move to (1, ..., 1) each point that has at most this volume below it, or a coordinate 1."""
    return [[1] * points.d if math.prod(x) <= volume or 1 in x else x for x in points]


@EACH_DIMENSION
@patient_settings(20)
@given(data=st.data())
def test_moving_the_low_points_to_the_top_makes_a_set_closed_npld(d, data):
    """If n D* <= E, moving each point whose product is at most 2E/n to (1, ..., 1) gives a closed
    NPLD set. For 2E, the sum of what a box can lack and have too much is enough."""
    points = data.draw(sets(d, below_one=False))
    found = extremes(points)
    assert is_npld(raised(points, 2 * found.star_discrepancy), closed=True)
    assert is_npld(raised(points, found.max - found.min), closed=True)


def test_but_a_little_less_than_that_sum_is_not():
    points = as_point_set([[0], ["24/100"], ["50/100"], ["75/100"]])
    found = extremes(points)
    assert found.max - found.min == Fraction(26, 100)
    assert not is_npld(raised(points, Fraction(23, 100)))


def lowered_at_the_same_size(points, e):
    """Move the ceil(e) last points to the origin, and the others down on the remaining axes."""
    n, k, in_order = points.n, math.ceil(e), np.array(sorted(points))
    if k > n or in_order[-k, 0] == 0:
        return np.zeros(points.shape)
    c = in_order[-k, 0]
    shift = max(0, (e + n * (1 - c) - k) / (n * c))
    if e >= n * star_discrepancy(points):
        assert shift <= 2 * e / (n * c)
    in_order[:, 1:] = np.maximum(in_order[:, 1:] - shift, 0)
    in_order[-k:] = 0
    return in_order


@EACH_DIMENSION
@patient_settings(20)
@given(data=st.data())
def test_moving_the_last_points_to_the_origin_makes_a_set_nnld(d, data):
    """If no box lacks more than E > 0 points, moving ceil(E) of them to the origin, and the others
    down by s, gives an NNLD set of the same size. If n D* <= E, then s <= 2E/(nc)."""
    points = data.draw(sets(d))
    found = extremes(points)
    lack = max(-points.n * found.min, Fraction(1, 1000))
    assert is_nnld(lowered_at_the_same_size(points, lack))
    assert is_nnld(lowered_at_the_same_size(points, points.n * found.star_discrepancy))


def test_but_not_if_a_box_lacks_more():
    points = shifted_sobol(8, 2, 307)
    assert not is_nnld(lowered_at_the_same_size(points, -points.n * extremes(points).min / 4))
