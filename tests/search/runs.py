"""Starting real runs and waiting for them.

Tests wait for conditions, and never for a time. The only clock is the time limit of the test.
"""

import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from nnld.catalogs import Catalog
from nnld.search import read_status

ENDLESS = '[[rule]]\nm = "4..6"\nd = 2\n'

# The command nnld, as tests need it. Its workers run the top of this file too.
NIGHT = """
import os

from nnld.cli.main import main
from nnld.search.nets import exhaust
from nnld.search.overnight import night

night._WATCH_SECONDS, night._FILE_SECONDS = 0.1, 0.1  # tests wait for the status
exhaust._FIRST_BUDGET = exhaust._LARGEST_BUDGET = {shard_size}
search_shard = exhaust.search_shard


def gated(*arguments):
    if os.path.exists("gate"):
        with open("gate", "rb", buffering=0) as gate:
            gate.read(1)
    return search_shard(*arguments)


exhaust.search_shard = gated
if __name__ == "__main__":
    if os.path.exists("patience.py"):
        from nnld.search.overnight import cluster, pools
        from patience import LIMIT

        cluster.FROZEN_SECONDS = pools.FROZEN_SECONDS = LIMIT
    main()
"""


def command(plan, *more, limit="10h", shard_size=10):
    """Return the command that runs a plan from scratch, into the folder "catalog".

    The shards are tiny, so that a small search has many.
    """
    Path("plan.toml").write_text(plan)
    Path("night.py").write_text(NIGHT.format(shard_size=shard_size))
    options = ["--time", limit, "--fresh", "--json", "--catalog", "catalog", *more]
    return [sys.executable, "night.py", "overnight", "plan.toml", *map(str, options)]


class Gate:
    """A pipe from which each shard of a search for nets must first take a byte.

    While it stands, a run gets just as far as the test lets it, on a machine of any speed.
    """

    def __enter__(self):
        os.mkfifo("gate")
        self._pipe = os.open("gate", os.O_RDWR)
        return self

    def __exit__(self, *error):
        os.remove("gate")
        os.close(self._pipe)

    def let_through(self, shards, process):
        """Wait until so many more shards have started, or the run has ended."""
        os.write(self._pipe, bytes(shards))
        wait_until(lambda: self._is_empty() or process.poll() is not None)

    def _is_empty(self):
        return not select.select([self._pipe], [], [], 0)[0]


IMPATIENT_SECONDS = 6

# A process that is slow to start on a busy machine is silent too, so silence alone will not do.
PATIENCE = f"""
import os


class Limit(float):
    def __le__(self, silence):
        return os.path.exists("frozen") and silence >= float(self)


LIMIT = Limit({IMPATIENT_SECONDS})
"""


def be_impatient():
    """Make the runs of this test notice soon when `freeze` has stopped a worker."""
    Path("patience.py").write_text(PATIENCE)


def freeze(victim, process):
    """Stop a process, and wait until the run `process` says so."""
    os.kill(victim.pid, signal.SIGSTOP)
    Path("frozen").touch()
    wait_for_log(process, "its worker froze")
    Path("frozen").unlink()


@contextmanager
def started(arguments, **options):
    """Start a process, and end it with all its children. A failure shows what it has printed."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes | options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            for pipe in (process.stdout, process.stderr):
                if pipe and not pipe.closed and select.select([pipe], [], [], 0)[0]:
                    print(os.read(pipe.fileno(), 2**16).decode(errors="replace"))


def finished(process, status=0):
    """Return the summary of a run, with its log under "log"."""
    out, err = process.communicate()
    print(out, err)
    assert process.returncode == status
    assert "Traceback" not in err
    return json.loads(out) | {"log": err}


def run(arguments, status=0, **options):
    with started(arguments, **options) as process:
        return finished(process, status)


def wait_until(condition):
    while not (value := condition()):
        time.sleep(0.02)
    return value


def wait_for_log(process, text):
    for line in process.stderr:
        print(line, end="")
        if text in line:
            return
    raise AssertionError(f"the run has ended without saying {text!r}")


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


def standing_of(record):
    names = "total", "rho", "rho_upper", "score", "optimal"
    return [getattr(record, name, None) for name in names]


def findings(folder="catalog"):
    """Check a catalog, and return its bounds and counts."""
    catalog = Catalog(folder, shipped=False)
    assert catalog.check().failures == []
    return {record.key: standing_of(record) for record in catalog.records()}
