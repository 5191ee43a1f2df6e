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
    PATIENCE,
    busy_workers,
    command,
    findings,
    finished,
    impatient,
    is_gone,
    run,
    started,
    task_processes,
    wait_until,
)

PLAN = """
[[nets]]
m = "6..8"
d = [3, 4]
[[count]]
m = "4..5"
[[perm]]
m = 6
d = 3
objective = ["spectrum", "bias"]
"""


def two_workers():
    return command(PLAN, "--workers", 2)


def stored():
    return sum(
        path.parent.name not in ("runs", "starts") for path in Path("catalog").rglob("*.json")
    )


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("unbroken"))
        summary = run(two_workers())
        assert (summary["open"], summary["settled"]) == ([], 10)
        assert "with 2 workers, until 20" in summary["log"].splitlines()[0]
        assert run(two_workers())["tasks"] == 0
        return findings()


def test_a_run_stopped_again_and_again_ends_like_an_unbroken_one(unbroken):
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGTERM):
        before = stored()
        with started(two_workers()) as process:
            wait_until(lambda before=before: stored() > before)
            workers = task_processes(process)
            # Ctrl-C reaches the whole group; the other signals reach the parent alone.
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
            if stop != signal.SIGKILL:
                assert finished(process)["interrupted"]
                assert read_status(Catalog("catalog"))[0].state == "stopped"
            wait_until(lambda workers=workers: all(map(is_gone, workers)))
        findings()
    assert run(two_workers())["open"] == []
    assert findings() == unbroken


def test_two_runs_share_one_catalog(unbroken):
    arguments = command(PLAN, "--workers", 1)
    with started(arguments) as first, started(arguments) as second:
        assert finished(first)["open"] == finished(second)["open"] == []
    assert findings() == unbroken


def test_a_full_disk_stops_the_run_and_loses_nothing(unbroken):
    Catalog("catalog").add(Catalog().count(4))
    with started(two_workers()) as process:
        wait_until(lambda: stored() > 1)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200, 200))
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (2, False)
    assert err.splitlines()[-1].startswith("error: catalog")
    assert Key("count", 2, 4) in findings()
    run(two_workers())
    assert findings() == unbroken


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


def test_ctrl_c_while_the_workers_load_is_quiet():
    with started(command(ENDLESS, "--workers", 2)) as process:
        process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert finished(process)["interrupted"]


def test_the_time_limit_ends_a_run_that_would_never_end():
    with started(command("[[rule]]\nm = 4\nd = 2\n", "--workers", 1, limit="2s")) as process:
        summary = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert ([cell["m"] for cell in summary["open"]], summary["interrupted"]) == ([4], False)
    assert process.returncode == (0 if summary["tasks"] else 1)


def test_a_frozen_worker_is_replaced_and_its_cell_is_not_charged():
    arguments = command(ENDLESS.replace("4..6", "4"), "--workers", 1, program=impatient())
    with started(arguments) as process:
        wait_until(busy_workers)
        [frozen] = task_processes(process)
        frozen.suspend()
        wait_until(lambda: "its worker froze" in process.stderr.readline())
        wait_until(lambda: is_gone(frozen))
        done = read_status(Catalog("catalog"))[0].tasks
        wait_until(lambda: read_status(Catalog("catalog"))[0].tasks > done)
        process.terminate()
        summary = finished(process)
    [cell] = read_status(Catalog("catalog"))[0].cells
    assert summary["failed"] == summary["left_out"] == []
    assert cell.seconds < summary["seconds"] - IMPATIENT_SECONDS


def test_a_closed_pipe_for_the_log_ends_no_run():
    with started(command('[[count]]\nm = "1..3"\n', "--workers", 1)) as process:
        process.stderr.close()
        assert json.loads(process.stdout.read())["settled"] == 3


@pytest.mark.parametrize("is_released", [False, True])
def test_a_held_lock_holds_up_no_run_and_loses_nothing(is_released):
    Path("catalog").mkdir()
    lock = FileLock("catalog/.lock")
    with lock, started(command(ENDLESS, "--workers", 1)) as process:
        wait_until(lambda: "another process holds this lock" in process.stderr.readline())
        if is_released:
            lock.release()
        process.terminate()
        summary = finished(process, status=0 if is_released else 1)
    if not is_released:
        assert findings() == {}
        Catalog("catalog").merge(re.search(r"catalog merge (\S+)", summary["error"])[1])
    assert Key("rule", 2, 4) in findings()
    assert len(list(Path("catalog").glob("unmerged-*"))) == (not is_released)


def test_a_script_whose_workers_cannot_start_is_told_why():
    Path("script.py").write_text(
        "if __name__ != '__main__': raise SystemExit(1)\n"
        "from nnld.search import Plan, run_overnight\n"
        "print(run_overnight(Plan(rule=[dict(m=4, d=2)]), time_limit=600, workers=1).error)\n"
    )
    with started([sys.executable, "script.py"]) as process:
        assert "no worker could start" in process.communicate(timeout=PATIENCE)[0]
