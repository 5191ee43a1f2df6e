"""The search for one-sided sets, from Python, the command line and a plan."""

import itertools
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from nnld import Catalog, UndecidedError, bias, is_nnld, is_npld, read_points, star_discrepancy
from nnld.catalogs import Key, check_record
from nnld.search import Plan, search_set
from nnld.search.overnight.plan import job_for
from nnld.search.rounds import Round
from nnld.search.sets.draft import Draft
from nnld.search.sets.job import SetJob
from nnld.search.sets.portable import exp, log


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


def test_the_steps_in_the_origin_give_the_same_set_again():
    def stop_after_some_steps(loss):
        if next(steps) == 13:
            raise KeyboardInterrupt

    steps = itertools.count()
    cut = search_set(5, 3, "closed-npld", time_limit=3600, seed=4, report=stop_after_some_steps)
    assert cut.origin.steps == 13
    again = search_set(5, 3, "closed-npld", steps=cut.origin.steps, seed=cut.origin.seed)
    assert again == cut
    assert f"--sign closed-npld --seed 4 --steps {cut.origin.steps} --fresh" in cut.origin.command


def test_a_round_finds_the_same_again_or_nothing():
    this = Round(Key("sets", 3, 5, "nnld"), None, seed=1, steps=12)
    first, again = (SetJob.play(this, deadline).record for deadline in (np.inf, 1e12))
    assert (first, first.origin) == (again, this.origin)
    with pytest.raises(UndecidedError):
        SetJob.play(this, 0)


SEARCHES = """
from nnld.catalogs import digest_of
from nnld.search import search_set
for sign in "nnld", "npld":
    print(digest_of(search_set(6, 3, sign, steps=60).numerators))
"""


@pytest.mark.slow
def test_an_older_processor_finds_the_same_sets():
    older = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CACHE_DIR": "cache",
        "NPY_ENABLE_CPU_FEATURES": "SSE2",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4",
    }
    command = [sys.executable, "-c", SEARCHES]
    here, there = (subprocess.check_output(command, env=os.environ | more) for more in ({}, older))
    assert here == there


def test_exp_and_log_are_accurate():
    random = np.random.default_rng(0)
    logs = np.concatenate([[0, -690, 30], random.normal(0, 5, 300), random.normal(0, 1e-9, 30)])
    for ours, name, values in [(exp, "exp", logs), (log, "ln", np.exp(logs))]:
        exact = np.array([float(getattr(Decimal(x), name)()) for x in values])
        assert (abs(ours(values) - exact) <= 3 * np.spacing(abs(exact))).all()
    assert (exp(0.0), log(1.0)) == (1, 0)


def test_the_winner_is_verified_once(nnld, monkeypatch):
    from nnld.catalogs.kinds.sets import kind

    calls, violation = [], kind.violation
    monkeypatch.setattr(kind, "violation", lambda *a, **k: calls.append(a) or violation(*a, **k))
    assert nnld("search", "sets", "--m", 3, "--d", 7, "--sign", "nnld", "--steps", 3).status == 0
    assert (len(calls), Catalog().searched_set(3, 7, "nnld").origin.steps) == (1, 3)


def test_the_descent_follows_the_slope_of_the_bias():
    draft = Draft.of(search_set(5, 3, "npld").to_floats(), "npld", is_tied=False)
    assert draft.relaxed(0.01, draft).loss < draft.loss


def test_a_search_never_ends_behind_the_catalog():
    known = Catalog().searched_set(10, 3, "nnld")
    assert search_set(10, 3, "nnld", time_limit=0, catalog=Catalog()) == known


def test_a_search_that_finds_nothing_says_so():
    with pytest.raises(UndecidedError, match="before its first start"):
        search_set(13, 4, "nnld", time_limit=0)


@pytest.mark.parametrize("sign", ["nnld", "npld"])
def test_a_result_is_recorded_shown_and_written(nnld, monkeypatch, sign):
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("nothing shipped"))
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
        ("catalog show nets --m 4 --d 3 --sign nnld", "--sign does not apply"),
        ("points sets --m 4 --d 3", "with --sign"),
        ("points sets --m 30 --d 3 --sign npld", "more than the limit"),
    ],
)
def test_bad_requests_name_their_cause(nnld, arguments, cause):
    outcome = nnld(*arguments.split())
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_plan_has_both_signs_unless_it_names_one():
    plan = Plan(sets=[{"m": 3, "d": 2}, {"m": 4, "d": 2, "sign": "NPLD"}])
    assert [(key.m, key.variant) for key in plan.cells()] == [(3, "nnld"), (3, "npld"), (4, "npld")]


def test_a_round_of_the_job_brings_a_verified_record():
    catalog = Catalog(Path("own"), shipped=False)
    job = job_for(Key("sets", 2, 4, "npld"), catalog)
    task = job.take()
    job.finish(task, task.run(np.inf))
    assert is_npld(job.record.points(), closed=True)
