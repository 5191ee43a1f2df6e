"""Which cell goes next, and storing what its tasks bring.

Only the process of the run writes. A record goes to the catalog at once, before its shard counts
as finished, so a checkpoint never says more than the catalog knows.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping

from ...catalogs import Catalog, Key, is_improvement, standing
from ...common import CheckError
from ..jobs import Job, Outcome, Task

_REREAD_SECONDS = 30.0  # how often the catalog is asked whether a cell has improved elsewhere
_SAVING_SHARE = 0.1  # of the time may go into writing checkpoints


class Cell:
    """A cell within one run: its job, its time, and what became of it."""

    def __init__(self, job: Job, earlier_seconds: float) -> None:
        self.job, self.first_record = job, job.record
        self.is_improved = False
        self.is_idle = False  # it has nothing to hand out until a task of its own ends
        self.cause: str | None = None  # why it was given up
        self.running = 0
        self.read_at = -math.inf
        self._earlier_seconds = earlier_seconds
        # The ends less the starts of all tasks. `seconds` supplies the ends of the running ones.
        self._clock = 0.0

    def start_clock(self) -> None:
        """Note that a worker starts on a task."""
        self.running += 1
        self._clock -= time.monotonic()

    def stop_clock(self) -> None:
        """Note that a worker is done with a task, in whatever way."""
        self.running -= 1
        self._clock += time.monotonic()

    def seconds(self, now: float) -> float:
        """Return the time that workers have spent on the cell in this run."""
        return max(0.0, self._clock + self.running * now)

    def total_seconds(self, now: float) -> float:
        """Return the time of all runs. Checkpoints may know of runs that left no status."""
        return max(self._earlier_seconds + self.seconds(now), self.job.seconds)


class Agenda:
    """The cells of a run. The one that has had the least time, over all runs, goes next."""

    def __init__(
        self,
        jobs: list[Job],
        catalog: Catalog,
        earlier_seconds: Mapping[Key, float],
        log: Callable[[str], None],
    ) -> None:
        self.cells = [Cell(job, earlier_seconds.get(job.key, 0.0)) for job in jobs]
        self.tasks = 0  # those that brought a result
        self._catalog, self._log = catalog, log
        self._open = dict.fromkeys(self.cells)  # neither settled nor given up
        self._unsaved: dict[Cell, None] = {}  # the longest unsaved first
        self._next_save = -math.inf

    def is_open(self, cell: Cell) -> bool:
        """Return whether tasks of the cell are still of use."""
        return cell in self._open

    @property
    def is_finished(self) -> bool:
        """Whether every cell is settled or given up."""
        return not self._open

    def waiting(self) -> int:
        """Return about how many tasks could be handed out now."""
        return sum(max(1, cell.job.free_shards) for cell in self._open if not cell.is_idle)

    def take(self) -> tuple[Cell, Task] | None:
        """Return the next task with its cell; None if there is none until a running one ends."""
        now = time.monotonic()
        while ready := [cell for cell in self._open if not cell.is_idle]:
            # Each running task counts a second more, so that free workers spread over the cells.
            cell = min(ready, key=lambda cell: cell.total_seconds(now) + cell.running)
            if now - cell.read_at >= _REREAD_SECONDS:
                self._reread(cell)
            if task := cell.job.take():
                return cell, task
            cell.is_idle = True
        return None

    def finish(self, cell: Cell, task: Task, outcome: Outcome) -> None:
        """Store the record that a task has brought, and take in its shard."""
        job, before = cell.job, cell.job.record
        try:
            if outcome.checked:
                self._catalog.add(outcome.checked)
            job.finish(task, outcome, save=False)
        except CheckError as error:
            self.give_up(cell, str(error))
            return
        cell.is_idle = False
        if outcome != Outcome():
            self.tasks += 1
            self._unsaved[cell] = None
        if outcome.checked and is_improvement(before, outcome.checked.record):
            cell.is_improved = True
            self._log(f"{job.key}: {standing(job.record)}")
            self._reread(cell)
            for other in self._open:  # their bounds may follow from the new record
                if other.job.key.kind == job.key.kind == "nets":
                    other.read_at = -math.inf

    def give_up(self, cell: Cell, cause: str) -> None:
        """Leave a cell alone for the rest of this run."""
        if self.is_open(cell):
            del self._open[cell]
            cell.cause = cause
            self._log(f"{cell.job.key}: given up: {cause}")

    def save_some(self) -> None:
        """Write the checkpoints of one cell, unless writing has had its share of the time."""
        started = time.monotonic()
        if self._unsaved and started >= self._next_save:
            cell = next(iter(self._unsaved))
            cell.job.save()
            del self._unsaved[cell]
            self._next_save = started + (time.monotonic() - started) / _SAVING_SHARE

    def save_all(self) -> None:
        """Write every checkpoint that is behind."""
        for cell in self.cells:
            cell.job.save()

    def _reread(self, cell: Cell) -> None:
        was_settled = cell.job.is_settled
        cell.job.record, cell.read_at = self._catalog.get(cell.job.key), time.monotonic()
        if cell.job.is_settled:
            if not was_settled:
                self._log(f"{cell.job.key}: {standing(cell.job.record)}, by other results")
            self._open.pop(cell, None)
