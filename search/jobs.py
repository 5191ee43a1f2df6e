"""What a kind of cell gives to a night: its job, and its section of a plan.

A job improves one cell of the catalog, by handing out tasks that any process can run.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import msgspec

from ..catalogs import Catalog, Checked, Key, Kind, Record, cell_key, combine
from ..common import (
    InputError,
    Sizes,
    UndecidedError,
    choice,
    clock,
    integer,
    items,
    parse_sizes,
    time_left,
)
from .shards import Shard, ShardResult, ShardTree


@dataclass(frozen=True)
class Outcome:
    """What a task brings back: a verified record, a finished shard or round, or nothing."""

    checked: Checked | None = None
    result: ShardResult | None = None
    start: Record | None = None  # that a round has improved on
    steps: int = 0  # that a round made
    seconds: float = 0.0  # that they took


@dataclass(frozen=True, eq=False)
class Task:
    """A piece of a job. `run` pickles, and takes the seconds that it may use at most."""

    run: Callable[[float], Outcome]
    tree: ShardTree | None = None
    shard: Shard | None = None
    is_round: bool = False


class Pace(msgspec.Struct, frozen=True):
    """How many rounds a cell has been given in all runs, and what the last one took."""

    rounds: int = 0
    steps: int = 0
    seconds: float = 0.0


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
        The cell.
    record : Record or None
        The best that is known so far.
    command : str
        Not used, as each record names the command that makes it again. Released programs pass it.
    checkpoints : Path, optional
        The folder that keeps the progress of searches; without one it is kept in memory only.
    """

    is_exhaustive = True
    """Whether the search has an end, at which the cell's question is answered."""

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        self.key = key
        self.record = record
        self.seed = 0  # of the run; with the number of a round it gives the seed of that
        self.pace = Pace()
        self._checkpoints = checkpoints
        self._trees: dict[str, ShardTree] = {}
        self._current: list[ShardTree] = []  # the searches that the last `take` looked at
        self._unsaved: set[ShardTree] = set()
        self._is_concluding = False  # a task that is no shard or round is running, and runs alone

    @property
    def seconds(self) -> float:
        """The time that finished shards took, in this run and in earlier ones."""
        return sum(tree.seconds for tree in self._trees.values())

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left to find or to prove."""
        return self.record is not None and self.record.optimal

    @property
    def free_shards(self) -> int:
        """How many shards wait to be taken."""
        return sum(tree.free for tree in self._current)

    def share_done(self) -> float | None:
        """Estimate how much of the exhaustive search at hand is done, if there is one."""
        return self._current[0].share_done() if self._current else None

    def seconds_left(self) -> float | None:
        """Estimate the time of one core that the exhaustive search at hand still needs."""
        share = self.share_done()
        return self._current[0].seconds * (1 - share) / share if share else None

    def ruled_out(self) -> str | None:
        """Return what an exhaustive search that is not finished has ruled out so far."""
        return None

    def take(self) -> Task | None:
        """Return the next task; None if there is none until a running one is finished."""
        if self._is_concluding or self.is_settled:
            return None
        self._current = []
        task = self._next_task()
        self._is_concluding = task is not None and task.shard is None and not task.is_round
        return task

    def finish(self, task: Task, outcome: Outcome, *, save: bool = True) -> None:
        """Take in the outcome of a task. An empty outcome frees the task to be taken again.

        Without `save` a finished shard reaches its checkpoint only with the next call of `save`.
        """
        if outcome.checked:
            self.record = combine(self.record, outcome.checked.record)
        if task.tree is None or task.shard is None:
            self._is_concluding = False
        elif outcome.result:
            task.tree.finish(outcome.result)
            self._unsaved.add(task.tree)
        else:
            task.tree.release(task.shard.name)
        if save:
            self.save()

    def save(self) -> None:
        """Write the checkpoint of each search that has moved on."""
        for tree in self._unsaved:
            tree.save()
        self._unsaved.clear()

    def run(self, deadline: float, report: Callable[[Job], None] | None = None) -> None:
        """Do the tasks one by one in this process, until the deadline or Ctrl-C."""
        with suppress(KeyboardInterrupt):
            while task := self.take():
                self.finish(task, run_within(task.run, time_left(deadline)))
                if report:
                    report(self)
                if clock() >= deadline:
                    return

    @abstractmethod
    def _next_task(self) -> Task | None: ...

    def _tree(self, root: Shard) -> ShardTree:
        if root.settings not in self._trees:
            self._trees[root.settings] = ShardTree(root, self._checkpoints)
        self._current.append(self._trees[root.settings])
        return self._trees[root.settings]


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A section of a plan. Its fields are the keys of the TOML table."""

    kind: ClassVar[Kind]
    job_type: ClassVar[type[Job]]

    def cells(self) -> Iterator[Key]:
        """Yield the cells of this section, each made by `_cell`."""
        raise NotImplementedError

    @staticmethod
    def check(key: Key) -> None:
        """Refuse a cell that the job cannot take."""
        raise NotImplementedError

    @classmethod
    def defaults(cls) -> list[Self]:
        """Return the sections of the default plan."""
        raise NotImplementedError

    @classmethod
    def job(cls, key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        """Return the job for a cell, starting from the catalog's record."""
        return cls.job_type(key, catalog.get(key), command, checkpoints)

    def _cell(self, **options: Any) -> Key:
        key = cell_key(self.kind, prefix="", **options)
        self.check(key)
        return key


def _one_or_more(name: str, value: object) -> list[object]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    values = items(name, value)
    if values:
        return values
    raise InputError(f"{name} is an empty list")


def sizes_of(name: str, sizes: Sizes) -> list[int]:
    """Return the sizes that a number, a list or a text such as "4..12" stands for."""
    values = parse_sizes(name, sizes) if isinstance(sizes, str) else _one_or_more(name, sizes)
    return [integer(name, value) for value in values]


def words_of(name: str, words: object, literal: object) -> list[Any]:
    """Return one or more of the words of a `typing.Literal`, in any letter case."""
    return [choice(name, str(word).lower(), literal) for word in _one_or_more(name, words)]
