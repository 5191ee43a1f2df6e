"""The loop of a run: it keeps the workers busy, and tells how things stand."""

from __future__ import annotations

import math
import socket
import time
from collections.abc import Callable
from contextlib import closing, suppress

from ...common import clock, stop_requests, time_left
from .cells import CellQueue
from .pools import PoolError
from .processes import cause_of
from .scheduler import Scheduler
from .status import RunState, RunStatus, StatusFile, ended

_LAST_CALL = 0.02  # no task starts in this last share of the time,
_LONGEST_LAST_CALL = 5.0  # or in these last seconds if that is less
_FOREVER = 1e10  # seconds: a later end has no date
_POLL = 0.25
_WATCH_SECONDS = 1.0
_FILE_SECONDS = 5.0

Watch = Callable[[RunStatus], None]


def date_of(deadline: float) -> float | None:
    """Return the `time.time` of a deadline, if the machine stays awake until then."""
    left = time_left(deadline)
    return time.time() + left if left < _FOREVER else None


class Night:
    """One run of `scheduler` on `queue`, until `deadline`. All its times come from `clock`."""

    def __init__(
        self, queue: CellQueue, scheduler: Scheduler, deadline: float, seed: int | None = None
    ) -> None:
        self._queue = queue
        self._scheduler = scheduler
        self._deadline = deadline
        self._seed = seed
        self._started = time.time()
        self._start = clock()
        self._last_seconds = min(_LAST_CALL * time_left(deadline), _LONGEST_LAST_CALL)

    def run(self, file: StatusFile, watch: Watch) -> RunStatus:
        """Work until the end, in whatever way it comes; store and return the last status."""
        with closing(file), stop_requests() as requests:
            try:
                state, error = self._work(file, watch, requests)
                self._queue.store_again()
                self._queue.save_all()
            except BaseException as failure:
                # dask-jobqueue, for one, turns Ctrl-C into SystemExit.
                state = "failed" if isinstance(failure, Exception) else "stopped"
                with suppress(Exception):  # the first error says the most
                    self._queue.save_all()
                cause = cause_of(failure) if state == "failed" else None
                file.write(ended(self._status(), state, cause))
                raise
            error = error or self._queue.lock_error
            last = ended(self._status(), "failed" if error else state, error)
            file.write(last)
        return last

    def _work(
        self, file: StatusFile, watch: Watch, requests: list[int]
    ) -> tuple[RunState, str | None]:
        watched = written = -math.inf
        try:
            while self._has_work():
                if requests:
                    return "stopped", None
                now = clock()
                if now - watched >= _WATCH_SECONDS:
                    watched = now
                    status = self._status()
                    if now - written >= _FILE_SECONDS:
                        written = now
                        file.write(status)
                        self._queue.store_again()
                        self._queue.choose(self._scheduler.cores * time_left(self._deadline))
                    watch(status)
                self._scheduler.take_in(min(_POLL, time_left(self._deadline)))
                # What the workers lose to compiling is given back to the run.
                self._deadline += (clock() - now) * self._scheduler.share_compiling
                if time_left(self._deadline) > self._last_seconds:
                    self._scheduler.hand_out(self._deadline)
                self._queue.save_some()
        except KeyboardInterrupt:
            return "stopped", None
        except PoolError as error:
            return "failed", str(error)
        is_in_vain = self._queue.tasks == 0 and not self._queue.is_finished
        return "finished", f"nothing was done: {self._scheduler.why_idle}" if is_in_vain else None

    def _has_work(self) -> bool:
        left = time_left(self._deadline)
        if left == 0 or self._queue.is_finished:
            return False
        may_start = left > self._last_seconds and self._scheduler.waiting > 0
        return self._scheduler.is_running or may_start

    def _status(self) -> RunStatus:
        return RunStatus(
            state="running",
            host=socket.gethostname(),
            started=self._started,
            updated=time.time(),
            until=date_of(self._deadline),
            workers=self._scheduler.threads,
            tasks=self._queue.tasks,
            cells=[cell.status() for cell in self._queue.cells],
            left_out=dict(self._scheduler.left_out),
            error=None,
            seconds=round(clock() - self._start, 2),
            seed=self._seed,
            compiling=self._scheduler.share_compiling > 0,
        )
