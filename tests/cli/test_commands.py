import json
import sys
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld.catalogs import Catalog


def save(name, text):
    Path(name).write_text(text)
    return name


def test_verify_prints_every_key_exactly(nnld):
    nnld("points", "hammersley", "--m", 4, "-o", "h.txt")
    expected = {"n": 16, "d": 2, "nnld": True, "npld": False, "closed_npld": False, "min": "0"}
    expected |= {"max": "11/64", "star_discrepancy": "11/64", "max_count": 9}
    expected |= {"min_corner": ["1", "1"], "max_corner": ["5/8", "5/8"]}
    assert expected.items() <= nnld("verify", "h.txt", "--json").json.items()
    assert "[0, 5/8] x [0, 5/8] holds 9 of 16 points" in nnld("verify", "h.txt").out


def test_require_sets_the_exit_status(nnld):
    path = save("p.txt", "1 1/2\n")
    statuses = [
        nnld("verify", path, "--require", p).status for p in ("nnld", "npld", "closed-npld")
    ]
    assert statuses == [1, 0, 1]
    assert "closed box" in nnld("verify", path).out


def test_an_unfinished_run_exits_3_unless_what_was_asked_is_decided(nnld):
    nnld("points", "sobol", "--m", 14, "--d", 8, "-o", "s.dnet")
    outcome = nnld("verify", "s.dnet", "--time", "1ms", "--json")
    low, high = map(F, outcome.json["min_enclosure"])
    assert (outcome.status, outcome.json["min"], outcome.json["nnld"]) == (3, None, False)
    assert low < high
    assert "between" in nnld("verify", "s.dnet", "--time", "1ms").out
    assert nnld("verify", "s.dnet", "--time", "1ms", "--require", "nnld").status == 1
    nnld("points", "perm", "--m", 16, "--d", 4, "-o", "p.json")
    assert nnld("verify", "p.json", "--time", "1ms", "--require", "nnld").status == 3
    nnld("points", "grid", "--n", 2, "--d", 12, "-o", "g.txt")
    assert nnld("verify", "g.txt", "--time", "1m", "--require", "nnld").status == 0


def test_rounded_points_get_the_exact_verdict_and_a_suggestion(nnld):
    written = nnld("points", "hammersley", "--m", 2, "--base", 3, "-o", "h.npy")
    assert "rounded" in written.err
    outcome = nnld("verify", "h.npy", "--json")
    assert outcome.json["nnld"] is False
    assert "--denominator 9" in outcome.err
    snapped = nnld("verify", "h.npy", "--denominator", 9, "--require", "nnld")
    assert snapped.status == 0
    assert "largest move" in snapped.err
    assert nnld("verify", "h.npy", "--denominator", 8).status == 2
    assert "--denominator 9" in nnld("tvalue", "h.npy", "--base", 3).err
    assert nnld("tvalue", "h.npy", "--base", 3, "--denominator", 9, "--json").json["t"] == 0


def test_a_real_failure_gets_no_such_suggestion(nnld):
    ps.write("s.npy", ps.Lattice([1, 2], 9))
    assert nnld("verify", "s.npy").err == ""


def test_tvalue(nnld):
    nnld("points", "sobol", "--m", 16, "--d", 5, "-o", "s.dnet")
    found = nnld("tvalue", "s.dnet", "--order", 2, "--json").json
    assert [found[key] for key in ("b", "m", "d", "rho", "t")] == [2, 16, 5, 11, 5]
    assert sum(found["witness"]["rows"]) == 12
    assert found["projections"]["t"] < 5
    assert (
        nnld("tvalue", "s.dnet", "--m", 6, "--d", 2, "--backend", "galois", "--json").json["t"] == 0
    )
    gf4 = [save("m.txt", "2\n"), "--format", "matrices", "--base", 4, "--json"]
    assert [nnld("tvalue", *gf4, *flag).json["t"] for flag in ([], ["--field"])] == [1, 0]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("hammersley --m 2 --base 3", ps.hammersley(2, 3)),
        ("shifted-hammersley --m 2", ps.shifted_hammersley(2)),
        ("perm --m 3 --d 3 --base 6", Catalog().array(3, 3).array.points(6)),
        (
            "rotation --m 6 --d 3 --ordering plain",
            ps.rotation_array(2, 3, ordering="plain").points(),
        ),
        ("nets --m 8 --d 3", Catalog().net(8, 3).net.points()),
        ("sobol --m 3 --d 3 --axes 3,1", ps.sobol_net(3, 3).points().project([2, 0])),
        ("lattice --n 5 --generator 1,2", ps.Lattice([1, 2], 5).points()),
        ("power-lattice --m 3 --d 2", ps.power_lattice(3, 2)),
        ("diagonal --n 3 --d 2 --reflect all", ps.diagonal(3, 2).reflect()),
        ("grid --n 3 --d 2 --side right", ps.endpoint_grid(3, 2, side="right")),
        ("rule --m 4 --d 2", Catalog().rule(4, 2).rule.points()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_points_writes_each_construction(nnld, arguments, expected):
    text = nnld("points", *arguments.split()).out
    assert list(ps.read_points(save("p.txt", text))) == list(expected)


def test_products_and_conversions(nnld):
    nnld("points", "hammersley", "--m", 2, "-o", "a.json")
    nnld("points", "grid", "--n", 3, "-o", "b.csv")
    product = nnld("points", "product", "a.json", "b.csv", "--json").json
    assert (product["n"], product["points"][1]) == (12, ["0", "0", "1/3"])
    for name in ("a.dnet", "a.col", "a.npy", "a.tsv"):
        assert nnld("convert", "a.json", "-o", name).status == 0
        assert ps.read_points(name) == ps.hammersley(2)
    assert nnld("convert", "a.json", "--to", "latex").out.startswith("\\left(")
    assert (
        nnld("points", "hammersley", "--m", 1, "--format", "decimals").out == "0.0 0.0\n0.5 0.5\n"
    )


def test_the_searches_write_a_catalog_that_check_accepts(nnld):
    array = nnld("search", "perm", "--m", 9, "--d", 3, "--json").json
    assert (array["rho"], array["t"], array["optimal"]) == (6, 3, True)
    assert [array["spectrum"][w] for w in ("7", "8", "9", "10")] == [3, 6, 9, 3]
    assert F(array["bias"]) < F(array["star_discrepancy"])
    assert np.shape(array["pi"]) == (9, 3)
    count = nnld("search", "count", "--m", 4, "--list", "--json").json
    assert (count["total"], count["permutation"], np.shape(count["matrices"])) == (
        221,
        24,
        (221, 4, 4),
    )
    assert nnld("search", "count", "--m", 2, "--list").out.endswith("10 01\n01 10\n")
    net = nnld("search", "nets", "--m", 8, "--d", 3, "--json").json
    assert [net[key] for key in ("rho", "rho_upper", "t", "permutation_rho")] == [6, 6, 2, 5]
    assert np.shape(net["matrices"]) == (3, 8, 8)
    assert nnld("catalog", "check", "--catalog", "nnld-catalog", "--json").json["passed"] == 4

    path = Path("nnld-catalog/perm/d03-m09-spectrum.json")
    path.write_text(path.read_text().replace('"rho": 6', '"rho": 7'))
    outcome = nnld("catalog", "check", "--catalog", "nnld-catalog")
    assert outcome.status == 1
    assert "d03-m09-spectrum.json" in outcome.err


def test_extend_keeps_the_given_columns(nnld):
    path = save("h.txt", str(ps.hammersley_array(8)))
    outcome = nnld("search", "perm", "--d", 3, "--extend", path, "--json")
    assert [row[:2] for row in outcome.json["pi"]] == [[k, 9 - k] for k in range(1, 9)]
    assert (outcome.json["rho"], outcome.json["optimal"]) == (4, True)
    assert "not recorded" in outcome.err


def test_a_refutation_on_request(nnld):
    assert nnld("search", "refute", "--m", 6, "--d", 3, "--rho", 5, "-o", "proof.json").status == 0
    assert nnld("catalog", "replay", "proof.json", "--json").json["rho"] == 5
    document = json.loads(Path("proof.json").read_text())
    document["content"]["tree"].pop()
    assert nnld("catalog", "replay", save("proof.json", json.dumps(document))).status == 1
    assert nnld("search", "refute", "--m", 6, "--d", 3, "--rho", 4, "-o", "no.json").status == 1


def test_show_list_and_merge(nnld):
    shown = nnld("catalog", "show", "nets", "--m", 7, "--d", 3, "--nonsingular", "--json").json
    assert (shown["rho"], shown["evidence"]["rho_upper"]) == (5, "theorem")
    built = nnld("catalog", "show", "perm", "--m", 100, "--d", 20, "--json")
    assert (built.json["rho"], built.json["optimal"], built.json["stored"]) == (10, True, False)
    assert "not in the catalog" in built.err
    for kind in ("perm", "nets", "count", "rule"):
        assert "made by" in nnld("catalog", "show", kind, "--m", 4, "--d", 2).out
    fewest = nnld("catalog", "list", "--d", 4, "--min-rho", 6, "--fewest")
    assert "2^10 = 1024 points" in fewest.err
    assert "6 (+1)" in nnld("catalog", "list", "--grid", "--format", "markdown").out
    assert (
        len(nnld("catalog", "list", "--kind", "count", "--m", "1..3", "--json").json["records"])
        == 3
    )
    Catalog("theirs").add(Catalog().count(3))
    assert (
        len(nnld("catalog", "merge", "theirs", "--catalog", "ours", "--json").json["improved"]) == 1
    )


def test_bracket_finds_a_module_in_the_current_folder(nnld, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    save("my_integrand.py", "print('noise')\ndef f(x):\n    return (1 - x).prod(axis=1)\n")
    options = ["my_integrand:f", "--d", 2, "--budget", 256, "--json"]
    refused = nnld("bracket", *options)
    assert (refused.status, refused.out) == (1, "")
    assert "not completely monotone" in refused.err
    outcome = nnld("bracket", *options, "--decreasing", "all")
    assert outcome.json["lower"] < 1 / 4 < outcome.json["upper"]
    assert (outcome.json["evaluations"], outcome.json["method"]) == (260, "faces")
    assert "no proof" in outcome.err
    exact = nnld(
        "bracket", "product", "--d", 2, "--width", "1/2", "--box", "0:2", "--exact", "--json"
    )
    assert F(exact.json["lower"]) < 4 < F(exact.json["upper"])


def test_bracket_with_files_and_a_control_variate(nnld):
    nnld("points", "hammersley", "--m", 4, "-o", "up.txt")
    nnld("points", "shifted-hammersley", "--m", 4, "-o", "low.txt")
    common = ["bracket", "minimum", "--d", 2, "--json"]
    assert nnld(*common, "--upper", "up.txt", "--lower", "low.txt").json["evaluations"] == 32
    assert nnld(*common, "--upper", "low.txt", "--lower", "up.txt").status == 1
    assert nnld(*common, "--rule", "up.txt").json["evaluations"] == 20
    control = ["--control", "product", "--control-integral", "1/4", "--plus", 1]
    found = nnld(*common, "--budget", 64, *control).json
    assert found["lower"] < 1 / 3 < found["upper"]


@pytest.mark.long
def test_reproduce_differs_from_the_paper_only_on_the_star_discrepancy(nnld):
    claims = nnld("reproduce", "-o", "figures", "--json").json["claims"]
    differing = {c["name"]: c["computed"] for c in claims if c["verdict"] != "confirmed"}
    assert list(differing) == ["star_formula", "width_ratio"]
    assert all(text in differing["star_formula"] for text in ("11/4", "23/16", "13/9", "grid k/n"))
    assert differing["width_ratio"] == "4.69 times; the paper's formula for D* gives 3.67"
    counts = {"Theorem": 3, "Proposition": 3, "Corollary": 4, "Observation": 3, "Lemma": 1}
    numbered = {f"{kind} {k + 1}" for kind, count in counts.items() for k in range(count)}
    assert numbered <= {place for claim in claims for place in claim["where"].split(", ")}
    pictures = [path.read_bytes()[:4] for path in Path("figures").iterdir()]
    assert pictures == [b"\x89PNG"] * 3


@pytest.mark.parametrize("d", [2, *(pytest.param(d, marks=pytest.mark.long) for d in (1, 4))])
def test_plot(nnld, d):
    nnld("points", "sobol", "--m", 4, "--d", d, "-o", "s.txt")
    assert nnld("verify", "s.txt", "--plot", "s.svg").status == 0
    assert "<svg" in Path("s.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("verify bad.txt", "bad.txt: line 2, column 2: '1.5' is outside"),
        ("verify missing.txt", "missing.txt: No such file"),
        ("verify .", "Is a directory"),
        ("verify good.txt --m 0", "m must be at least 1"),
        ("verify good.txt --m 1000000", "at most"),
        ("verify good.txt --workers 0", "workers must be at least 1"),
        ("verify good.txt --time soon", "90s, 20m or 8h"),
        ("verify good.txt --plot x.doc", "must end in"),
        ("verify escape.txt", "\\x1b"),
        ("tvalue good.txt", "--base"),
        ("convert good.txt -o nowhere/out.txt", "nowhere/out.txt: No such file"),
        ("convert good.txt -o out.dnet", "needs generator matrices"),
        ("points hammersley", "needs --m"),
        ("points product", "needs FILE"),
        ("points sobol good.txt --m 2 --d 2", "does not take FILE"),
        ("points hammersley --m 2 --to npy --format table", "give one of them"),
        ("points hammersley --m 2 --json --digits 0", "with --to or --digits, give -o"),
        ("search bound --d 3 --rho 3 -o .", "this is a folder"),
        ("catalog list --grid --base 0", "base must be at least 2"),
        ("points hammersley --m 2 --d 3", "does not take --d"),
        ("points hammersley --m 1000000", "at most"),
        ("points sobol --m 2 --d 2 --axes 3", "at most 2"),
        ("search perm --m 0 --d 3", "m must be at least 1"),
        ("search perm --d 3 --extend array.txt", "array.txt: line 2: column 2 is no permutation"),
        ("search nets --m 33 --d 3", "at most 32"),
        ("search count --m 7", "at most 6"),
        ("catalog show nets --m 33 --d 3", "has no net"),
        ("catalog show perm --m 0 --d 3", "m must be at least 1"),
        ("catalog show perm --m 1000000 --d 3", "at most"),
        ("catalog check --catalog nowhere", "no such catalog"),
        ("catalog list --catalog good.txt", "is a file"),
        ("overnight", "--time"),
        ("bracket nowhere:f --d 2 --budget 9", "cannot import nowhere"),
        ("bracket math:nothing --d 2 --budget 9", "has no function nothing"),
        ("bracket product --d 2", "a budget or a width"),
        ("bracket product --d 2 --width wide", "not a finite number"),
    ],
)
def test_bad_input_exits_2_with_one_message(nnld, arguments, message):
    save("good.txt", "0 0\n0.5 0.5\n")
    save("bad.txt", "0 0\n0.5 1.5\n")
    save("array.txt", "1 2\n2 2\n")
    save("escape.txt", "0 0\n0 \x1b[31m\n")
    outcome = nnld(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert ("\n" + outcome.err.lower()).count("\nerror:") == 1
    assert "\x1b" not in outcome.err
