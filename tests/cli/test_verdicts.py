"""What `nnld verify` and `nnld discrepancy` print, and when."""

import re
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld import verify as v
from nnld.cli import progress
from nnld.cli.wording import Wording
from nnld.verify.discrepancy import narrowing, report, search, threads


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
    assert (outcome.status, outcome.json["star_discrepancy"]) == (3, None)
    assert low < high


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
    monkeypatch.setattr(threads, "_REPORT_EVERY", 0)
    monkeypatch.setattr(narrowing, "_WATCHED_TURN", 0.01)
    said = []
    monkeypatch.setattr(progress.Meter, "say", lambda meter, words: said.append(words))
    outcome = nnld(command, "s.dnet")
    assert outcome.status == 130
    assert re.match(r"D\* between 0\.\d+ and ", said[-1])
    assert re.search(r"^D\* +between 0\.\d+ and ", outcome.out, re.MULTILINE)


def test_quick_verdicts_do_not_wait_for_a_long_proof(nnld, monkeypatch):
    ps.write("p.json", ps.rotation_array(3, 5))
    interrupt_after(monkeypatch, 1)
    outcome = nnld("verify", "p.json")
    lines = [line.split() for line in outcome.out.splitlines()[2:]]
    assert lines == [["NPLD", "no"], ["closed", "NPLD", "no"], ["NNLD", "undecided"]]
    assert outcome.status == 130


@pytest.fixture
def files():
    ps.write("a.txt", ps.hammersley(4))
    ps.write("b.dnet", ps.sobol_net(3, 3))
    Path("bad.txt").write_text("0.5 1.5\n")


@pytest.mark.parametrize("command", ["verify", "discrepancy", "tvalue"])
def test_a_report_first_says_what_was_read(nnld, files, command):
    words = ps.read("b.dnet").read_as
    assert nnld(command, "b.dnet").out.startswith(f"read as {words}\n")
    outcome = nnld(command, "b.dnet", "--json")
    assert (outcome.json["read_as"], outcome.err) == (words, f"b.dnet: read as {words}\n")


def test_points_on_stdout_send_that_line_to_stderr(nnld, files):
    line = "a.txt: read as a table: 16 points in dimension 2\n"
    for command in (["convert", "a.txt"], ["points", "product", "a.txt"]):
        outcome = nnld(*command)
        assert (outcome.out.encode(), outcome.err) == (Path("a.txt").read_bytes(), line)
        assert "a table: 16 points" in str(nnld(*command, "--json").json["read_as"])


def test_a_refusal_after_reading_says_what_was_read_and_the_other_reading(nnld):
    Path("design.txt").write_text("".join(f"{k + 1} {7 * k % 30 + 1}\n" for k in range(30)))
    outcome = nnld("verify", "design.txt")
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(r"a 30 by 2 permutation array: 2\^30 points.*\n.*--format levels", outcome.err)


def test_a_command_without_flags_for_reading_points_to_convert(nnld, files):
    assert "nnld convert" in nnld("points", "product", "bad.txt").err
    Path("gf4.txt").write_text("1 0\n0 1\n\n1 2\n0 3\n")
    found = nnld("points", "product", "gf4.txt", "--base", 4, "--field", "--json").json
    assert ps.as_point_set(found["points"]) == ps.read_points("gf4.txt", base=4, field=True)


def test_several_files_give_one_table_and_a_bad_one_stops_nothing(nnld, files):
    outcome = nnld("discrepancy", "a.txt", "bad.txt", "missing.txt", "b.dnet")
    assert [line.split() for line in outcome.out.splitlines()] == [
        ["file", "n", "d", "D*"],
        ["a.txt", "16", "2", "0.171875", "(11/64)"],
        ["b.dnet", "8", "3", "0.382812", "(49/128)"],
    ]
    assert outcome.status == 2
    assert re.search("error: bad.txt: .*outside.*\nerror: missing.txt: No such", outcome.err)
    found = nnld("discrepancy", "a.txt", "bad.txt", "b.dnet", "--json").json
    alone = [nnld("discrepancy", x, "--json").json | {"file": x} for x in ("a.txt", "b.dnet")]
    assert (found["files"], [x["file"] for x in found["errors"]]) == (alone, ["bad.txt"])


@pytest.mark.parametrize("flag", ["--to", "--format"])
@pytest.mark.parametrize(
    ("style", "row"),
    [
        ("csv", "b.dnet,8,3,49/128,0.382812,0.382813"),
        ("markdown", "| b.dnet | 8 | 3 | 0.382812 (49/128) |"),
        ("latex", r"b.dnet & $8$ & $3$ & $0.3828$ \\"),
    ],
)
def test_the_table_in_other_styles(nnld, files, flag, style, row):
    outcome = nnld("discrepancy", "a.txt", "b.dnet", "--n", 8, flag, style)
    assert outcome.status == 0
    assert row in outcome.out.splitlines()


def test_a_table_has_bounds_where_the_time_ran_out_or_ctrl_c_came(nnld, files, monkeypatch):
    ps.write("s.dnet", ps.sobol_net(9, 20))
    outcome = nnld("discrepancy", "s.dnet", "s.dnet", "--time", "20ms")
    assert (outcome.status, outcome.out.count("between")) == (3, 2)
    interrupt_after(monkeypatch, 10)
    outcome = nnld("discrepancy", "s.dnet", "a.txt")
    assert outcome.status == 130
    assert "between" in outcome.out
    assert "a.txt" not in outcome.out


def test_n_takes_the_first_points_of_a_construction(nnld):
    whole = nnld("points", "sobol", "--m", 3, "--d", 2).out.splitlines()
    assert nnld("points", "sobol", "--m", 3, "--d", 2, "--n", 5).out.splitlines() == whole[:5]
    assert nnld("points", "sobol", "--m", 3, "--d", 2, "--n", 9).status == 2


@pytest.mark.parametrize(
    ("kind", "sign"),
    [("perm --m 2 --d 3 --base 3", "nnld"), ("sets --m 1 --d 2 --sign closed-npld", "closed-npld")],
)
@pytest.mark.parametrize("flags", ["-o p.npy", "--digits 3 -o p.npy --to decimals --axes 2,1"])
def test_a_set_of_the_catalog_is_rounded_to_keep_its_sign(nnld, kind, sign, flags):
    assert nnld("points", *kind.split(), *flags.split()).status == 0
    assert nnld("verify", "p.npy", "--signs", "--require", sign).status == 0


@pytest.mark.parametrize("command", ["verify", "discrepancy", "tvalue", "convert", "repair"])
def test_the_help_has_a_commands_own_flags_before_those_for_reading(nnld, command):
    own, for_reading = nnld(command, "--help").out.split("Options for reading a file:")
    assert "--json" in own
    assert "--separator" not in own
    assert all(
        flag in for_reading for flag in ("--n ", "--box", "--field", "--transpose", "levels")
    )


def test_tvalue_gives_all_projections(nnld, files):
    found = nnld("tvalue", "b.dnet", "--projections", 2, "--plot", "t.png", "--json").json
    table = v.projection_t_values(ps.sobol_net(3, 3), 2)
    assert found["projection_t_values"]["t"] == table.t.tolist()
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
