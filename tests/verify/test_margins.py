"""Differences that floats cannot see, where only the margins keep an answer exact."""

from fractions import Fraction as F

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import verify as v
from nnld.verify.discrepancy import finding, search, small, threads
from nnld.verify.discrepancy.grid import Grid, SortedAxes
from nnld.verify.discrepancy.kernels import screen_search
from nnld.verify.discrepancy.narrowing import Narrowing
from nnld.verify.discrepancy.results import STAR

HAIR = F(1, 10**40)


@pytest.fixture(autouse=True)
def no_shortcuts(monkeypatch):
    """Take away all that could find the answer for a method."""
    monkeypatch.setattr(finding, "likely_boxes", lambda grid: [])
    monkeypatch.setattr(finding, "factors_of", lambda points, axes, deadline: [points])
    # Bins of one step have next to no slack, so their bound is as sharp as it can be.
    monkeypatch.setattr(screen_search.ScreenSearch, "_width", lambda self: 1)


def nudged(points, random):
    """Move each distinct coordinate by a few hairs, so that ties become near ties."""
    axes = [sorted(set(axis)) for axis in zip(*points, strict=True)]
    moves = [{x: x + int(random.integers(-9, 10)) * HAIR * (0 < x < 1) for x in a} for a in axes]
    return ps.as_point_set([[move[x] for move, x in zip(moves, p, strict=True)] for p in points])


TIED = {
    "Hammersley in base 3": ps.hammersley(3, 3),
    "shifted Hammersley in base 5": ps.shifted_hammersley(2, 5),
    "a lattice": ps.Lattice([1, 13], 21).points(),
    "a grid": ps.endpoint_grid(7, 2),
    "a net in base 3": ps.rotation_array(1, 3).points(3),
    "a line of midpoints": ps.as_point_set([[F(2 * i + 1, 46), 0] for i in range(23)]),
}


@pytest.mark.parametrize("name", TIED)
def test_near_ties_are_decided_exactly(method, name):
    random = np.random.default_rng(1)
    for _ in range(8):
        points = nudged(TIED[name], random)
        least, most = v.scan_extremes(points)
        found = v.extremes(points, workers=1)
        assert (found.min, found.max) == (least, most)
        # With the level at the extreme from the start, nothing but the margins keeps its box.
        assert least == 0 or v.box_below(points, least + HAIR**3, workers=1).delta == least
        assert most == 0 or v.box_above(points, most - HAIR**3, workers=1).delta == most


@pytest.mark.parametrize(
    "tiny", [F(1, 10**12), F(1, 10**70), F(1, 10**400)], ids=["12", "70", "400"]
)
def test_a_tiny_coordinate_is_not_taken_for_a_larger_one(method, tiny):
    points = ps.as_point_set([[tiny, tiny], [2 * tiny, F(1, 2)], [F(1, 2), 3 * tiny]])
    found = v.extremes(points)
    assert (found.min, found.max) == v.scan_extremes(points)


def test_a_kernel_never_raises_the_level_above_the_best_gain(method):
    random = np.random.default_rng(5)
    for _ in range(20):
        points = ps.as_point_set(random.random((12, 2)))
        one_side = search.Search([Grid(SortedAxes(points), "limit")])
        threads.work_off([one_side], workers=1)
        assert one_side._level.gain[0] <= one_side.gain


def test_the_least_step_of_a_gain_is_not_skipped(method):
    random = np.random.default_rng(2)
    for _ in range(30):
        points = ps.PointSet(random.integers(0, 4, (3, 2)), 3)
        least, most = v.scan_extremes(points)
        assert least == 0 or v.box_below(points, least + HAIR).delta == least
        assert most == 0 or v.box_above(points, most - HAIR).delta == most


def test_a_level_is_never_above_the_next_gain():
    points = ps.hammersley(2, 3)
    grid = Grid(SortedAxes(points), "limit")
    assert all(F(k, 9) < grid.level_above(F(k, 9)) <= F(k + 1, 9) for k in range(81))
    raised = search.Search([grid])
    for k in range(1, 9):
        raised.consider(v.Box((F(1, 9), F(k, 9)), 9 if k == 1 else k, 9, "limit"))
        assert raised._level.gain[0] <= raised.gain


@pytest.mark.parametrize("name", ["small-planes", "small-branch"])
def test_one_call_keeps_the_corners_within_rounding(force, name):
    force(name)
    random = np.random.default_rng(3)
    for n in range(2, 8):
        for _ in range(30):
            points = (np.arange(n)[:, None] + 0.5) / n + random.integers(-2, 3, (n, 1)) * 2.0**-55
            points = np.column_stack([points, 1 - random.integers(1, 4, n) * 2.0**-53])
            assert (
                F(*small.size_in_one_call(points, STAR, False))
                == v.reference_extremes(points).star_discrepancy
            )


def test_an_open_end_is_rounded_up():
    points = ps.sobol_net(6, 8).points()
    side = Narrowing(search.Search([Grid(SortedAxes(points), "limit")]))
    side._ceiling = F(100, 3)
    assert F(100, 3 * 64) < finding._recounted(points, side).bound < F(101, 3 * 64)
