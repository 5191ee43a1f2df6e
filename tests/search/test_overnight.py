"""Whole runs in real processes, stopped in every way. No test here depends on being fast."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from nnld.catalogs import Catalog, Key
from nnld.pointsets import InputError
from nnld.search.arrays.job import ArrayJob
from nnld.search.jobs import Outcome, RoundsJob
from nnld.search.nets import exhaust
from nnld.search.nets.count import CountJob
from nnld.search.nets.job import NetJob
from nnld.search.overnight.run import _Run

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
PATIENCE = 300


def command(catalog, *more, plan=PLAN, limit="10m"):
    Path("plan.toml").write_text(plan)
    options = ["--time", limit, "--workers", "2", "--fresh", "--json", "--catalog", catalog, *more]
    return [sys.executable, "-m", "nnld.cli", "overnight", "plan.toml", *map(str, options)]


@contextmanager
def started(arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finished(process):
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (0, False), err
    return json.loads(out)


def run(arguments):
    with started(arguments) as process:
        return finished(process)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def files(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*.json")}


def findings(folder):
    catalog = Catalog(folder, shipped=False)
    assert catalog.check().failures == []
    names = ("total", "rho", "rho_upper", "score", "optimal")
    return {
        r.key: [getattr(r, name, None) for name in names]
        + [r.key.kind == "nets" and (r.bound.nodes, r.bound.evidence)]
        for r in catalog.records()
    }


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("unbroken"))
        summary = run(command("catalog"))
        assert (len(summary["improved"]), summary["open"], summary["settled"]) == (10, [], 10)
        assert run(command("catalog"))["tasks"] == 0
        return findings("catalog")


def test_a_run_stopped_again_and_again_ends_like_an_unbroken_one(unbroken):
    stops = [signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM, signal.SIGKILL]
    for stop, more in zip(stops, (1, 5, 10, 10, 15), strict=True):
        goal = len(files("catalog")) + more
        with started(command("catalog")) as process:
            wait_until(lambda goal=goal: len(files("catalog")) >= goal)
            workers = psutil.Process(process.pid).children()
            # Ctrl-C reaches the whole group; the other signals reach the parent alone.
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
            if stop != signal.SIGKILL:
                assert finished(process)["interrupted"]
            wait_until(lambda workers=workers: all(map(is_gone, workers)))
        findings("catalog")
    shards = files("catalog/checkpoints")
    assert run(command("catalog"))["open"] == []
    assert findings("catalog") == unbroken
    assert shards.items() <= files("catalog/checkpoints").items()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_two_runs_share_one_catalog(unbroken):
    with started(command("catalog")) as first, started(command("catalog")) as second:
        assert finished(first)["open"] == finished(second)["open"] == []
    assert findings("catalog") == unbroken


def test_a_full_disk_stops_the_run_and_loses_nothing(unbroken):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))

    Catalog("catalog").add(Catalog().count(4))
    with started(command("catalog"), preexec_fn=small_files) as process:
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (2, False)
    assert err.splitlines()[-1].startswith("error: catalog")
    assert Key("count", 2, 4) in findings("catalog")
    run(command("catalog"))
    assert findings("catalog") == unbroken


def test_a_local_worker_may_die(unbroken):
    with started(command("catalog")) as process:
        wait_until(lambda: len(files("catalog")) > 5)
        children = psutil.Process(process.pid).children()
        next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
        assert finished(process)["open"] == []
    assert findings("catalog") == unbroken


def test_a_dask_worker_may_die(unbroken):
    import distributed

    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    known = Path("scheduler.json")
    with started([*dask, "scheduler", *local, "--port", "0", "--scheduler-file", known], **quiet):
        wait_until(lambda: known.exists() and known.read_text().rstrip().endswith("}"))
        address = json.loads(known.read_text())["address"]
        worker = [*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny"]
        with started(worker, **quiet) as doomed, started(worker, **quiet):
            with distributed.Client(address) as client:
                client.wait_for_workers(2, timeout=PATIENCE)
            with started(command("catalog", "--scheduler", address)) as process:
                wait_until(lambda: len(files("catalog")) > 5)
                doomed.kill()
                assert process.poll() is None
                assert finished(process)["open"] == []
    assert findings("catalog") == unbroken


def test_the_time_limit_ends_a_run_that_would_never_end():
    summary = run(command("catalog", plan="[[nets]]\nm = 15\nd = 3\n", limit="2s"))
    assert [cell["m"] for cell in summary["open"]] == [15]
    assert not summary["interrupted"]


def drive(job, steps=10**6):
    names = []
    while len(names) < steps and (task := job.take()):
        names.append(task.shard and task.shard.name)
        job.finish(task, task.run(1e9))
    return names


@pytest.mark.parametrize(
    ("kind", "key"), [(NetJob, Key("nets", 3, 7, "any")), (CountJob, Key("count", 2, 3))]
)
def test_a_job_cut_after_any_task_redoes_no_shard(monkeypatch, kind, key):
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 3000)
    whole = kind(key, None, "test")
    names = drive(whole)
    assert len(names) > 4
    for cut in range(1, len(names)):
        first = kind(key, None, "test", Path(f"shards{cut}"))
        done = drive(first, cut)
        second = kind(key, first.record, "test", Path(f"shards{cut}"))
        assert sorted(map(str, done + drive(second))) == sorted(map(str, names))
        assert second.record == whole.record


def test_a_damaged_or_misplaced_checkpoint_is_refused_by_name():
    key = Key("count", 2, 3)
    drive(CountJob(key, None, "test", Path("shards")), 3)
    first, second = (next(Path("shards").rglob(name)) for name in ("s1.json", "s2.json"))
    for content, message in ((first.read_text(), "holds shard s1"), ("{", "damaged")):
        second.write_text(content)
        with pytest.raises(InputError, match=rf"s2\.json: {message}"):
            CountJob(key, None, "test", Path("shards")).take()
        assert second.read_text() == content


def test_slices_grow_and_the_cell_with_the_least_time_goes_next(monkeypatch):
    slices, clock = [], [0.0]

    def play(key, record, command, number, seconds, left):
        slices.append((key.m, seconds))
        clock[0] += seconds * key.m
        return None, True

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    endless = type("Endless", (RoundsJob,), {"round": staticmethod(play)})
    jobs = [endless(Key("rule", 2, m), None, "test") for m in (1, 5)]
    state = _Run(jobs, Catalog(shipped=False), print)
    for _ in range(6):
        job, task = state._pick()
        state._finish(job, task, task.run(1e9))
    assert slices == [(1, 2), (5, 2), (1, 4), (1, 8), (5, 4), (1, 16)]


def test_a_task_that_brings_nothing_is_handed_out_again():
    job = ArrayJob(Key("perm", 3, 4, "spectrum"), None, "test")
    task = job.take()
    assert job.take() is None
    job.finish(task, Outcome())
    assert job.take().shard == task.shard
