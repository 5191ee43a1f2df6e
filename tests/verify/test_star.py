import itertools
import math
import time
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld import verify as v
from nnld.verify.discrepancy import choosing, narrowing, search, small, star
from nnld.verify.discrepancy.grid import Grid, SortedAxes
from nnld.verify.discrepancy.results import STAR

pytestmark = pytest.mark.usefixtures("compiled")

AWKWARD = st.sampled_from([0, 1, 0.5, 0.25, 1 / 3, 1 - 2.0**-53, 5e-324, 1e-200]) | st.floats(0, 1)
FLOAT_SETS = arrays(np.float64, st.tuples(st.integers(1, 7), st.integers(1, 3)), elements=AWKWARD)


@settings(max_examples=300)
@given(FLOAT_SETS)
def test_small_float_sets_agree_with_the_reference(points):
    exact = v.reference_extremes(points).star_discrepancy
    assert v.star_discrepancy(points) == exact
    assert v.enclose_star(points, None).lower == exact
    margin = (points.shape[1] + 5) * F(1, 2**52)
    assert abs(F(v.star_discrepancies([points])[0]) - exact) <= margin


@pytest.mark.parametrize(
    ("n", "d"), [(300, 1), (20, 2), (260, 2), (50, 3), (25, 4), (12, 5), (5, 7)]
)
def test_one_call_agrees_with_the_general_search(monkeypatch, n, d):
    random = np.random.default_rng([n, d])
    sets = random.random((12, n, d))
    sets[:3] = np.round(sets[:3] * 8) / 8
    sets[3:6] = qmc.Halton(d, rng=random).random(3 * n).reshape(3, n, d)
    with monkeypatch.context() as patch:
        patch.setattr(small, "choose_one_call", lambda *_, **__: None)
        exact = [v.star_discrepancy(points) for points in sets]
    assert [F(*small.size_in_one_call(x, STAR, False)) for x in sets[3:]] == exact[3:]
    assert [v.star_discrepancy(points) for points in sets] == exact
    assert np.abs(v.star_discrepancies(sets) - np.array(exact, float)).max() <= (d + 6) * 2.0**-52


def test_corners_that_floats_cannot_tell_apart_are_compared_exactly():
    thirds = ps.hammersley(3, base=3).to_floats()
    for points in (thirds, 1 - thirds, (np.arange(40)[:, None] + 0.5) / 40):
        assert v.star_discrepancy(points) == v.extremes(points).star_discrepancy
    assert not small.boxes_in_one_call(
        (np.arange(90)[:, None] + 0.5) / 90, STAR
    )  # too many such corners


def test_any_layout_of_floats_will_do():
    points = np.random.default_rng(0).random((30, 3)).astype(np.float32)
    exact = v.extremes(points).star_discrepancy
    frozen = points.astype(float)
    frozen.flags.writeable = False
    for same in (points, np.asfortranarray(points), points[::-1], frozen, points.tolist()):
        assert v.star_discrepancy(same) == exact


def test_known_values_in_high_dimensions():
    halton = qmc.Halton(7, scramble=False).random(1001)[1:]
    assert round(float(v.star_discrepancy(halton)), 6) == 0.042989
    assert round(float(v.star_discrepancy(ps.sobol_net(8, 12))), 6) == 0.118916


def test_a_batch_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr(star, "_CHUNK", 10**4)
    for shape in [(300, 10, 2), (4, 30, 8), (0, 3, 2)]:
        sets = np.random.default_rng(1).random(shape)
        alone = v.star_discrepancies(sets, workers=1)
        assert alone.tolist() == v.star_discrepancies(sets, workers=3).tolist()
        assert np.allclose(alone, [float(v.star_discrepancy(points)) for points in sets], 0, 1e-14)


@pytest.mark.parametrize("bad", [np.nan, -1e-300, 1.5, np.inf])
def test_a_bad_coordinate_is_named(bad):
    sets = np.full((3, 4, 2), 0.5)
    sets[1, 2, 1] = bad
    with pytest.raises(ps.InputError, match="set 2: point 3, coordinate 2"):
        v.star_discrepancies(sets)
    with pytest.raises(ps.InputError, match="point 3, coordinate 2"):
        v.star_discrepancy(sets[1])


@pytest.mark.parametrize(
    "sets", [np.zeros((3, 2)), np.zeros((2, 0, 2)), [[["1/3"]]], [[[F(1, 3)]]]]
)
def test_a_batch_must_be_floats_of_three_axes(sets):
    with pytest.raises(ps.InputError, match=r"\(k, n, d\)"):
        v.star_discrepancies(sets)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that moves by a millisecond whenever it is read, and steps about that long."""
    ticks = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks) / 1000)
    monkeypatch.setattr(search, "_LAST_EFFORT", 200_000)


@pytest.mark.parametrize("points", [ps.sobol_net(7, 12), ps.sobol_net(10, 5)], ids=["d=12", "d=5"])
def test_enclosures_hold_and_narrow_until_they_meet(points, request):
    exact = v.extremes(points)
    request.getfixturevalue("ticking")
    uppers = []
    for seconds in (0, 0.1, 0.4, 600):
        seen = []
        last = v.enclose_star(points, seconds, workers=1, watch=seen.append)
        assert all(e.lower <= exact.star_discrepancy <= e.upper for e in [*seen, last])
        uppers.append(last.upper)
        both = v.enclose(points, seconds, workers=1)
        assert both.min_lower <= exact.min <= both.min_box.delta
        assert both.max_box.delta <= exact.max <= both.max_upper
    assert uppers[0] > uppers[2] >= uppers[3] == exact.star_discrepancy


def test_a_trial_that_finds_a_box_above_its_floor_does_not_pass_it_off_as_a_ceiling(monkeypatch):
    monkeypatch.setattr(choosing, "_GUESS_FROM", math.inf)
    points = ps.sobol_net(6, 8).points()
    side = narrowing.Narrowing(search.Search([Grid(SortedAxes(points), "limit")]))
    monkeypatch.setattr(narrowing.Narrowing, "_floor_for", lambda *_: side.search.gain + 1)
    side.advance(1, math.inf, math.inf, None)
    assert side.ceiling == 64 * v.extremes(points).max


def test_a_watched_search_with_no_limit_reports_a_ceiling_on_the_way(ticking):
    seen = []
    last = v.enclose_star(ps.sobol_net(8, 12), None, workers=1, watch=seen.append)
    assert last.is_exact
    assert any(last.upper < so_far.upper < 1 for so_far in seen)
