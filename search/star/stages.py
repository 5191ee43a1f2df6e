"""The course of a search: stages of doubling length, each of some runs from the best set so far.

The sizes, the start, the seed and the number of runs fix an endless sequence of stages. The steps
say how far to follow it, and a time limit only cuts it off. So no clock and no number of workers
has a say in what a stage finds, and a search that was cut off can be repeated from its steps.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ...common import UndecidedError, map_in_threads, prefer_kernels, time_left
from ...pointsets import PointSet
from ...verify import enclose_star
from ..pacing import verifying_seconds
from . import descent, runs
from .runs import first_start

# The seconds of one run, as estimated.
_FIRST_SECONDS = 0.05
_LONGEST_SECONDS = 60.0
_USUAL_SECONDS = 2.0

_FEWEST_STEPS = 32
_QUICK_SECONDS = 1.0  # if the verifier takes longer, it is asked about the last set only
_PROBING_STEPS = 100
_SLOWER = 3  # than `runs.step_seconds`, which is for small sets on the best of processors


@dataclass(frozen=True)
class Candidate:
    """A set with its D*, which is exact if `is_quick`, and else an estimate from below."""

    points: PointSet
    value: Fraction | float
    steps: int  # of the stages up to the one that found it


def is_quick(n: int, d: int) -> bool:
    """Return whether the verifier judges every run."""
    return verifying_seconds(n, d) <= _QUICK_SECONDS


def first_steps(n: int, d: int) -> int:
    """Return the length of the first stage: a run should take longer than judging it does."""
    seconds = max(_FIRST_SECONDS, verifying_seconds(n, d) if is_quick(n, d) else 0)
    return _power_of_two(max(seconds / runs.step_seconds(n, d), _FEWEST_STEPS))


def usual_steps(n: int, d: int) -> int:
    """Return the steps of a search that is given no limit: whole stages, three at least."""
    first = first_steps(n, d)
    return max(_power_of_two(_USUAL_SECONDS / runs.step_seconds(n, d)), 8 * first) - first


def lengths(n: int, d: int, steps: float) -> Iterator[int]:
    """Yield the length of each stage. The last takes what is too little for one more."""
    length = first_steps(n, d)
    # Among few coordinates, many short runs find more than one long run does.
    enough_seconds = min(0.3 * (n * d / 60) ** 2, _LONGEST_SECONDS)
    while steps > 0:
        following = length * (2 if length * runs.step_seconds(n, d) < enough_seconds else 1)
        length = length if steps >= length + following else int(steps)
        yield length
        steps -= length
        length = following


def search_seconds(n: int, d: int, steps: int, turns: int) -> float:
    """Return about how long the stages take, if each worker has so many runs of each."""
    stages = math.log2(1 + steps / first_steps(n, d))
    judging = 0 if is_quick(n, d) else _PROBING_STEPS * stages
    return _SLOWER * turns * (steps + judging) * runs.step_seconds(n, d)


def _power_of_two(number: float) -> int:
    return int(2 ** max(round(math.log2(number)), 0))


class Stages:
    """A search under way. `best` is always a set that could be returned."""

    def __init__(self, n: int, d: int, start: PointSet | None, seed: int, run_count: int) -> None:
        self._n = n
        self._d = d
        self._seed = seed
        self._run_count = run_count
        self.start = first_start(n, d, self._random(0, 0)) if start is None else start
        self.best = Candidate(self.start, math.inf, 0)
        self._stopped = threading.Event()
        self._deadline = math.inf
        self._done = [0] * run_count  # steps of each run in the present stage

    def follow(
        self, steps: float, deadline: float, workers: int, report: Callable[[float], None]
    ) -> None:
        """Make stages, and `report` the steps that are done. At the deadline, `UndecidedError`."""
        if steps == 0:
            return
        prefer_kernels()  # the runs load numba anyway
        self._deadline = deadline
        done = 0
        self.best = Candidate(self.start, self._judge(self.start), 0)
        if self._n == 1 or self._d == 1:  # the best is known
            points = first_start(self._n, self._d, self._random(0, 0))
            self._consider(Candidate(points, self._judge(points), 1))
            return

        def report_within(length: int) -> None:
            report(done + min(sum(self._done) / self._run_count, length))

        for stage, length in enumerate(lengths(self._n, self._d, steps), 1):
            self._done = [0] * self._run_count
            run = partial(self._run, stage, length, done + length)
            numbers = range(self._run_count)
            on_wait = partial(report_within, length)
            found = map_in_threads(run, numbers, workers, self._stopped.set, on_wait)
            # A stage counts only as a whole, since a repeat would finish all of its runs.
            self._consider(min(found, key=lambda candidate: candidate.value))
            done += length
            report(done)

    def _consider(self, candidate: Candidate) -> None:
        if candidate.value < self.best.value:
            self.best = candidate

    def _run(self, stage: int, length: int, steps: int, number: int) -> Candidate:
        def pace(more: int) -> None:
            self._done[number] += more
            self._check()

        self._check()  # of many runs, those that have not begun must not all be set up
        start = self.best.points.to_floats()
        random = self._random(stage, number)
        points = runs.run(start, length, stage - 1 + number, random, pace)
        return Candidate(points, self._judge(points), steps)

    def _judge(self, points: PointSet) -> Fraction | float:
        if is_quick(self._n, self._d):
            return enclose_star(points, None, 1, progress=self._check).lower
        floats = points.to_floats()
        return max(descent.probe(floats, _PROBING_STEPS, self._random(0, 1), self._check))

    def _check(self, done: float = 0) -> None:
        if self._stopped.is_set() or time_left(self._deadline) == 0:
            raise UndecidedError("the search was stopped within a stage")

    def _random(self, stage: int, number: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, stage, number])
