"""What `nnld verify` and `nnld discrepancy` print, and when."""

import re
from fractions import Fraction as F

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import verify as v
from nnld.cli import output
from nnld.cli.numbers import Wording
from nnld.verify.discrepancy import narrowing, report, search


@pytest.fixture
def floats():
    points = np.random.default_rng(0).random((1000, 3))
    np.save("floats.npy", points)
    return points


@pytest.mark.parametrize("command", ["verify", "discrepancy"])
def test_long_fractions_are_printed_only_on_request(nnld, floats, command):
    exact, text = v.star_discrepancy(floats), nnld(command, "floats.npy").out
    assert max(map(len, text.splitlines())) <= 100
    assert re.search(rf"^D\* +{float(exact):.6g}$", text, re.MULTILINE)
    assert f"({exact})" in nnld(command, "floats.npy", "--exact").out
    assert nnld(command, "floats.npy", "--json").json["star_discrepancy"] == str(exact)


def test_discrepancy_gives_a_box_that_can_be_checked(nnld, floats):
    found = nnld("discrepancy", "floats.npy", "--json").json
    box = v.box_at(floats, found["corner"], {"min": "open", "max": "limit"}[found["extreme"]])
    assert (found["n"], found["d"], found["count"]) == (1000, 3, box.count)
    assert found["star_discrepancy_enclosure"] == [str(abs(box.delta))] * 2


def test_a_time_limit_gives_bounds_and_status_3(nnld):
    ps.write("s.dnet", ps.sobol_net(9, 20))
    outcome = nnld("discrepancy", "s.dnet", "--time", "50ms", "--json")
    low, high = map(F, outcome.json["star_discrepancy_enclosure"])
    assert (outcome.status, outcome.json["star_discrepancy"], low < high) == (3, None, True)


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [
        (F(2, 3), F(5, 6), "between 0.666666 and 0.833334"),
        (F(-5, 6), F(-2, 3), "between -0.833334 and -0.666666"),
        (F(-1, 3 * 10**400), F(0), "between -3.33334e-401 and 0"),
        (F(11, 64), F(11, 64), "0.171875 (11/64)"),
        (F(1, 10**400), F(1, 10**400), "1e-400"),
    ],
)
def test_bounds_are_rounded_outward_and_nothing_to_zero(low, high, text):
    assert Wording().enclosure(low, high) == text


def test_signs_stops_at_the_verdicts(nnld, monkeypatch):
    monkeypatch.setattr(report, "enclose_rest", lambda *_: pytest.fail("went on to the extremes"))
    points = ps.sobol_net(12, 8)
    ps.write("s.dnet", points)
    outcome = nnld("verify", "s.dnet", "--signs", "--require", "nnld", "--json")
    assert outcome.status == 1
    for name, sign in (("nnld", -1), ("npld", 1), ("closed_npld", 1)):
        shown = outcome.json["violations"][name]
        box = v.box_at(points, shown["corner"], shown["kind"])
        assert (outcome.json[name], box.count) == (False, shown["count"])
        assert sign * box.delta == sign * F(shown["delta"]) > 0
    assert nnld("verify", "s.dnet", "--signs").out.count(" holds ") == 3
    assert nnld("verify", "s.dnet", "--signs", "--plot", "s.png").status == 2


def interrupt_after(monkeypatch, steps):
    take, left = search.Search.take, iter(range(steps))

    def take_or_stop(self):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return take(self)

    monkeypatch.setattr(search.Search, "take", take_or_stop)


@pytest.mark.parametrize("command", ["verify", "discrepancy"])
def test_a_long_run_shows_its_bounds_and_ctrl_c_prints_them(nnld, monkeypatch, command):
    ps.write("s.dnet", ps.sobol_net(9, 20))
    interrupt_after(monkeypatch, 40)
    monkeypatch.setattr(search, "_REPORT_EVERY", 0)
    monkeypatch.setattr(narrowing, "_WATCHED_TURN", 0.01)
    monkeypatch.setattr(output, "status_lines", lambda interval: output.note)
    outcome = nnld(command, "s.dnet")
    assert outcome.status == 130
    assert re.search(r"D\* between 0\.\d+ and ", outcome.err)
    assert re.search(r"^D\* +between 0\.\d+ and ", outcome.out, re.MULTILINE)


def test_quick_verdicts_do_not_wait_for_a_long_proof(nnld, monkeypatch):
    ps.write("p.json", ps.rotation_array(3, 5))
    interrupt_after(monkeypatch, 1)
    outcome = nnld("verify", "p.json")
    lines = [line.split() for line in outcome.out.splitlines()[2:]]
    assert lines == [["NPLD", "no"], ["closed", "NPLD", "no"], ["NNLD", "undecided"]]
    assert outcome.status == 130
