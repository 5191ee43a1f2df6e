"""A child process that runs calls one by one. Unlike a thread, it can be ended at any moment."""

from __future__ import annotations

import logging
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection

from ...common import NnldError, watch_clock

FROZEN_SECONDS = 60.0
"""After this long with no sign of life, a worker counts as frozen."""

_POLL = 0.25


@dataclass(frozen=True)
class Reply:
    """How a call ended: with its `value`, or with the `cause` of a failure or a death."""

    value: object = None
    cause: str | None = None
    died: bool = False
    froze: bool = False  # which is no fault of the task


FROZEN = Reply(cause="its worker froze", died=True, froze=True)


def cause_of(error: BaseException) -> str:
    """Return an error as one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, NnldError) else f"{type(error).__name__}: {text}"


class TaskProcess:
    """A spawned process: a fork after galois has started OpenMP would die."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._pulse, its_pulse = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(other_end, its_pulse), daemon=True)
        with _deaf_to_ctrl_c():
            self._process.start()
        other_end.close()
        its_pulse.close()
        self.has_replied = self.is_compiling = False

    @property
    def is_alive(self) -> bool:
        """Whether the process can take a call."""
        return self._process.is_alive()

    def call(
        self, pickled: bytes, frozen_seconds: float, is_wanted: Callable[[], bool] = lambda: True
    ) -> Reply:
        """Run a pickled function of no arguments. Kill the process if it is frozen or unwanted."""
        silent_polls = 0  # polls and not seconds, so that a machine that sleeps freezes nobody
        # A frozen process would block either end of the exchange, so that has a thread of its own.
        with ThreadPoolExecutor(1) as thread, suppress(EOFError, OSError):  # the process has died
            exchange = thread.submit(self._exchange, pickled)
            try:
                while not wait([exchange], _POLL).done:
                    silent_polls = 0 if self._take_pulse() else silent_polls + 1
                    if silent_polls * _POLL >= frozen_seconds:
                        return FROZEN
                    if not is_wanted():
                        raise EOFError
                return exchange.result()
            finally:
                self.is_compiling = False
                if not exchange.done() or exchange.exception():
                    self.kill()
        return Reply(cause="its worker died", died=True)

    def _exchange(self, pickled: bytes) -> Reply:
        self._pipe.send_bytes(pickled)
        reply: Reply = self._pipe.recv()
        self.has_replied = True
        return reply

    def _take_pulse(self) -> bool:
        """Note whether the process is compiling; return whether it has given a sign of life."""
        has_pulse = self._pulse.poll()
        while self._pulse.poll():
            self.is_compiling = self._pulse.recv()
        return has_pulse

    def kill(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._process.join()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Let a process that is started within leave Ctrl-C to its parent, even while it loads."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    resource_tracker.ensure_running()  # or the first spawn would start it, which clears the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, pulse: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("nnld").disabled = True  # the run tells of compiling, once for all workers
    threading.Thread(target=_beat, args=(pulse,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pickled = pipe.recv_bytes()
            try:
                reply = Reply(pickle.loads(pickled)())
            except Exception as error:
                reply = Reply(cause=cause_of(error))
            pipe.send(reply)


def _beat(pulse: Connection) -> None:
    """Tell the parent all the time whether this process is compiling, and end with the parent."""
    latest = deque([False], maxlen=1)
    watch_clock(latest.append)
    with suppress(OSError):  # the pipe breaks when the parent ends, even if that is killed
        while True:
            pulse.send(latest[0])
            time.sleep(_POLL)
    os._exit(1)
