"""The choice among the methods: no numba for small jobs, the switch, near ties, and threads."""

import math
import subprocess
import sys
import threading
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld import verify as v
from nnld.common import loading
from nnld.verify.discrepancy import choosing, search, small, subsets, threads
from nnld.verify.discrepancy.grid import Grid, SortedAxes
from nnld.verify.discrepancy.kernels.branch_search import BranchSearch
from nnld.verify.discrepancy.results import STAR

SMALL_JOBS = """
import sys
import numpy as np
import nnld
from nnld.common import loading

loading._allowance = 60  # so that a slow machine decides nothing
random = np.random.default_rng(0)
sets = [nnld.hammersley(4), random.random((48, 5)), random.random((12, 40))]
for points in [*sets, 1 - 2.0**-53 * random.integers(1, 5, (8, 50))]:
    nnld.verify.verify_points(points), nnld.star_discrepancy(points), nnld.is_nnld(points)
nnld.star_discrepancies(random.random((3, 20, 2))), nnld.is_nnld(random.random((5000, 4)))
print("numba" in sys.modules)
"""


def test_small_jobs_do_not_load_numba():
    done = subprocess.run([sys.executable, "-c", SMALL_JOBS], capture_output=True, check=True)
    assert done.stdout.split() == [b"False"]


def test_a_loop_over_small_sets_ends_up_compiled(monkeypatch):
    monkeypatch.setattr(loading, "_allowance", 0.02)
    points = np.random.default_rng(0).random((20, 3))
    with v.methods_used() as methods:
        values = {v.star_discrepancy(points) for _ in range(200)}
    assert (methods[0], methods[-1]) == ("plain", "small-planes")
    assert len(values) == 1


def test_a_plain_search_that_takes_too_long_is_handed_to_a_kernel(monkeypatch, compiled):
    points = ps.sobol_net(6, 5).points()
    whole = v.supremum(points)
    monkeypatch.setattr(loading, "_allowance", 1e-9)
    with v.methods_used() as methods:
        assert v.supremum(points, workers=1) == whole
    assert methods == ["plain", "branch"]


def test_both_paths_give_the_same_violation(monkeypatch):
    points = ps.hammersley(5).to_floats()
    points[[9, 22], 1] += 0.02
    boxes = []
    for allowance in (math.inf, 0):
        monkeypatch.setattr(loading, "_allowance", allowance)
        boxes.append((v.box_below(points), v.verify_points(points), v.enclose(points, 600)))
    assert boxes[0] == boxes[1]
    assert boxes[0][0].delta < 0


@pytest.mark.parametrize("d", [1, 2, 3, 4, 7, 12, 24])
def test_the_largest_set_of_one_call_agrees_with_the_general_search(monkeypatch, compiled, d):
    monkeypatch.setattr(choosing, "_IMPATIENT_FROM", math.inf)
    monkeypatch.setattr(small, "_call", small._call.__wrapped__)
    n = next(n for n in range(2**13, 0, -1) if choosing.fits_one_call(n, d))
    for points in (np.random.default_rng(d).random((n, d)), np.full((1, d), 0.5)):
        general = search.Search(
            [Grid(SortedAxes(ps.as_point_set(points)), k) for k in ("limit", "open")]
        )
        threads.work_off([general], 1)
        assert small.boxes_in_one_call(points, STAR) == [general.best]


def test_a_set_that_is_too_hard_for_one_call_is_not_answered_by_it(monkeypatch, force):
    force("small-branch")
    monkeypatch.setattr(choosing, "_PATIENCE", 300)
    monkeypatch.setattr(small, "_call", small._call.__wrapped__)
    points = qmc.Halton(4, rng=0).random(40)
    assert not small.boxes_in_one_call(points, STAR)
    assert v.star_discrepancy(points) == max(map(abs, v.scan_extremes(points)))


@pytest.mark.parametrize(("n", "d"), [(8, 40), (8, 50), (8, 300), (12, 50)])
def test_near_ties_of_few_points_take_few_steps(monkeypatch, compiled, n, d):
    units = np.random.default_rng(d).integers(1, 5, (n, d))
    take, steps = search.Search.take, iter(range(200))
    monkeypatch.setattr(search.Search, "take", lambda self: (next(steps), take(self))[1])
    found = v.extremes(1 - 2.0**-53 * units, workers=1)
    # The best empty box is a cheapest cover of the points, each by its units on some axis.
    masks = {
        (sum(1 << int(i) for i in np.flatnonzero(x <= k)), k) for x in units.T for k in range(1, 5)
    }
    costs = [0]
    for subset in range(1, 2**n):
        costs.append(min(k + costs[subset & ~mask] for mask, k in masks if mask & subset))
    assert round((1 + found.min) * 2**53) == costs[-1]
    assert found.max == 1 - math.prod(1 - F(int(k), 2**53) for k in units.min(axis=0))


def test_a_rival_that_gives_up_settles_nothing(monkeypatch, force):
    points = ps.sobol_net(5, 6).points()
    whole = v.extremes(points)
    force("subsets")
    monkeypatch.setattr(subsets, "_MOST_SUBSETS", 3)
    assert v.extremes(points) == whole


def test_an_error_in_another_thread_reaches_the_caller(monkeypatch, force):
    step, has_failed = BranchSearch.step, threading.Event()

    def fail_in_a_helper(self, effort):
        if threading.current_thread() is not threading.main_thread():
            has_failed.set()
            raise MemoryError
        has_failed.wait(10)
        return step(self, effort)

    force("branch")
    monkeypatch.setattr(threads, "_ALONE_FOR", 0)
    monkeypatch.setattr(BranchSearch, "step", fail_in_a_helper)
    with pytest.raises(MemoryError):
        v.extremes(ps.sobol_net(9, 4), workers=2)


def test_a_batch_may_be_a_list_of_objects_with_points():
    net = ps.sobol_net(4, 2)
    values = v.star_discrepancies([net, net.points(), net.points().to_floats()])
    assert values.tolist() == [float(v.star_discrepancy(net))] * 3


def test_every_result_is_an_enclosure():
    points = ps.hammersley(4)
    for found in (v.extremes(points), v.enclose(points, None), v.enclose_star(points, None)):
        assert isinstance(found, v.Enclosure)
        assert (found.n, found.d, found.npld, found.star_range) == (16, 2, False, (F(11, 64),) * 2)
    assert v.enclose_star(points, None).nnld is None  # D* alone does not tell
