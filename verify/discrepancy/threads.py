"""Working off searches, on one thread or several."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context

from ...common import LongJobNotice, clock, ctrl_c_put_off
from .search import Search

_ALONE_FOR = 0.001  # seconds before threads are worth starting
_REPORT_EVERY = 0.1

# Tasks that are kept ready for each helper. Most regions that are split off are done at once, and
# a thread that finds no other must wait for the end of someone's step.
_TASKS_PER_THREAD = 4


def work_off(
    searches: Sequence[Search],
    workers: int,
    deadline: float = math.inf,
    report: Callable[[], None] | None = None,
) -> bool:
    """Search until all are finished, or the deadline; return whether they are.

    `report` is called about ten times a second, in the caller's thread.
    """
    for search in searches:
        search.is_watched = report is not None
    work = _Work(searches, workers, deadline)
    reported = clock()

    def step_and_report() -> bool:
        nonlocal reported
        goes_on = work.step()
        if goes_on and report and clock() - reported > _REPORT_EVERY:
            with work.lock:
                report()
            reported = clock()
        return goes_on

    # A short search needs no helpers, and so need not pay for putting Ctrl-C off.
    alone_until = clock() + _ALONE_FOR if workers > 1 else math.inf
    goes_on = True
    while goes_on and clock() < alone_until:
        goes_on = step_and_report()
    if goes_on:
        with ctrl_c_put_off() as heed_ctrl_c, work.with_helpers():
            while step_and_report():
                heed_ctrl_c()
    return all(search.is_finished for search in searches)


def with_notice(
    searches: Sequence[Search], deadline: float, report: Callable[[], None] | None = None
) -> Callable[[], None] | None:
    """Return a `report` that also says if searches with no deadline turn out to be long.

    Their size cannot tell that beforehand: sets of one size differ a thousandfold in their times.
    """
    if deadline < math.inf:
        return report
    grid = searches[0].grids[0]
    notice = LongJobNotice(
        f"the exact search of {grid.n} points in dimension {grid.d}",
        "verify and discrepancy give proved bounds within --time, and enclose within a time_limit",
        is_even=False,
    )

    def report_and_notice() -> None:
        notice.advance(sum(search.share_done for search in searches) / len(searches))
        if report:
            report()

    return report_and_notice


class _Work:
    """Each thread takes its own next task, so none waits for a thread that hands them out.

    The searches are touched only under `lock`. A task runs outside it.
    """

    def __init__(self, searches: Sequence[Search], workers: int, deadline: float) -> None:
        self.lock = threading.Lock()
        self._change = threading.Condition(self.lock)
        self._searches = searches
        self._workers = workers
        self._deadline = deadline
        self._may_add_helpers = False
        self._helpers: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._turn = self._running = 0
        self._is_stopped = False

    def step(self) -> bool:
        """Run a task, or wait a little for one. Returns False once there will be no more."""
        with self.lock:
            ready = self._ready()
            if not ready:
                if self._running == 0 or self._is_stopped:
                    return False
                self._change.wait(_REPORT_EVERY)
                return True
            search = ready[self._turn % len(ready)]
            task = search.take()
            self._turn += 1
            self._running += 1
            self._add_helper()
        nominees = task.run()
        with self.lock:
            search.absorb(task, nominees, 1 + _TASKS_PER_THREAD * (self._workers - 1))
            self._running -= 1
            self._change.notify_all()
        return True

    @contextmanager
    def with_helpers(self) -> Iterator[None]:
        """Let steps start threads. At the end these finish their steps, and pass on any error."""
        self._may_add_helpers = True
        try:
            yield
        finally:
            with self.lock:
                self._is_stopped = True
                self._change.notify_all()
            for helper in self._helpers:
                helper.join()
        if self._errors:
            raise self._errors[0]

    def _ready(self) -> list[Search]:
        if self._is_stopped or clock() >= self._deadline:
            return []
        return [search for search in self._searches if search.has_task]

    def _add_helper(self) -> None:
        """Start one more thread, if all are busy and a task is left over."""
        threads = len(self._helpers) + 1
        are_all_busy = self._running == threads
        is_due = self._may_add_helpers and threads < self._workers
        if are_all_busy and is_due and self._ready():
            helper = threading.Thread(target=copy_context().run, args=[self._help])
            helper.start()
            self._helpers.append(helper)

    def _help(self) -> None:
        try:
            while self.step():
                pass
        except BaseException as error:
            self._errors.append(error)
            self._is_stopped = True
