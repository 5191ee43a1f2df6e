from pathlib import Path

import numpy as np
import pytest

from nnld import InputError
from nnld.catalogs import SHIPPED, Key
from nnld.search import Plan, default_plan, read_plan


def test_letter_case_does_not_matter():
    text = "[[Nets]]\nM = 3\nD = 2\nFamily = ['NonSingular']\n[[NETS]]\nm = 4\nd = 2\n"
    Path("plan.toml").write_text(text)
    cells = [Key("nets", 2, 3, "nonsingular"), Key("nets", 2, 4, "any")]
    assert read_plan("plan.toml").cells() == cells


def test_a_section_may_be_a_dictionary_of_numpy_values():
    plan = Plan(perm=[{"m": np.arange(3, 5), "d": np.int64(2), "objective": "Star"}])
    assert plan.cells() == [Key("perm", 2, m, "star") for m in (3, 4)]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"m": 3}, "'d'"),
        ({"m": 3, "d": 3, "n": 8}, "'n'"),
        ({"m": 3, "d": 2.5}, "d must be an integer"),
        ({"m": 3, "d": 3, "family": "some"}, "family must be one of"),
        (3, "must be a dictionary"),
    ],
)
def test_a_bad_section_is_refused_with_the_cause(section, message):
    with pytest.raises(InputError, match=message):
        Plan(nets=[section]).cells()


def test_the_default_plan_covers_the_shipped_catalog():
    planned = {SHIPPED / cell.path for cell in default_plan().cells()}
    # Larger nets come from `nnld search blocks`, which is no part of a plan.
    large = {path for m in range(17, 33) for path in SHIPPED.glob(f"nets/*-m{m}-*.json")}
    assert set() < set(SHIPPED.glob("*/*.json")) - large <= planned


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no"),
        ("[[nets]\n", "line 1"),
        ("[[net]]\nm = 3\n", "unknown field `net`"),
        ("[[nets]]\nm = 3\n", "missing required field `d`"),
        ("[[nets]]\nm = 0\nd = 3\n", "m must be at least 1"),
        ("[[nets]]\nm = '9..3'\nd = 3\n", "must read like"),
        ("[[perm]]\nm = 3\nd = 3\nobjective = 'best'\n", "objective"),
        ("[nets]\nm = 3\nd = 3\n", "double brackets"),
        ("[[star]]\nm = 3\nd = 3\n", "takes n, d"),
        ("[[count]]\nm = 7\n", "at most 6"),
        ("[[count]]\nm = 3\n[[nets]]\nm = []\nd = 3\n", "m is an empty list"),
        ("[[count]]\nm = 3\nM = 4\n", "line 3"),
    ],
)
def test_a_bad_plan_is_refused_with_the_cause(text, message):
    Path("plan.toml").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.toml: .*{message}"):
        read_plan("plan.toml")
