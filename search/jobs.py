"""A job improves one cell of the catalog, by handing out tasks that any process can run."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..catalogs import Checked, Key, Record, combine
from ..common import UndecidedError, time_left
from .shards import Shard, ShardResult, ShardTree, root_shard


@dataclass(frozen=True)
class Outcome:
    """What a task brings back: a verified record, a finished shard, both or neither."""

    checked: Checked | None = None
    result: ShardResult | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A piece of a job. `run` pickles, and takes the seconds that it may use at most."""

    run: Callable[[float], Outcome]
    tree: ShardTree | None = None
    shard: Shard | None = None


def run_within(run: Callable[[float], Outcome], seconds: float) -> Outcome:
    """Run a task; one that the time cuts short brings nothing."""
    try:
        return run(seconds)
    except UndecidedError:
        return Outcome()


class Job(ABC):
    """The work on one cell.

    Parameters
    ----------
    key : Key
    record : the best known so far, or None
    command : what new records give as their origin
    checkpoints : the folder that keeps finished shards, or None to keep them in memory only
    """

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        self.key, self.record, self.command = key, record, command
        self._checkpoints = checkpoints
        self._trees: dict[str, ShardTree] = {}
        self._is_concluding = False

    @property
    def seconds(self) -> float:
        """The time that finished shards took, in this run and in earlier ones."""
        return sum(tree.seconds for tree in self._trees.values())

    def take(self) -> Task | None:
        """Return the next task; None if there is none until a running one is finished."""
        if self._is_concluding or (self.record is not None and self.record.optimal):
            return None
        task = self._next_task()
        self._is_concluding = task is not None and task.shard is None
        return task

    def finish(self, task: Task, outcome: Outcome) -> None:
        """Take in the outcome of a task. An empty outcome frees the task to be taken again."""
        if outcome.checked:
            self.record = combine(self.record, outcome.checked.record)
        if task.tree is None or task.shard is None:
            self._is_concluding = False
        elif outcome.result:
            task.tree.finish(outcome.result)
        else:
            task.tree.release(task.shard.name)

    def run(self, deadline: float, report: Callable[[Job], None] | None = None) -> None:
        """Do the tasks one by one in this process, until the deadline or Ctrl-C."""
        with suppress(KeyboardInterrupt):
            while task := self.take():
                self.finish(task, run_within(task.run, time_left(deadline)))
                if report:
                    report(self)
                if time.monotonic() >= deadline:
                    return

    @abstractmethod
    def _next_task(self) -> Task | None: ...

    def _tree(self, root: Shard) -> ShardTree:
        if root.settings not in self._trees:
            self._trees[root.settings] = ShardTree(root, self._checkpoints)
        return self._trees[root.settings]


Round = Callable[[Key, Record | None, str, int, float, float], tuple[Checked | None, bool]]
"""Takes the cell, its record, the command, the round's number, its slice, and the seconds left.

Returns what it found, and whether another round could find more.
"""

_FIRST_SLICE = 2.0
_LONGEST_SLICE = 1024.0


class RoundsJob(Job):
    """A search that cannot be split: it runs again and again, in slices of time that double."""

    round: Round

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        self._rounds = self._tree(root_shard({"search": "rounds", "cell": key}))

    def _next_task(self) -> Task | None:
        if self.record is None and self._rounds.is_exhausted:  # the record was removed
            self._rounds = ShardTree(self._rounds.root, None)
        if (shard := self._rounds.take()) is None:
            return None
        run = partial(_run_round, type(self).round, self.key, self.record, self.command, shard)
        return Task(run, self._rounds, shard)


def _run_round(
    play: Round, key: Key, record: Record | None, command: str, shard: Shard, seconds: float
) -> Outcome:
    started, number = time.monotonic(), int(shard.name[1:] or 0)
    wanted = _FIRST_SLICE * 2 ** min(number, math.log2(_LONGEST_SLICE / _FIRST_SLICE))
    # The last slice of a run is cut, to leave time for verifying what it finds.
    granted = min(wanted, 0.7 * seconds)
    checked, goes_on = play(key, record, command, number, granted, seconds)
    if granted < wanted / 2:
        return Outcome(checked)
    children = (Shard(shard.settings, f"s{number + 1}"),) if goes_on else ()
    used = time.monotonic() - started
    return Outcome(checked, ShardResult(shard.settings, shard.name, used, children))
