"""Times jobs in whichever version of nnld it can import. `versions.py` runs it as a program.

A request is a line of JSON on stdin with the fields of a `Job`, and the reply a line on stdout.
This file must work with every commit, so it uses nothing of nnld but what a job names.
"""

from __future__ import annotations

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import nnld

_TURN = 0.02  # a short job is repeated for about these seconds
_PATIENCE = 30  # seconds for one turn of a job, which may take years at an earlier commit


def command(line: str) -> str:
    """Run an nnld command, and return what it prints."""
    return python("-m", "nnld.cli", *line.split())


def first_command(line: str) -> str:
    """Run an nnld command with empty caches."""
    with tempfile.TemporaryDirectory() as cache:
        return python("-m", "nnld.cli", *line.split(), NUMBA_CACHE_DIR=cache, NNLD_CACHE=cache)


def python(*arguments: str, **variables: str) -> str:
    """Run Python, and return what it prints."""
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        raise ChildProcessError(done.stderr.strip().rpartition("\n")[2])
    return done.stdout


def _processor_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _timed(call: Callable[[], Any], clock: Callable[[], float]) -> tuple[Any, float]:
    """Return the result and the seconds of a call. Of a short one, the first does not count."""
    started = clock()
    result = call()
    seconds = clock() - started
    repeats = 1
    while seconds < _TURN:
        repeats *= 2
        started = clock()
        for _ in range(repeats):
            call()
        seconds = clock() - started
    return result, seconds / repeats


def _prepared(setup: str) -> dict[str, Any]:
    names = {"nnld": nnld, "command": command, "first_command": first_command, "python": python}
    exec(setup, names)
    return names


def _give_up(*_: object) -> None:
    raise RuntimeError(f"no answer within {_PATIENCE} s")


def main() -> None:
    """Answer requests until stdin ends."""
    replies = sys.stdout
    sys.stdout = sys.stderr  # what a job prints is no reply
    signal.signal(signal.SIGALRM, _give_up)
    setup = None
    names: dict[str, Any] = {}
    for line in sys.stdin:
        job = json.loads(line)
        try:
            if job["setup"] != setup:
                names = _prepared(job["setup"])
                setup = job["setup"]
            clock = time.perf_counter if job["is_threaded"] else _processor_time
            signal.alarm(_PATIENCE)
            result, seconds = _timed(eval(f"lambda: {job['call']}", names), clock)
            answer = eval(job["answer"], names | {"result": result})
            reply = {"answer": str(answer), "seconds": seconds}
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        signal.alarm(0)
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
