"""Runs on real Dask clusters. Everything listens on loopback only."""

import importlib.util
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import dask
import dask.system
import distributed
import pytest
from msgspec.structs import replace

from nnld.catalogs import Catalog, Key
from nnld.search import CellStatus, Plan, RunStatus, read_status, run_overnight
from nnld.search.jobs import Pace
from nnld.search.overnight.status import StatusFile
from tests.search.runs import (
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

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/overnight.md").read_text()


class Cluster:
    def __init__(self, stack):
        self._stack, known = stack, Path("scheduler.json")
        arguments = [*DASK, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", known]
        self.scheduler = stack.enter_context(started(arguments, **QUIET))
        wait_until(lambda: known.exists() and known.read_text().rstrip().endswith("}"))
        self.address = json.loads(known.read_text())["address"]

    def add_worker(self, path=None):
        """Start a worker that looks for its packages in the folder `path` first."""
        arguments = [*DASK, "worker", self.address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
        paths = filter(None, [path, os.environ.get("PYTHONPATH")])
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
        return self._stack.enter_context(started(arguments, env=environment, **QUIET))

    def command(self, plan, **options):
        return command(plan, "--scheduler", self.address, **options)


@pytest.fixture
def cluster():
    with ExitStack() as stack:
        yield Cluster(stack)


def with_stub(package, text):
    Path(f"stub-{package}", package).mkdir(parents=True)
    Path(f"stub-{package}", package, "__init__.py").write_text(text)
    return f"stub-{package}"


def with_edited_nnld(folder, file, pattern, replacement):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "tests", "data", "build")
    shutil.copytree(ROOT, f"{folder}/nnld", ignore=ignored)
    path = Path(folder, "nnld", file)
    path.write_text(re.sub(pattern, replacement, path.read_text()))
    return folder


def test_a_plan_runs_on_a_cluster(cluster):
    cluster.add_worker()
    assert run(cluster.command("[[count]]\nm = 2\n"))["settled"] == 1
    assert findings() == {Key("count", 2, 2): standing_of(Catalog().count(2))}


def left_out():
    return [cause for run in read_status(Catalog("catalog")) for cause in run.left_out.values()]


@pytest.mark.long
def test_unfit_workers_are_named_and_left_out_and_the_run_waits_for_a_fit_one(cluster):
    unfit = {
        "cannot import ortools": with_stub("ortools", "raise ImportError('it is broken')"),
        "has no nnld, or another version": with_stub("nnld", ""),
        "has nnld 99": with_edited_nnld("newer", "__init__.py", r'__version__ = "', r"\g<0>99"),
        "nnld.search has other code or settings": with_edited_nnld(
            "tuned", "search/nets/target.py", r"_TREE = ", r"\g<0>1"
        ),
    }
    workers = [cluster.add_worker(path) for path in unfit.values()]
    with started(cluster.command('[[count]]\nm = "2..4"\n')) as process:
        wait_until(lambda: len(left_out()) == len(unfit))
        assert findings() == {}
        cluster.add_worker()
        summary = finished(process)
    assert (summary["settled"], summary["failed"]) == (3, [])
    for cause in unfit:
        assert re.search(rf"worker tcp://127.0.0.1:\d+ is left out: .*{cause}", summary["log"])
    assert [worker.poll() for worker in workers] == [None] * len(unfit)


def long_rounds(cluster):
    """Return the command of a run whose next round is long, as if its last had been very quick."""
    cell = CellStatus(*Key("rule", 2, 4), "open", "", False, 0, 0, 0, None, None)
    cell = replace(cell, pace=Pace(1, 2**40, 1e-6))
    with closing(StatusFile(Catalog("catalog"))) as file:
        file.write(RunStatus("finished", "", 0, 0, None, 0, 0, [cell], {}, None))
    return cluster.command("[[rule]]\nm = 4\nd = 2\n", limit="30d")


def at_work(worker):
    """Wait until the run shows a task, and return the process of `worker` that runs it."""
    wait_until(busy_workers)
    [child] = wait_until(lambda: task_processes(worker))
    return child


@pytest.mark.long
@pytest.mark.parametrize(
    "stop", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.slow)]
)
def test_a_task_ends_with_its_run_and_its_worker_serves_the_next(cluster, stop):
    worker = cluster.add_worker()
    with started(long_rounds(cluster)) as process:
        child = at_work(worker)
        process.send_signal(stop)
        wait_until(lambda: is_gone(child))
    assert run(cluster.command("[[count]]\nm = 2\n"))["settled"] == 1


@pytest.mark.long
@pytest.mark.parametrize(
    "stop", [signal.SIGKILL, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)]
)
def test_a_dead_scheduler_is_named_and_a_summary_follows(cluster, stop):
    worker = cluster.add_worker()
    with started(long_rounds(cluster)) as process:
        child = at_work(worker)
        cluster.scheduler.send_signal(stop)
        summary = finished(process, status=1)
        wait_until(lambda: is_gone(child))
    assert summary["error"].startswith("lost the Dask scheduler")
    assert summary["failed"] == []
    assert len(summary["open"]) == 1
    assert "died" not in summary["log"]
    assert read_status(Catalog("catalog"))[0].state == "failed"


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["worker", "child"])
def test_the_task_of_a_dead_worker_is_tried_again(cluster, victim):
    worker = cluster.add_worker()
    with started(long_rounds(cluster)) as process:
        child = at_work(worker)
        if victim == "worker":
            worker.kill()
            worker = cluster.add_worker()
        else:
            child.kill()
        wait_for_log(process, "its worker died")
        wait_until(lambda: is_gone(child))
        assert not is_gone(at_work(worker))
        process.terminate()
        assert finished(process)["failed"] == []


@pytest.mark.long
@pytest.mark.parametrize("victim", ["worker", pytest.param("child", marks=pytest.mark.slow)])
def test_the_task_of_a_frozen_worker_is_tried_again(cluster, victim):
    worker = cluster.add_worker()
    be_impatient()
    with started(long_rounds(cluster)) as process:
        child = at_work(worker)
        freeze(worker if victim == "worker" else child, process)
        if victim == "worker":  # it has no nanny to replace it, and serves again once it wakes
            worker.send_signal(signal.SIGCONT)
        wait_until(lambda: is_gone(child))
        assert not is_gone(at_work(worker))
        process.terminate()
        assert finished(process)["failed"] == []


def test_dask_still_has_the_states_of_a_worker_that_the_relay_reads():
    advice = "search/overnight/relay.py must learn in another way that its worker is closing"
    assert {"closing", "closed", "failed"} <= set(distributed.core.Status.__members__), advice
    assert hasattr(distributed.Worker, "status"), advice


@pytest.mark.slow
def test_a_worker_that_passes_its_check_but_keeps_failing_is_left_out(cluster):
    cluster.add_worker(with_stub("sitecustomize", "import numpy\nnumpy.random.default_rng = None"))
    cluster.add_worker()
    with started(cluster.command('[[rule]]\nm = "4..9"\nd = 2\n')) as process:
        [cause] = wait_until(left_out)
        process.terminate()
        assert finished(process)["failed"] == []
    assert re.match("it fails where others do not: TypeError", cause)


@pytest.mark.long
def test_a_run_that_never_gets_a_worker_fails(cluster, nnld):
    outcome = nnld("overnight", "--time", "1s", "--scheduler", cluster.address)
    assert (outcome.status, outcome.out.split()[0]) == (1, "Failed")
    assert "no fit worker joined" in outcome.err


def test_tls_without_certificates_is_refused_at_once(nnld):
    arguments = "overnight", "--time", "1s", "--scheduler", "tls://127.0.0.1:1"
    outcome = nnld(*arguments)
    assert outcome.status == 2
    assert "needs certificates" in outcome.err
    with dask.config.set(
        {"distributed.comm.tls.ca-file": "no", "distributed.comm.tls.client.cert": "no"}
    ):
        outcome = nnld(*arguments)
    assert outcome.status == 2
    assert "cannot load" in outcome.err


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "post://127.0.0.1:1"])
def test_an_address_that_cannot_be_tried_makes_no_client(nnld, monkeypatch, address):
    monkeypatch.setattr(distributed, "Client", pytest.fail)  # it would hang when it is dropped
    outcome = nnld("overnight", "--time", "1s", "--scheduler", address)
    assert outcome.status == 2
    assert f"no Dask scheduler answers at {address}" in outcome.err


@pytest.mark.slow
def test_an_adaptive_cluster_grows():
    def stop_at_three(status):
        if status.workers == 3:
            raise KeyboardInterrupt

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    sizes = {"n_workers": 0, "threads_per_worker": 1, "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(**loopback, **sizes) as cluster:
        cluster.adapt(maximum=3)
        summary = run_overnight(
            Plan(rule=[{"m": "4..9", "d": [2, 3]}]),
            time_limit=36000,
            scheduler=cluster.scheduler_address,
            watch=stop_at_three,
        )
    assert (summary.interrupted, summary.failed) == (True, {})


def environment_of_the_manual():
    """Put our commands, and any in the current folder, on the path."""
    folders = [os.getcwd(), os.path.dirname(sys.executable), os.environ["PATH"]]
    return os.environ | {"PATH": os.pathsep.join(folders)}


def has_worked(workers):
    return any(run.tasks and run.workers == workers for run in read_status())


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["tcp", "tls"])
def test_the_cluster_commands_of_the_manual(protocol):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    [block] = [b for b in re.findall(r"```sh\n(.*?)```", MANUAL, re.S) if f"{protocol}://" in b]
    block = block.replace("head.example.org", "127.0.0.1").replace("8786", port)
    *preparations, scheduler, worker, night = re.sub(" +#.*", "", block).splitlines()
    Path("tls.yaml").write_text(re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1])
    options = {"shell": True, "env": environment_of_the_manual()}
    for line in preparations:
        subprocess.run(line, check=True, **options, **QUIET)
    with (
        started(" ".join([scheduler, *LOOPBACK]), **options, **QUIET),
        started(" ".join([worker, *LOOPBACK]), **options, **QUIET),
        started(f"exec env {night} --json", **options) as process,
    ):
        wait_until(lambda: has_worked(dask.system.CPU_COUNT) or process.poll() is not None)
        process.terminate()
        assert finished(process)["tasks"] > 0


@pytest.mark.slow
def test_the_slurm_script_of_the_manual():
    if not importlib.util.find_spec("dask_jobqueue"):  # importing it would take over Ctrl-C
        pytest.skip("needs dask-jobqueue")
    script = re.search(r"```python\n(from dask_jobqueue.*?)```", MANUAL, re.S)[1]
    scheduler = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    small = f"cores=1, processes=1, scheduler_options={scheduler}, worker_extra_args={LOOPBACK}"
    script = script.replace("cores=16, processes=16", small).replace("jobs=4", "jobs=2")
    assert small in script
    Path("night.py").write_text(script)
    # In place of SLURM, a job runs here and now.
    for name, text in (
        ("sbatch", 'bash <(cat "$1") &>/dev/null & echo $!; sleep 1'),
        ("scancel", ""),
    ):
        Path(name).write_text(f"#!/usr/bin/env bash\n{text}\n")
        Path(name).chmod(0o755)
    with started([sys.executable, "night.py"], env=environment_of_the_manual()) as process:
        wait_until(lambda: has_worked(2) or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert (process.returncode, read_status()[0].state) == (0, "stopped"), err
