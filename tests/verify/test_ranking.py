"""The ranks in NumPy and in the kernel for small sets, against each other and against sorting."""

import numpy as np
import pytest
from hypothesis import given

from nnld import PointSet
from nnld.common.compiled import kernel, unpack
from nnld.testing import point_sets
from nnld.verify.discrepancy import grid
from nnld.verify.discrepancy.grid import PADDING, Grid, SortedAxes, floats_and_keys
from nnld.verify.discrepancy.kernels.branch import Axes
from nnld.verify.discrepancy.kernels.nominating import Problem, new_problem
from nnld.verify.discrepancy.kernels.ranking import Sorting, pad, rank_set
from nnld.verify.discrepancy.margins import SMALLEST
from nnld.verify.discrepancy.regions import Level


def assert_exact_order(points):
    axes = SortedAxes(points)
    for j in range(points.d):
        values = [0, *sorted(points[:, j]), 1]
        assert axes.order[j].tolist() == sorted(range(points.n), key=lambda i: points[i, j])
        assert axes.ranks[j, axes.order[j]].tolist() == list(range(1, points.n + 1))
        assert axes.values[j, 1 : points.n + 2].tolist() == [
            max(float(x), SMALLEST) for x in values[1:]
        ]
        assert axes.first[j, : points.n + 2].tolist() == [values.index(x) for x in values]
        lasts = [min(values.index(x) + values.count(x) - 1, points.n) for x in values]
        assert axes.last[j, : points.n + 2].tolist() == lasts


@given(point_sets(near_ties=True))
def test_ranks_follow_the_exact_order(points):
    assert_exact_order(points)


@pytest.mark.parametrize("gap", [1, 2**9], ids=["closer than floats", "neighbouring floats"])
@pytest.mark.parametrize("at_once", [1, 60, 1000])
def test_close_values_are_told_apart_however_the_axes_are_grouped(monkeypatch, gap, at_once):
    monkeypatch.setattr(grid, "_RANKED_AT_ONCE", at_once)
    numerators = 2**62 - gap * np.random.default_rng(0).integers(20, size=(30, 5))
    numerators[0] = 1  # which keeps the denominator
    assert_exact_order(PointSet(numerators, 2**62))


@kernel
def rank(problem, axes, sorting, keys, floats):
    p, a, s = unpack(Problem, problem), unpack(Axes, axes), unpack(Sorting, sorting)
    pad(p, a, s)
    return rank_set(p, a, s, keys, floats, 0)


@pytest.mark.long
@given(point_sets(near_ties=True))
def test_the_kernel_ranks_as_numpy_does(points):
    expected, (n, d) = SortedAxes(points), points.shape
    p = new_problem(Grid(expected, "open"), Level(np.zeros(1), 0.0))
    p = p._replace(values=np.zeros_like(p.values))
    tables = expected.crossed, expected.logs, expected.first, expected.last
    a = Axes(*(np.zeros_like(table).ravel() for table in tables))
    order, ranks = np.zeros((2, d * (n + PADDING)), int)
    s = Sorting(order, ranks, np.zeros(n + 2), np.zeros(2 * n + 1, int))
    assert rank(tuple(p), tuple(a), tuple(s), *floats_and_keys(points)[::-1])
    assert np.array_equal(order.reshape(d, -1)[:, 1 : n + 1], expected.order)
    assert np.array_equal(p.values, expected.values.ravel())
    assert np.array_equal(a.crossed, expected.crossed.ravel())
    for ours, theirs in (a.first, expected.first), (a.last, expected.last):
        assert np.array_equal(ours.reshape(d, -1)[:, : n + 2], theirs[:, : n + 2])
