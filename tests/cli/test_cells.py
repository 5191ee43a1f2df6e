"""`search`, `show`, `list`, `points` and Python mean the same cell by the same flags."""

from pathlib import Path

import pytest

from nnld import Catalog, best_set
from nnld import pointsets as ps
from nnld.catalogs import KINDS, best_array

# A cell, flags that make its search short, its filters for `list`, and its record in Python.
CELLS = [
    ("perm --m 4 --d 3", "", "--objective spectrum", lambda mine: mine.array(4, 3)),
    (
        "perm --m 4 --d 3 --objective bias --base 3",
        "",
        "--objective bias --base 3",
        lambda mine: mine.array(4, 3, "bias", base=3),
    ),
    (
        "perm --m 3 --d 3 --objective star --base 5",
        "",
        "--objective star --base 5",
        lambda mine: mine.array(3, 3, "star", base=5),
    ),
    ("nets --m 8 --d 3", "", "--family any", lambda mine: mine.net(8, 3)),
    (
        "nets --m 8 --d 3 --nonsingular",
        "",
        "--family nonsingular",
        lambda mine: mine.net(8, 3, nonsingular=True),
    ),
    ("count --m 3", "", "", lambda mine: mine.count(3)),
    ("rule --m 3 --d 2", "--seed 1 --steps 1", "", lambda mine: mine.rule(3, 2)),
    (
        "sets --m 3 --d 7 --sign nnld",
        "--steps 10",
        "",
        lambda mine: mine.searched_set(3, 7, "nnld"),
    ),
    ("star --n 9 --d 3", "--steps 20", "", lambda mine: mine.star(9, 3)),
]


def test_every_kind_is_entered():
    assert {cell.split()[0] for cell, *_ in CELLS} == set(KINDS)


@pytest.mark.parametrize(("cell", "effort", "filters", "ask"), CELLS, ids=[x[0] for x in CELLS])
def test_what_a_search_finds_is_what_every_query_gives(nnld, cell, effort, filters, ask):
    kind, *flags = cell.split()
    mine = ["--catalog", "mine", "--json"]
    search = ["search", "round"] if kind == "rule" else ["search"]
    found = nnld(*search, kind, *flags, *effort.split(), *mine).json
    record = ask(Catalog("mine"))
    size = [f"--{record.key.size_name}", record.key.m, "--d", record.key.d]
    shown = nnld("catalog", "show", kind, *flags, *mine).json
    listing = nnld("catalog", "list", "--kind", kind, *size, *filters.split(), *mine)
    (listed,) = listing.json["records"]
    assert shown["digest"] == listed["digest"] == record.digest
    # A count is made anew, with an origin of its own, and only ties with the shipped one.
    same = "total" if kind == "count" else "digest"
    assert found[same] == shown[same]
    assert "improved" in found
    text = nnld("catalog", "show", kind, *flags, "--catalog", "mine").out
    (line,) = (line for line in text.splitlines() if line.startswith("optimality"))
    assert line.split()[1].rstrip(",") == record.optimality
    if kind != "count":
        points = nnld("points", kind, *flags, *mine).json["points"]
        assert ps.as_point_set(points) == record.points()
        assert len(points) == record.key.n


@pytest.mark.parametrize(
    ("m", "d", "objective", "base"),
    [(7, 4, "bias", 3), (5, 3, "star", 3), (7, 4, "spectrum", 3), (5, 9, "bias", 2)],
)
def test_an_array_that_is_not_stored_is_the_same_everywhere(nnld, m, d, objective, base):
    cell = ["perm", "--m", m, "--d", d, "--objective", objective, "--base", base]
    record, _ = best_array(Catalog(), m, d, objective, base=base)
    shown = nnld("catalog", "show", *cell, "--json").json
    nnld("points", *cell, "--to", "array", "-o", "array.txt")
    assert ps.PermutationArray(shown["pi"]) == ps.read("array.txt").content == record.array


def test_the_base_decides_which_array_has_the_least_bias(nnld):
    cell = ["points", "perm", "--m", 7, "--d", 4, "--objective", "bias", "--to", "array"]
    assert nnld(*cell).out != nnld(*cell, "--base", 3).out


def test_a_set_that_is_a_product_of_cells_is_the_same_everywhere(nnld):
    cell = ["sets", "--m", 6, "--d", 8, "--sign", "closed-npld", "--json"]
    best = best_set(Catalog(), 6, 8, "closed-npld")
    assert nnld("catalog", "show", *cell).json["bias"] == str(best.bias)
    assert ps.as_point_set(nnld("points", *cell).json["points"]) == best.points()


def test_a_damaged_file_is_refused_before_the_search(nnld, monkeypatch):
    Path("nnld-catalog/nets").mkdir(parents=True)
    Path("nnld-catalog/nets/d03-m04-any.json").write_text("damaged")
    monkeypatch.setattr("nnld.search.search_block_net", lambda *_, **__: pytest.fail("searched"))
    outcome = nnld("search", "blocks", "--m", 4, "--d", 3)
    assert outcome.status == 2
    assert "d03-m04-any.json" in outcome.err
