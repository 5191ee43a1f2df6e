"""Making a call in a child process, for a solver that cannot be stopped from within.

The child runs this file as a script, so the file imports nothing of nnld. It is no process of
`multiprocessing`, which would run a user's script again, and which a night's worker may not start.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, TypeVar, cast

T = TypeVar("T")

_WAKING_SECONDS = 0.1  # on Windows, Ctrl-C cannot interrupt a wait that has no time limit


def call_in_child(call: Callable[[], T], on_wait: Callable[[], None]) -> T:
    """Return what `call` returns. It must pickle, and so must its result.

    Meanwhile `on_wait` is called ten times a second. An error from it, or Ctrl-C, kills the child.
    """
    request = pickle.dumps(call)
    child = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    with child, ThreadPoolExecutor(1) as thread:
        try:
            exchange = thread.submit(_exchange, child, request)
            while not wait([exchange], _WAKING_SECONDS).done:
                on_wait()
        finally:
            child.kill()
    outcome = exchange.result()
    if isinstance(outcome, Exception):
        raise outcome
    return cast(T, outcome)


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> object:
    to_child, from_child = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
    with suppress(OSError, EOFError, pickle.UnpicklingError), to_child:
        to_child.write(request)
        to_child.flush()
        return pickle.load(from_child)
    raise ChildProcessError("the solver's process ended with no answer; it may be out of memory")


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
