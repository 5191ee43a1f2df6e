"""`run_overnight`: it sets up a run, says what that will do, and sums up what it did."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from ...catalogs import Catalog, Key, Record
from ...common import (
    Progress,
    callback,
    clock,
    counted,
    deadline_after,
    flag,
    instance,
    integer,
    seconds,
    worker_count,
)
from .cells import Cell, CellQueue
from .cluster import DaskPool
from .night import Night, date_of
from .plan import Plan, default_plan, job_for
from .pools import LocalPool
from .priorities import Choice, describe_cells
from .scheduler import Scheduler
from .status import RunStatus, StatusFile, history

T = TypeVar("T")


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
    left_out : dict
        For each worker that was unfit or kept failing, the cause.
    error : str or None
        Why the run could not work on: its scheduler was lost, its catalog stayed locked, or no
        task was finished.
    seed : int or None
        From which the seeds of the rounds were made.
    ruled_out : dict
        For each exhaustive search that has begun and is not finished, what it has ruled out.
    first, too_long : dict
        The exhaustive searches that were chosen to go first, and those that were left out, each
        with its estimated seconds of one core.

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
    left_out: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    seed: int | None = None
    ruled_out: dict[Key, str] = field(default_factory=dict)
    first: dict[Key, float] = field(default_factory=dict)
    too_long: dict[Key, float] = field(default_factory=dict)


def run_overnight(
    plan: Plan | None = None,
    *,
    time_limit: float,
    catalog: Catalog | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    log: Callable[[str], None] | None = None,
    progress: Progress | None = None,
    watch: Callable[[RunStatus], None] | None = None,
    seed: int | None = None,
    dry_run: bool = False,
) -> Summary:
    """Work on the open cells of a plan until they are settled, the time is up, or Ctrl-C.

    Exhaustive searches that fit the time go first, and the other cells share the rest by their
    recent gain. Calling again with the same catalog resumes. Workers are spawned, so a script needs
    ``if __name__ == "__main__":``.

    Parameters
    ----------
    plan : Plan, optional
        The cells; by default those of `default_plan`, less the searches that would not end in time.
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
        Takes the share of the time that is used, about once a second.
    watch : callable, optional
        Takes a `RunStatus`, about once a second.
    seed : int, optional
        From which the seeds of all rounds are made; by default a fresh one.
    dry_run : bool
        Only choose, and tell `log` what was chosen. Nothing is started or written.

    Returns
    -------
    Summary
        What improved, what failed and what is still open. See its `error` too.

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
    started = clock()
    deadline = deadline_after(time_limit)
    is_default = plan is None
    dry_run = flag("dry_run", dry_run)
    seed = secrets.randbits(31) if seed is None else integer("seed", seed, least=0)
    plan = default_plan() if plan is None else instance("plan", plan, Plan)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    scheduler = None if scheduler is None else instance("scheduler", scheduler, str)
    log = callback("log", log)
    progress = callback("progress", progress)
    watch = callback("watch", watch)
    processes = worker_count(workers)
    log = _harmless(log)

    def show(status: RunStatus) -> None:
        if progress:
            progress(min(1.0, (clock() - started) / time_limit))
        if watch:
            watch(status)

    jobs = [job_for(key, catalog) for key in plan.cells()]
    for job in jobs:
        job.seed = seed
    earlier = history(catalog)
    cells = [Cell(job, earlier.get(job.key)) for job in jobs if not job.is_settled]
    if not cells:
        log("Nothing to do: every cell of the plan is settled.")
        return Summary(settled=len(jobs))
    queue = CellQueue(cells, catalog, log, may_leave_out=is_default)
    summary = Summary(seed=seed)
    if dry_run:
        _tell(queue.choose(processes * time_limit), summary, log)
    else:
        try:
            with closing(DaskPool(scheduler) if scheduler else LocalPool(processes)) as pool:
                tasks = Scheduler(pool, queue, workers, log)
                log(_opening(cells, sum(pool.workers().values()), scheduler, deadline, seed))
                _tell(queue.choose(tasks.cores * time_limit), summary, log)
                night = Night(queue, tasks, deadline, seed)
                status = night.run(StatusFile(catalog, log), _harmless(show))
                summary.interrupted = status.state == "stopped"
                summary.left_out = status.left_out
                summary.error = status.error
        except KeyboardInterrupt:  # before the work began, or for a second time
            summary.interrupted = True
    _add_cells(summary, queue)
    summary.settled = len(jobs) - len(summary.open)
    summary.seconds = clock() - started
    return summary


def _harmless(show: Callable[[T], None] | None) -> Callable[[T], None]:
    """Return a function that shows something, and lets the run go on if nobody can see it."""

    def try_to_show(value: T) -> None:
        with suppress(OSError):
            if show:
                show(value)

    return try_to_show


def _opening(
    cells: list[Cell], workers: int, scheduler: str | None, deadline: float, seed: int
) -> str:
    """Return the line that says what a run will work on, with how many workers, until when."""
    who = counted(workers, "worker") + (f" of {scheduler} and any that join" if scheduler else "")
    until = date_of(deadline)
    end = "all are settled"
    if until is not None:
        end = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(until))
    what = describe_cells([cell.job.key for cell in cells])
    return f"Working on {what} with {who}, until {end}; the seed is {seed}."


def _tell(choice: Choice, summary: Summary, log: Callable[[str], None]) -> None:
    summary.first = choice.first
    summary.too_long = choice.too_long
    for line in choice.lines():
        log(line)


def _add_cells(summary: Summary, queue: CellQueue) -> None:
    summary.tasks = queue.tasks
    for cell in queue.cells:
        key = cell.job.key
        record = cell.job.record
        status = cell.status()
        if cell.is_improved and record is not None:
            summary.improved[key] = cell.first_record, record
        if not cell.job.is_settled:
            summary.open[key] = record
        if status.ruled_out and status.seconds:
            summary.ruled_out[key] = status.ruled_out
        if cell.cause is not None:
            summary.failed[key] = cell.cause
