"""The benchmark's logic at tiny sizes. Its figures are not tested."""

import sys
from pathlib import Path

import pytest
from scipy.stats import qmc

from benchmarks import cases, families, report, star, timing
from nnld.pointsets import CheckError, InputError
from nnld.verify import star_discrepancy


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    monkeypatch.setattr(timing, "_PATIENCE", 0)
    sizes = {"EXTREMES": {(2, 4): 10}, "SCANNED": [(3, 3)], "THREADED": (3, 4)}
    sizes |= {
        "SMALL": {},
        "STAR": {(2, 4): 40},
        "STAR_THREADED": (8, 3),
        "BATCH_THREADED": (2, 4, 2),
    }
    sizes |= {name: {("Sobol'", 16, 2): 3} for name in ("HIGH", "ENCLOSED")}
    for name, value in (sizes | {"T_VALUES": {(2, 4): 3}, "RANKED": [(3, 4)]}).items():
        monkeypatch.setattr(cases, name, value)


def peer(prints):
    Path("peer.py").write_text(f"print({prints!r})")
    return f"{sys.executable} peer.py"


def test_an_outside_program_is_compared_with_the_target():
    assert report.extremes_table(peer("0.171875 1e6")).rows[0][-1] == "10, met"
    assert report.t_value_table(peer("0 1e-12")).rows[0][-1] == "3, missed"


@pytest.mark.parametrize(
    "table",
    [
        report.extremes_table,
        report.t_value_table,
        star.low_dimensions_table,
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
