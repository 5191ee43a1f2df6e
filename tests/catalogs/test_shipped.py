"""What the shipped catalog holds, and what it must agree with."""

import json
import shutil
import subprocess
from fractions import Fraction
from itertools import product
from pathlib import Path

import jsonschema
import pytest

from nnld import pointsets as ps
from nnld.catalogs import (
    KINDS,
    SHIPPED,
    Catalog,
    Table,
    fewest_points,
    grid,
    is_fewest,
    json_schema,
    listing,
    select,
)
from nnld.search import refutation_steps
from nnld.verify.tvalues.arrays import spectrum_terms

CATALOG = Catalog(SHIPPED)
LARGEST_CHECKED = {"perm": 12, "nets": 8, "count": 5, "rule": 7, "sets": 9, "star": 7}


@pytest.mark.parametrize(
    ("kind", "max_m"),
    [
        *((kind, 4) for kind in KINDS),
        *(pytest.param(*pair, marks=pytest.mark.long) for pair in LARGEST_CHECKED.items()),
    ],
)
def test_the_small_records_pass_check(kind, max_m):
    report = CATALOG.check(kind=kind, max_m=max_m)
    assert report.failures == []
    assert report.passed > 2


@pytest.mark.slow
def test_every_record_passes_the_deep_check():
    report = Catalog().check(prover=refutation_steps)
    assert (report.failures, report.skipped) == ([], 0)


def test_the_published_schema_is_current_and_fits_the_files():
    schema = json.loads((SHIPPED.parent / "schema.json").read_text())
    assert schema == json.loads(json.dumps(json_schema()))
    validator = jsonschema.Draft202012Validator(schema)
    for path in SHIPPED.glob("*/d0[23]-m04*.json"):
        document = json.loads(path.read_text())
        validator.validate(document)
        assert not validator.is_valid(document | {"content": document["content"] | {"m": 0}})


def test_it_stays_under_fifteen_megabytes():
    assert sum(path.stat().st_size for path in SHIPPED.glob("*/*.json")) < 15 * 10**6


def test_the_arrays_cover_their_range_and_never_lose_to_the_paper():
    for m, d in product(range(1, 33), range(2, 9)):
        record = CATALOG.array(m, d)
        assert record.rho == record.rho_upper
        assert record.bias
        assert record.optimality == "proved"
        assert m % d or record.score <= spectrum_terms(ps.rotation_array(m // d, d))


@pytest.mark.parametrize(("objective", "field"), [("bias", "bias"), ("star", "star_discrepancy")])
def test_each_tie_break_is_best_by_its_own_measure(objective, field):
    for m, d, other in product(range(1, 13), (3, 4), ("spectrum", "bias", "star")):
        rival = ps.as_fraction(getattr(CATALOG.array(m, d, other), field))
        assert CATALOG.array(m, d, objective).score[0] <= rival


@pytest.mark.long
def test_only_what_no_reduction_gives_is_stored():
    copy = shutil.copytree(SHIPPED, "copy")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("nnld.catalogs.beliefs.SHIPPED", Path(copy))
        assert Catalog(copy).prune() == []


def test_no_net_repeats_its_points():
    assert all(record.distinct_points == 2**record.m for record in CATALOG.records("nets"))


def test_the_fewest_points_of_sets_that_go_by_n():
    records = select(CATALOG, kind="star", d=3)
    assert [record.n for record in fewest_points(records)] == [min(r.n for r in records)]


def test_the_fewest_points_for_a_rho():
    (record,) = fewest_points(select(CATALOG, d=4, min_rho=6))
    assert (record.m, record.family) == (10, "any")
    assert is_fewest(CATALOG, 4, 10, 6)
    assert not is_fewest(CATALOG, 4, 11, 6)
    assert fewest_points(select(CATALOG, d=4, min_rho=6, family="perm"))[0].m == 12


def test_filters():
    chosen = select(CATALOG, family="nonsingular", d=[3], m=range(5, 9), t=2, status="settled")
    assert [record.m for record in chosen] == [5, 6, 7]
    assert all(not record.optimal for record in select(CATALOG, status="open"))
    with pytest.raises(ps.InputError, match="family must be"):
        select(CATALOG, family="singular")


def test_the_grid_marks_where_other_matrices_win():
    table = grid(select(CATALOG, family="any", d=[3, 4], m=[3, 8]))
    assert table.render("csv") == "m,d=3,d=4\n3,2,2 (+1)\n8,6 (+1),5 (+1)\n"
    assert "11/64" in listing([CATALOG.array(4, 2)]).render("csv")


def test_text_stays_plain_in_every_style():
    table = Table(["note"], [["=1+1"], ["a|b <i>_"], ["\\input{x} 5% \x1b[31m\n"]])
    assert table.render("csv").splitlines()[1] == "'=1+1"
    assert "| a\\|b \\<i\\>\\_ |" in table.render("markdown")
    assert "\\textbackslash{}input\\{x\\} 5\\%" in table.render("latex")
    assert all("\x1b" not in table.render(s) for s in ("text", "csv", "markdown", "latex"))


def test_latex_has_math_heads_aligned_numbers_and_the_columns_asked_for(nnld):
    cells = ("--family", "perm", "--objective", "spectrum", "--d", 2, "--m", "4,10")
    columns = ("--columns", "m, rho,bias", "--format", "latex")
    assert nnld("catalog", "list", *cells, *columns).out.splitlines() == [
        r"\begin{tabular}{rrr}",
        r"$m$ & $\rho$ & bias \\",
        r"\hline",
        r"$4$ & $4$ & $0.063477$ \\",
        r"$10$ & $10$ & $0.001709$ \\",
        r"\end{tabular}",
    ]
    tiny = Table(["x"], [[Fraction(3, 8)], [Fraction(1, 10**12)]]).render("latex")
    assert r"$3.750 \cdot 10^{-1}$" in tiny
    assert r"\phantom{0}9 (+1)" in Table(["d=3"], [["9 (+1)"], ["10"]]).render("latex")
    outcome = nnld("catalog", "list", *cells, "--columns", "rh")
    assert outcome.status == 2
    assert "no column 'rh'; use kind, variant" in outcome.err


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles():
    records = select(CATALOG, d=[3, 5], m=range(9, 13))
    awkward = Table(["a_b", "[x]"], [["[5?] 100% & $", Fraction(-1, 3)], ["*", None]])
    tables = [listing(records), grid(select(CATALOG, family="any", m=[9, 20])), awkward]
    body = "\n".join(table.render("latex") for table in tables)
    Path("t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    run = subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
