"""A user's first property tests, in a process of their own.

Hypothesis times each draw and each example. So none may be the first to need a module or a kernel.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/testing.md").read_text()

# It fails a test for what would take the time, and not for the time that it took on this machine.
WATCH = """
import sys

import pytest
from hypothesis import HealthCheck, settings
from numba.core import event

before = repr(settings.default)
from {module} import arrays
assert repr(settings.default) == before

settings.register_profile(
    "untimed",
    max_examples={examples},
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("untimed")

@pytest.fixture(autouse=True)
def nothing_is_loaded():
    known = set(sys.modules)
    with event.install_recorder("numba:compiler_lock") as kernels:  # held to load one, too
        yield
    assert not kernels.buffer
    assert [name for name in sys.modules.keys() - known if not name.startswith("hypothesis")] == []
"""

FIRST_CALLS = """
from hypothesis import given, strategies as st

import nnld
from nnld.testing import arrays, block_nets, nets, nnld_nets, nnld_sets, npld_sets, point_sets

@given(nnld_sets(), nnld_sets(), npld_sets(closed=True), nnld_nets(base=3), block_nets())
def test_draws(first, second, third, net, block_net):
    assert all(map(nnld.is_nnld, [first, second, net, block_net]))

@given(st.data())
def test_a_strategy_that_is_built_late(data):
    assert nnld.is_nnld(data.draw(arrays(d=3)))

@given(point_sets(near_ties=True))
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


def run_a_users_tests(module, examples, **variables):
    Path("conftest.py").write_text(WATCH.format(module=module, examples=examples))
    Path("test_first_calls.py").write_text(FIRST_CALLS)
    Path("test_manual.py").write_text(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1])
    command = [sys.executable, "-m", "pytest"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "10 passed" in done.stdout


@pytest.mark.parametrize(
    "module", ["nnld.testing", pytest.param("nnld.bounds.strategies", marks=pytest.mark.long)]
)
def test_no_draw_or_first_call_loads_a_module_or_a_kernel(module):
    run_a_users_tests(module, examples=20)


@pytest.mark.long
def test_nor_does_one_on_a_cold_cache(tmp_path):
    run_a_users_tests("nnld.testing", examples=100, NUMBA_CACHE_DIR=str(tmp_path / "kernels"))
    assert any((tmp_path / "kernels").rglob("*.nbc"))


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
