"""Which worker runs which task, and who is to blame when a task fails.

A worker gets tasks only after it has passed a check. A task that fails, or whose worker dies, is
tried again elsewhere. If it succeeds there, each worker on which it failed gets a strike, and one
with too many strikes is left out. If it fails everywhere, its cell is given up. A
worker that freezes is replaced, and costs its cell neither the time nor, at first, a try.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import cast

from ...common import time_left
from ..jobs import Outcome, Task, run_within
from .builds import THIS_BUILD, import_all, run_if_same
from .cells import Cell, CellQueue
from .pools import Pool, PoolError
from .processes import Reply

_TRIES = 3  # of a task, or of a worker's check
_STRIKES = 3  # with no success between them
_TOO_SHORT = "the time was up before any task had ended; give the run more"


@dataclass(eq=False)
class _Worker:
    name: str
    threads: int
    running: int = 0
    is_fit: bool = False  # it has passed its check, is still there, and is not left out
    is_sound: bool = False  # its last task succeeded
    failures: int = 0  # since its last success
    strikes: int = 0  # failures that were shown to be its own


@dataclass(eq=False)
class _Assignment:
    cell: Cell
    task: Task
    failed_on: list[_Worker] = field(default_factory=list)
    cause: str = ""  # of the last failure
    freezes: int = 0
    started: float = 0.0


class Scheduler:
    """Keeps the workers of `pool` busy with the tasks of `queue`, at most `most` at once."""

    def __init__(
        self, pool: Pool, queue: CellQueue, most: int | None, log: Callable[[str], None]
    ) -> None:
        self.left_out: dict[str, str] = {}  # the cause, by the worker's name
        self.why_idle = "no fit worker joined in time" if pool.may_grow else _TOO_SHORT
        self._pool = pool
        self._queue = queue
        self._most = most or math.inf
        self._log = log
        self._listed: Mapping[str, int] = {}  # what the pool last said
        self._workers: dict[str, _Worker] = {}  # those that are fit or being checked
        self._free: dict[_Worker, None] = {}  # those that are fit and have a free thread
        self._tickets = itertools.count()
        self._checks: dict[int, _Worker] = {}
        self._running: dict[int, tuple[_Worker, _Assignment]] = {}
        self._retries: list[_Assignment] = []

    @property
    def threads(self) -> int:
        """How many tasks the fit workers can run at once."""
        return sum(worker.threads for worker in self._workers.values() if worker.is_fit)

    @property
    def cores(self) -> int:
        """How many tasks may run at once, if the workers that are being checked are fit."""
        return int(min(max(sum(self._pool.workers().values()), 1), self._most))

    @property
    def share_compiling(self) -> float:
        """The share of the running tasks and checks that are compiling kernels."""
        return min(self._pool.compiling() / max(len(self._running) + len(self._checks), 1), 1.0)

    @property
    def is_running(self) -> bool:
        """Whether any task is on a worker."""
        return bool(self._running)

    @property
    def waiting(self) -> int:
        """About how many more tasks would run now, if there were workers for them."""
        return len(self._retries) + self._queue.waiting()

    def hand_out(self, deadline: float) -> None:
        """Give each free thread a task that ends by `deadline`. Tasks that have failed go first."""
        retries, self._retries = self._retries, []
        for assignment in retries:
            if self._queue.is_open(assignment.cell):
                worker = self._worker_to_retry(assignment) if self._has_room() else None
                if worker:
                    self._start(worker, assignment, deadline)
                else:
                    self._retries.append(assignment)
        while self._has_room() and (taken := self._queue.take()):
            self._start(next(iter(self._free)), _Assignment(*taken), deadline)
        self._pool.announce(int(min(self.waiting, self._most - len(self._running))))

    def take_in(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for replies, and deal with them. May raise `PoolError`."""
        replies = self._pool.collect(timeout)
        self._update_workers()  # first, so that a lost scheduler is not blamed on its workers
        for ticket, reply in replies:
            if ticket in self._checks:
                self._end_check(self._checks.pop(ticket), reply)
            else:
                self._end_task(*self._running.pop(ticket), reply)
        if self.left_out and not (self._workers or self._pool.may_grow):
            raise PoolError(f"no worker is fit: {[*self.left_out.values()][-1]}")

    def _update_workers(self) -> None:
        """Check the workers that have joined, and forget those that have gone."""
        listed = self._pool.workers()
        if listed == self._listed:
            return
        for name in listed.keys() - self._listed.keys():
            self._workers[name] = _Worker(name, listed[name])
            self._check(self._workers[name])
        for name in self._workers.keys() - listed.keys():
            self._drop(self._workers[name])
        self._listed = listed

    def _submit(self, worker: _Worker, call: Callable[[], object]) -> int:
        # The build is compared at every call, since a worker's process may be replaced unseen.
        ticket = next(self._tickets)
        self._pool.submit(ticket, worker.name, partial(run_if_same, THIS_BUILD, call))
        return ticket

    def _check(self, worker: _Worker) -> None:
        self._checks[self._submit(worker, partial(import_all, self._pool.packages))] = worker

    def _end_check(self, worker: _Worker, reply: Reply) -> None:
        if reply.froze:
            self.why_idle = f"worker {worker.name} froze at its check"
            self._log(self.why_idle)
        if not self._is_present(worker):
            return
        if reply.cause is None:
            worker.is_fit = True
            self.why_idle = _TOO_SHORT
            self._free[worker] = None
        elif reply.died and worker.failures + 1 < _TRIES:
            worker.failures += 1
            self._check(worker)
        else:
            self._leave_out(worker, "it dies at its check" if reply.died else reply.cause)

    def _has_room(self) -> bool:
        return bool(self._free) and len(self._running) < self._most

    def _start(self, worker: _Worker, assignment: _Assignment, deadline: float) -> None:
        call = partial(run_within, assignment.task.run, time_left(deadline))
        self._running[self._submit(worker, call)] = worker, assignment
        assignment.started = assignment.cell.start_task()
        worker.running += 1
        if worker.running == worker.threads:
            del self._free[worker]

    def _worker_to_retry(self, assignment: _Assignment) -> _Worker | None:
        """Return a free worker for a task that has failed, or None to wait for a better one."""
        present = list(self._workers.values())
        choices = [worker for worker in present if worker not in assignment.failed_on] or present
        if len(assignment.failed_on) == _TRIES - 1:
            # The last try decides on the cell, so it needs a worker that is known to work.
            sound = [worker for worker in choices if worker.is_sound]
            if sound:
                choices = sound
            elif any(worker.running or not worker.is_fit for worker in choices):
                return None  # one of them may yet prove to be
        return next((worker for worker in choices if worker in self._free), None)

    def _end_task(self, worker: _Worker, assignment: _Assignment, reply: Reply) -> None:
        assignment.cell.end_task(assignment.started, is_charged=not reply.froze)
        worker.running -= 1
        worker.is_sound = reply.cause is None
        if worker.is_fit:
            self._free[worker] = None
        if reply.cause is None:
            worker.failures = worker.strikes = 0
            self._queue.finish(assignment.cell, assignment.task, cast(Outcome, reply.value))
            for other in set(assignment.failed_on) - {worker}:
                other.strikes += 1
                if other.strikes >= _STRIKES and other.is_fit:
                    self._leave_out(other, f"it fails where others do not: {assignment.cause}")
            return
        worker.failures += 1
        if worker.failures <= _STRIKES:  # a broken worker must not flood the log
            self._log(f"{assignment.cell.job.key}: a task failed on {worker.name}: {reply.cause}")
        assignment.cause = self.why_idle = reply.cause
        if reply.froze:
            assignment.freezes += 1
        if not reply.froze or assignment.freezes > _TRIES:  # else it would hold a worker all night
            assignment.failed_on.append(worker)
        if len(assignment.failed_on) < _TRIES:
            self._retries.append(assignment)
        else:
            self._queue.give_up(assignment.cell, reply.cause)

    def _is_present(self, worker: _Worker) -> bool:
        return self._workers.get(worker.name) is worker

    def _leave_out(self, worker: _Worker, cause: str) -> None:
        self.left_out[worker.name] = cause
        self._log(f"worker {worker.name} is left out: {cause}")
        self._drop(worker)

    def _drop(self, worker: _Worker) -> None:
        worker.is_fit = False
        self._free.pop(worker, None)
        del self._workers[worker.name]
        if not self._workers and self._pool.may_grow:
            self._log("no fit worker is left; waiting for one to join")
