"""Calls that block for long, made so that a deadline or Ctrl-C leaves nothing of them running.

A call that can be asked to stop goes to a thread, and any other to a child process. The child runs
this file as a script, so the file imports nothing of nnld. It is no process of `multiprocessing`,
which would run a user's script again, and which a night's worker may not start.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import IO, TypeVar, cast

S = TypeVar("S")
T = TypeVar("T")

_WAKING_SECONDS = 0.1  # the longest that Ctrl-C or a report waits


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Collect the first signal that would raise `KeyboardInterrupt`, so that no step is cut in two.

    A second one raises it at once. Where such blocks are nested, the outermost gets the signals.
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
        for stop in reversed(stops):
            signal.signal(stop, signal.default_int_handler)


@contextmanager
def ctrl_c_put_off() -> Iterator[Callable[[], None]]:
    """Let Ctrl-C be raised only by the function that is yielded, or at the end of the block.

    All dealings with other threads belong in such a block. Python's conditions, events and futures
    are not safe from `KeyboardInterrupt`: it can leave their lock held, and every thread waiting.
    """

    def heed_ctrl_c() -> None:
        if requests:
            raise KeyboardInterrupt

    try:
        with stop_requests() as requests:
            yield heed_ctrl_c
    except Exception:
        heed_ctrl_c()  # the caller might handle the error and go on
        raise
    heed_ctrl_c()


def call_in_thread(
    call: Callable[[], T], stop: Callable[[], None], on_wait: Callable[[], None] = lambda: None
) -> T:
    """Return what `call` returns, and meanwhile call `on_wait` ten times a second.

    After an error from that, or Ctrl-C, `stop` is called until the call has ended.
    """
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    with ctrl_c_put_off() as heed_ctrl_c:
        threading.Thread(target=run).start()
        try:
            while not wait([outcome], _WAKING_SECONDS).done:
                heed_ctrl_c()
                on_wait()
        finally:
            while not outcome.done():  # a solver misses a stop that comes before it has started
                stop()
                wait([outcome], _WAKING_SECONDS)
        return outcome.result()


def map_in_threads(
    function: Callable[[S], T],
    items: Iterable[S],
    threads: int,
    stop: Callable[[], None],
    on_wait: Callable[[], None] = lambda: None,
) -> list[T]:
    """Return `function` of each item, shared out among threads, as `call_in_thread` would.

    If some calls fail, the error of the earliest item is raised, and `stop` ends the others.
    """
    context = copy_context()

    def share_out() -> list[T]:
        with ThreadPoolExecutor(threads) as pool:
            try:
                return list(pool.map(lambda item: context.copy().run(function, item), items))
            except BaseException:
                stop()
                raise

    return call_in_thread(share_out, stop, on_wait)


def call_in_child(call: Callable[[], T], on_wait: Callable[[], None]) -> T:
    """Do `call_in_thread` for a call that only killing stops. It and its result must pickle."""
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
