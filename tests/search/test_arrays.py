import _thread
import math
from fractions import Fraction
from functools import cache
from itertools import chain, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import (
    Catalog,
    Key,
    array_record,
    best_array,
    check_record,
    greedy_array,
    origin,
)
from nnld.catalogs.kinds.perm import groups
from nnld.pointsets import PermutationArray
from nnld.search import are_equivalent, complete_array, search_array
from nnld.search.arrays import job, models, screens, ties
from nnld.search.arrays.incumbent import Effort, Incumbent
from nnld.search.rounds import Round
from nnld.testing.strategies import arrays
from nnld.verify import row_numbers, spectrum_terms
from nnld.verify.discrepancy.scan import scan_extremes

MADE = origin("a test")
MEASURES = {
    "spectrum": spectrum_terms,
    "bias": lambda array: (v.bias(array.points()),),
    "star": lambda array: (scan_extremes(array)[1],),
}


@cache
def of_largest_rho(given_columns, d):
    """Every array that starts with these columns and has the largest rho, by brute force."""
    m = len(given_columns[0])
    rest = product(permutations(range(1, m + 1)), repeat=d - len(given_columns))
    rated = [
        (v.array_rho(a), a)
        for a in (PermutationArray.from_columns([*given_columns, *r]) for r in rest)
    ]
    best = max(rho for rho, _ in rated)
    return best, [array for rho, array in rated if rho == best]


@pytest.mark.parametrize("objective", MEASURES)
@pytest.mark.parametrize(
    ("m", "d"), [(1, 3), (3, 1), (4, 2), (2, 3), (4, 3), (5, 3), (3, 4), (2, 5)]
)
def test_each_tie_break_agrees_with_brute_force(m, d, objective):
    rho, candidates = of_largest_rho((tuple(range(1, m + 1)),), d)
    result = search_array(m, d, objective)
    assert (result.rho, result.optimal) == (rho, True)
    assert result.score == MEASURES[objective](result.array)
    assert check_record(result.record("a test")).record.optimal
    assert result.score == min(map(MEASURES[objective], candidates))


@pytest.mark.parametrize("objective", MEASURES)
def test_so_does_each_when_columns_are_given(objective):
    given_array = ps.hammersley_array(5)
    rho, candidates = of_largest_rho(given_array.columns, 3)
    result = search_array(5, 3, objective, extend=given_array)
    assert result.array.columns[:2] == given_array.columns
    assert (result.rho, result.optimal) == (rho, True)
    assert result.score == min(map(MEASURES[objective], candidates))


@settings(max_examples=15)
@given(st.sampled_from([(m, d) for m in range(1, 10) for d in range(1, 6) if m + d <= 11]))
def test_cp_sat_on_its_own_proves_the_greedy_spectrum_least(size):
    with pytest.MonkeyPatch.context() as patch:
        for aid in ("greedy_array", "least_spectrum", "largest_rho_array", "best_permutation_rho"):
            patch.delattr(f"nnld.search.arrays.best.{aid}")
        result = search_array(*size, closed_form=False, workers=1)
    assert (result.rho, result.optimal) == (v.best_permutation_rho(*size), True)
    assert result.evidence != "theorem"
    assert result.score == spectrum_terms(greedy_array(*size)) == groups.least_spectrum(*size)


def test_a_large_spectrum_is_settled_with_no_solve(nnld, monkeypatch):
    monkeypatch.delattr(models, "solve")
    for command in (("search", "perm"), ("catalog", "show", "perm", "--catalog", "other")):
        fields = nnld(*command, "--m", 41, "--d", 9, "--json").json
        assert (fields["rho"], fields["optimal"], fields["optimality"]) == (9, True, "proved")
        assert fields["evidence"]["tie_break"] == "theorem"


def test_the_flag_for_an_unaided_proof(nnld):
    fields = nnld("search", "perm", "--m", 6, "--d", 3, "--unaided", "--json").json
    assert (fields["optimal"], fields["improved"]) == (True, False)
    assert fields["evidence"]["tie_break"] == fields["evidence"]["rho_upper"] == "solver's claim"


@pytest.mark.parametrize("objective", ["bias", "star"])
@pytest.mark.parametrize(("m", "d", "base"), [(4, 3, 3), (3, 4, 3), (3, 3, 6)])
def test_other_bases_agree_with_brute_force(m, d, base, objective):
    _, candidates = of_largest_rho((tuple(range(1, m + 1)),), d)
    measure = v.bias if objective == "bias" else lambda points: v.extremes(points).max
    result = search_array(m, d, objective, base=base)
    assert result.optimal
    assert result.score == (measure(result.array.points(base)),)
    assert result.score == (min(measure(array.points(base)) for array in candidates),)


@pytest.mark.parametrize("base", [2, 3, 5])
def test_a_screen_keeps_what_is_better_and_drops_what_it_has_seen(base):
    _, candidates = of_largest_rho(((1, 2, 3),), 3)
    batch = np.array([row_numbers(array) for array in candidates])
    for screen in (screens.BiasScreen(base), screens.StarScreen(3, 3, 1e18, 1, base)):
        for table, value in [(table, screen.exact(table)) for table in batch]:
            assert len(screen.survivors(table[None], value + Fraction(1, 10**30))) == 1
            assert len(screen.survivors(table[None], value - Fraction(1, 10**9))) == 0


def test_a_base_has_cells_of_its_own(nnld):
    cell = ("--m", 4, "--d", 4, "--objective", "star", "--base", 3, "--json")
    shown = nnld("catalog", "show", "perm", *cell).json
    found = nnld("search", "perm", *cell).json
    for fields in (shown, found):
        points = PermutationArray(fields["pi"]).points(3)
        figures = fields["base"], Fraction(fields["bias"]), Fraction(fields["star_discrepancy"])
        assert figures == (3, v.bias(points), v.extremes(points).max)
    assert (shown["stored"], shown["optimal"], found["optimality"]) == (False, False, "reported")
    record, is_stored = best_array(Catalog(), 4, 4, "star", base=3)
    assert (is_stored, record.pi, record.points().n) == (True, found["pi"], 81)
    assert Catalog().array(4, 4, "star").base == 2


def test_a_search_starts_from_the_catalog_and_says_what_it_gained(nnld):
    cell = ("--m", 12, "--d", 4, "--objective", "bias", "--json")
    outcome = nnld("search", "perm", *cell, "--time", "1ms")
    assert outcome.json["bias"] == Catalog().array(12, 4, "bias").bias
    assert not outcome.json["improved"]
    assert "matches the best known" in outcome.err
    Catalog().add(array_record(ps.rotation_array(2, 3, ordering="plain"), "bias", MADE, base=3))
    outcome = nnld("search", "perm", "--m", 6, "--d", 3, "--objective", "bias", "--base", 3)
    assert "improved on the catalog, which had rho 4, bias" in outcome.err


def test_a_stopped_enumeration_goes_on_where_it_was(monkeypatch):
    monkeypatch.setattr(ties, "_BATCH", 8)
    counts = []

    def stop_after_a_batch(result):
        if result.enumerated > (counts or [0])[-1]:
            counts.append(result.enumerated)
            raise KeyboardInterrupt

    record = None
    while not (record and record.optimal):
        options = {"seed": len(counts), "report": stop_after_a_batch}
        record = job.improve_array(3, 4, "star", record, "a test", **options).record
    assert len(counts) > 3
    assert counts[:-1] == list(range(8, 8 * len(counts), 8))
    assert (record.score, record.enumerated) == (Catalog().array(3, 4, "star").score, 0)


def test_each_round_has_its_own_seed_and_proves_nothing_twice(monkeypatch):
    seeds = []
    monkeypatch.setattr(models, "solve", lambda *a: (seeds.append(a[4]), models.Status.UNKNOWN)[1])
    for seed in range(3):
        job.ArrayJob.play(Round(Key("perm", 3, 4, "bias"), None, seed, 8), math.inf)
    assert seeds == [0, 1, 2]  # one solve for each round: rho is not proved again
    known = Catalog().array(4, 3, "bias")
    assert job.ArrayJob.play(Round(known.key, known, 3, 8), math.inf) is None
    assert seeds == [0, 1, 2]


def test_a_round_that_ctrl_c_cuts_short_brings_no_record(monkeypatch):
    def interrupt(effort):
        raise KeyboardInterrupt

    monkeypatch.setattr(Effort, "take_step", interrupt)
    with pytest.raises(KeyboardInterrupt):
        job.ArrayJob.play(Round(Key("perm", 5, 7, "bias"), None, 0, 8), math.inf)


def test_the_solver_itself_improves_a_poor_start():
    poor = ps.rotation_array(3, 3, ordering="plain")
    best = Incumbent(poor, 6, spectrum_terms(poor))
    models.minimise_spectrum_by_groups(best, models.possible_groups(9, 3, 6), Effort())
    assert best.score[:4] == (3, 6, 9, 3) != spectrum_terms(poor)[:4]
    assert best.bound == best.score

    best = Incumbent(poor, 6, (v.array_bias(poor),), measure=lambda a: (v.array_bias(a),))
    models.minimise_bias_by_groups(best, models.possible_groups(9, 3, 6), 2, Effort())
    assert best.bound == best.score < (v.array_bias(poor),)

    stacked = Incumbent(PermutationArray([[k] * 3 for k in range(1, 7)]), 6)
    models.maximise_rho(stacked, np.zeros((3, 6), int), Effort())
    assert (stacked.rho, stacked.rho_upper) == (4, 4)


@pytest.mark.parametrize("objective", ["bias", "star"])
def test_enumeration_alone_finds_what_the_whole_search_does(objective):
    poor = ps.rotation_array(2, 3, ordering="plain")
    screen = screens.BiasScreen() if objective == "bias" else screens.StarScreen(6, 3, 1e18, 1)
    best, table = Incumbent(poor, 4, MEASURES[objective](poor)), row_numbers(poor)
    ties.enumerate_all(best, screen, np.where(table <= 2, table, 0), Effort())
    assert best.bound == best.score == search_array(6, 3, objective).score
    assert best.score < MEASURES[objective](poor)


@pytest.mark.parametrize("m", [4, 7, 12])
def test_a_third_column_beside_hammersley_reaches_half_of_m(m):
    result = search_array(m, 3, extend=ps.hammersley_array(m))
    assert (result.rho, result.rho_upper) == (-(-m // 2),) * 2


@pytest.mark.parametrize("objective", MEASURES)
def test_a_time_limit_leaves_open_what_no_theorem_settles(objective):
    result = search_array(12, 4, objective, time_limit=0)
    assert (result.rho, result.optimal) == (6, objective == "spectrum")


def test_ctrl_c_during_a_solve_returns_the_best_so_far(monkeypatch):
    def interrupted_solve(model, on_solution, *limits):
        def interrupt_then_take(value):
            if not solutions:
                _thread.interrupt_main()
            solutions.append(value)
            on_solution(value)

        return solve(model, interrupt_then_take, *limits)

    solve, solutions = models.solve, []
    monkeypatch.setattr(models, "solve", interrupted_solve)
    result = search_array(10, 3, "bias")
    assert (result.rho, result.interrupted, result.optimal) == (7, True, False)


@given(arrays(m=st.integers(1, 6), d=st.integers(1, 4)), st.randoms(use_true_random=False))
def test_renaming_and_reordering_give_an_equivalent_array(array, random):
    names, columns = random.sample(range(1, array.m + 1), array.m), list(array.columns)
    random.shuffle(columns)
    twin = PermutationArray.from_columns([[names[s - 1] for s in c] for c in columns])
    assert are_equivalent(array, twin)
    assert sorted(groups.groups_of(groups.array_of(groups.groups_of(array)))) == sorted(
        groups.groups_of(array)
    )


def test_equivalence_agrees_with_trying_every_order_of_the_columns():
    def canonical(array):
        return min(sorted(row_numbers(array)[list(p)].T.tolist()) for p in permutations(range(3)))

    _, candidates = of_largest_rho(((1, 2, 3, 4, 5),), 3)
    pairs = list(product(candidates[::17], repeat=2))
    outcomes = [are_equivalent(a, b) for a, b in pairs]
    assert outcomes == [canonical(a) == canonical(b) for a, b in pairs]
    assert False in outcomes
    assert not are_equivalent(ps.hammersley_array(2), ps.hammersley_array(3))


@given(arrays(m=st.integers(2, 7), d=st.integers(2, 4)), st.randoms(use_true_random=False))
def test_a_partial_array_is_completed_whenever_that_is_possible(array, random):
    partial = [[s if random.random() < 0.4 else None for s in row] for row in array.rows]
    done = complete_array(partial, v.array_rho(array))
    assert v.array_rho(done) >= v.array_rho(array)
    assert all(s in (None, t) for s, t in zip(chain(*partial), chain(*done.rows), strict=True))


def test_an_impossible_completion_is_none():
    assert complete_array([[k, 7 - k, None] for k in range(1, 7)], 4) is None
    assert complete_array([[None] * 3] * 6, 5) is None
    assert v.array_rho(complete_array([[None] * 3] * 6, 4)) == 4
    with pytest.raises(ps.InputError, match="column 1 repeats 1"):
        complete_array([[1], [1]])
