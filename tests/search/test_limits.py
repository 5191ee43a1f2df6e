"""Time limits hold, Ctrl-C leaves nothing running, and a long job says so first.

The large jobs here would take hours or years. So one that overruns meets the time limit of its
test, and no test needs to look at a clock.
"""

import _thread
import inspect
import logging
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np
import psutil
import pytest

from nnld import Catalog, UndecidedError, search
from nnld.catalogs import Key, NetRecord, SetRecord, StarRecord, largest_bias_d, net_record, origin
from nnld.pointsets import DigitalNet, PermutationArray, largest_rho_array
from nnld.search import Plan, pacing
from nnld.search.arrays.job import Attempt
from nnld.search.nets import estimating
from nnld.verify import array_rho

PATIENCE = 120  # seconds


def random_points(n, d):
    return np.random.default_rng(0).random((n, d))


def unfilled(m, d, rows):
    matrices = largest_rho_array(m, d).net().matrices.copy()
    matrices[:, rows:] = 0
    return net_record(DigitalNet(matrices), "any", origin("a test"))


def round_of(kind, d, size, variant="", steps=10**9):
    return Key(kind, d, size, variant), Catalog("own", shipped=False), 0, steps, None


def overnight(time_limit, **sections):
    catalog = Catalog("own", shipped=False)
    return search.run_overnight(Plan(**sections), time_limit=time_limit, catalog=catalog, workers=1)


LARGEST_PLAN = {
    "nets": [{"m": 32, "d": 8}],
    "perm": [{"m": 20, "d": 32, "objective": "star"}],
    "rule": [{"m": 24, "d": 8}],
    "sets": [{"m": 20, "d": 10}],
}

# For each function that has a time limit, jobs as functions of that. The first is small, and the
# others are of the largest sizes that are accepted; where any size is, they are merely too large.
JOBS = {
    "complete_array": [
        lambda t: search.complete_array([[None] * 3] * 6, 4, time_limit=t),
        lambda t: search.complete_array([[None] * 2000] * 500, 5, time_limit=t),
        lambda t: search.complete_array([[None] * 5000] * 4, 2, time_limit=t),
    ],
    "estimate_search": [
        lambda t: search.estimate_search(5, 3, 4, time_limit=t),
        lambda t: search.estimate_search(32, 8, 14, time_limit=t),
        lambda t: search.estimate_search(16, 32, 3, time_limit=t),
    ],
    "fill_net": [
        lambda t: search.fill_net(unfilled(4, 3, 3), time_limit=t),
        lambda t: search.fill_net(unfilled(16, 32, 8), time_limit=t),
    ],
    "improve_array": [
        lambda t: search.improve_array(7, 5, "star", None, origin("a test"), time_limit=t),
        lambda t: search.improve_array(20, 32, "star", None, origin("a test"), time_limit=t),
    ],
    "play_round": [
        lambda t: search.play_round(*round_of("sets", 3, 4, "nnld"), t),
        lambda t: search.play_round(*round_of("sets", 10, 20, "nnld"), t),
        lambda t: search.play_round(*round_of("perm", 32, 20, "star"), t),
        lambda t: search.play_round(*round_of("rule", 8, 24), t),
        lambda t: search.play_round(*round_of("star", 4, 2**14), t),
    ],
    "rank_bound": [
        lambda t: search.rank_bound(3, 4, time_limit=t),
        lambda t: search.rank_bound(3, 64, time_limit=t),
        lambda t: search.rank_bound(8, 12, time_limit=t),
        lambda t: search.rank_bound(32, 4, time_limit=t),
    ],
    "rebuild_net": [
        lambda t: search.rebuild_net(8, 3, 6, time_limit=t),
        lambda t: search.rebuild_net(64, 8, 64, time_limit=t),
        lambda t: search.rebuild_net(16, 8, 6, fill_steps=100, time_limit=t),
    ],
    "refute": [
        lambda t: search.refute(5, 3, 4, time_limit=t),
        lambda t: search.refute(32, 8, 14, time_limit=t),
        lambda t: search.refute(16, 32, 3, time_limit=t),
    ],
    "repair": [
        lambda t: search.repair(random_points(20, 2), "nnld", time_limit=t),
        lambda t: search.repair(random_points(2**14, 8), "nnld", time_limit=t),
        lambda t: search.repair(random_points(500, 100), "npld", time_limit=t),
    ],
    "run_overnight": [
        lambda t: overnight(t, count=[{"m": 3}]),
        lambda t: overnight(t, **LARGEST_PLAN),
    ],
    "search_array": [
        lambda t: search.search_array(7, 5, "bias", time_limit=t),
        lambda t: search.search_array(64, largest_bias_d(64, 2), "bias", time_limit=t),
        lambda t: search.search_array(64, largest_bias_d(64, 256), "bias", base=256, time_limit=t),
        lambda t: search.search_array(20, 32, "star", time_limit=t),
        lambda t: search.search_array(64, 32, closed_form=False, time_limit=t),
    ],
    "search_block_net": [
        lambda t: search.search_block_net(8, 3, time_limit=t),
        lambda t: search.search_block_net(64, 8, time_limit=t),
        lambda t: search.search_block_net(20, 8, time_limit=t),
    ],
    "search_net": [
        lambda t: search.search_net(5, 3, time_limit=t),
        lambda t: search.search_net(32, 8, time_limit=t),
        lambda t: search.search_net(16, 32, time_limit=t),
    ],
    "search_set": [
        lambda t: search.search_set(4, 3, "nnld", time_limit=t),
        lambda t: search.search_set(20, 10, "nnld", time_limit=t, seed=0),
        lambda t: search.search_set(20, 10, "npld", time_limit=t, seed=1),
    ],
    "search_star": [
        lambda t: search.search_star(75, 4, time_limit=t),
        lambda t: search.search_star(2**14, 2, time_limit=t),
        lambda t: search.search_star(2**14, 100, steps=10**9, runs=4096, time_limit=t),
    ],
    "with_refuted": [
        lambda t: search.with_refuted(unfilled(5, 3, 5), 4, t),
        lambda t: search.with_refuted(unfilled(32, 8, 32), 14, t),
    ],
}


def test_every_function_with_a_time_limit_is_tried():
    public = [value for name, value in vars(search).items() if not name.startswith("_")]
    classes = filter(inspect.isclass, public)
    methods = [value for cls in classes for value in vars(cls).values()]
    functions = filter(inspect.isfunction, public + methods)
    limited = {f.__qualname__ for f in functions if "time_limit" in inspect.signature(f).parameters}
    assert limited == set(JOBS)


def cases():
    for name, jobs in JOBS.items():
        yield pytest.param(jobs[0], 0, id=f"{name}-small-0s")
        for number, job in enumerate(jobs[1:], 1):
            is_quick = number == 1 and name != "search_array"
            marks = () if is_quick else pytest.mark.long
            yield pytest.param(job, 0, id=f"{name}-large{number}-0s", marks=marks)
            yield pytest.param(job, 1, id=f"{name}-large{number}-1s", marks=pytest.mark.long)


@pytest.mark.filterwarnings("ignore:there was no time")
@pytest.mark.parametrize(("job", "time_limit"), list(cases()))
def test_a_time_out_gives_what_there_is_and_proves_nothing(job, time_limit):
    try:
        found = job(time_limit)
    except UndecidedError:
        return
    match found:
        case search.Repair():
            assert found.is_success != found.by_theorem
        case search.Summary():
            assert found.open
            assert (found.settled, found.failed) == (0, {})
        case search.UnrecordedSet():
            assert found.lower < found.upper
        case search.ArrayResult() | NetRecord() | SetRecord() | StarRecord():
            assert not found.optimal
        case Attempt():
            assert not found.record.optimal
        case PermutationArray():
            assert array_rho(found) >= 2
        case _:
            pytest.fail(f"with no time it answered {found!r}")


def test_a_report_that_comes_when_the_time_is_up_has_all_done(monkeypatch):
    def follow(self, steps, deadline, workers, report):
        report(0)

    monkeypatch.setattr("nnld.search.star.stages.Stages.follow", follow)
    shares = []
    search.search_star(75, 4, time_limit=0, progress=shares.append)
    assert shares == [1]


def test_the_replay_of_a_refutation_is_within_the_limit_too(monkeypatch):
    def time_is_up(share):
        if psutil.Process().children() != children:
            monkeypatch.setattr(pacing, "time_left", lambda deadline: 0)

    children = psutil.Process().children()
    monkeypatch.setattr("nnld.search.nets.bounding._BRIEF_SECONDS", -1)
    with pytest.raises(UndecidedError, match="the time ran out"):
        search.refute(5, 3, 4, time_limit=PATIENCE, progress=time_is_up)


@pytest.mark.long
def test_a_child_gives_what_this_process_does(monkeypatch):
    here = search.rank_bound(3, 7), search.refute(5, 3, 4)
    monkeypatch.setattr("nnld.search.nets.bounding._BRIEF_SECONDS", -1)
    monkeypatch.setattr("nnld.search.nets.ranks._BRIEF_SECONDS", -1)
    assert (search.rank_bound(3, 7), search.refute(5, 3, 4)) == here


# Ctrl-C


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def is_running(process):
    """Leave out the one helper that `multiprocessing` keeps, which only waits."""
    with suppress(psutil.NoSuchProcess):
        is_tracker = "resource_tracker" in " ".join(process.cmdline())
        return process.status() != psutil.STATUS_ZOMBIE and not is_tracker
    return False


def threads_and_processes():
    children = psutil.Process().children(recursive=True)
    return {*threading.enumerate(), *filter(is_running, children)}


@contextmanager
def silent_scheduler():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"


def knock():
    with silent_scheduler() as address:
        plan = Plan(rule=[{"m": 4, "d": 2}])
        return search.run_overnight(plan, time_limit=3600, scheduler=address)


ENDLESS = {
    "HiGHS": lambda: search.rank_bound(3, 44),
    "CP-SAT": lambda: search.search_array(40, 8, closed_form=False, workers=2),
    "the runs of a stage": lambda: search.search_star(30, 6, steps=10**9, workers=2),
    "the workers of a night": lambda: overnight(3600, rule=[{"m": 4, "d": 2}]),
    "the verifier": lambda: search.fill_net(unfilled(14, 8, 13), workers=2),
    "the call to a scheduler": knock,
}


@pytest.mark.parametrize("name", ["branch", "extended"])
def test_ctrl_c_within_a_kernel_of_the_tree_gives_the_best_net_so_far(name, monkeypatch):
    interrupted = []

    def as_numba_ends_it(*arguments):
        interrupted.append(name)
        inner = SystemError("_numba_unpickle returned a result with an exception set")
        inner.__cause__ = KeyboardInterrupt()
        raise SystemError("the kernel returned a result with an exception set") from inner

    monkeypatch.setattr(f"nnld.search.nets.kernels.{name}", as_numba_ends_it)
    record = search.search_net(7, 3)
    assert interrupted
    assert record.optimality == "open"


@pytest.mark.parametrize("name", ENDLESS)
def test_after_ctrl_c_nothing_of_ours_goes_on(name):
    before = threads_and_processes()
    has_ended = threading.Event()
    is_interrupted = threading.Event()

    def interrupt_once_it_works():
        sightings = 0
        while sightings < 20:
            if has_ended.wait(0.01):
                return
            if set(threading.enumerate()) - before - {interrupter}:
                sightings += 1
        is_interrupted.set()
        _thread.interrupt_main()

    interrupter = threading.Thread(target=interrupt_once_it_works)
    interrupter.start()
    try:
        with suppress(KeyboardInterrupt):
            ENDLESS[name]()
    finally:
        has_ended.set()
    assert is_interrupted.is_set()
    wait_until(lambda: threads_and_processes() <= before)


@pytest.mark.long
def test_highs_ends_when_the_process_that_waits_for_it_is_killed():
    program = "from nnld.search import rank_bound; rank_bound(3, 50)"
    with subprocess.Popen([sys.executable, "-c", program]) as parent:
        try:
            [child] = wait_until(psutil.Process(parent.pid).children)
            wait_until(lambda: child.cpu_times().user > 3)  # by then it is solving
        finally:
            parent.send_signal(signal.SIGKILL)
    try:
        wait_until(lambda: not is_running(child))
    finally:
        with suppress(psutil.NoSuchProcess):
            child.kill()


# Notices and progress


class Notice(BaseException):
    """Ends a job as soon as it says how long it may take."""


@pytest.fixture
def stop_at_a_notice(caplog):
    def raise_a_notice(record):
        if "may take" in record.getMessage():
            raise Notice(record.getMessage())
        return True

    logger = logging.getLogger("nnld")
    logger.addFilter(raise_a_notice)
    with caplog.at_level(logging.INFO, "nnld"):
        yield
    logger.removeFilter(raise_a_notice)


LONG = {
    "bound": (lambda: search.rank_bound(3, 60), "about 20 minutes; a bound for a smaller d"),
    "star": (lambda: search.search_star(2**14, 100, workers=4), "minute; fewer steps"),
    "sets": (lambda: search.search_set(16, 4, "nnld"), "hours; a smaller m"),
    "repair": (lambda: search.repair(random_points(4000, 6), "nnld"), "; fewer points"),
    "blocks": (lambda: search.search_block_net(64, 8), "minutes; a smaller m or d"),
    "rebuild": (lambda: search.rebuild_net(64, 8, 26), "minutes; a smaller m or d"),
    "fill": (lambda: search.fill_net(unfilled(14, 5, 6), workers=1), "hours; a time limit"),
    "count": (lambda: search.count_nets(6), "minutes; a smaller m"),
    "bias": (lambda: search.search_array(32, 10, "bias"), "hours; a time limit"),
    "least D*": (lambda: search.search_array(14, 4, "star"), "hours; a time limit"),
    "a round of sets": (lambda: search.play_round(*round_of("sets", 3, 4, "nnld"), None), "steps"),
    "a round of rules": (lambda: search.play_round(*round_of("rule", 3, 4), None), "steps"),
    "a round of stars": (lambda: search.play_round(*round_of("star", 3, 9), None), "steps"),
}


@pytest.mark.parametrize("name", LONG)
def test_a_long_job_says_so_first_and_names_the_smaller_way(stop_at_a_notice, name):
    job, words = LONG[name]
    with pytest.raises(Notice, match=words):
        job()


@pytest.mark.parametrize(
    "job",
    [
        lambda: search.refute(17, 4, 11),
        pytest.param(
            lambda: search.with_refuted(unfilled(17, 4, 17), 11, None), marks=pytest.mark.long
        ),
        pytest.param(lambda: search.search_net(17, 4), marks=pytest.mark.long),
    ],
)
def test_a_hard_search_of_the_tree_says_what_a_sample_foretells(stop_at_a_notice, monkeypatch, job):
    monkeypatch.setattr(estimating, "_SAMPLING_AFTER", -1)
    monkeypatch.setattr(estimating, "_FORECAST_SECONDS", PATIENCE)
    with pytest.raises(Notice, match=r"rho=11 may take (about|years).*nnld overnight"):
        job()


def test_a_solve_that_goes_on_says_that_it_has_no_estimate(stop_at_a_notice, monkeypatch):
    monkeypatch.setattr(pacing, "_PATIENT_SECONDS", -1)
    with pytest.raises(Notice, match=r"cannot be foretold; .* the theorems"):
        search.search_array(40, 8, closed_form=False, workers=1)


def test_a_long_job_with_a_short_limit_gives_its_estimate_only_as_it_ends(stop_at_a_notice):
    with pytest.raises(UndecidedError, match="which may take about 20 minutes"):
        search.rank_bound(3, 60, time_limit=0)


SHORT = {
    "fill_net": lambda **more: search.fill_net(unfilled(4, 3, 3), **more),
    "rank_bound": partial(search.rank_bound, 3, 4),
    "refute": partial(search.refute, 5, 3, 4),
    "repair": partial(search.repair, random_points(20, 2), "nnld"),
    "search_block_net": partial(search.search_block_net, 8, 3),
    "search_set": partial(search.search_set, 4, 3, "nnld"),
    "search_star": partial(search.search_star, 8, 3, steps=100),
    "with_refuted": lambda **more: search.with_refuted(unfilled(5, 3, 5), 4, None, **more),
}


@pytest.mark.parametrize("name", SHORT)
def test_a_short_job_gives_no_notice_and_its_progress_rises_to_the_end(stop_at_a_notice, name):
    shares = []
    SHORT[name](progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] <= shares[-1] == 1


def test_the_share_follows_the_estimate_and_stays_short_of_the_end(monkeypatch):
    shares = []
    monkeypatch.setattr(pacing, "clock", lambda: 0)
    forecast = pacing.Forecast("a job", "none", np.inf, shares.append)
    forecast.expect(10)
    for now in (1, 5, 10, 1000):
        monkeypatch.setattr(pacing, "clock", lambda now=now: now)
        forecast.report()
    assert shares == [0.1, 0.5, 0.75, 0.9975]
