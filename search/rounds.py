"""A search that improves a cell by trying again: in rounds, any number of them at once.

A round counts its work in steps, never in seconds. So its start, seed and steps decide what it
finds, and ``nnld search round`` finds the same again. The time only chooses the steps.
"""

from __future__ import annotations

import re
from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from ..catalogs import (
    SHIPPED,
    SIGN_WORDS,
    Catalog,
    Checked,
    Key,
    Origin,
    Record,
    check_once,
    digest_of,
    origin,
    read_document,
    write_document,
)
from ..common import InputError, brief, clock, deadline_after
from .jobs import Job, Outcome, Task
from .shards import root_shard

_LONGEST_SECONDS = 300.0  # that a round is planned to take; a stop loses the running rounds
_LAST_SHARE = 0.7  # of the time that is left to a run; steps do not all take equally long
_SEED_DIGITS = 7  # hexadecimal; every solver takes a seed of 28 bits
DIGEST_DIGITS = 16  # that name a start in a command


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
        key = self.key
        start = self.start.digest if self.start else None
        words = [f"nnld search round {key.kind} --d {key.d} --{key.size_name} {key.m}"]
        words += [f"--variant {SIGN_WORDS.get(key.variant, key.variant)}"] if key.variant else []
        words.append(f"--seed {self.seed} --steps {self.steps}")
        words += [f"--from {start[:DIGEST_DIGITS]}"] if start else []
        return origin(" ".join(words), seed=self.seed, steps=self.steps, started_from=start)


class RoundsJob(Job):
    """Each round starts from the best known record, with a seed of its own."""

    is_exhaustive = False

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        # Formats 1 and 2 kept the time of a cell's rounds in a checkpoint, which still counts.
        self._tree(root_shard({"search": "rounds", "cell": key}))

    def first_steps(self) -> int:
        """Return the steps of the first round. They double, until a round takes minutes."""
        return 1

    @staticmethod
    def round_seconds(this: Round) -> float:
        """Return about how long a round takes; 0 if `play` itself says when that is long."""
        return 0.0

    @staticmethod
    @abstractmethod
    def play(this: Round, deadline: float) -> Checked | None:
        """Return a verified record that has `this.origin` and improves on `this.start`, or None.

        Use one core. The deadline must not change the result: raise `UndecidedError` at it.
        """

    def _next_task(self) -> Task:
        self.pace = replace(self.pace, rounds=self.pace.rounds + 1)
        seed = int(digest_of([self.seed, self.key, self.pace.rounds])[:_SEED_DIGITS], 16)
        this = Round(self.key, self.record, seed, 2 * self.pace.steps or self.first_steps())
        step_seconds = self.pace.seconds / max(self.pace.steps, 1)
        return Task(partial(_play, type(self), this, step_seconds), is_round=True)

    def finish(self, task: Task, outcome: Outcome, *, save: bool = True) -> None:
        super().finish(task, outcome, save=save)
        if outcome.steps:
            self.pace = replace(self.pace, steps=outcome.steps, seconds=outcome.seconds)


def _play(job: type[RoundsJob], planned: Round, step_seconds: float, seconds: float) -> Outcome:
    steps = planned.steps
    while steps > 1 and steps * step_seconds > min(_LONGEST_SECONDS, _LAST_SHARE * seconds):
        steps //= 2
    this = Round(planned.key, planned.start, planned.seed, steps)
    started = clock()
    checked = job.play(this, deadline_after(seconds))
    start = this.start if checked else None
    return Outcome(checked, start=start, steps=steps, seconds=clock() - started)


def keep_start(catalog: Catalog, start: Record) -> None:
    """Keep a record that a round has improved on, so that the round can be repeated."""
    path = _path_of_start(catalog, start.digest)
    if not path.exists():
        write_document(path, start)


def find_start(catalog: Catalog, key: Key, digest: str) -> Record:
    """Return the verified record of a cell that has this digest, or raise `InputError`."""
    if not re.fullmatch(f"[0-9a-f]{{{DIGEST_DIGITS},64}}", digest):
        raise InputError(f"a digest has {DIGEST_DIGITS} to 64 hex digits, not {brief(digest)}")
    path = _path_of_start(catalog, digest)
    kept = [check_once(read_document(path, Record), None).record] if path.exists() else []
    folders = (Catalog(folder, shipped=False) for folder in (catalog.folder, SHIPPED))
    for record in (*kept, catalog.get(key), *(folder.get(key) for folder in folders)):
        if record and record.key == key and record.digest.startswith(digest):
            return record
    raise InputError(
        f"no record of {key} has the digest {digest}; a night keeps it as {path.name} in the "
        f"folder {path.parent.name} of its catalog, so give that catalog with --catalog. "
        "A shipped record may have started from the catalogs/data of the release before"
    )


def _path_of_start(catalog: Catalog, digest: str) -> Path:
    return catalog.folder / "starts" / f"{digest[:DIGEST_DIGITS]}.json"
