"""`nnld bracket`: which functions it loads, and what it prints."""

import re
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

PLANE = ["--d", 2, "--budget", 256, "--method", "faces", "--json"]


def save(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    "model",
    [
        "def f(x):\n    return {scale} * x.prod(axis=1)\n",
        "import helper\ndef f(x):\n    return helper.SCALE * x.prod(axis=1)\n",
        "def f(x):\n    from parts.size import SCALE\n    return SCALE * x.prod(axis=1)\n",
        "from nnld.bounds.integrands import Integrand\n"
        "f = Integrand(lambda x: __import__('helper').SCALE * x.prod(axis=1), 0)\n",
    ],
    ids=["alone", "helper", "late package", "integrand"],
)
def test_two_files_of_one_name_are_two_functions(nnld, model):
    for folder, scale in (("fine", 1), ("coarse", 4)):
        save(f"{folder}/model.py", model.format(scale=scale))
        for helper in ("helper.py", "parts/size.py"):
            save(f"{folder}/{helper}", f"SCALE = {scale}\n")
    path = list(sys.path)
    control = ["--control", "coarse/model.py:f", "--control-integral", 1, "--plus", 1]
    found = nnld("bracket", "fine/model.py:f", *control, *PLANE).json
    assert 0.2 < found["lower"] < 1 / 4 < found["upper"] < 0.35
    assert (sys.path, {"model", "helper", "parts"} & set(sys.modules)) == (path, set())


@pytest.mark.parametrize("name", ["math.py:prod", "math:prod", "sub.math:prod"])
def test_a_file_may_have_the_name_of_a_module_that_is_loaded(nnld, name):
    for file in ("math.py", "sub/math.py"):
        save(file, "import math\ndef prod(x):\n    return math.floor(2.5) * x.prod(axis=1)\n")
    found = nnld("bracket", name, *PLANE).json
    assert found["lower"] < 1 / 2 < found["upper"]


def test_one_file_is_run_once_and_a_missing_one_is_not_looked_for_elsewhere(nnld):
    save("both.py", "print('run')\ndef f(x):\n    return x[:, 0]\nf.error = 0.125\n")
    control = ["--control", "both:f", "--control-integral", "1/2", "--plus", 1]
    outcome = nnld("bracket", "./both.py:f", *control, *PLANE)
    assert outcome.err.count("run\n") == 1
    assert (outcome.json["error"], outcome.json["control_error"]) == (0.125, 0.125)
    outcome = nnld("bracket", "nowhere/math.py:prod", *PLANE)
    assert outcome.status == 2
    assert "No such file" in outcome.err


def test_the_error_of_a_control_variate_can_be_stated_and_its_conditions_are(nnld):
    save("rough.py", "def h(x):\n    return x.prod(axis=1) + 0.05\n")
    command = ["bracket", "product", "--control", "rough:h", "--control-integral", "1/4", *PLANE]
    unstated = nnld(*command, "--plus", 2)
    assert unstated.json["lower"] > 1 / 4
    assert (
        "h's values are exact (else give --control-error), h's integral is exactly 1/4 and "
        "f + 2 h is completely monotone"
    ) in unstated.err
    stated = nnld(*command, "--plus", 2, "--minus", 3, "--control-error", "0.06")
    assert stated.json["lower"] < 1 / 4 < stated.json["upper"]
    assert re.search(r"h's values are within 0.06, .* f \+ 2 h and 3 h - f are", stated.err)
    assert nnld("bracket", "product", "--control-error", 1, *PLANE).status == 2


@pytest.mark.parametrize("end", ["1/3", "1/7", "1e100", "1e-150"])
def test_the_decimals_beside_exact_bounds_are_bounds_too(nnld, end):
    outcome = nnld("bracket", "product", "--d", 2, "--budget", 64, "--exact", "--box", f"0:{end}")
    printed = re.findall(r"^(\w+) +(\S+) \((\S+)\)$", outcome.out, re.MULTILINE)
    for name, decimal, exact in printed:
        side = -1 if name == "lower" else 1
        assert 0 < side * (F(decimal) - F(exact)) < F(exact) / 10**10 or F(decimal) == F(exact)
    assert (outcome.status, len(printed)) == (0, 0 if end == "1e100" else 3)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        ("up --budget 64 --exact", 0, "e+399 ("),
        ("up --budget 64 --exact --error 1e399", 0, "within 1e+399"),
        ("up --budget 64 --exact --error 1e399 --json", 0, '"error": "1000'),
        ("up --width 1e390 --exact --method faces", 2, "a width of 1e+390 is out of reach"),
        ("up --budget 64", 2, "too large for a float"),
        ("down --budget 64 --exact", 1, "e+399"),
        ("down --budget 64 --exact --no-check --method paper", 1, "exceeds the upper by"),
    ],
)
def test_values_past_the_range_of_floats_end_in_no_traceback(nnld, arguments, status, text):
    save(
        "huge.py",
        "from fractions import Fraction\n"
        "def up(x):\n    return [10**400 * Fraction(t) / 3 for t, in x]\n"
        "def down(x):\n    return [-value for value in up(x)]\n",
    )
    outcome = nnld("bracket", "--d", 1, *f"huge:{arguments}".split())
    assert outcome.status == status
    assert text in outcome.out + outcome.err


def test_a_box_keeps_the_error_bound_and_its_rounding_is_noted(nnld):
    outcome = nnld("bracket", "product", "--box", "1000.1:1000.100000001", *PLANE)
    low, high = F("1000.1"), F("1000.100000001")
    assert outcome.json["lower"] < ((high**2 - low**2) / 2) ** 2 < outcome.json["upper"]
    assert outcome.json["error"] == pytest.approx(1e-9, rel=0.01)
    assert "no floats" in outcome.json["notes"][0]
    assert f"note: {outcome.json['notes'][0]}" in outcome.err
