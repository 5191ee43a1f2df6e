"""The queue of cells: which goes next, and storing what its tasks bring.

Only the process of the run writes. A record goes to the catalog at once, before its shard counts
as finished, so a checkpoint never says more than the catalog knows.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from ...catalogs import (
    KINDS,
    Catalog,
    Checked,
    Key,
    LockError,
    Record,
    combine,
    is_improvement,
    standing,
)
from ...common import CheckError, clock
from ..jobs import Job, Outcome, Task
from ..rounds import keep_start
from .priorities import Choice, Recent, choose, promise
from .status import CellState, CellStatus

_REREAD_SECONDS = 30.0  # how often the catalog is asked whether a cell has improved elsewhere
_SAVING_SHARE = 0.1  # of the time may go into writing checkpoints
_LOCK_SECONDS = 1.0  # for which a record may hold up the run; then it is offered again later


class Cell:
    """A cell within one run: its job, its time, its gain, and what became of it."""

    def __init__(self, job: Job, earlier: CellStatus | None = None) -> None:
        self.job = job
        self.first_record = job.record
        self.is_improved = False
        self.is_idle = False  # it has nothing to hand out until a task of its own ends
        self.cause: str | None = None  # why it was given up
        self.read_at = -math.inf
        self.running = 0
        self._earlier_seconds = earlier.total_seconds if earlier else 0.0
        self._recent = earlier.recent if earlier else Recent()
        job.pace = earlier.pace if earlier else job.pace
        self._gain = 0.0
        self._gained_at = earlier.last_gain if earlier else None
        self._ended_seconds = 0.0  # of the tasks that have ended
        self._starts = 0.0  # the sum of the times at which the running ones began

    def start_task(self) -> float:
        """Note that a worker starts on a task, and return when."""
        now = clock()
        self.running += 1
        self._starts += now
        return now

    def end_task(self, started: float, *, is_charged: bool = True) -> None:
        """Note that a worker is done with a task, in whatever way."""
        self.running -= 1
        self._starts -= started
        seconds = clock() - started if is_charged else 0.0
        self._recent = self._recent.after_work(seconds, self._total(0.0))
        self._ended_seconds += seconds

    def note_improvement(self, before: Record | None, after: Record) -> None:
        """Note a better record, and what share of the score it has taken off."""
        self.is_improved = True
        self._gained_at = time.time()
        if before is not None and not self.job.is_exhaustive:
            score = KINDS[after.key.kind].score
            gain = float(1 - score(after) / score(before))
            self._gain = 1 - (1 - self._gain) * (1 - gain)
            self._recent = Recent(self._recent.gain + gain, self._recent.seconds)

    def promise(self, now: float) -> float:
        """Return the gain that a second of work may bring."""
        # Each running task counts a second more, so that free workers spread over the cells.
        running = self._running_seconds(now) + self.running
        return promise(self.job.key, self._recent, self._total(running), running)

    def status(self) -> CellStatus:
        """Return where the cell stands now."""
        job = self.job
        running = self._running_seconds(clock())
        is_searching = job.is_exhaustive and not job.is_settled
        return CellStatus(
            *job.key,
            state=self._state(),
            standing=standing(job.record),
            improved=self.is_improved,
            workers=self.running,
            seconds=round(self._ended_seconds + running, 2),
            total_seconds=round(self._total(running), 2),
            estimated_share_done=job.share_done() if is_searching else None,
            cause=self.cause,
            estimated_seconds_left=job.seconds_left() if is_searching else None,
            ruled_out=job.ruled_out() if is_searching else None,
            gain=None if job.is_exhaustive else self._gain,
            last_gain=self._gained_at,
            recent=self._recent,
            pace=job.pace,
        )

    def _running_seconds(self, now: float) -> float:
        return max(0.0, self.running * now - self._starts)

    def _total(self, running: float) -> float:
        """Return the time of all runs. Checkpoints may know of runs that left no status."""
        return max(self._earlier_seconds + self._ended_seconds, self.job.seconds) + running

    def _state(self) -> CellState:
        if self.job.is_settled:
            return "settled"
        if self.cause is not None:
            return "failed"
        return "running" if self.running else "open"


class CellQueue:
    """The cells of a run, in the order that `priorities` gives."""

    def __init__(
        self,
        cells: list[Cell],
        catalog: Catalog,
        log: Callable[[str], None],
        *,
        may_leave_out: bool = False,
    ) -> None:
        self.cells = cells
        self.tasks = 0  # those that brought a result
        self.lock_error: str | None = None  # why some records are not in the catalog yet
        self._catalog = catalog
        self._log = log
        self._may_leave_out = may_leave_out
        self._open = {cell.job.key: cell for cell in cells}  # neither settled nor given up
        self._choice = Choice({}, list(self._open), {})
        self._unsaved: dict[Cell, None] = {}  # the longest unsaved first
        self._unstored: dict[Key, Record] = {}
        self._next_save = -math.inf

    def is_open(self, cell: Cell) -> bool:
        """Return whether tasks of the cell are still of use."""
        return cell.job.key in self._open

    @property
    def is_finished(self) -> bool:
        """Whether every cell is settled or given up."""
        return not self._open

    def choose(self, core_seconds: float) -> Choice:
        """Decide anew which exhaustive searches fit, by their latest estimates."""
        jobs = [cell.job for cell in self._open.values()]
        self._choice = choose(jobs, core_seconds, self._may_leave_out)
        return self._choice

    def waiting(self) -> int:
        """Return about how many tasks could be handed out now."""
        return sum(max(1, cell.job.free_shards) for cell in self._ready())

    def take(self) -> tuple[Cell, Task] | None:
        """Return the next task with its cell; None if there is none until a running one ends."""
        now = clock()
        first = self._choice.first
        while ready := self._ready():
            cell = min(ready, key=lambda c: (first.get(c.job.key, math.inf), -c.promise(now)))
            if now - cell.read_at >= _REREAD_SECONDS:
                self._reread(cell)
            task = cell.job.take()
            if task:
                return cell, task
            cell.is_idle = True
        return None

    def _ready(self) -> list[Cell]:
        left_out = self._choice.too_long
        return [c for key, c in self._open.items() if not c.is_idle and key not in left_out]

    def finish(self, cell: Cell, task: Task, outcome: Outcome) -> None:
        """Store the record that a task has brought, and take in its shard or round."""
        job = cell.job
        before = cell.job.record
        found = outcome.checked.record if outcome.checked else None
        try:
            is_better = found is not None and is_improvement(before, found)
            if is_better and outcome.start:
                keep_start(self._catalog, outcome.start)
            if found:
                self._store(found)
            job.finish(task, outcome, save=False)
        except CheckError as error:
            self.give_up(cell, str(error))
            return
        cell.is_idle = False
        if outcome != Outcome():
            self.tasks += 1
            self._unsaved[cell] = None
        if is_better and job.record:
            cell.note_improvement(before, job.record)
            self._log(f"{job.key}: {standing(job.record)}")
            self._reread(cell)
            for key, other in self._open.items():  # their bounds may follow from the new record
                if key.kind == job.key.kind and other.job.is_exhaustive:
                    other.read_at = -math.inf

    def _store(self, record: Record, lock_seconds: float = _LOCK_SECONDS) -> None:
        record = combine(self._unstored.pop(record.key, None), record)
        try:
            self._catalog.add(Checked(record), lock_seconds=0 if self.lock_error else lock_seconds)
        except LockError as error:
            if self.lock_error is None:
                self._log(f"{error}. The run goes on, and tries again.")
            self._unstored[record.key] = record
            self.lock_error = str(error)
        if not self._unstored:
            self.lock_error = None

    def store_again(self) -> None:
        """Offer the catalog the records that its lock has kept out."""
        for record in list(self._unstored.values()):
            self._store(record)

    def give_up(self, cell: Cell, cause: str) -> None:
        """Leave a cell alone for the rest of this run."""
        if self._open.pop(cell.job.key, None):
            cell.cause = cause
            self._log(f"{cell.job.key}: given up: {cause}")

    def save_some(self) -> None:
        """Write the checkpoints of one cell, unless writing has had its share of the time."""
        started = clock()
        if self._unsaved and started >= self._next_save:
            cell = next(iter(self._unsaved))
            cell.job.save()
            del self._unsaved[cell]
            self._next_save = started + (clock() - started) / _SAVING_SHARE

    def save_all(self) -> None:
        """Write every checkpoint that is behind."""
        for cell in self.cells:
            cell.job.save()

    def _reread(self, cell: Cell) -> None:
        job = cell.job
        was_settled = cell.job.is_settled
        if job.key not in self._unstored:
            job.record = self._catalog.get(job.key)
        cell.read_at = clock()
        if job.is_settled:
            if not was_settled:
                self._log(f"{job.key}: {standing(job.record)}, by other results")
            self._open.pop(job.key, None)
