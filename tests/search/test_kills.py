"""A night in which workers and the coordinator are killed at 200 seeded random moments.

A gate spreads the kills over the whole search, and keeps it from ending before them.
"""

import random
import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from nnld.search.nets.target import Target
from nnld.search.shards import ShardTree
from tests.search.runs import (
    Gate,
    command,
    findings,
    is_gone,
    run,
    started,
    task_processes,
    wait_until,
)

KILLS = 200
PLAN = """
[[nets]]
m = 11
d = 5
[[count]]
m = "4..5"
[[perm]]
m = 6
d = 3
objective = "bias"
"""
REFUTED = Target(11, 5, 6, False)


def night():
    return command(PLAN, "--workers", 2, shard_size=1000)


def refutation():
    return ShardTree(REFUTED.root(), Path("catalog/checkpoints"))


@pytest.mark.slow
def test_a_night_of_200_kills_ends_like_an_unbroken_one(monkeypatch):
    Path("unbroken").mkdir()
    with monkeypatch.context() as patch:
        patch.chdir("unbroken")
        assert run(night())["open"] == []
        expected, sums, shards = findings(), refutation().merged(), refutation()._tally.shards

    chance, kills = random.Random(12), 0

    def victim_at_a_random_moment(coordinator, gate):
        """Return a process to kill; None if the run has ended, as after three deaths of a task."""
        # One kill in two comes on the heels of the last, while processes start and read files.
        if chance.random() < 0.5:
            gate.let_through(chance.randrange(3 * shards // KILLS), coordinator)
        time.sleep(chance.uniform(0, 0.1))
        workers = wait_until(lambda: task_processes(coordinator) or coordinator.poll())
        if coordinator.poll() is not None:
            return None
        is_worker, which = chance.random() < 0.8, chance.random()
        return workers[int(which * len(workers))] if is_worker else psutil.Process(coordinator.pid)

    with Gate() as gate:
        while kills < KILLS:
            with open("log", "a") as log, started(night(), stderr=log) as process:
                while kills < KILLS and process.poll() is None:
                    if victim := victim_at_a_random_moment(process, gate):
                        # Workers follow their coordinator.
                        doomed = [victim, *task_processes(victim)]
                        with suppress(psutil.NoSuchProcess):
                            victim.kill()
                            kills += 1
                        wait_until(lambda doomed=doomed: all(map(is_gone, doomed)))
                assert process.poll() in (None, 1, -signal.SIGKILL), Path("log").read_text()

    assert 0 < refutation()._tally.shards < shards
    assert run(night())["open"] == []
    assert (findings(), refutation().merged()) == (expected, sums)
