"""A user's property tests pass with Hypothesis's own settings, in a process of their own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/testing.md").read_text()

# Each test is the first to need some kernel or module. The first also builds its strategy late.
FIRST_CALLS = """
from hypothesis import given, settings, strategies as st

import nnld
from {module} import arrays, nets, point_sets

def test_the_default_deadline_is_in_force():
    assert settings.default.deadline.total_seconds() == 0.2

@given(st.data())
def test_is_nnld(data):
    assert nnld.is_nnld(data.draw(arrays(d=3)))

@given(point_sets())
def test_extremes(points):
    found = nnld.extremes(points)
    assert (found.nnld, found.npld) == (nnld.is_nnld(points), nnld.is_npld(points))

@given(nets(m=st.integers(1, 3), base=st.integers(2, 6)))
def test_t_value(net):
    assert nnld.t_value(net) == nnld.verify.point_quality(net.points(), net.base).t

@given(arrays(d=3))
def test_the_others(array):
    assert nnld.bias(array) <= nnld.verify.supremum(array).delta
    assert nnld.verify.verify_points(array).verdicts["nnld"]
    assert min(nnld.spectrum(array)) == array.m - nnld.t_value(array) + 1
"""


def run_pytest(file, *, cache):
    # Where it sees a CI server, Hypothesis lifts its deadline. So pass on next to nothing.
    environment = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    environment["NUMBA_CACHE_DIR"] = str(cache)
    command = [sys.executable, "-m", "pytest", "--hypothesis-seed=0", file]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=900)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("kernels")


def test_the_manuals_examples_pass_on_a_cold_cache(cache):
    assert not any(cache.iterdir())
    Path("test_mine.py").write_text(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1])
    assert "5 passed" in run_pytest("test_mine.py", cache=cache)
    assert any(cache.rglob("*.nbc"))


@pytest.mark.parametrize(
    ("module", "is_cold"),
    [
        ("nnld.bounds.strategies", False),
        pytest.param("nnld.bounds.strategies", True, marks=pytest.mark.slow),
        pytest.param("nnld.testing", True, marks=pytest.mark.slow),
    ],
)
def test_no_first_call_breaks_the_deadline(tmp_path, cache, module, is_cold):
    Path("test_mine.py").write_text(FIRST_CALLS.format(module=module))
    assert "5 passed" in run_pytest("test_mine.py", cache=tmp_path / "new" if is_cold else cache)


WITHOUT_EXTRAS = """
import inspect, pydoc, sys
sys.modules["hypothesis"] = sys.modules["matplotlib"] = None
import nnld, nnld.plots, nnld.testing
assert {"plots", "testing"} <= dict(inspect.getmembers(nnld)).keys()
assert "arrays" in dir(nnld.testing) and not hasattr(nnld.testing, "no_such_name")
assert "witness box" in pydoc.render_doc(nnld.plots)
for use in (lambda: nnld.testing.arrays, lambda: nnld.plots.plot_points([[0]])):
    try:
        use()
    except (ImportError, nnld.InputError) as error:
        print(error)
"""


def test_without_the_extras_completion_works_and_use_names_the_extra():
    done = subprocess.run([sys.executable, "-c", WITHOUT_EXTRAS], capture_output=True, text=True)
    assert re.findall(r"with the extra '(\w+)'", done.stdout) == ["testing", "plot"], done.stderr
