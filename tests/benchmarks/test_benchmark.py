"""The benchmark's logic at tiny sizes. Its figures are not tested."""

from pathlib import Path

import pytest
from scipy.stats import qmc

from benchmarks import cases, curve, families, report, rows, star, timing
from nnld.pointsets import CheckError, InputError
from nnld.verify import star_discrepancy


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    monkeypatch.setattr(timing, "_TURN", 0)
    monkeypatch.setattr(timing, "_LONG_TURN", 0)
    sizes = {"SMALL": {}, "STAR": {(2, 4): 40}, "SCANNED": [(3, 3)]}
    sizes |= {"STAR_THREADED": (8, 3), "BATCH_THREADED": (2, 4, 2), "NEAR_TIES": [(3, 5)]}
    sizes |= {"CURVE_DIMENSIONS": [2], "CURVE_SECONDS": 0}
    sizes |= {name: {("Sobol'", 16, 2): 3} for name in ("HIGH", "ENCLOSED")}
    for name, value in (sizes | {"T_VALUES": {(2, 4): 3}, "RANKED": []}).items():
        monkeypatch.setattr(cases, name, value)


def peer(prints):
    """Return a command that prints this, and ignores its arguments."""
    return f"sh -c 'echo {prints}'"


def test_the_fastest_outside_program_is_compared_with_the_target():
    slow, quick = peer("0.171875 1e6"), peer("0.171875 1e-12")
    assert star.low_dimensions_table([slow]).rows[0][5] == "40, met"
    assert star.low_dimensions_table([slow, quick]).rows[0][5] == "40, missed"
    assert report.t_value_table(peer("0 1e-12")).rows[0][-1] == "3, missed"


def test_a_ratio_is_the_median_of_the_rounds_with_their_range():
    ours, theirs = timing.Timed(0, [1, 1, 2]), timing.Timed(0, [4, 20, 10])
    assert rows.row("x", ours, "y", theirs, 6) == [
        "x",
        "1 s",
        "y",
        "10 s",
        "5.0 (4.0 to 20.0)",
        "6, missed",
    ]


def test_the_curve_is_judged_and_drawn():
    value = float(star_discrepancy(families.scrambled_sobol(8, 2)))
    (row,) = curve.curve_table([peer(f"{value} 1e6")], Path("curve.png")).rows
    assert (row[:2], row[3:5]) == (["2", "8"], ["8", "5, met"])
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")


def test_the_tables_that_need_no_outside_program_have_a_row_for_each_case():
    tables = star.threads_table(), star.near_ties_table(), report.extremes_table()
    assert [len(table.rows) for table in tables] == [2, 1, 2]


@pytest.mark.parametrize(
    "table",
    [
        lambda command: curve.curve_table([command]),
        lambda command: star.low_dimensions_table([command]),
        report.t_value_table,
        star.high_dimensions_table,
        star.enclosures_table,
    ],
)
def test_a_wrong_or_malformed_answer_stops_the_benchmark(table):
    with pytest.raises(CheckError, match="disagree"):
        table(peer("1 1"))
    with pytest.raises(InputError, match="must print"):
        table(peer("done"))


def test_a_lower_bound_may_be_smaller_and_is_reported_so():
    *_, verdict, value, shortfall = star.high_dimensions_table(peer("0.1375 1e6")).rows[0]
    assert (verdict, value, shortfall) == ("3, met", "0.171875", "20.0%")


def test_the_families_are_those_of_the_literature():
    assert (
        families.sobol(100, 5).tolist() == qmc.Sobol(5, scramble=False).random(128)[:100].tolist()
    )
    assert round(float(star_discrepancy(families.faure(169, 12))), 6) == 0.271837
