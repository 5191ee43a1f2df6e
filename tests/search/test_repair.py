"""Any set can be given a sign: by mending, and with no time for that, by two theorems."""

import itertools
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import (
    Catalog,
    as_point_set,
    bias,
    extremes,
    hammersley,
    is_nnld,
    is_npld,
    read_points,
    sobol_net,
)
from nnld.common import InvariantError, UndecidedError
from nnld.pointsets import shifted_hammersley
from nnld.search import repair
from nnld.search.sets.draft import Draft
from nnld.search.sets.mending import Passes
from nnld.search.sets.warps import lowered, raised
from nnld.testing import point_sets
from nnld.verify import reference_closed_npld, reference_extremes

SIGNS = pytest.mark.parametrize("sign", ["nnld", "npld"])


def has_sign(points, sign):
    return is_nnld(points) if sign == "nnld" else is_npld(points, closed=True)


def has_sign_by_definition(points, sign):
    return reference_extremes(points).nnld if sign == "nnld" else reference_closed_npld(points)


def shortage_and_excess(points):
    found = extremes(points)
    return -found.min * points.n, found.max * points.n


# Small sets have so large a discrepancy that the theorems send every point to a corner.
good_sets = st.builds(
    lambda m, d, shift: as_point_set((sobol_net(m, d).points().to_floats() + shift / 1024) % 1),
    st.integers(5, 9),
    st.integers(1, 3),
    st.integers(0, 1023),
)


@given(good_sets | point_sets(near_ties=True))
def test_the_warps_give_any_set_its_sign_and_keep_its_size(points):
    shortage, excess = shortage_and_excess(points)
    low, high = lowered(points, shortage), raised(points, shortage, excess)
    assert (low.n, is_nnld(low)) == (points.n, True)
    assert (high.n, is_npld(high, closed=True)) == (points.n, True)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_the_warps_hold_where_many_boxes_are_tight(d):
    random = np.random.default_rng(d)
    for _ in range(20):
        coarse = random.integers(1, 8, (60, d)) / 8
        for sign in ("nnld", "npld"):
            tight = repair(coarse, sign, workers=1).points.to_floats()
            steps = random.normal(0, 0.002, tight.shape) * (tight < 1)
            points = as_point_set(np.clip(tight + steps, 0, 1))
            shortage, excess = shortage_and_excess(points)
            assert is_nnld(lowered(points, shortage))
            assert is_npld(raised(points, shortage, excess), closed=True)


def test_the_warps_need_their_hypotheses():
    points = as_point_set((sobol_net(9, 2).points().to_floats() + 0.3) % 1)
    shortage, excess = shortage_and_excess(points)
    assert not is_nnld(lowered(points, shortage / 8))
    assert not is_npld(raised(points, shortage / 8, excess / 8), closed=True)


@pytest.mark.parametrize("m", [8, 12])
def test_the_warps_keep_the_discrepancy_near_that_of_the_start(m):
    points = sobol_net(m, 3).points()
    shortage, excess = shortage_and_excess(points)
    e = max(shortage, excess)
    assert max(shortage_and_excess(lowered(points, shortage))) <= 8 * e
    assert max(shortage_and_excess(raised(points, shortage, excess))) <= m**2 * e / 2


@SIGNS
@given(points=point_sets(near_ties=True))
def test_a_repaired_set_has_its_sign_and_moved_one_way(points, sign):
    found = repair(points, sign, workers=1)
    assert has_sign_by_definition(found.points, sign)
    steps = np.asarray(found.points) - np.asarray(points)
    assert (steps <= 0).all() if sign == "nnld" else (steps >= 0).all()
    assert found.moved == (steps != 0).any(axis=1).sum()
    assert (found.moved == 0) == has_sign_by_definition(points, sign)
    assert (found.bias, found.bias_before) == (bias(found.points), bias(points))
    assert (found.is_complete, found.by_theorem) == (True, False)


@SIGNS
@pytest.mark.parametrize("is_tied", [False, True])
@pytest.mark.parametrize(("n", "d"), [(1, 2), (2, 1), (300, 1), (300, 2), (150, 3), (40, 7)])
@pytest.mark.parametrize("values", [3, 10**9])
def test_a_finished_draft_has_no_violated_box(sign, is_tied, n, d, values):
    floats = np.random.default_rng(n).integers(values + 1, size=(n, d)) / values
    draft = Draft.of(floats, sign, is_tied=is_tied)
    draft.mend([1.0], math.inf, upper_first=is_tied)
    assert has_sign(draft.finished(-2 * draft.margin, math.inf).points, sign)


def test_one_displaced_point_is_all_that_moves():
    rows = np.asarray(hammersley(6))
    rows[21, 1] += Fraction(1, 300)
    found = repair(rows, "nnld")
    assert (found.moved, found.points) == (1, hammersley(6))


@pytest.mark.parametrize(
    ("exact", "sign"), [(hammersley(4, 3), "nnld"), (shifted_hammersley(4, 3), "npld")]
)
def test_errors_of_rounding_size_get_moves_of_that_size(exact, sign):
    assert not has_sign(exact.to_floats(), sign)
    found = repair(exact.to_floats(), sign)
    assert has_sign(found.points, sign)
    assert abs(found.bias - found.bias_before) < 1e-10


@pytest.mark.parametrize(
    ("exact", "sign"), [(hammersley(4, 3), "nnld"), (shifted_hammersley(4, 3), "npld")]
)
def test_floats_are_rounded_to_the_safe_side(exact, sign):
    assert has_sign(repair(exact, sign, floats=True).points.to_floats(), sign)


@SIGNS
def test_mending_costs_far_less_than_the_theorem(sign):
    points = sobol_net(8, 3).points()
    shortage, excess = shortage_and_excess(points)
    warped = lowered(points, shortage) if sign == "nnld" else raised(points, shortage, excess)
    assert abs(repair(points, sign).bias) < abs(bias(warped)) / 2


@SIGNS
def test_with_no_time_the_result_still_has_its_sign(sign):
    with pytest.warns(RuntimeWarning, match="no time to mend"):
        found = repair(np.random.default_rng(0).random((3000, 3)), sign, time_limit=0)
    assert (found.is_complete, found.by_theorem, found.is_success) == (False, True, False)
    assert (found.points.n, has_sign(found.points, sign)) == (3000, True)


@pytest.mark.parametrize("sign", ["nnld", "closed-npld"])
def test_with_no_time_a_set_that_has_the_sign_is_untouched(sign):
    points = Catalog().searched_set(10, 3, sign).points()
    found = repair(points, sign, time_limit=0)
    assert (found.points, found.moved) == (points, 0)
    assert found.is_complete
    assert found.is_success


def test_no_point_is_moved_while_the_sign_is_open(nnld, monkeypatch):
    monkeypatch.setattr("nnld.search.sets.repairing._VERDICT_SECONDS", 0)
    points = Catalog().searched_set(14, 3, "nnld")
    with pytest.raises(UndecidedError, match="may need no repair"):
        repair(points, "nnld", time_limit=0)
    np.save("in.npy", points.to_floats())
    outcome = nnld("repair", "in.npy", "--sign", "nnld", "--time", "1ms", "-o", "out.npy")
    assert outcome.status == 3
    assert not Path("out.npy").exists()


@SIGNS
@pytest.mark.filterwarnings("ignore:there was no time")
@pytest.mark.parametrize(("passes", "by_theorem"), [(0, True), (12, True), (20, False)])
def test_after_ctrl_c_the_result_still_has_its_sign(monkeypatch, sign, passes, by_theorem):
    mend, calls = Passes.run, itertools.count()

    def interrupted(*arguments, **options):
        if next(calls) == passes:
            raise KeyboardInterrupt
        return mend(*arguments, **options)

    monkeypatch.setattr(Passes, "run", interrupted)
    found = repair(sobol_net(8, 3), sign)
    assert (found.is_complete, found.by_theorem) == (False, by_theorem)
    assert has_sign(found.points, sign)


def test_a_fault_in_the_mending_is_caught_by_the_verifier(monkeypatch):
    monkeypatch.setattr(Passes, "run", lambda *arguments: 0)
    with pytest.raises(InvariantError, match="the verifier refuses"):
        repair(sobol_net(6, 3), "nnld")


@SIGNS
@pytest.mark.parametrize("name", ["out.csv", "out.npy"])
def test_the_command_writes_a_file_that_has_the_sign(nnld, sign, name):
    np.savetxt("in.txt", np.random.default_rng(0).random((30, 3)), fmt="%.5f")
    fields = nnld("repair", "in.txt", "--sign", sign, "-o", name, "--json").json
    written = read_points(name)
    assert has_sign(written, sign)
    assert (fields["n"], fields["d"], fields["bias"]) == (30, 3, str(bias(written)))
    assert fields["star_discrepancy"] == str(extremes(written).star_discrepancy)
    assert 0 < fields["moved"] <= 30
    again = nnld("repair", name, "--sign", sign, "-o", "again.txt")
    assert "0 of 30 points" in again.out
    assert read_points("again.txt") == written


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("./in.txt", "is the input"),
        ("out.dnet", "cannot hold"),
        ("nowhere/out.txt", "no folder"),
        (".", "is a folder"),
    ],
)
def test_a_bad_target_is_refused_before_the_work(nnld, target, cause):
    Path("in.txt").write_text("0.5 0.5\n")
    outcome = nnld("repair", "in.txt", "--sign", "nnld", "-o", target)
    assert outcome.status == 2
    assert cause in outcome.err
    assert Path("in.txt").read_text() == "0.5 0.5\n"


@pytest.mark.parametrize(("word", "sign"), [("NNLD", "nnld"), ("closed-npld", "npld")])
def test_decimals_keep_the_sign(nnld, word, sign):
    np.save("in.npy", np.random.default_rng(0).random((37, 2)))
    fields = nnld("repair", "in.npy", "--sign", word, "--digits", 4, "-o", "out.csv", "--json").json
    written = read_points("out.csv")
    assert np.loadtxt("out.csv", delimiter=",").shape == (37, 2)
    assert (fields["sign"], fields["bias"]) == (sign, str(bias(written)))
    assert has_sign(written, sign)


def test_a_repair_that_had_no_time_is_no_success(nnld):
    np.save("in.npy", np.random.default_rng(0).random((4000, 6)))
    outcome = nnld("repair", "in.npy", "--sign", "npld", "--time", "1ms", "-o", "out.npy", "--json")
    assert outcome.status == 3
    assert (outcome.json["success"], outcome.json["by_theorem"]) == (False, True)
    assert "warning: there was no time" in outcome.err
    assert "far worse" in outcome.err
