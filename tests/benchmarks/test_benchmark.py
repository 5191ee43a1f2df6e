"""The benchmark's logic at tiny sizes. Its figures are not tested."""

import sys
from pathlib import Path

import pytest

from benchmarks import cases, report, timing
from nnld.pointsets import CheckError, InputError


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    monkeypatch.setattr(timing, "_PATIENCE", 0)
    sizes = {"EXTREMES": {(2, 4): 10}, "SCANNED": [(3, 3)], "THREADED": (3, 4)}
    for name, value in (sizes | {"T_VALUES": {(2, 4): 3}, "RANKED": [(3, 4)]}).items():
        monkeypatch.setattr(cases, name, value)


def peer(prints):
    Path("peer.py").write_text(f"print({prints!r})")
    return f"{sys.executable} peer.py"


def test_an_outside_program_is_compared_with_the_target():
    assert report.extremes_table(peer("0.171875 1e6")).rows[0][-1] == "10, met"
    assert report.t_value_table(peer("0 1e-12")).rows[0][-1] == "3, missed"


@pytest.mark.parametrize("table", [report.extremes_table, report.t_value_table])
def test_a_wrong_or_malformed_answer_stops_the_benchmark(table):
    with pytest.raises(CheckError, match="disagree"):
        table(peer("1 1"))
    with pytest.raises(InputError, match="must print"):
        table(peer("done"))
