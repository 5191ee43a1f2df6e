"""A container indexes as NumPy does, or refuses."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra import numpy as hnp

from nnld import pointsets as ps
from nnld.pointsets import InputError, PointSet

SHAPE = (4, 3)
SMALL = [[F(i, 4), F(i % 3, 3), F(1, 2 + i)] for i in range(4)]
LARGE = [[x / 3**50 for x in point] for point in SMALL]  # past an int64
RULE = ps.ShiftedLattice(2, [4, 0], [0, 1], [1, 3])


def check(index):
    for rows in (SMALL, LARGE):
        expected, found = np.array(rows, dtype=object)[index], ps.as_point_set(rows)[index]
        assert np.shape(found) == np.shape(expected)
        assert np.array_equal(np.asarray(found), expected)
        assert all(type(x) is F and type(x.numerator) is int for x in np.asarray(found).flat)


@settings(max_examples=200)
@given(
    hnp.basic_indices(SHAPE, allow_newaxis=True)
    | hnp.integer_array_indices(SHAPE)
    | hnp.arrays(bool, SHAPE)
    | hnp.arrays(bool, SHAPE[0])
)
def test_any_index_selects_what_numpy_selects(index):
    check(index)


@pytest.mark.parametrize(
    "index",
    [[2, 0, -1], [], True, np.int8(-1), np.array(1), np.s_[:, [2, 0]], np.s_[1:, [True] * 3]],
    ids=str,
)
def test_lists_and_numpy_scalars_as_indices(index):
    check(index)


def test_the_type_of_what_is_selected():
    points = ps.hammersley(4)
    assert points[1] == points[np.int64(-15)] == (F(1, 16), F(1, 2))
    assert points[1, 1] == F(1, 2)
    assert points[:, 0].tolist() == [F(i, 16) for i in range(16)]
    assert points[:3] == points.head(3)
    assert points[:, ::-1] == points.project([-1, 0])
    assert points[points[:, 0] < 0.5] == points.head(8)
    assert list(reversed(points)) == list(points[::-1])


@pytest.mark.parametrize("index", [4, -5, (0, 3), (0, 0, 0), 0.5, "x", [True, False]], ids=str)
def test_a_bad_index_is_an_index_error(index):
    with pytest.raises(IndexError):
        ps.as_point_set(SMALL)[index]


def test_an_array_of_the_points_is_exact_unless_floats_are_asked_for():
    points = ps.as_point_set(SMALL)
    assert np.asarray(points).tolist() == SMALL
    for dtype in (float, np.float32):
        assert np.array_equal(np.asarray(points, dtype), np.array(SMALL, dtype))
    with pytest.raises(ValueError, match="copy"):
        np.asarray(points, copy=False)


def test_in_looks_for_a_whole_point():
    points = ps.hammersley(2)
    for point in ((F(1, 4), F(1, 2)), [0.25, "1/2"], np.array([0.25, 0.5])):
        assert point in points
    for point in ([0.25, 0.25], [0.3, 0.5], [0.25], [10**30, 0]):
        assert point not in points
    with pytest.raises(InputError, match="a point must be a sequence"):
        0.25 in points  # noqa: B015


@pytest.mark.parametrize(
    "container",
    [
        ps.hammersley_array(2),
        ps.hammersley_array(2).net(),
        ps.Lattice([1, 2], 3),
        RULE,
        ps.ShiftedNet(1, [0], [0], [[1]]),
        ps.Source("file", "table", ps.hammersley(1)),
    ],
    ids=lambda container: type(container).__name__,
)
def test_what_only_makes_points_refuses_to_pass_for_them(container):
    for use in (lambda x: x[0], lambda x: x[:, 0], list, len, lambda x: np.asarray(x, float)):
        with pytest.raises(TypeError):
            use(container)
    assert isinstance(ps.as_point_set(container), PointSet)


def test_a_mask_is_not_taken_for_axis_numbers():
    for select in (RULE.points, RULE.points().project, RULE.points().reflect):
        assert select([-1]) == select([1])
        for axes in ([True, False], np.array([True, False]), [2], [-3]):
            with pytest.raises(InputError, match="an axis"):
                select(axes)


def test_a_rule_from_lists_or_small_numpy_integers_is_the_same_rule():
    small = np.array([200], np.uint8)
    rule = ps.ShiftedLattice(np.uint8(9), [0], small, small)
    assert {rule} == {ps.ShiftedLattice(9, (0,), (200,), (200,))}
    assert rule.cells(0)[:3].tolist() == [200, 400, 88]
