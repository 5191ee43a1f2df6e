"""What runs within a Dask worker: it passes each call on to a child process.

Dask cannot stop a thread, and a solver's round may last for hours. A child is killed as soon as
Dask no longer wants its result: when the run has ended in any way, or the scheduler has.
"""

from __future__ import annotations

import multiprocessing
import pickle
import threading
from contextlib import suppress
from typing import Any

from .processes import TaskProcess

_LINGER = 20.0  # seconds for which an idle child waits for another call, with its kernels loaded

# Whoever removes a child from here owns it: the next call, or else its timer.
_idle: dict[threading.Timer, TaskProcess] = {}


def relay(key: str, pickled: bytes) -> bytes:
    """Run a pickled call for the Dask task named `key`, and return its pickled `Reply`."""
    import distributed

    worker: Any = distributed.get_worker()

    def is_wanted() -> bool:
        task = worker.state.tasks.get(key)
        is_closing = worker.status.name in ("closing", "closed", "failed")
        return task is not None and task.state != "cancelled" and not is_closing

    child = _child()
    reply = child.call(pickled, is_wanted)
    _keep(child)
    return pickle.dumps(reply)


def _child() -> TaskProcess:
    with suppress(KeyError):
        while True:
            timer, child = _idle.popitem()
            timer.cancel()
            if child.is_alive:
                return child
    # Dask's workers are daemons, which may have no children lest these outlive them. Ours do not.
    multiprocessing.current_process().daemon = False
    return TaskProcess()


def _keep(child: TaskProcess) -> None:
    def dismiss() -> None:
        if _idle.pop(timer, None):
            child.kill()

    timer = threading.Timer(_LINGER, dismiss)
    timer.daemon = True
    _idle[timer] = child
    timer.start()
