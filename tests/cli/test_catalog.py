"""The catalog's commands, and the first command of the README."""

import re
import shlex
from pathlib import Path

import pytest

from nnld import Catalog
from nnld.catalogs import KINDS, array_record, greedy_array, origin
from nnld.search.arrays import models

README = (Path(__file__).parents[2] / "README.md").read_text()


def test_the_first_command_searches_verifies_and_matches_the_best_known(nnld, monkeypatch):
    solves, solve = [], models.solve
    monkeypatch.setattr(models, "solve", lambda *a: solves.append(a) or solve(*a))
    outcome = nnld(*shlex.split(re.search(r"scripts/nnld (.*?) +#", README)[1]))
    assert outcome.status == 0
    assert len(solves) > 1
    *_, search, verifier = outcome.out.splitlines()
    assert "CP-SAT" in search
    assert "NNLD, checked exactly" in verifier
    assert "this matches the best known result" in outcome.err


def test_a_result_that_falls_short_is_not_called_a_match(nnld):
    arguments = ["--m", "12", "--d", "4", "--objective", "star", "--fresh", "--time", "1ms"]
    assert "matches" not in nnld("search", "perm", *arguments).err


def test_show_gives_latex_for_arrays_and_nets(nnld):
    array, net = (
        nnld("catalog", "show", kind, "--m", 3, "--d", 4, "--format", "latex").out
        for kind in ("perm", "nets")
    )
    assert (array.count(r"\Pi = "), net.count("C^{(")) == (1, 4)
    assert all(text.startswith(r"\begin{tabular}") and r"$\rho$" in text for text in (array, net))


@pytest.mark.parametrize("kind", KINDS)
def test_show_serves_every_kind_in_every_format(nnld, kind):
    key = min(key for key in Catalog().cells(kind) if key.d > 1 and key.m > 2)
    cell = [kind, "--d", key.d, f"--{key.size_name}", key.m]
    cell += ["--sign", "closed-npld"] if kind == "sets" else []
    for style in ("text", "csv", "markdown", "latex"):
        outcome = nnld("catalog", "show", *cell, "--format", style)
        assert outcome.status == 0
        assert "optimality" in outcome.out


def test_the_closed_sign_has_one_name_in_every_flag(nnld):
    cell = ("sets", "--m", 3, "--d", 3, "--sign", "closed-npld")
    assert re.search("sign +closed-npld", nnld("catalog", "show", *cell).out)
    nnld("points", *cell, "-o", "set.txt")
    assert nnld("verify", "set.txt", "--require", "closed-npld").status == 0


def test_list_filters_by_base(nnld):
    Catalog().add(array_record(greedy_array(3, 3), "bias", origin("a test"), base=3))
    listed = nnld("catalog", "list", "--base", 3, "--columns", "variant,base,n", "--format", "csv")
    assert listed.out == "variant,base,n\nbias-base3,3,27\n"
    assert "base3" not in nnld("catalog", "list", "--base", 2, "--m", 3).out


@pytest.mark.parametrize(
    "line",
    ["catalog show nets --m 4 --d 3", "catalog list --kind count", "points perm --m 2 --d 2"],
)
def test_a_query_points_out_a_catalog_folder_that_is_not_there(nnld, line):
    outcome = nnld(*line.split(), "--catalog", "mistyped")
    assert outcome.status == 0
    assert "no folder mistyped" in outcome.err
    assert "no folder" not in nnld(*line.split()).err


def test_a_set_that_is_a_stored_net_is_not_headed_as_that_cell(nnld):
    shown = nnld("catalog", "show", "sets", "--m", 4, "--d", 7, "--sign", "nnld").out
    assert shown.startswith("taken from  perm d=7 m=4")
