from pathlib import Path

import numpy as np
import pytest

from nnld import InputError
from nnld.catalogs import SHIPPED, Key
from nnld.search import Plan, cell_of, default_plan, read_plan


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
        ({"m": 3, "d": 3, "n": 8}, "'n' does not apply"),
        ({"m": 3, "d": 3, "objective": "bias"}, "'objective' does not apply"),
        ({"m": 3, "d": 2.5}, "d must be an integer"),
        ({"m": 3, "d": 3, "family": "some"}, "family must be one of"),
        (3, "must be a dictionary"),
    ],
)
def test_a_bad_section_is_refused_with_the_cause(section, message):
    with pytest.raises(InputError, match=message):
        Plan(nets=[section]).cells()


def test_a_round_names_each_cell_as_a_plan_does():
    for key in default_plan().cells():
        assert cell_of(key.kind, key.d, {key.size_name: key.m}, key.variant) == key


@pytest.mark.parametrize(
    ("kind", "d", "sizes", "variant", "message"),
    [
        ("rule", 2, {"m": 4}, "bias", "--variant does not apply to rule"),
        ("rule", 2, {"m": 4, "n": 16}, "", "--n does not apply to rule"),
        ("rule", 2, {"m": 25}, "", "m must be at most 24"),
        ("rule", 2, {"size": 4}, "", "the name of a size"),
        ("count", 3, {"m": 4}, "", "--d 3 does not apply to count"),
        ("perm", 3, {"m": 4}, "bias-base3", "base 2 only"),
        ("star", 10, {"n": 4096}, "", "too long for the rounds"),
    ],
)
def test_a_round_refuses_what_no_plan_could_name(kind, d, sizes, variant, message):
    with pytest.raises(InputError, match=message):
        cell_of(kind, d, sizes, variant)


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
        ("[[perm]]\nm = 3\nd = 3\nbase = 3\n", "'base' does not apply"),
        ("[[rule]]\nm = 24\nd = 10\n", "more than the limit of"),
        ("[[rule]]\nm = 3\nd = 3\nsign = 'nnld'\n", "'sign' does not apply"),
        ("[[count]]\nm = 7\n", "at most 6"),
        ("[[count]]\nm = 3\n[[nets]]\nm = []\nd = 3\n", "m is an empty list"),
        ("[[count]]\nm = 3\nM = 4\n", "line 3"),
    ],
)
def test_a_bad_plan_is_refused_with_the_cause(text, message):
    Path("plan.toml").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.toml: .*{message}"):
        read_plan("plan.toml")
