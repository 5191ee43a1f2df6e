"""Calls that block for long, made so that a deadline or Ctrl-C leaves nothing of them running.

A call that can be asked to stop goes to a thread, and any other to a child process. The child runs
this file as a script, so the file imports nothing of nnld. It is no process of `multiprocessing`,
which would run a user's script again, and which a night's worker may not start.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import IO, TypeVar, cast

T = TypeVar("T")

_WAKING_SECONDS = 0.1  # on Windows, Ctrl-C cannot interrupt a wait that has no time limit


def call_in_thread(
    call: Callable[[], T], stop: Callable[[], None], on_wait: Callable[[], None] = lambda: None
) -> T:
    """Return what `call` returns, and meanwhile call `on_wait` ten times a second.

    After an error from that, or Ctrl-C, `stop` is called until the call has ended.
    """
    outcome: Future[T] = Future()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

    try:
        threading.Thread(target=run).start()
        while not wait([outcome], _WAKING_SECONDS).done:
            on_wait()
    finally:
        outcome.cancel()  # Ctrl-C may come before the call has begun
        while not outcome.done():  # and a solver misses a stop that comes before it has started
            stop()
            wait([outcome], _WAKING_SECONDS)
    return outcome.result()


def call_in_child(call: Callable[[], T], on_wait: Callable[[], None]) -> T:
    """Do the same for a call that only killing stops. It must pickle, and so must its result."""
    request = pickle.dumps(call)
    with subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    ) as child:
        outcome = call_in_thread(lambda: _exchange(child, request), child.kill, on_wait)
    if isinstance(outcome, Exception):
        raise outcome
    return cast(T, outcome)


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> object:
    """Send the call and read its outcome. Closing the pipe then ends the child."""
    to_child = cast(IO[bytes], child.stdin)
    from_child = cast(IO[bytes], child.stdout)
    with suppress(OSError, EOFError, pickle.UnpicklingError), to_child:
        to_child.write(request)
        to_child.flush()
        return pickle.load(from_child)
    raise ChildProcessError("a child process ended with no answer; it may be out of memory")


def _serve() -> None:
    call = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    try:
        outcome = call()
    except Exception as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _end_with_the_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # the pipe closes when the parent ends, even if that is killed
    os._exit(1)


if __name__ == "__main__":
    _serve()
