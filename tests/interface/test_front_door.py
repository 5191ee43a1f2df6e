"""What ``import nnld`` gives."""

import importlib
import subprocess
import sys
from importlib.metadata import version

import pytest

import nnld as package
from nnld._moved import MOVED


def printed_by(program):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_the_import_loads_no_layer():
    loaded = set(printed_by("import sys, nnld; print(*sys.modules)"))
    assert {name for name in loaded if name.startswith("nnld")} == {"nnld", "nnld._moved"}
    assert "numpy" not in loaded


def test_the_common_names_are_listed_for_completion_and_are_those_of_the_layers():
    common = {"extremes", "is_nnld", "is_npld", "t_value", "hammersley", "PointSet", "read"}
    common |= {
        "write",
        "Catalog",
        "search_array",
        "bracket",
        "star_discrepancy",
        "verify",
        "plots",
        "testing",
    }
    assert common <= set(dir(package))
    assert all(hasattr(package, name) for name in dir(package))
    assert package.extremes is package.verify.extremes
    assert package.__version__ == version("nnld")
    with pytest.raises(AttributeError):
        package.no_such_name  # noqa: B018


def test_a_star_import_needs_no_extra():
    loaded = printed_by("import sys; from nnld import *; print(*sys.modules)")
    assert "nnld.verify" in loaded
    assert not {"matplotlib", "hypothesis"} & set(loaded)


@pytest.mark.parametrize("earlier", MOVED)
def test_an_earlier_name_gives_the_same_module(earlier):
    module = importlib.import_module(earlier)
    assert module is importlib.import_module(MOVED[earlier])
    assert module.__spec__.name == MOVED[earlier]
