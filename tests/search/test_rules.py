import math

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import Catalog, CheckError, UndecidedError, read_points
from nnld.bounds import FaceRule
from nnld.catalogs import check_record, checked_nudges, origin, rule_record
from nnld.pointsets import InputError, ShiftedLattice, ShiftedNet, hammersley
from nnld.search.rounds import Round
from nnld.search.rules import candidates
from nnld.search.rules.climb import Scores, climb, leading_order
from nnld.search.rules.job import RuleJob, nudges


def test_the_plain_rule_in_the_plane_is_hammersleys():
    assert candidates.sobol_rule(5, 2).points() == hammersley(5)


def test_the_fast_line_search_equals_the_plain_sums():
    n, index = 64, np.arange(64)
    kernel, others = (np.fft.irfft(np.random.default_rng(k).random(33)) for k in (0, 1))
    powers = np.array([pow(5, k, n) for k in range(16)])
    plain = np.array([others @ kernel[index * g % n] for g in powers])
    fast = candidates._merits(others, kernel, powers)
    assert np.allclose(2 * (fast - fast[0]), plain - plain[0])


@pytest.mark.parametrize("m", [1, 2, 5])
def test_changes_keep_every_axis_evenly_spaced(m):
    random = np.random.default_rng(0)
    for rule in (candidates.sobol_rule(m, 3), candidates.good_lattice(m, 3, random)):
        for _ in range(15):
            rule = candidates.changed(rule, random)
            assert all(sorted(rule.cells(j)) == [*range(2**m)] for j in range(3))


def test_a_climb_never_ends_above_its_start_and_scores_as_the_catalog_does():
    start = candidates.sobol_rule(4, 2)
    found = climb(4, 2, start, 0.1, np.random.default_rng(0), math.inf)
    before, after = (rule_record(rule, origin("test")).score for rule in (start, found))
    assert after <= before
    assert Scores(math.inf).up_to(found, 2) + 1 / 16 == pytest.approx(float(after))


def test_a_longer_climb_is_led_by_a_higher_order():
    rule = candidates.sobol_rule(12, 4)
    assert [leading_order(rule, seconds) for seconds in (1, 20, 1000)] == [2, 3, 4]


def test_a_glance_comes_near_the_measurement_from_below():
    scores, rule = Scores(math.inf), candidates.sobol_rule(9, 4)
    glance, measured = scores.glance(rule, 3), scores.of_order(rule, 3)
    assert 0.8 * measured < glance < 1.001 * measured
    assert scores.glance(rule, 3) == measured


@pytest.mark.parametrize(("d", "seed"), [(2, 0), (3, 0), (3, 7)])
def test_a_round_is_decided_by_its_seed_and_steps_and_passes_the_check(d, seed):
    start = rule_record(ShiftedLattice(5, (0,) * d, (0,) * d, (1, 3, 5)[:d]), origin("test"))
    this = Round(start.key, start, seed, 3000)
    first, second = (RuleJob.play(this, deadline).record for deadline in (math.inf, 1e12))
    assert first == second == check_record(first).record
    assert first.best_score < start.score
    assert first.origin == this.origin
    with pytest.raises(UndecidedError):
        RuleJob.play(this, 0.0)


@pytest.fixture(scope="module")
def nudged():
    plain = rule_record(candidates.sobol_rule(8, 3), origin("test"))
    return checked_nudges(plain, nudges(plain, 2000, np.random.default_rng(0), math.inf)).record


def test_nudging_narrows_a_rule_and_leaves_its_plain_version_alone(nudged):
    assert check_record(nudged).record.best_score < 0.92 * nudged.score
    assert nudged.points() == candidates.sobol_rule(8, 3).points() != nudged.best_points()
    rule = FaceRule.from_record(nudged)
    assert rule.extremes == FaceRule.from_points(rule.points()).extremes != nudged.extremes


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([bytes(256)] * 3, "a face is stated"),
        ([bytes(255)] * 3, "3 texts of 256 bytes"),
        ([bytes([8]) * 256] * 3, "out of"),
        ([bytes([255]) * 256] * 3, "outside"),
    ],
)
def test_false_steps_fail_the_check(nudged, steps, cause):
    with pytest.raises(CheckError, match=cause):
        check_record(replace(nudged, nudged=replace(nudged.nudged, steps=steps)))


def test_a_nudged_rule_is_stored_whole_and_written_on_request(nnld, nudged):
    Catalog(shipped=False).add(nudged)
    assert Catalog(shipped=False).rule(8, 3) == nudged
    nnld("points", "rule", "--m", 8, "--d", 3, "--nudged", "-o", "rule.txt")
    assert read_points("rule.txt") == Catalog().rule(8, 3).best_points()


def test_malformed_rules_are_refused():
    for make in (
        lambda: ShiftedLattice(2, (0,), (0,), (4,)),
        lambda: ShiftedLattice(2, (8,), (0,), (1,)),
        lambda: ShiftedNet(2, (0,), (0,), ((1,),)),
    ):
        with pytest.raises(InputError):
            make()
