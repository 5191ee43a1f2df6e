"""Where tasks run: processes on this machine, or the workers of a Dask scheduler."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol

from ...common import InputError
from ..jobs import Outcome, run_within

Run = Callable[[float], Outcome]


class Pool(Protocol):
    """Runs tasks."""

    def capacity(self) -> int:
        """Return how many tasks can run at once."""

    def submit(self, run: Run, seconds: float) -> Future[Outcome]:
        """Start a task."""

    def is_loss(self, error: BaseException) -> bool:
        """Return whether an error means that a worker died, and not that the task failed."""

    def close(self) -> None:
        """Drop the running tasks, without waiting for them."""


class LocalPool:
    """Spawned processes: a fork after galois has started OpenMP would die."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._others = set(multiprocessing.active_children())
        self._executor = self._start()

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._workers, multiprocessing.get_context("spawn"), _enlist)

    def capacity(self) -> int:
        return self._workers

    def submit(self, run: Run, seconds: float) -> Future[Outcome]:
        try:
            return self._executor.submit(run_within, run, seconds)
        except BrokenProcessPool:
            self.close()
            self._executor = self._start()
            return self._executor.submit(run_within, run, seconds)

    def is_loss(self, error: BaseException) -> bool:
        return isinstance(error, BrokenProcessPool)

    def close(self) -> None:
        for process in set(multiprocessing.active_children()) - self._others:
            process.kill()
        self._executor.shutdown(cancel_futures=True)


def _enlist() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class DaskPool:
    """The workers of a scheduler. Dask itself runs a task again when its worker dies."""

    def __init__(self, address: str, most: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: install nnld with the extra 'cluster'"
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # errors reach the log as ours
        dask: Any = distributed
        try:
            self._client = dask.Client(address, timeout=15, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._losses = (dask.KilledWorker, dask.client.FutureCancelledError)
        self._address, self._most = address, most

    def capacity(self) -> int:
        try:
            threads = sum(self._client.nthreads().values()) if self._client.scheduler else None
        except OSError:
            threads = None
        if threads is None:
            raise InputError(f"lost the Dask scheduler at {self._address}; run again to resume")
        # With no worker yet, one task waits for the first.
        return max(1, min(int(threads), self._most or int(threads)))

    def submit(self, run: Run, seconds: float) -> Future[Outcome]:
        future: Future[Outcome] = self._executor.submit(run_within, run, seconds)
        return future

    def is_loss(self, error: BaseException) -> bool:
        return isinstance(error, self._losses)

    def close(self) -> None:
        self._client.close()
