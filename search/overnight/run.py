"""The run: it shares the time among cells, and stores each result as it arrives.

Only this process writes. A record goes to the catalog before its shard is marked as done, so
after a kill at any moment the worst loss is the shards that were running.
"""

from __future__ import annotations

import heapq
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from dataclasses import dataclass, field

from ...catalogs import Catalog, Key, Record, standing
from ...common import deadline_after, time_left, worker_count
from ..dispatch import job_for
from ..jobs import Job, Outcome, Task
from .plan import Plan, default_plan
from .pools import DaskPool, LocalPool, Pool

_COMMAND = "nnld overnight"
_MOST_LOSSES = 3  # of workers, before a cell is given up for this run
_LAST_CALL = 0.02  # no task starts in this last share of the time, up to a few seconds
_POLL = 0.25


@dataclass
class Summary:
    """What a run did. `improved` maps a cell to its record before and after."""

    improved: dict[Key, tuple[Record | None, Record]] = field(default_factory=dict)
    open: dict[Key, Record | None] = field(default_factory=dict)
    failed: dict[Key, str] = field(default_factory=dict)
    settled: int = 0
    tasks: int = 0
    seconds: float = 0.0
    interrupted: bool = False


def run_overnight(
    plan: Plan | None = None,
    *,
    time_limit: float,
    catalog: Catalog | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    log: Callable[[str], None] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Summary:
    """Work on the open cells of a plan until they are settled, the time is up, or Ctrl-C.

    The cell that has had the least time, over all runs, always goes next. Calling again with the
    same catalog resumes. Workers are spawned, so a script needs ``if __name__ == "__main__":``.

    Parameters
    ----------
    workers : int, optional
        Local processes, by default one per core; with a scheduler, the most tasks at once.
    scheduler : str, optional
        The address of a Dask scheduler whose workers have this version of nnld.
    log : callable, optional
        Takes a line for each event.
    """
    started, deadline = time.monotonic(), deadline_after(time_limit)
    catalog, processes = catalog or Catalog(), worker_count(workers)
    jobs = [job_for(key, catalog, _COMMAND) for key in (plan or default_plan()).cells()]
    run = _Run(jobs, catalog, log or (lambda line: None))
    try:
        with closing(DaskPool(scheduler, workers) if scheduler else LocalPool(processes)) as pool:
            last_call = deadline - min(_LAST_CALL * time_limit, 5.0)
            while time.monotonic() < deadline and run.advance(pool, last_call, deadline):
                if progress:
                    progress((time.monotonic() - started) / time_limit)
    except KeyboardInterrupt:
        run.summary.interrupted = True
    summary = run.summary
    summary.open = {j.key: j.record for j in jobs if not (j.record and j.record.optimal)}
    summary.settled, summary.seconds = len(jobs) - len(summary.open), time.monotonic() - started
    return summary


class _Run:
    def __init__(self, jobs: list[Job], catalog: Catalog, log: Callable[[str], None]) -> None:
        self.summary = Summary()
        self._jobs, self._catalog, self._log = jobs, catalog, log
        self._running: dict[Future[Outcome], tuple[Job, Task, float]] = {}
        self._idle: set[Key] = set()  # cells with nothing to hand out until a task of theirs ends
        self._losses: Counter[Key] = Counter()

    def advance(self, pool: Pool, last_call: float, deadline: float) -> bool:
        """Fill the pool and take in what finishes soon; return whether there is more to do."""
        free = pool.capacity() - len(self._running)
        while free > 0 and time.monotonic() < last_call and (picked := self._pick()):
            future = pool.submit(picked[1].run, time_left(deadline))
            self._running[future] = (*picked, time.monotonic())
            free -= 1
        if not self._running:
            return False
        for future in wait(self._running, min(_POLL, time_left(deadline)), FIRST_COMPLETED).done:
            job, task, _ = self._running.pop(future)
            self._finish(job, task, self._outcome(future, job.key, pool))
        return True

    def _pick(self) -> tuple[Job, Task] | None:
        now, busy = time.monotonic(), Counter[Key]()
        for job, _, since in self._running.values():
            busy[job.key] += int(now - since) + 1
        excluded = self._idle | self.summary.failed.keys()
        queue = [
            (job.seconds + busy[job.key], number, job)
            for number, job in enumerate(self._jobs)
            if job.key not in excluded
        ]
        heapq.heapify(queue)
        while queue:
            job = heapq.heappop(queue)[2]
            job.record = self._catalog.get(job.key)  # another run may have improved it
            if task := job.take():
                return job, task
            self._idle.add(job.key)
        return None

    def _outcome(self, future: Future[Outcome], key: Key, pool: Pool) -> Outcome:
        try:
            return future.result()
        except (Exception, CancelledError) as error:
            self._losses[key] += 1
            is_lost = pool.is_loss(error) or isinstance(error, CancelledError)
            cause = "its worker died" if is_lost else f"{type(error).__name__}: {error}"
            if not is_lost or self._losses[key] >= _MOST_LOSSES:
                self.summary.failed[key] = cause
            self._log(f"{key}: a task failed: {cause}")
            return Outcome()

    def _finish(self, job: Job, task: Task, outcome: Outcome) -> None:
        before = job.record
        if outcome.checked:
            self._catalog.add(outcome.checked)
        job.finish(task, outcome)
        self._idle.discard(job.key)
        self.summary.tasks += outcome != Outcome()
        if job.record is not None and job.record != before:
            first = self.summary.improved.get(job.key, (before,))[0]
            self.summary.improved[job.key] = first, job.record
            self._log(f"{job.key}: {standing(job.record)}")
