"""A job ends at its time limit, and at Ctrl-C. One that will be long says so.

No test here measures speed. Each job would take years, so it is enough that the call returns.
"""

import importlib
import inspect
import logging
import math
import signal
import threading
import time
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from nnld import DigitalNet, UndecidedError, bracket
from nnld import pointsets as ps
from nnld import verify as v
from nnld.common import LongJobNotice, estimates
from nnld.verify.discrepancy import factors, finding, star, threads
from nnld.verify.tvalues import dependencies

LAYERS = ["verify", "bounds", "bounds.paper", "bounds.integrands", "pointsets", "plots"]
PATIENCE = 60  # seconds for which a thread that should end at once is waited for


@cache
def hard_nnld_set():
    return ps.largest_rho_array(12, 24).points()


@cache
def hard_npld_set():
    """Half the points lie on a far face, and so in no box; the others lie near the far corner."""
    floats = random_floats(4096, 50) ** (1 / 20)
    floats[:2048, 0] = 1
    return ps.as_point_set(floats)


def random_floats(*shape):
    return np.random.default_rng(0).random(shape)


def random_net(d, m, base=2):
    return DigitalNet(np.random.default_rng(0).integers(0, base, (d, m, m)), base)


def is_undecided(function, points, *arguments, **options):
    with pytest.raises(UndecidedError, match="the time ran out"):
        function(points, *arguments, **options)
    return True


def has_open_ends(enclosure):
    return enclosure.extremes is None and enclosure.star_range[0] < enclosure.star_range[1]


def leaves_nnld_open(report):
    return report.verdicts == {"nnld": None, "npld": False, "closed-npld": False}


# For each function with a time limit: whether it ends as it should on a job that is far too large.
TIMED = {
    "is_nnld": lambda **limit: is_undecided(v.is_nnld, hard_nnld_set(), **limit),
    "is_npld": lambda **limit: is_undecided(v.is_npld, hard_npld_set(), **limit),
    "box_below": lambda **limit: is_undecided(v.box_below, hard_nnld_set(), **limit),
    "box_above": lambda **limit: is_undecided(v.box_above, random_floats(4096, 50), 0.2, **limit),
    "supremum": lambda **limit: is_undecided(v.supremum, random_floats(4096, 50), **limit),
    "enclose": lambda **limit: has_open_ends(v.enclose(random_floats(4096, 50), **limit)),
    "enclose_star": lambda **limit: not v.enclose_star(random_floats(4096, 50), **limit).is_exact,
    "verify_points": lambda **limit: leaves_nnld_open(v.verify_points(hard_nnld_set(), **limit)),
}


def callables_of(module):
    """Yield each public function, class and method that a module offers, with its name."""
    for name, value in vars(module).items():
        if name[0] == "_" or not getattr(value, "__module__", "").startswith("nnld"):
            continue
        if inspect.isfunction(value):
            yield name, value
        elif inspect.isclass(value):
            for member, method in inspect.getmembers(value, inspect.isroutine):
                if (getattr(method, "__module__", None) or "").startswith("nnld"):
                    yield f"{name}.{member}", method


def test_every_function_with_a_time_limit_is_listed():
    modules = [importlib.import_module(f"nnld.{layer}") for layer in LAYERS]
    found = {
        name
        for module in modules
        for name, function in callables_of(module)
        if "time_limit" in inspect.signature(function).parameters
    }
    assert found == TIMED.keys()


@pytest.mark.parametrize(("seconds", "workers"), [(0, 1), (1e-9, 2), (0.05, 1), (0.05, 2)])
@pytest.mark.parametrize("name", TIMED)
def test_a_job_that_is_far_too_large_ends_at_its_limit(name, seconds, workers):
    assert TIMED[name](time_limit=seconds, workers=workers)


@pytest.mark.parametrize(
    "points",
    [[[0]], [[1, 1]], [[0.5, 0.5]], ps.hammersley(3), ps.endpoint_grid(2, 3), random_floats(6, 3)],
)
def test_what_is_said_with_no_time_is_true(points):
    exact = v.reference_extremes(points)
    enclosure, star_bounds = v.enclose(points, 0), v.enclose_star(points, 0)
    assert enclosure.min_lower <= exact.min <= enclosure.min_box.delta
    assert enclosure.max_box.delta <= exact.max <= enclosure.max_upper
    assert star_bounds.lower <= max(exact.max, -exact.min) <= star_bounds.upper
    truths = {"nnld": exact.nnld, "npld": exact.npld}
    truths["closed-npld"] = v.reference_closed_npld(points)
    for name, verdict in v.verify_points(points, time_limit=0).verdicts.items():
        assert verdict in (None, truths[name]), name


def test_the_likely_boxes_of_a_high_dimension_heed_the_limit(monkeypatch):
    """There is one for each axis, and each takes a pass over all coordinates."""
    tried, likely_boxes = [], finding.likely_boxes

    def counted(grid):
        for box in likely_boxes(grid):
            tried.append(box)
            yield box

    monkeypatch.setattr(finding, "likely_boxes", counted)
    assert is_undecided(v.is_nnld, ps.diagonal(8, 1000), time_limit=0)
    assert len(tried) < 10


def test_a_sign_is_not_tried_again_once_the_time_is_up(monkeypatch):
    sorted_sets, sort = [], finding.SortedAxes
    monkeypatch.setattr(finding, "SortedAxes", lambda x: sorted_sets.append(x) or sort(x))
    assert leaves_nnld_open(v.verify_points(hard_nnld_set(), time_limit=0))
    assert len(sorted_sets) == 3  # for NNLD, for NPLD and closed NPLD, and for the extremes


def test_a_large_product_is_not_split_once_the_time_is_up(monkeypatch):
    grid, tests, independent = ps.endpoint_grid(2, 13), [], factors._independent
    monkeypatch.setattr(factors, "_independent", lambda *x: tests.append(x) or independent(*x))
    assert is_undecided(v.is_nnld, grid, time_limit=0)
    assert not tests
    assert v.is_nnld(grid, time_limit=3600)
    assert tests


ENDLESS = {
    "t in base 2": lambda: v.t_value(random_net(40, 64)),
    "t in base 3": lambda: v.t_value(random_net(40, 64, 3)),
    "projections": lambda: v.projection_t_values(random_net(41, 64), 40, workers=2),
    "extremes": lambda: v.extremes(random_floats(4096, 50), workers=2),
    "a sign": lambda: v.is_nnld(hard_nnld_set(), workers=2),
    "D*": lambda: v.star_discrepancy(random_floats(4096, 50), workers=2),
    "a batch": lambda: v.star_discrepancies(random_floats(3, 4096, 50), workers=2),
}


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs the signals of POSIX")
@pytest.mark.parametrize("job", ENDLESS)
def test_no_thread_goes_on_after_ctrl_c(monkeypatch, job):
    v.load_kernels()
    # The search for t goes to its last limit at once, and a batch shares out sets of any size.
    monkeypatch.setattr(dependencies, "_next_limit", lambda last, m, d: m)
    monkeypatch.setattr(star, "expected_effort", lambda n, d: star._CHUNK)
    has_ended = threading.Event()

    def interrupt_once_threads_are_at_work():
        while set(threading.enumerate()) <= earlier and not has_ended.wait(0.01):
            pass
        enough = time.process_time() + 0.2
        while time.process_time() < enough and not has_ended.wait(0.01):
            pass
        if not has_ended.is_set():
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    interrupter = threading.Thread(target=interrupt_once_threads_are_at_work)
    earlier = {*threading.enumerate(), interrupter}
    interrupter.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            ENDLESS[job]()
    finally:
        has_ended.set()
        interrupter.join()
    for thread in set(threading.enumerate()) - earlier:
        thread.join(PATIENCE)
        assert not thread.is_alive()


class Said(Exception):
    """Ends a job at its first note."""


@pytest.fixture
def first_note(monkeypatch):
    """Return a function that runs a job until it says something, and returns that."""

    def stop(message):
        raise Said(message)

    def run(job):
        with pytest.raises(Said) as said:
            job()
        return str(said.value)

    monkeypatch.setattr(logging.getLogger("nnld"), "info", stop)
    monkeypatch.setattr(estimates, "_TELLING_SECONDS", 0)
    monkeypatch.setattr(threads, "_REPORT_EVERY", 0)
    return run


@pytest.mark.parametrize(
    ("job", "smaller_way"),
    [
        (ENDLESS["extremes"], "within --time"),
        (ENDLESS["a sign"], "within --time"),
        (ENDLESS["D*"], "within --time"),
        (lambda: v.supremum(random_floats(4096, 50)), "within --time"),
        (lambda: v.enclose_star(random_floats(4096, 50), None, watch=repr), "within --time"),
        (lambda: v.worst_projections(random_net(300, 4), 8), "a lower order"),
        (lambda: v.worst_projections(random_net(300, 1).points(), 8), "a lower order"),
        (lambda: v.array_bias(ps.largest_rho_array(20, 14), 2**16), "a smaller base"),
    ],
)
def test_a_long_job_says_so_and_names_the_smaller_way(first_note, job, smaller_way):
    note = first_note(job)
    assert " may take " in note
    assert smaller_way in note


def test_a_long_search_for_t_says_so_before_it_starts(first_note, monkeypatch):
    monkeypatch.setattr(dependencies, "_next_limit", lambda last, m, d: m)
    note = first_note(ENDLESS["t in base 2"])
    assert note.startswith("trying all choices of up to 64 leading rows may take years")
    assert "--m" in note


@pytest.mark.parametrize(
    ("job", "start"),
    [
        (lambda: v.point_quality(ps.hammersley(3), 2), "trying all choices of 3 leading digits"),
        (lambda: v.star_discrepancies(random_floats(2, 1, 1)), "finding D* of 2 sets"),
    ],
)
def test_other_jobs_are_timed_too(first_note, monkeypatch, job, start):
    monkeypatch.setattr(estimates, "LONG_SECONDS", 0)
    monkeypatch.setattr(threads, "_REPORT_EVERY", math.inf)
    assert first_note(job).startswith(start)


def test_a_slow_integrand_is_told_of_before_the_sum_starts(first_note, monkeypatch):
    sizes = []

    def slow(x):
        sizes.append(len(x))
        return x.prod(axis=1)

    monkeypatch.setattr("nnld.bounds.sampling.clock", lambda: sum(sizes) / 10)
    note = first_note(lambda: bracket(slow, 2, budget=2**12, method="faces"))
    assert note.startswith("evaluating the integrand at 4096 points may take about 7 minutes")
    assert sum(sizes) < 2**12


def test_short_jobs_and_jobs_with_a_limit_say_nothing(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "nnld")
    assert v.t_value(ps.sobol_net(16, 5)) == 5
    assert Fraction(1, 4) in bracket(lambda x: x.prod(axis=1), 2, budget=256)
    monkeypatch.setattr(estimates, "_TELLING_SECONDS", 0)
    monkeypatch.setattr(threads, "_REPORT_EVERY", 0)
    assert TIMED["enclose_star"](time_limit=0.05)
    assert TIMED["is_nnld"](time_limit=0.05)
    assert "may take" not in caplog.text


def test_the_pace_of_a_job_gives_one_estimate(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "nnld")
    now = 0
    monkeypatch.setattr(estimates, "clock", lambda: now)
    for _ in LongJobNotice("a short job", "do less").timing(range(50), 50):
        now += 1
    for _ in LongJobNotice("a long job", "do less").timing(range(300), 300):
        now += 1
    assert caplog.messages == ["a long job may take about 5 minutes; do less"]
