"""Ctrl-C at the worst moments: just as the main thread has taken a lock that others need."""

import itertools
import math
import signal
import sys
import threading

import numpy as np
import pytest

import nnld
from nnld.cli.progress import progress
from nnld.common import UndecidedError, call_in_thread, ctrl_c_put_off
from nnld.search.star.stages import Stages
from nnld.verify import extremes, load_kernels, projection_t_values, star_discrepancies
from nnld.verify.discrepancy import star, threads
from nnld.verify.tvalues import dependencies

PATIENCE = 120  # seconds
FIRST_LOCKS = 4  # of each job: those of starting a thread and of the first waits


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def random_floats(*shape):
    return np.random.default_rng(1).random(shape)


def show_progress():
    with progress("a job"):
        pass


def follow_stages():
    Stages(20, 3, None, seed=1, run_count=2).follow(64, math.inf, 2, report=float)


JOBS = {
    "a call": lambda: call_in_thread(int, int),
    "extremes": lambda: extremes(random_floats(2000, 4), workers=2),
    "a batch": lambda: star_discrepancies(random_floats(4, 30, 3), workers=2),
    "projections": lambda: projection_t_values(nnld.sobol_net(10, 8), 3, workers=2),
    "a search": follow_stages,
    "a bar": show_progress,
}


def interrupt_at_lock(job, number):
    """Run a job, with Ctrl-C as it takes its `number`-th lock inside a condition.

    Returns "finished" if it takes fewer, and else how it met Ctrl-C.
    """
    locks = itertools.count(1)
    outcome = "finished"

    def watch(frame, event, _function):
        nonlocal outcome
        is_taken = event == "c_return" and frame.f_code is threading.Condition.__enter__.__code__
        if is_taken and next(locks) == number:
            outcome = "ignored"
            try:
                press_ctrl_c()
            except KeyboardInterrupt:  # passing it on would hang the test
                outcome = "raised with the lock held"

    sys.setprofile(watch)
    try:
        job()
    except KeyboardInterrupt:
        return "stopped"
    finally:
        sys.setprofile(None)
    return outcome


@pytest.mark.parametrize("name", JOBS)
def test_ctrl_c_never_leaves_a_lock_held(monkeypatch, name):
    load_kernels()
    monkeypatch.setattr(threads, "_ALONE_FOR", 0)
    monkeypatch.setattr(star, "expected_effort", lambda n, d: star._CHUNK)
    monkeypatch.setattr(dependencies, "_STACKS_PER_THREAD", 1)
    earlier = set(threading.enumerate())
    outcomes = [interrupt_at_lock(JOBS[name], number) for number in range(1, FIRST_LOCKS + 1)]
    assert outcomes[0] == "stopped"
    assert set(outcomes) <= {"stopped", "finished"}
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    for thread in set(threading.enumerate()) - earlier:
        thread.join(PATIENCE)
        assert not thread.is_alive()


def steps_before_ctrl_c(*steps):
    """Return how many steps are done in a block that puts Ctrl-C off, before that is raised."""
    done = []

    def run():
        with ctrl_c_put_off() as heed_ctrl_c:
            for step in steps:
                done.append(heed_ctrl_c() if step == "heed" else step())

    with pytest.raises(KeyboardInterrupt):
        run()
    return len(done)


def run_out_of_time():
    raise UndecidedError("no time")


def test_ctrl_c_that_is_put_off_is_never_lost():
    assert steps_before_ctrl_c("heed", press_ctrl_c, int, "heed", int) == 3
    assert steps_before_ctrl_c(press_ctrl_c, int) == 2
    assert steps_before_ctrl_c(press_ctrl_c, run_out_of_time) == 1


def test_a_second_ctrl_c_is_not_put_off():
    assert steps_before_ctrl_c(press_ctrl_c, press_ctrl_c, int) == 1


def test_a_handler_of_the_user_stays():
    heard = []
    usual = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        with ctrl_c_put_off():
            press_ctrl_c()
            assert heard == [signal.SIGINT]
    finally:
        signal.signal(signal.SIGINT, usual)
