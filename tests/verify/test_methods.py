"""The table of methods in the manual: which one runs, and how a user asks."""

import re
from pathlib import Path
from typing import get_args

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import verify as v
from nnld.common import loading
from nnld.verify.discrepancy import star, threads
from nnld.verify.discrepancy.methods import Method

pytestmark = pytest.mark.usefixtures("compiled")


def random(*shape):
    return np.random.default_rng(0).random(shape)


JOBS = {
    "small-planes": lambda: v.extremes(random(50, 3)),
    "small-branch": lambda: v.is_nnld(random(30, 5)),
    "table": lambda: v.extremes(ps.endpoint_grid(30, 3)),
    "multipliers": lambda: v.supremum(random(100, 10)),
    "screen": lambda: v.star_discrepancy(random(4000, 3)),
    "branch": lambda: v.extremes(random(2000, 4)),
    "sweep": lambda: v.is_nnld(ps.hammersley(14)),
    "subsets": lambda: v.extremes(1 - 2.0**-53 * np.ceil(4 * random(8, 40))),
    "annealing": lambda: v.extremes(random(30, 30)),
    "likely-boxes": lambda: v.box_below(random(30, 5)),
    "factors": lambda: v.box_below(ps.cartesian_product(ps.hammersley(2), ps.hammersley(3))),
}


@pytest.mark.parametrize("name", JOBS)
def test_each_method_runs_where_the_manual_says(name):
    with v.methods_used() as methods:
        JOBS[name]()
    assert name in methods


def test_the_manual_has_a_row_for_each_method_in_the_order_of_the_choice():
    manual = Path(__file__).parents[2].joinpath("docs", "verifier.md").read_text("utf-8")
    assert re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE) == list(get_args(Method))
    assert {*JOBS, "plain"} == set(get_args(Method))


def test_a_record_ends_with_its_block_and_may_hold_another(monkeypatch):
    with v.methods_used() as outer:
        JOBS["table"]()
        with v.methods_used() as inner:
            monkeypatch.setattr(loading, "_allowance", 60)
            v.extremes(random(30, 2))
    JOBS["likely-boxes"]()
    assert outer == ["table", "plain"]
    assert inner == ["plain"]


def test_what_our_own_threads_run_is_recorded(monkeypatch):
    monkeypatch.setattr(star, "_CHUNK", 10**4)
    monkeypatch.setattr(threads, "_ALONE_FOR", 0)
    with v.methods_used() as methods:
        v.star_discrepancies(random(40, 10, 2), workers=2)
    assert methods == ["small-planes"]


@pytest.mark.parametrize("command", ["verify", "discrepancy"])
def test_the_commands_name_the_methods_on_request(nnld, command):
    ps.write("points.txt", ps.hammersley(4))
    assert "methods" not in nnld(command, "points.txt").out
    assert re.search(r"methods +.*small-planes", nnld(command, "points.txt", "--methods").out)
    assert "small-planes" in nnld(command, "points.txt", "--methods", "--json").json["methods"]


def test_a_table_names_the_methods_of_each_file(nnld):
    ps.write("few.txt", ps.hammersley(4))
    ps.write("grid.txt", ps.endpoint_grid(30, 3))
    lines = nnld("discrepancy", "few.txt", "grid.txt", "--methods", "--to", "csv").out.splitlines()
    assert [line.split(",")[-1] for line in lines] == ["methods", "small-planes", "table"]
