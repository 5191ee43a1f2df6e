"""The search for one-sided sets, from Python, the command line and a plan."""

from fractions import Fraction
from pathlib import Path

import pytest

from nnld import Catalog, UndecidedError, bias, is_nnld, is_npld, read_points, star_discrepancy
from nnld.catalogs import Key, check_record
from nnld.search import Plan, search_set
from nnld.search.overnight.plan import job_for
from nnld.search.sets.draft import Draft


@pytest.mark.parametrize(("sign", "papers"), [("nnld", 3.75), ("npld", 7.91)])
def test_a_search_from_nothing_beats_the_papers_sets(sign, papers):
    record = search_set(8, 3, sign)
    assert check_record(record).record.score < 0.8 * papers


@pytest.mark.parametrize("sign", ["nnld", "npld"])
def test_on_one_axis_the_search_finds_the_optimum(sign):
    assert search_set(4, 1, sign).optimal


def test_a_seed_fixes_the_result():
    first, again, other = (search_set(4, 3, "npld", seed=seed).numerators for seed in (1, 1, 2))
    assert first == again != other


def test_the_descent_follows_the_slope_of_the_bias():
    draft = Draft.of(search_set(5, 3, "npld").to_floats(), "npld", is_tied=False)
    assert draft.relaxed(0.01).loss < draft.loss


def test_a_search_never_ends_behind_the_catalog():
    known = Catalog().searched_set(10, 3, "nnld")
    assert search_set(10, 3, "nnld", time_limit=0, catalog=Catalog()) == known


def test_a_search_that_finds_nothing_says_so():
    with pytest.raises(UndecidedError, match="before its first start"):
        search_set(13, 4, "nnld", time_limit=0)


@pytest.mark.parametrize("sign", ["nnld", "npld"])
def test_a_result_is_recorded_shown_and_written(nnld, monkeypatch, sign):
    monkeypatch.setattr("nnld.catalogs.knowledge.SHIPPED", Path("nothing shipped"))
    cell = ("--m", 5, "--d", 3, "--sign", sign)
    found = nnld("search", "sets", *cell, "--json").json
    shown = nnld("catalog", "show", "sets", *cell, "--json").json
    assert (found.pop("improved"), found) == (True, shown)
    nnld("points", "sets", *cell, "-o", "set.txt")
    points = read_points("set.txt")
    assert is_nnld(points) if sign == "nnld" else is_npld(points, closed=True)
    figures = [shown["n"], shown["d"], Fraction(shown["bias"]), Fraction(shown["star_discrepancy"])]
    assert figures == [32, 3, bias(points), star_discrepancy(points)]
    assert nnld("catalog", "check", "--catalog", "nnld-catalog").status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("search sets --m 21 --d 3 --sign nnld", "m must be"),
        ("search sets --m 4 --d 11 --sign nnld", "d must be"),
        ("catalog show sets --m 4 --d 3", "give the sign"),
        ("catalog show nets --m 4 --d 3 --sign nnld", "--sign is for sets"),
        ("points sets --m 4 --d 3", "needs --sign"),
        ("points sets --m 30 --d 3 --sign npld", "more than the limit"),
    ],
)
def test_bad_requests_name_their_cause(nnld, arguments, cause):
    outcome = nnld(*arguments.split())
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_a_plan_has_both_signs_unless_it_names_one():
    plan = Plan(sets=[{"m": 3, "d": 2}, {"m": 4, "d": 2, "sign": "NPLD"}])
    assert [(key.m, key.variant) for key in plan.cells()] == [(3, "nnld"), (3, "npld"), (4, "npld")]


def test_a_round_of_the_job_brings_a_verified_record():
    catalog = Catalog(Path("own"), shipped=False)
    job = job_for(Key("sets", 2, 4, "npld"), catalog, "a test")
    task = job.take()
    job.finish(task, task.run(1.0))
    assert is_npld(job.record.points(), closed=True)
    assert job.take().shard.name != task.shard.name
