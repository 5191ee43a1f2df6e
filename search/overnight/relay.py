"""What runs within a Dask worker: it passes each call on to a child process.

Dask cannot stop a thread, and a round lasts for minutes. A child is killed as soon as Dask no
longer wants its result: when the run has ended in any way, or the scheduler has.
"""

from __future__ import annotations

import multiprocessing
import pickle
import threading
from contextlib import suppress
from typing import Any

from .processes import TaskProcess

_LINGER = 20.0  # seconds for which an idle child waits for another call, with its kernels loaded
_ASKING_SECONDS = 2.0  # between questions to the scheduler; many shards end before the first

# Whoever removes a child from here owns it: the next call, or else its timer.
_idle: dict[threading.Timer, TaskProcess] = {}


def relay(key: str, pickled: bytes, topic: str, frozen_seconds: float) -> bytes:
    """Run a pickled call for the Dask task named `key`, and return its pickled `Reply`.

    Meanwhile it logs under `topic` when the child starts or stops compiling.
    """
    import distributed

    dask: Any = distributed
    worker = dask.get_worker()
    child = _child()
    is_over = threading.Event()
    told = False

    def is_wanted() -> bool:
        nonlocal told
        if child.is_compiling != told:
            told = child.is_compiling
            worker.log_event(topic, {"key": key, "compiling": told})
        # This status is all that we read of Dask beyond its manual. A test guards it.
        return not is_over.is_set() and worker.status.name not in ("closing", "closed", "failed")

    asking = dask.get_client(), worker.address, key, is_over
    threading.Thread(target=_ask_until_over, args=asking, daemon=True).start()
    reply = child.call(pickled, frozen_seconds, is_wanted)
    is_over.set()
    _keep(child)
    return pickle.dumps(reply)


def _ask_until_over(client: Any, address: str, key: str, is_over: threading.Event) -> None:
    """Set `is_over` once the scheduler no longer has the task on this worker."""
    while not is_over.wait(_ASKING_SECONDS):
        with suppress(Exception):  # a worker that has lost its scheduler closes by itself
            if key not in client.processing([address])[address]:
                is_over.set()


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
