import _thread
import threading
from functools import cache
from itertools import chain, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import check_record
from nnld.pointsets import PermutationArray
from nnld.search import are_equivalent, complete_array, search_array
from nnld.search.arrays import descent, groups, models, screens
from nnld.search.arrays.incumbent import Incumbent
from nnld.testing.strategies import arrays
from nnld.verify.discrepancy.scan import scan_extremes
from nnld.verify.tvalues.arrays import row_numbers, spectrum_terms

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


@pytest.mark.parametrize(
    ("m", "d"), [(5, 2), (5, 3), (6, 3), (7, 3), (8, 3), (5, 4), (6, 4), (4, 5)]
)
def test_the_model_finds_the_closed_form_without_being_told(m, d):
    result = search_array(m, d, closed_form=False)
    assert (result.rho, result.rho_upper) == (m // d + -(-m // d),) * 2
    assert result.score == search_array(m, d).score


def test_the_solver_itself_improves_a_poor_start():
    poor = ps.rotation_array(3, 3, ordering="plain")
    best = Incumbent(poor, 6, spectrum_terms(poor))
    models.minimise_spectrum_by_groups(best, models.possible_groups(9, 3, 6), float("inf"))
    assert best.score[:4] == (3, 6, 9, 3) != spectrum_terms(poor)[:4]
    assert best.bound == best.score

    best = Incumbent(poor, 6, (v.array_bias(poor),), measure=lambda a: (v.array_bias(a),))
    models.minimise_bias_by_groups(best, models.possible_groups(9, 3, 6), float("inf"))
    assert best.bound == best.score < (v.array_bias(poor),)

    stacked = Incumbent(PermutationArray([[k] * 3 for k in range(1, 7)]), 6)
    models.maximise_rho(stacked, np.zeros((3, 6), int), float("inf"), 1)
    assert (stacked.rho, stacked.rho_upper) == (4, 4)


@pytest.mark.parametrize("objective", ["bias", "star"])
def test_enumeration_alone_finds_what_the_whole_search_does(objective):
    poor = ps.rotation_array(2, 3, ordering="plain")
    screen = screens.BiasScreen() if objective == "bias" else screens.StarScreen(6, 3, 1e18, 1)
    best, table = Incumbent(poor, 4, MEASURES[objective](poor)), row_numbers(poor)
    descent.enumerate_all(best, screen, np.where(table <= 2, table, 0), float("inf"))
    assert best.bound == best.score == search_array(6, 3, objective).score
    assert best.score < MEASURES[objective](poor)


@pytest.mark.parametrize("m", [4, 7, 12])
def test_a_third_column_beside_hammersley_reaches_half_of_m(m):
    result = search_array(m, 3, extend=ps.hammersley_array(m))
    assert (result.rho, result.rho_upper) == (-(-m // 2),) * 2


@pytest.mark.parametrize("objective", MEASURES)
def test_a_time_limit_returns_an_array_not_marked_optimal(objective):
    result = search_array(12, 4, objective, time_limit=0)
    assert (result.rho, result.optimal) == (6, False)


def test_ctrl_c_during_a_solve_returns_the_best_so_far(monkeypatch):
    solve = models.GroupModel.minimise

    def interrupted_solve(*arguments):
        threading.Timer(0.05, _thread.interrupt_main).start()
        while True:
            solve(*arguments)

    monkeypatch.setattr(models.GroupModel, "minimise", interrupted_solve)
    result = search_array(20, 4)
    assert (result.rho, result.interrupted, result.optimal) == (10, True, False)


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
