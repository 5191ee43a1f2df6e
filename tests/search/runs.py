"""Starting real runs and waiting for them. Tests wait for conditions, and never for a time."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from nnld.catalogs import Catalog
from nnld.search import read_status

PATIENCE = 300
NNLD = (sys.executable, "-m", "nnld.cli")
ENDLESS = '[[rule]]\nm = "4..6"\nd = 2\n'


def command(plan, *more, limit="10m", program=NNLD):
    """Return the command that runs a plan from scratch, into the folder "catalog"."""
    Path("plan.toml").write_text(plan)
    options = ["--time", limit, "--fresh", "--json", "--catalog", "catalog", *more]
    return [*program, "overnight", "plan.toml", *map(str, options)]


IMPATIENT_SECONDS = 6


def impatient():
    """Return an nnld that soon takes a silent worker for frozen."""
    Path("impatient.py").write_text(
        "from nnld.cli.main import main\n"
        "if __name__ == '__main__':\n"
        "    from nnld.search.overnight import cluster, pools\n"
        f"    cluster.FROZEN_SECONDS = pools.FROZEN_SECONDS = {IMPATIENT_SECONDS}\n"
        "    main()\n"
    )
    return sys.executable, "impatient.py"


@contextmanager
def started(arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finished(process, status=0):
    """Return the summary of a run, with its log under "log"."""
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (status, False), err
    return json.loads(out) | {"log": err}


def run(arguments, status=0, **options):
    with started(arguments, **options) as process:
        return finished(process, status)


def wait_until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def busy_workers():
    """Return how many workers the status of the active run shows at work."""
    return sum(cell.workers for run in read_status(Catalog("catalog")) for cell in run.cells)


def task_processes(parent):
    """Return the living processes that `parent` has spawned to run tasks."""
    found = []
    with suppress(psutil.NoSuchProcess):
        for child in psutil.Process(parent.pid).children():
            with suppress(psutil.NoSuchProcess):
                if "spawn_main" in " ".join(child.cmdline()):
                    found.append(child)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def findings(folder="catalog"):
    """Check a catalog, and return its bounds and counts."""
    catalog = Catalog(folder, shipped=False)
    assert catalog.check().failures == []
    names = ("total", "rho", "rho_upper", "score", "optimal")
    return {r.key: [getattr(r, name, None) for name in names] for r in catalog.records()}
