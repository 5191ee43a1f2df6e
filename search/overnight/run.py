"""`run_overnight`: it sets up a run, says what that will do, and sums up what it did."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from ...catalogs import Catalog, Key, Record
from ...common import Progress, callback, deadline_after, instance, seconds, worker_count
from .agenda import Agenda
from .cluster import DaskPool
from .crew import Crew
from .night import Night
from .plan import Plan, default_plan, job_for
from .pools import LocalPool
from .status import RunStatus, StatusFile, seconds_by_cell

_COMMAND = "nnld overnight"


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
        Why the run could not work on: its scheduler was lost, or it never had a fit worker.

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
        Takes the share of the time that is used, about once a second.
    watch : callable, optional
        Takes a `RunStatus`, about once a second.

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
    started, deadline = time.monotonic(), deadline_after(time_limit)
    plan = default_plan() if plan is None else instance("plan", plan, Plan)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    scheduler = None if scheduler is None else instance("scheduler", scheduler, str)
    log, progress = callback("log", log), callback("progress", progress)
    watch, processes = callback("watch", watch), worker_count(workers)
    log = log or (lambda line: None)

    def show(status: RunStatus) -> None:
        if progress:
            progress(min(1.0, (time.monotonic() - started) / time_limit))
        if watch:
            watch(status)

    jobs = [job_for(key, catalog, _COMMAND) for key in plan.cells()]
    open_jobs = [job for job in jobs if not job.is_settled]
    if not open_jobs:
        log("Nothing to do: every cell of the plan is settled.")
        return Summary(settled=len(jobs))
    agenda, summary = Agenda(open_jobs, catalog, seconds_by_cell(catalog), log), Summary()
    try:
        with closing(DaskPool(scheduler) if scheduler else LocalPool(processes)) as pool:
            night = Night(agenda, Crew(pool, agenda, workers, log), deadline)
            log(_opening(agenda, sum(pool.workers().values()), scheduler, night.until))
            status = night.run(StatusFile(catalog), show)
            summary.interrupted = status.state == "stopped"
            summary.left_out, summary.error = status.left_out, status.error
    except KeyboardInterrupt:  # before the work began, or for a second time
        summary.interrupted = True
    _add_cells(summary, agenda)
    summary.settled, summary.seconds = len(jobs) - len(summary.open), time.monotonic() - started
    return summary


def _opening(agenda: Agenda, workers: int, scheduler: str | None, until: float | None) -> str:
    """Return the line that says what a run will work on, with how many workers, until when."""
    keys = [cell.job.key for cell in agenda.cells]
    kinds = Counter(key.kind for key in keys)
    names = map(str, keys) if len(keys) <= 3 else (f"{n} {kind}" for kind, n in kinds.items())
    cells = "1 open cell" if len(keys) == 1 else f"{len(keys)} open cells"
    crew = "1 worker" if workers == 1 else f"{workers} workers"
    if scheduler:
        crew += f" of {scheduler} and any that join"
    end = "all are settled"
    if until is not None:
        end = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(until))
    return f"Working on {cells} ({', '.join(names)}) with {crew}, until {end}."


def _add_cells(summary: Summary, agenda: Agenda) -> None:
    summary.tasks = agenda.tasks
    for cell in agenda.cells:
        key, record = cell.job.key, cell.job.record
        if cell.is_improved and record is not None:
            summary.improved[key] = cell.first_record, record
        if not cell.job.is_settled:
            summary.open[key] = record
        if cell.cause is not None:
            summary.failed[key] = cell.cause
