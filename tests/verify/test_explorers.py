"""Each explorer, forced on sets of every size, against methods that share no code with it."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld import verify as v
from nnld.testing import point_sets
from nnld.verify.discrepancy import search
from nnld.verify.discrepancy.grid import Grid, gain_of, sorted_axes
from nnld.verify.discrepancy.kernels import (
    branch_search,
    multiplier_search,
    nominating,
    row_sweep,
    screen_search,
)
from nnld.verify.discrepancy.kernels.annealing import good_corner
from nnld.verify.discrepancy.regions import Level, whole_grid

EXPLORERS = {
    "branch_search": branch_search.BranchSearch,
    "multiplier_search": multiplier_search.MultiplierSearch,
    "screen_search": screen_search.ScreenSearch,
}


@pytest.fixture(params=["branch_search", "multiplier_search"])
def any_dimension(request, monkeypatch):
    force(monkeypatch, request.param)


def force(monkeypatch, name):
    """Use one explorer, with no annealing to find the answer for it."""

    def explorer_for(grid, level):  # a factor of a product may have one axis, which no screen takes
        return EXPLORERS["branch_search" if (name, grid.d) == ("screen_search", 1) else name](
            grid, level
        )

    monkeypatch.setattr(search, "explorer_for", explorer_for)
    monkeypatch.setattr(search, "_GUESS_FROM", math.inf)
    monkeypatch.setattr(screen_search, "_LEAST_LEVEL", {2: 0.5, 3: 0.5})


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


@pytest.mark.parametrize("d", [1, 2, 4, *range(6, 31, 2), 7, 17])
def test_few_points_in_high_dimensions(any_dimension, d):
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


SIZES = [(2, 900), (3, 300), (5, 120), (6, 90), (8, 60), (11, 40), (16, 24), (23, 17), (30, 14)]


@pytest.mark.parametrize(("d", "n"), SIZES)
def test_the_two_tree_searches_find_the_same_corners(monkeypatch, d, n):
    random = np.random.default_rng([d, n])
    sets = [awkward_set(random, n, d) for _ in range(4)] + [qmc.Halton(d, rng=random).random(n)]
    found = {}
    for name in ("branch_search", "multiplier_search"):
        force(monkeypatch, name)
        found[name] = [v.extremes(points) for points in sets]
    assert found["multiplier_search"] == found["branch_search"]


@pytest.mark.parametrize("name", EXPLORERS)
@settings(max_examples=100)
@given(points=point_sets(n=st.integers(1, 9), d=st.integers(2, 3), near_ties=True))
def test_small_sets_with_stacks_and_buffers_that_keep_filling(monkeypatch, name, points):
    force(monkeypatch, name)
    monkeypatch.setattr(branch_search, "_DEPTH", 3)
    monkeypatch.setattr(multiplier_search, "_HEIGHT", 2)
    monkeypatch.setattr(nominating, "_NOMINEES", 1)
    found, (least, most) = v.extremes(points), v.scan_extremes(points)
    assert (found.min, found.max) == (least, most)
    assert v.is_npld(points, closed=True) == v.reference_closed_npld(points)


@pytest.mark.parametrize("patience", [0, 0.05, 0.3, math.inf])
def test_the_sweep_may_take_over_from_the_screen_at_any_row(monkeypatch, patience):
    random = np.random.default_rng(3)
    sets = [ps.hammersley(9), ps.sobol_net(9, 2), *(awkward_set(random, 500, 2) for _ in range(4))]
    force(monkeypatch, "screen_search")
    monkeypatch.setattr(screen_search, "_PATIENCE", patience)
    monkeypatch.setattr(search, "_LAST_EFFORT", 2000)
    monkeypatch.setattr(search, "_ALONE_FOR", 0)
    for points in sets:
        found = v.extremes(points, workers=3)
        assert (found.min, found.max) == v.scan_extremes(points)


@pytest.mark.parametrize("kind", ["open", "limit"])
def test_a_sweep_from_any_row_finds_the_best_gain_of_each(kind):
    points = ps.as_point_set(qmc.Halton(2, rng=0).random(200))
    grid = Grid(points, sorted_axes(points), kind)
    gains = all_gains(grid)[0].max(axis=1)
    for start in (0, 1, 77, len(gains) - 1):
        slab, level = whole_grid(grid), np.array([-math.inf])
        slab.low[0] = start
        (rows,) = row_sweep.RowSweep(grid, level, slab).open_rows(10**9)
        assert rows.low[0] == rows.high[0] == start + gains[start:].argmax()
        assert level[0] < gains[start:].max() < level[0] + 1e-6


def all_gains(grid):
    """Return the gain and the count of every corner."""
    counts = np.zeros(np.diff(grid.starts))
    np.add.at(counts, tuple((grid.slots - grid.starts[:-1]).T), 1)
    for j in range(grid.d):
        counts = counts.cumsum(axis=j)
    volumes = math.prod(np.ix_(*np.split(grid.values, grid.starts[1:-1])))
    return grid.sign * (counts - grid.n * volumes), counts


@pytest.mark.parametrize("kind", ["open", "limit", "closed"])
@pytest.mark.parametrize(("d", "n"), [(2, 700), (2, 40), (3, 200), (3, 30)])
def test_no_corner_gains_more_than_the_bound_of_its_bin(monkeypatch, kind, d, n):
    random, queued = np.random.default_rng([d, n]), []
    monkeypatch.setattr(screen_search, "_LEAST_LEVEL", {d: -math.inf})
    monkeypatch.setattr(
        screen_search.ScreenSearch, "_widths", lambda _: random.integers(1, 12, d).tolist()
    )
    monkeypatch.setattr(
        branch_search.BranchSearch, "start_all", lambda *given: queued.append(given[1:5])
    )
    for points in (awkward_set(random, n, d), ps.as_point_set(qmc.Halton(d, rng=0).random(n))):
        grid = Grid(points, sorted_axes(points), kind)
        gains, counts = all_gains(grid)
        is_covered = np.zeros(counts.shape, bool)
        explorer = screen_search.ScreenSearch(grid, Level(np.array([-1e9]), math.inf))
        explorer.start(whole_grid(grid))
        queued.clear()
        while explorer._unscreened:
            explorer._screen_top(explorer._unscreened, 10**4)
        for low, high, base, bound in (row for slab in queued for row in zip(*slab, strict=True)):
            where = tuple(map(slice, low - grid.starts[:-1], high - grid.starts[:-1] + 1))
            assert gains[where].max() <= bound
            assert counts[where].flat[0] == base
            is_covered[where] = True
        assert is_covered.all()


@pytest.mark.parametrize(
    ("name", "d", "m"),
    [
        ("branch_search", 4, 7),
        ("multiplier_search", 8, 6),
        ("screen_search", 3, 9),
        ("screen_search", 2, 12),
    ],
)
def test_a_search_that_is_split_at_every_step_loses_nothing(monkeypatch, name, d, m):
    points = ps.sobol_net(m, d).points()
    whole = v.extremes(points)
    force(monkeypatch, name)
    monkeypatch.setattr(search, "_LAST_EFFORT", 3000)
    for kind, box in (("open", whole.min_box), ("limit", whole.max_box)):
        split, shares = search.Search([Grid(points, sorted_axes(points), kind)], F(3)), []
        while split.has_task:
            task = split.take()
            split.absorb(task, task.run(), wanted=5)
            shares.append(split.share_done)
        assert split.best == box
        assert len(shares) > 5
        assert shares[-1] == 1
        assert all(np.diff(shares) > -1e-9)


@pytest.mark.parametrize("workers", [1, 4])
def test_the_open_regions_stay_few(monkeypatch, workers):
    monkeypatch.setattr(search, "_LAST_EFFORT", 20_000)
    points = ps.sobol_net(9, 20).points()
    endless = search.Search([Grid(points, sorted_axes(points), "limit")])
    for _ in range(2000):
        task = endless.take()
        endless.absorb(task, task.run(), wanted=workers)
        assert len(endless._waiting) + len(endless._paused) + len(endless._idle) <= 2 * workers


@pytest.mark.parametrize("kind", ["open", "limit"])
def test_annealing_counts_rightly_and_finds_the_best_of_a_small_set(kind):
    random = np.random.default_rng(5)
    for points in (awkward_set(random, 40, 9), ps.sobol_net(6, 8).points()):
        grid = Grid(points, sorted_axes(points), kind)
        boxes = [grid.best_of(good_corner(grid, seed, 10**6)) for seed in range(20)]
        assert all(v.box_at(points, box.corner, kind) == box for box in boxes)
    found = v.extremes(points)
    assert max(map(gain_of, boxes)) == gain_of(found.min_box if kind == "open" else found.max_box)
