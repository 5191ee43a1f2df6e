"""A search that improves a cell by trying again: in rounds, any number of them at once.

A round counts its work in steps, never in seconds. So its start, seed and steps decide what it
finds, and ``nnld search round`` finds the same again. The time only chooses the steps.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..catalogs import SIGN_WORDS, Checked, Key, Origin, Record, digest_of, origin
from ..common import clock, deadline_after
from .jobs import Job, Outcome, Task
from .shards import root_shard

_LONGEST_SECONDS = (
    300.0  # that a round is planned to take; a stop loses the rounds that are running
)
_LAST_SHARE = 0.7  # of the time that is left to a run; steps do not all take equally long
_DIGEST_DIGITS = 16  # that name a start in a command


@dataclass(frozen=True)
class Round:
    """All that decides what a round finds."""

    key: Key
    start: Record | None
    seed: int
    steps: int

    @property
    def origin(self) -> Origin:
        """What a record from this round gives as its origin."""
        key, start = self.key, self.start.digest if self.start else None
        words = [f"nnld search round {key.kind} --d {key.d} --{key.size_name} {key.m}"]
        words += [f"--variant {SIGN_WORDS.get(key.variant, key.variant)}"] if key.variant else []
        words.append(f"--seed {self.seed} --steps {self.steps}")
        words += [f"--from {start[:_DIGEST_DIGITS]}"] if start else []
        return origin(" ".join(words), seed=self.seed, steps=self.steps, started_from=start)


class RoundsJob(Job):
    """Each round starts from the best known record, with a seed of its own."""

    is_exhaustive = False

    first_steps = 1
    """Of the first round. They double from there, until a round takes minutes."""

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        # Formats 1 and 2 kept the time of a cell's rounds in a checkpoint, which still counts.
        self._tree(root_shard({"search": "rounds", "cell": key}))
        self._current = []
        self._step_seconds = 0.0  # as the last round measured them
        self._steps = self.first_steps

    @staticmethod
    @abstractmethod
    def play(this: Round, deadline: float) -> Checked | None:
        """Return a verified record that has `this.origin` and improves on `this.start`, or None.

        Use one core. The deadline must not change the result: raise `UndecidedError` at it.
        """

    def _next_task(self) -> Task:
        self.rounds += 1
        seed = int(digest_of([self.seed, self.key, self.rounds])[:7], 16)
        this = Round(self.key, self.record, seed, self._steps)
        return Task(partial(_play, type(self), this, self._step_seconds), is_round=True)

    def finish(self, task: Task, outcome: Outcome, *, save: bool = True) -> None:
        super().finish(task, outcome, save=save)
        if outcome.steps:
            self._step_seconds = outcome.seconds / outcome.steps
            self._steps = _halved_to_fit(2 * outcome.steps, self._step_seconds, _LONGEST_SECONDS)


def _halved_to_fit(steps: int, step_seconds: float, seconds: float) -> int:
    while steps > 1 and steps * step_seconds > seconds:
        steps //= 2
    return steps


def _play(job: type[RoundsJob], planned: Round, step_seconds: float, seconds: float) -> Outcome:
    steps = _halved_to_fit(planned.steps, step_seconds, _LAST_SHARE * seconds)
    this, started = Round(planned.key, planned.start, planned.seed, steps), clock()
    checked = job.play(this, deadline_after(seconds))
    start = this.start if checked else None
    return Outcome(checked, start=start, steps=steps, seconds=clock() - started)
