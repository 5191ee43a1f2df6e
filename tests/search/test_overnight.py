"""Whole runs in local processes, stopped in every way."""

import json
import os
import re
import resource
import signal
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from nnld.catalogs import Catalog, Key
from nnld.search import read_status
from tests.search.runs import (
    ENDLESS,
    IMPATIENT_SECONDS,
    Gate,
    be_impatient,
    busy_workers,
    command,
    findings,
    finished,
    freeze,
    is_gone,
    run,
    standing_of,
    started,
    task_processes,
    wait_for_log,
    wait_until,
)

# At m=8 a net is to be found, and at m=9 one is ruled out. That takes about 170 shards.
PLAN = """
[[nets]]
m = [8, 9]
d = 4
[[count]]
m = 4
[[perm]]
m = 5
d = 3
objective = ["spectrum", "bias"]
"""


def two_workers():
    return command(PLAN, "--workers", 2)


def checkpoints():
    return {path: path.read_bytes() for path in Path("catalog/checkpoints").glob("*.json")}


@pytest.fixture
def best_known():
    """Return what a run of the plan must find: the shipped results."""
    shipped = Catalog()
    records = [shipped.net(8, 4), shipped.net(9, 4), shipped.count(4)]
    records += [shipped.array(5, 3, objective) for objective in ("spectrum", "bias")]
    return {record.key: standing_of(record) for record in records}


def stop_midway(arguments, stop, gate):
    """Start a run, and send it a signal once it has stored some more of its search."""
    before = checkpoints()
    with started(arguments) as process:
        gate.let_through(20, process)
        wait_until(lambda: checkpoints() != before)
        workers = task_processes(process)
        # Ctrl-C reaches the whole group; the other signals reach the parent alone.
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        if stop != signal.SIGKILL:
            assert finished(process)["interrupted"]
            assert read_status(Catalog("catalog"))[0].state == "stopped"
        wait_until(lambda: all(map(is_gone, workers)))


def test_a_run_that_is_killed_and_resumed_settles_its_cell():
    arguments = command("[[nets]]\nm = 9\nd = 4\n", "--workers", 1)
    with Gate() as gate:
        stop_midway(arguments, signal.SIGKILL, gate)
    best = Catalog().net(9, 4)
    assert findings() != {best.key: standing_of(best)}
    assert run(arguments)["open"] == []
    assert findings() == {best.key: standing_of(best)}


@pytest.mark.long
def test_a_run_stopped_again_and_again_ends_like_an_unbroken_one(best_known):
    with Gate() as gate:
        for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGTERM):
            stop_midway(two_workers(), stop, gate)
            assert findings() != best_known
    assert run(two_workers())["open"] == []
    assert findings() == best_known


@pytest.mark.long
def test_an_unbroken_run_finds_all_and_leaves_the_next_nothing_to_do(best_known):
    summary = run(two_workers())
    assert summary["open"] == []
    assert summary["settled"] == len(best_known)
    assert "with 2 workers, until 20" in summary["log"].splitlines()[0]
    assert findings() == best_known
    assert run(two_workers())["tasks"] == 0


@pytest.mark.long
def test_two_runs_share_one_catalog(best_known):
    arguments = command(PLAN, "--workers", 1)
    with started(arguments) as first, started(arguments) as second:
        assert finished(first)["open"] == finished(second)["open"] == []
    assert findings() == best_known


@pytest.mark.long
def test_a_full_disk_stops_the_run_and_loses_nothing(best_known):
    Catalog("catalog").add(Catalog().count(4))
    with Gate() as gate, started(two_workers()) as process:
        gate.let_through(20, process)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200, 200))
        gate.let_through(10**4, process)
        _, err = process.communicate()
    assert process.returncode == 2, err
    assert "Traceback" not in err
    assert err.splitlines()[-1].startswith("error: catalog")
    assert Key("count", 2, 4) in findings()
    run(two_workers())
    assert findings() == best_known


@pytest.mark.long
def test_a_death_costs_only_the_task_of_the_worker_that_died():
    with started(command(ENDLESS, "--workers", 3)) as process:
        wait_until(lambda: busy_workers() == 3)
        doomed, *others = task_processes(process)
        doomed.kill()
        wait_until(lambda: len({*task_processes(process)} - {doomed}) == 3)
        wait_until(lambda: len(list(Path("catalog/rule").glob("*.json"))) == 3)
        assert not any(map(is_gone, others))
        process.terminate()
        summary = finished(process)
    assert summary["failed"] == summary["left_out"] == []
    assert summary["log"].count("its worker died") <= 1  # none if it was between two tasks


@pytest.mark.long
def test_ctrl_c_while_the_workers_load_is_quiet():
    with started(command(ENDLESS, "--workers", 2)) as process:
        process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert finished(process)["interrupted"]


@pytest.mark.long
def test_the_time_limit_ends_a_run_that_would_never_end():
    with started(command("[[rule]]\nm = 4\nd = 2\n", "--workers", 1, limit="2s")) as process:
        summary = json.loads(process.communicate()[0])
    assert ([cell["m"] for cell in summary["open"]], summary["interrupted"]) == ([4], False)
    assert process.returncode == (0 if summary["tasks"] else 1)


@pytest.mark.long
def test_a_frozen_worker_is_replaced_and_its_cell_is_not_charged():
    be_impatient()
    with started(command(ENDLESS.replace("4..6", "4"), "--workers", 1)) as process:
        wait_until(busy_workers)
        [frozen] = task_processes(process)
        freeze(frozen, process)
        wait_until(lambda: is_gone(frozen))
        done = read_status(Catalog("catalog"))[0].tasks
        wait_until(lambda: read_status(Catalog("catalog"))[0].tasks > done)
        process.terminate()
        summary = finished(process)
    [cell] = read_status(Catalog("catalog"))[0].cells
    assert summary["failed"] == summary["left_out"] == []
    assert cell.seconds < summary["seconds"] - IMPATIENT_SECONDS


@pytest.mark.long
def test_a_closed_pipe_for_the_log_ends_no_run():
    with started(command('[[count]]\nm = "1..3"\n', "--workers", 1)) as process:
        process.stderr.close()
        assert json.loads(process.stdout.read())["settled"] == 3


@pytest.mark.long
@pytest.mark.parametrize("is_released", [False, True])
def test_a_held_lock_holds_up_no_run_and_loses_nothing(is_released):
    Path("catalog").mkdir()
    lock = FileLock("catalog/.lock")
    with lock, started(command(ENDLESS, "--workers", 1)) as process:
        wait_for_log(process, "another process holds this lock")
        if is_released:
            lock.release()
        process.terminate()
        summary = finished(process, status=0 if is_released else 1)
    if not is_released:
        assert findings() == {}
        Catalog("catalog").merge(re.search(r"catalog merge (\S+)", summary["error"])[1])
    assert Key("rule", 2, 4) in findings()
    assert len(list(Path("catalog").glob("unmerged-*"))) == (not is_released)


@pytest.mark.long
def test_a_script_whose_workers_cannot_start_is_told_why():
    Path("script.py").write_text(
        "if __name__ != '__main__': raise SystemExit(1)\n"
        "from nnld.search import Plan, run_overnight\n"
        "print(run_overnight(Plan(rule=[dict(m=4, d=2)]), time_limit=600, workers=1).error)\n"
    )
    with started([sys.executable, "script.py"]) as process:
        assert "no worker could start" in process.communicate()[0]
