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
from ...common import callback, deadline_after, instance, seconds, time_left, worker_count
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
    """What a run did, as `run_overnight` returns it.

    Attributes
    ----------
    improved : dict
        For each cell that got better, its record before the run (or None) and after it.
    open : dict
        For each cell of the plan that is not settled, its record, or None.
    failed : dict
        For each cell that the run gave up, the cause.
    settled : int
        How many cells of the plan are settled, by this run or before it.
    tasks : int
        How many tasks brought a result.
    seconds : float
        How long the run took.
    interrupted : bool
        Whether Ctrl-C ended the run.

    Examples
    --------
    >>> summary = run_overnight(Plan(count=[{"m": "1..4"}]), time_limit=60)
    >>> summary.settled, summary.open, summary.failed
    (4, {}, {})
    """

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
    plan : Plan, optional
        The cells; by default those of `default_plan`.
    time_limit : float
        Seconds until the run ends.
    catalog : Catalog, optional
        Where results and checkpoints are stored; by default ``Catalog()``.
    workers : int, optional
        Local processes, by default one per core; with a scheduler, the most tasks at once.
    scheduler : str, optional
        The address of a Dask scheduler whose workers have this version of nnld.
    log : callable, optional
        Takes a line for each event.
    progress : callable, optional
        Takes the share of the time that is used, now and then.

    Returns
    -------
    Summary
        What improved, what failed and what is still open.

    Raises
    ------
    InputError
        For a bad argument, a damaged file in the catalog, or a scheduler that cannot be reached.
    OSError
        If a result cannot be stored.

    Examples
    --------
    These cells are settled in the shipped catalog, so there is nothing to do.

    >>> summary = run_overnight(Plan(nets=[{"m": "4..8", "d": 3}]), time_limit=8 * 3600)
    >>> summary.settled, summary.tasks
    (5, 0)
    """
    time_limit = seconds("time_limit", time_limit)
    started, deadline = time.monotonic(), deadline_after(time_limit)
    plan = default_plan() if plan is None else instance("plan", plan, Plan)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    scheduler = None if scheduler is None else instance("scheduler", scheduler, str)
    log, progress = callback("log", log), callback("progress", progress)
    processes = worker_count(workers)
    jobs = [job_for(key, catalog, _COMMAND) for key in plan.cells()]
    if all(job.record and job.record.optimal for job in jobs):
        return Summary(settled=len(jobs))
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
