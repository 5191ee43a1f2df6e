"""Timing our code and outside programs."""

from __future__ import annotations

import multiprocessing
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from nnld.common import InputError
from nnld.verify import extremes, load_kernels

from . import cases

T = TypeVar("T")

_PATIENCE = 1.0  # seconds of repeats; the best time counts
_FEWEST_RUNS = 3


def best_time(work: Callable[[], T]) -> tuple[T, float]:
    """Return the result and the best time of several warm runs."""
    times: list[float] = []
    while len(times) < _FEWEST_RUNS or sum(times[1:]) < _PATIENCE:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, min(times)


def run_peer(command: str, header: str, rows: Any, runs: int = _FEWEST_RUNS) -> tuple[float, float]:
    """Give an outside program a file, and return the answer and the best time that it prints."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.txt")
        np.savetxt(path, rows, fmt="%.17g", header=header, comments="")
        results = [_run_once([*shlex.split(command), str(path)]) for _ in range(runs)]
    return min(results, key=lambda result: result[1])


def _run_once(arguments: list[str]) -> tuple[float, float]:
    done = subprocess.run(arguments, capture_output=True, text=True, check=False)
    try:
        answer, seconds = map(float, done.stdout.split()[-2:])
    except ValueError:
        answer = seconds = -1.0
    if done.returncode or not seconds > 0:
        raise InputError(
            f"{arguments[0]} must print its answer and its seconds last, and exit 0; it exited "
            f"{done.returncode} with {(done.stdout + done.stderr)[-200:]!r}"
        )
    return answer, seconds


def time_and_memory(name: str) -> tuple[float, float]:
    """Return the seconds of one named case on one thread, and its process's peak megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, name).result()


def _measure(name: str) -> tuple[float, float]:
    points = (cases.USUAL | cases.LARGE)[name]()
    load_kernels()
    started = time.perf_counter()
    extremes(points, workers=1)
    return time.perf_counter() - started, _peak_megabytes()


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts from the parent's size
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def command_time(*arguments: str) -> float:
    """Return the best wall time of an nnld command, with Python's start."""
    command = [sys.executable, "-m", "nnld.cli", *arguments]
    return best_time(lambda: subprocess.run(command, capture_output=True, check=True))[1]
