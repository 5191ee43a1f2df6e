"""The loop of a run: it keeps the crew at work, and tells how things stand."""

from __future__ import annotations

import math
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress

from ...catalogs import standing
from ...common import time_left
from .agenda import Agenda, Cell
from .crew import Crew
from .pools import PoolError
from .processes import cause_of
from .status import CellState, CellStatus, RunState, RunStatus, StatusFile, ended

_LAST_CALL = 0.02  # no task starts in this last share of the time,
_LONGEST_LAST_CALL = 5.0  # or in these last seconds if that is less
_FOREVER = 1e10  # seconds: a later end has no date
_POLL = 0.25
_WATCH_SECONDS = 1.0
_FILE_SECONDS = 5.0

Watch = Callable[[RunStatus], None]


class Night:
    """One run of `crew` on `agenda`, until the `time.monotonic` value `deadline`."""

    def __init__(self, agenda: Agenda, crew: Crew, deadline: float) -> None:
        self._agenda, self._crew, self._deadline = agenda, crew, deadline
        self._started, seconds = time.time(), time_left(deadline)
        self.until = self._started + seconds if seconds < _FOREVER else None
        self._last_call = deadline - min(_LAST_CALL * seconds, _LONGEST_LAST_CALL)

    def run(self, file: StatusFile, watch: Watch) -> RunStatus:
        """Work until the end, in whatever way it comes; store and return the last status."""
        with closing(file), _stop_requests() as stop_requests:
            try:
                last = self._work(file, watch, stop_requests)
                self._agenda.save_all()
            except BaseException as error:
                # dask-jobqueue, for one, turns Ctrl-C into SystemExit.
                state: RunState = "failed" if isinstance(error, Exception) else "stopped"
                cause = cause_of(error) if state == "failed" else None
                with suppress(Exception):  # the first error says the most
                    self._agenda.save_all()
                with suppress(OSError):
                    file.write(ended(self._status(), state, cause))
                raise
            file.write(last)
        return last

    def _work(self, file: StatusFile, watch: Watch, stop_requests: list[int]) -> RunStatus:
        watched = written = -math.inf
        try:
            while self._has_work():
                if stop_requests:
                    return ended(self._status(), "stopped")
                now = time.monotonic()
                if now - watched >= _WATCH_SECONDS:
                    watched, status = now, self._status()
                    if now - written >= _FILE_SECONDS:
                        written = now
                        file.write(status)
                    watch(status)
                self._crew.take_in(min(_POLL, time_left(self._deadline)))
                if time.monotonic() < self._last_call:
                    self._crew.hand_out(self._deadline)
                self._agenda.save_some()
            self._crew.require_workers()
        except KeyboardInterrupt:
            return ended(self._status(), "stopped")
        except PoolError as error:
            return ended(self._status(), "failed", str(error))
        return ended(self._status(), "finished")

    def _has_work(self) -> bool:
        now = time.monotonic()
        if now >= self._deadline or self._agenda.is_finished:
            return False
        return self._crew.is_running or (now < self._last_call and self._crew.waiting > 0)

    def _status(self) -> RunStatus:
        return RunStatus(
            state="running",
            host=socket.gethostname(),
            started=self._started,
            updated=time.time(),
            until=self.until,
            workers=self._crew.threads,
            tasks=self._agenda.tasks,
            cells=[_status_of(cell) for cell in self._agenda.cells],
            left_out=dict(self._crew.left_out),
            error=None,
        )


@contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Collect the first signal that would raise `KeyboardInterrupt`, so that no step is cut in two.

    A second one raises it at once.
    """
    requests: list[int] = []

    def request(number: int, _frame: object) -> None:
        if requests:
            raise KeyboardInterrupt
        requests.append(number)

    stops = [signal.SIGINT, signal.SIGTERM]
    stops = [stop for stop in stops if signal.getsignal(stop) is signal.default_int_handler]
    if threading.current_thread() is not threading.main_thread():
        stops = []
    for stop in stops:
        signal.signal(stop, request)
    try:
        yield requests
    finally:
        for stop in stops:
            signal.signal(stop, signal.default_int_handler)


def _status_of(cell: Cell) -> CellStatus:
    now, state = time.monotonic(), _state_of(cell)
    return CellStatus(
        *cell.job.key,
        state=state,
        standing=standing(cell.job.record),
        improved=cell.is_improved,
        workers=cell.running,
        seconds=round(cell.seconds(now), 2),
        total_seconds=round(cell.total_seconds(now), 2),
        estimated_share_done=None if state == "settled" else cell.job.share_done(),
        cause=cell.cause,
    )


def _state_of(cell: Cell) -> CellState:
    if cell.job.is_settled:
        return "settled"
    if cell.cause is not None:
        return "failed"
    return "running" if cell.running else "open"
