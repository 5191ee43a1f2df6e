"""A child process that runs calls one by one. Unlike a thread, it can be ended at any moment."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection

from ...common import NnldError

_POLL = 0.25


@dataclass(frozen=True)
class Reply:
    """How a call ended: with its `value`, or with the `cause` of a failure or a death."""

    value: object = None
    cause: str | None = None
    died: bool = False


def cause_of(error: BaseException) -> str:
    """Return an error as one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, NnldError) else f"{type(error).__name__}: {text}"


class TaskProcess:
    """A spawned process: a fork after galois has started OpenMP would die."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(other_end,), daemon=True)
        with _deaf_to_ctrl_c():
            self._process.start()
        other_end.close()
        self.has_replied = False

    @property
    def is_alive(self) -> bool:
        """Whether the process can take a call."""
        return self._process.is_alive()

    def call(self, pickled: bytes, is_wanted: Callable[[], bool] = lambda: True) -> Reply:
        """Run a pickled function of no arguments. Kill the process once it is no longer wanted."""
        with suppress(EOFError, OSError):  # these mean that the process has died
            self._pipe.send_bytes(pickled)
            while is_wanted():
                if self._pipe.poll(_POLL):
                    reply: Reply = self._pipe.recv()
                    self.has_replied = True
                    return reply
        self.kill()
        return Reply(cause="its worker died", died=True)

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


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pickled = pipe.recv_bytes()
            try:
                reply = Reply(pickle.loads(pickled)())
            except Exception as error:
                reply = Reply(cause=cause_of(error))
            pipe.send(reply)


def _follow_parent() -> None:
    """End this process when its parent ends, even if that is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
