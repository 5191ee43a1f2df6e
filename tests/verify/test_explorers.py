"""Each explorer, forced on sets of every size, against methods that share no code with it."""

import math
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld import verify as v
from nnld.testing import point_sets
from nnld.verify.discrepancy import choosing, search, threads
from nnld.verify.discrepancy.grid import Grid, SortedAxes, gain_of
from nnld.verify.discrepancy.kernels import multiplier_search, nominating, row_sweep, screen_search
from nnld.verify.discrepancy.kernels.annealing import good_corner
from nnld.verify.discrepancy.regions import Level, whole_grid

ANY_DIMENSION = ["plain", "branch", "multipliers", "subsets", "small-branch"]


def by_subsets(points):
    """Return the min, the max and the closed max from subsets of the points: 3^n d steps."""
    rows, n = [tuple(row) for row in points.numerators.tolist()], points.n
    cube, ones = math.prod(points.denominators), points.denominators

    def largest(held):  # a best closed box is the least that holds some subset
        subsets = (
            [x for i, x in enumerate(held) if mask >> i & 1] for mask in range(1, 2 ** len(held))
        )
        volumes = ((len(s), math.prod(map(max, zip(*s, strict=True)))) for s in subsets)
        return max((F(count, n) - F(volume, cube) for count, volume in volumes), default=0)

    # volumes[mask] is that of the largest open box that leaves out a subset, axis by axis.
    volumes = [1] + [0] * (2**n - 1)
    for j, one in enumerate(ones):
        sides = [min([one] + [rows[i][j] for i in range(n) if k >> i & 1]) for k in range(2**n)]
        volumes = [
            max(
                volumes[mask ^ part] * sides[part]
                for part in range(mask + 1)
                if part & mask == part
            )
            for mask in range(2**n)
        ]
    least = min(F(n - mask.bit_count(), n) - F(x, cube) for mask, x in enumerate(volumes))
    inner = [x for x in rows if all(p < q for p, q in zip(x, ones, strict=True))]
    return least, max(largest(inner), 0), max(largest(rows), 0)


@given(point_sets(near_ties=True))
def test_the_subsets_agree_with_the_reference(points):
    plain, (least, most, closed) = v.reference_extremes(points), by_subsets(points)
    assert (least, most, closed == 0) == (plain.min, plain.max, v.reference_closed_npld(points))


def awkward_set(random, n, d):
    """Coordinates near 1, as they must be to matter in high d, with ties, 0, 1 and tiny values."""
    values = random.random((n, d)) ** (1 / random.choice([1, d / 4, d]))
    values = np.where(random.random(d) < 0.3, np.floor(values * 16) / 16, values)
    odd = random.choice([0, 0, 1, 1e-300, 5e-324, 2e-61, 1e-17, 1 - 2.0**-53], (n, d))
    values = np.where(random.random((n, d)) < random.choice([0, 0.02, 0.2]), odd, values)
    values[random.integers(n)] = values[random.integers(n)]
    return ps.as_point_set(values)


@pytest.mark.parametrize("d", [1, 2, 4, 7, 8, 12, 17, 25])
@pytest.mark.parametrize("name", ANY_DIMENSION)
def test_few_points_in_high_dimensions(force, name, d):
    force(name)
    random = np.random.default_rng(d)
    for n in (1, 2, 3, 4, 5, 6):
        points = awkward_set(random, n, d)
        least, most, closed = by_subsets(points)
        found = v.extremes(points)
        assert (found.min, found.max) == (least, most)
        assert v.enclose_star(points, None).lower == max(most, -least)
        assert v.box_above(points, closed, closed=True) is None
        assert v.box_below(points, least) is None
        assert closed == 0 or v.box_above(points, closed * (1 - F(1, 10**400)), closed=True)
        assert least == 0 or v.box_below(points, least * (1 - F(1, 10**400)))


SIZES = [(2, 900), (3, 300), (5, 80), (6, 60), (8, 40), (11, 24), (16, 16), (23, 11), (30, 9)]


@pytest.mark.parametrize(("d", "n"), SIZES)
def test_the_tree_searches_find_the_same_corners(force, d, n):
    random = np.random.default_rng([d, n])
    sets = [awkward_set(random, n, d) for _ in range(3)] + [qmc.Halton(d, rng=random).random(n)]
    found = {}
    for name in ("plain", "branch", "multipliers", "small-branch"):
        force(name)
        found[name] = [v.extremes(points) for points in sets]
    assert all(boxes == found["plain"] for boxes in found.values())


def test_every_method_finds_the_boxes_of_the_reference(monkeypatch, method):
    """Ties for the best gain go to the baseline, and then to the least corner."""
    monkeypatch.setattr(multiplier_search, "_HEIGHT", 2)  # so that stacks and buffers keep filling
    monkeypatch.setattr(nominating, "_NOMINEES", 1)
    monkeypatch.setattr(screen_search.ScreenSearch, "_width", lambda _: 2)
    random = np.random.default_rng(0)
    for k, (n, d) in enumerate([(1, 2), (2, 3), (4, 3), (5, 2), (7, 2), (9, 2)] * 6):
        coarse = ps.PointSet(random.integers(0, 5, (n, d)), 4)
        points = awkward_set(random, n, d) if k % 12 < 6 else coarse
        found, plain = v.extremes(points), v.reference_extremes(points)
        assert (found.min, found.max) == (plain.min, plain.max)
        for box, first in ((found.min_box, plain.min_box), (found.max_box, plain.max_box)):
            assert box == v.box_at(points, box.corner, box.kind)
            assert box == first or set(box.corner) <= {0, 1}
        assert v.is_npld(points, closed=True) == v.reference_closed_npld(points)
        assert (v.is_nnld(points), v.is_npld(points)) == (plain.nnld, plain.npld)
        assert v.star_discrepancy(points) == plain.star_discrepancy


@pytest.mark.parametrize("ranks", [math.inf, 270, 27, 0])
def test_the_sweep_may_take_over_from_the_screen_at_any_slab(monkeypatch, force, ranks):
    random = np.random.default_rng(3)
    sets = [ps.hammersley(9), ps.sobol_net(9, 2), *(awkward_set(random, 250, 2) for _ in range(3))]
    force("screen")
    monkeypatch.setattr(choosing, "_SWEEP_FROM", ranks)
    monkeypatch.setattr(screen_search.ScreenSearch, "_width", lambda _: 3)
    monkeypatch.setattr(search, "_LAST_EFFORT", 2000)
    monkeypatch.setattr(threads, "_ALONE_FOR", 0)
    for points in sets:
        found = v.extremes(points, workers=3)
        assert (found.min, found.max) == v.scan_extremes(points)


@pytest.mark.parametrize("kind", ["open", "limit"])
def test_a_sweep_from_any_row_finds_the_best_gain_of_each(kind):
    points = ps.as_point_set(qmc.Halton(2, rng=0).random(200))
    grid = Grid(SortedAxes(points), kind)
    gains = all_gains(grid)[0].max(axis=1)
    for start in (1, 2, 77, grid.high[0]):
        slab, level = whole_grid(grid), Level(np.array([-math.inf]), math.inf)
        slab = replace(slab, low=np.array([start, 1]))
        (low,), (high,), _ = row_sweep.RowSweep(grid, level, slab).open_rows(10**9)
        assert low[0] == high[0] == start + gains[start:].argmax()
        assert level.gain[0] < gains[start:].max() < level.gain[0] + 1e-6


def all_gains(grid):
    """Return the gain and the count at all ranks up to the grid's largest corner."""
    counts = np.zeros([grid.n + 2] * grid.d)
    np.add.at(counts, tuple(grid.axes.ranks + grid.shift), 1)
    for j in range(grid.d):
        counts = counts.cumsum(axis=j)
    volumes = math.prod(np.ix_(*grid.axes.values[:, : grid.n + 2]))
    within = tuple(map(slice, grid.high + 1))
    return (grid.sign * (counts - grid.n * volumes))[within], counts[within]


@pytest.mark.parametrize("kind", ["open", "limit", "closed"])
@pytest.mark.parametrize(("d", "n"), [(2, 700), (2, 40), (3, 110), (3, 30)])
def test_no_corner_gains_more_than_the_bound_of_its_bin(kind, d, n):
    random = np.random.default_rng([d, n])
    for points in (awkward_set(random, n, d), ps.as_point_set(qmc.Halton(d, rng=0).random(n))):
        grid = Grid(SortedAxes(points), kind)
        gains, counts = all_gains(grid)
        grid.bound_margin = 1e6  # so that every bin is listed
        explorer = screen_search.ScreenSearch(grid, Level(np.zeros(1), math.inf))
        widths = [7, *random.integers(3, 12, d - 2), 3][:: random.choice([1, -1])]
        cuts = list(map(explorer._cuts, range(d), grid.low, grid.high, widths))
        bins = explorer._bound_bins(cuts)
        found = bins.found[0]
        assert found == math.prod(len(ranks) - 1 for ranks in cuts)
        lows, highs = screen_search._corners(cuts, bins.numbers[:found])
        for low, high, base, bound in zip(lows, highs, bins.bases, bins.bounds, strict=False):
            where = tuple(map(slice, low, high + 1))
            assert gains[where].max() <= bound - 1e6 + 1e-9
            assert counts[where].flat[0] == base


@pytest.mark.parametrize(
    ("name", "d", "m"),
    [("branch", 4, 7), ("multipliers", 8, 6), ("screen", 3, 9), ("screen", 2, 12)],
)
def test_a_search_that_is_split_at_every_step_loses_nothing(monkeypatch, force, name, d, m):
    points = ps.sobol_net(m, d).points()
    whole = v.extremes(points)
    force(name)
    monkeypatch.setattr(search, "_LAST_EFFORT", 3000)
    for kind, box in (("open", whole.min_box), ("limit", whole.max_box)):
        split, shares = search.Search([Grid(SortedAxes(points), kind)], F(3)), []
        while split.has_task:
            task = split.take()
            split.absorb(task, task.run(), wanted=5)
            shares.append(split.share_done)
        assert split.best == box
        assert len(shares) > 2
        assert shares[-1] == 1
        assert all(np.diff(shares) > -1e-9)


@pytest.mark.parametrize("workers", [1, 4])
def test_the_open_regions_stay_few(monkeypatch, workers):
    monkeypatch.setattr(search, "_LAST_EFFORT", 20_000)
    points = ps.sobol_net(9, 20).points()
    endless = search.Search([Grid(SortedAxes(points), "limit")])
    for _ in range(2000):
        task = endless.take()
        endless.absorb(task, task.run(), wanted=workers)
        assert len(endless._waiting) + len(endless._paused) + len(endless._idle) <= 2 * workers


@pytest.mark.parametrize("kind", ["open", "limit"])
def test_annealing_counts_rightly_and_finds_the_best_of_a_small_set(kind):
    random = np.random.default_rng(5)
    for points in (awkward_set(random, 40, 9), ps.sobol_net(6, 8).points()):
        grid = Grid(SortedAxes(points), kind)
        boxes = [grid.best_of(good_corner(grid, seed, 10**6)) for seed in range(20)]
        assert all(v.box_at(points, box.corner, kind) == box for box in boxes)
    found = v.extremes(points)
    assert max(map(gain_of, boxes)) == gain_of(found.min_box if kind == "open" else found.max_box)
