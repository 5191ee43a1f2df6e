"""Timing our code and outside programs. Rivals take turns, since a machine's speed drifts."""

from __future__ import annotations

import multiprocessing
import resource
import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nnld.common import InputError
from nnld.verify import extremes, load_kernels

from . import cases

Entrant = Callable[[], tuple[Any, float]]
"""Does a job, and returns its answer and its seconds."""

ROUNDS = 5

# In each round a job is repeated for the first of these seconds. It is run three times if that fits
# into the second, since the first run finds the caches cold.
_TURN, _LONG_TURN = 0.005, 0.1


@dataclass(frozen=True)
class Timed:
    """An answer, and the seconds that it took in each round."""

    answer: Any
    times: list[float]

    @property
    def median(self) -> float:
        """The median of the times."""
        return statistics.median(self.times)


def race(*entrants: Entrant, rounds: int = ROUNDS) -> list[Timed]:
    """Run the entrants in turn, for some rounds."""
    load_kernels()
    turns = zip(*([entrant() for entrant in entrants] for _ in range(rounds)), strict=True)
    return [Timed(results[0][0], [seconds for _, seconds in results]) for results in turns]


def against(
    entrant: Entrant, rivals: Sequence[Entrant], rounds: int = ROUNDS
) -> tuple[Timed, Timed | None]:
    """Race an entrant against the fastest of its rivals, if it has any."""
    if not rivals:
        return race(entrant, rounds=rounds)[0], None
    fastest = min(rivals, key=lambda rival: rival()[1]) if len(rivals) > 1 else rivals[0]
    first, second = race(entrant, fastest, rounds=rounds)
    return first, second


def ours(function: Callable[..., Any], *arguments: Any, **options: Any) -> Entrant:
    """Return the entrant that calls a function."""

    def run() -> tuple[Any, float]:
        times: list[float] = []
        while not times or sum(times) < (_LONG_TURN if len(times) < 3 else _TURN):
            started = time.perf_counter()
            answer = function(*arguments, **options)
            times.append(time.perf_counter() - started)
        return answer, statistics.median(times)

    return run


def outside(commands: Sequence[str], header: str, rows: Any) -> list[Entrant]:
    """Return an entrant for each outside program, which gets a file with this header and rows."""
    return [partial(_run_program, command, header, rows) for command in commands]


def _run_program(command: str, header: str, rows: Any) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.txt")
        np.savetxt(path, rows, fmt="%.17g", header=header, comments="")
        arguments = [*shlex.split(command), str(path)]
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


def median_time(function: Callable[..., Any], *arguments: Any, rounds: int = ROUNDS) -> float:
    """Return the median seconds of a call."""
    return race(ours(function, *arguments), rounds=rounds)[0].median


def time_and_memory(name: str) -> tuple[float, float]:
    """Return the seconds of one named case on one thread, and its process's peak megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, name).result()


def _measure(name: str) -> tuple[float, float]:
    points = (cases.USUAL | cases.LARGE)[name]()
    return median_time(extremes, points, 1, rounds=3), _peak_megabytes()


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts from the parent's size
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
