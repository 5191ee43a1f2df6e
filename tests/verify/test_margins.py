"""Differences that floats cannot see, where only the margins keep an answer exact."""

import functools
import itertools
import math
import os
import shutil
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import verify as v
from nnld.verify.discrepancy import finding, margins, search, small, threads
from nnld.verify.discrepancy.grid import Grid, Ranking, SortedAxes
from nnld.verify.discrepancy.kernels import screen_search
from nnld.verify.discrepancy.kernels.branch_search import BranchSearch
from nnld.verify.discrepancy.narrowing import Narrowing
from nnld.verify.discrepancy.regions import Level, Region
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


def require_exact_extremes(points):
    least, most = v.scan_extremes(points)
    found = v.extremes(points, workers=1)
    assert (found.min, found.max) == (least, most)
    # With the level at the extreme from the start, nothing but the margins keeps its box.
    assert least == 0 or v.box_below(points, least + HAIR**9, workers=1).delta == least
    assert most == 0 or v.box_above(points, most - HAIR**9, workers=1).delta == most


@pytest.mark.parametrize("name", TIED)
def test_near_ties_are_decided_exactly(method, name):
    random = np.random.default_rng(1)
    for _ in range(8):
        require_exact_extremes(nudged(TIED[name], random))


@pytest.mark.parametrize(
    "tiny", [F(1, 10**12), F(1, 10**70), F(1, 10**400)], ids=["12", "70", "400"]
)
def test_a_tiny_coordinate_is_not_taken_for_a_larger_one(method, tiny):
    points = ps.as_point_set([[tiny, tiny], [2 * tiny, F(1, 2)], [F(1, 2), 3 * tiny]])
    found = v.extremes(points)
    assert (found.min, found.max) == v.scan_extremes(points)
    assert v.supremum([[tiny**2, F(9, 10)], [F(8, 10), F(1, 2**20)]]).corner[0] == tiny**2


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


def hairs(random, shape):
    return random.integers(1, 50, shape).astype(object) * HAIR


def anywhere(random):
    return ps.PointSet(random.integers(1, 999, (8, 3)), 999)


def in_clusters(random):
    return random.integers(5, 7, (8, 3)).astype(object) * F(1, 7) + hairs(random, (8, 3))


def in_one_cluster(random):
    return F(6, 7) + hairs(random, (3, 2))


def along_a_face(random):
    """There a bin of the screen has no slack at all."""
    points = 1 - hairs(random, (8, 2))
    points[:, 0] = random.integers(1, 999, 8).astype(object) * F(1, 999)
    return points


@pytest.mark.long
@pytest.mark.parametrize("draw", [anywhere, in_clusters, in_one_cluster, along_a_face])
def test_few_points_keep_their_best_box(monkeypatch, method, draw):
    monkeypatch.setattr(screen_search.ScreenSearch, "_width", lambda self: 3)
    for seed in range(25):
        require_exact_extremes(ps.as_point_set(draw(np.random.default_rng(seed))))


@pytest.mark.long
@pytest.mark.parametrize("name", ["branch", "multipliers"])
def test_the_logarithms_may_err_by_some_units_in_the_last_place(monkeypatch, force, name):
    def rough_logs(axes):
        return np.log(axes.values) * (1 + 2.0**-53 * random.integers(-16, 17, axes.values.shape))

    force(name)
    monkeypatch.setattr(Ranking, "logs", property(functools.cache(rough_logs)))
    for seed in range(60):
        random = np.random.default_rng(seed)
        require_exact_extremes(ps.as_point_set(in_clusters(random)))


def depths_at_the_limit():
    """Yield widths of a region, and ranks whose depths add up to below 1.03 in some orders only."""
    for widths in itertools.product(range(150, 170), repeat=3):
        scales = 1 / (np.array(widths) + 0.25 + np.arange(3) / 6)
        first, second = np.mgrid[20:80, 20:80].reshape(2, -1)
        third = np.rint((1.03 - first * scales[0] - second * scales[1]) / scales[2])
        places = np.column_stack([first, second, third]).astype(int)
        x, y, z = (np.float32(places) * np.float32(scales)).T
        is_below = np.array([x + y + z, y + z + x, z + x + y]) < np.float32(1.03)
        for place in places[is_below.any(axis=0) & ~is_below.all(axis=0)]:
            yield widths, place


@pytest.mark.long
def test_axes_may_disagree_on_whether_a_point_is_lent():
    """Point 0 is live on three axes, and no other on two. Only the flat axis is worth cutting."""
    regions = list(itertools.islice(depths_at_the_limit(), 20))
    assert len(regions) == 20
    for (widths, places), flat in itertools.product(regions, range(3)):
        n, columns = 2000, []
        others = np.split(np.arange(1, n), np.cumsum(np.subtract(widths, 1)))
        for j, width in enumerate(widths):
            live = np.insert(others[j], places[j] - 1, 0)
            order = [*np.setdiff1d(np.arange(n), live), *live]
            step = 1e-9 if j == flat else 1.5 / n
            values = [*np.linspace(0.01, 0.1, n - width), *(1 - step * np.arange(width, 0, -1))]
            columns.append(np.array(values)[np.argsort(order)])
        grid = Grid(SortedAxes(ps.as_point_set(np.transpose(columns))), "open")
        explorer = BranchSearch(grid, Level(np.array([widths[flat] - 0.5]), math.inf))
        explorer.start(Region(grid.high - np.int32(widths), grid.high))
        assert explorer.step(10**9)[-1, -1] == n - widths[flat]


@pytest.mark.long
def test_a_range_of_millions_of_ranks_is_not_bounded(force):
    force("branch")
    n = 2**22 + 2**12
    assert v.supremum(ps.PointSet(np.arange(1, n + 1)[:, None], 2**40), workers=1).count == n


# For each margin: a text in margins.py, what takes the margin away, and a test that then fails.
TOO_SMALL = {
    "SMALLEST": ("2.0**-200", "2.0**-20", "tiny_coordinate and multipliers"),
    "corner_margin": ("(2 * d + 8) * U", "0.0", "near_ties_are and table"),
    "bound_margin": ("64 * (d + 4)", "0.0", "near_ties_are and multipliers"),
    "WIDEST_RANGE": ("= 2**20", "= 2**30", "millions_of_ranks"),
    "DEPTH_ROOM": ("0.25", "0.0", "anywhere and branch and not small"),
    "SURELY_LENT": ("1 - 2.0**-12", "1.0", "point_is_lent"),
    "PLANE_ERROR": ("2.0**-21", "0.0", "near_ties_are and planes"),
    "least_wanted_volume": ("held - margin", "held", "anywhere and branch and not small"),
    "is_surely_empty": ("end + margin / n", "end", "logarithms_may_err and multipliers"),
    "RISE_ERROR": ("2.0**-20\n", "0.0\n", "along_a_face and screen"),
    "SUBSET_MARGIN": ("= 1e-9", "= 0.0", "in_one_cluster and subsets"),
}


def test_every_margin_is_in_that_table():
    names = {name for name in vars(margins) if not name.startswith("_")}
    assert names - {"annotations", "Any", "U"} == TOO_SMALL.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", TOO_SMALL)
def test_a_test_fails_if_a_margin_is_too_small(name):
    old, new, tests = TOO_SMALL[name]
    ignored = shutil.ignore_patterns(".*", "build", "data", "__pycache__")
    copy = shutil.copytree(Path(__file__).parents[2], Path("nnld").absolute(), ignore=ignored)
    file = copy / "verify" / "discrepancy" / "margins.py"
    assert file.read_text().count(old) == 1
    file.write_text(file.read_text().replace(old, new))
    command = [sys.executable, "-m", "pytest", "tests/verify/test_margins.py", "-x", "--slow"]
    done = subprocess.run(
        [*command, "-m", "not slow", "-k", tests],
        cwd=copy,
        env=os.environ | {"PYTHONPATH": str(copy.parent)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert "1 failed" in done.stdout, done.stdout
    assert "numba.core.errors" not in done.stdout
