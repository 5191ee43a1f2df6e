"""Where calls run. A pool only carries them: the scheduler decides which worker gets what."""

from __future__ import annotations

import itertools
import pickle
import queue
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ...common import NnldError
from .processes import FROZEN_SECONDS, Reply, TaskProcess, cause_of

_MOST_FALSE_STARTS = 5  # in a row, before a local worker is no longer replaced


class PoolError(NnldError):
    """No more work can be done in this pool."""


class Pool(ABC):
    """Workers with names. Each call that is submitted gets exactly one reply."""

    may_grow = False
    """Whether it is worth waiting for workers to join."""

    packages: tuple[str, ...] = ()
    """What a worker must show that it can import."""

    def __init__(self) -> None:
        self._replies: queue.SimpleQueue[tuple[int, Reply]] = queue.SimpleQueue()

    @abstractmethod
    def workers(self) -> Mapping[str, int]:
        """Return how many calls each worker can run at once. May raise `PoolError`."""

    @abstractmethod
    def submit(self, ticket: int, worker: str, call: Callable[[], object]) -> None:
        """Start a call on a worker. Its reply will bear the number `ticket`."""

    def collect(self, timeout: float) -> list[tuple[int, Reply]]:
        """Return the replies that have come, after waiting up to `timeout` seconds for one."""
        replies = []
        with suppress(queue.Empty):
            replies.append(self._replies.get(timeout=timeout))
            while True:
                replies.append(self._replies.get_nowait())
        return replies

    def compiling(self) -> int:
        """Return how many of the running calls are compiling kernels now."""
        return 0

    def announce(self, waiting: int) -> None:  # noqa: B027
        """Tell a pool that can grow how many tasks wait for a worker."""

    @abstractmethod
    def close(self) -> None:
        """End the running calls, without waiting for their results."""


class LocalPool(Pool):
    """Processes on this machine. One that dies or freezes is replaced, unseen by the others."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self._numbers = itertools.count(1)
        self._processes: dict[str, TaskProcess] = {}
        self._false_starts: dict[str, int] = {}  # of the processes that this one replaces
        self._threads = ThreadPoolExecutor(size)  # each waits for the reply of one process
        for _ in range(size):
            self._start(false_starts=0)

    def _start(self, false_starts: int) -> None:
        name = f"local-{next(self._numbers)}"
        self._processes[name] = TaskProcess()
        self._false_starts[name] = false_starts

    def workers(self) -> Mapping[str, int]:
        for name in [name for name, process in self._processes.items() if not process.is_alive]:
            earlier = self._false_starts.pop(name)
            false_starts = 0 if self._processes.pop(name).has_replied else earlier + 1
            if false_starts < _MOST_FALSE_STARTS:
                self._start(false_starts)
        if not self._processes:
            raise PoolError('no worker could start; a script needs if __name__ == "__main__":')
        return dict.fromkeys(self._processes, 1)

    def submit(self, ticket: int, worker: str, call: Callable[[], object]) -> None:
        self._threads.submit(self._attend, ticket, self._processes[worker], call)

    def compiling(self) -> int:
        return sum(process.is_compiling for process in self._processes.values())

    def _attend(self, ticket: int, process: TaskProcess, call: Callable[[], object]) -> None:
        try:
            reply = process.call(pickle.dumps(call), FROZEN_SECONDS)
        except Exception as error:
            reply = Reply(cause=cause_of(error))
        self._replies.put((ticket, reply))

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        self._threads.shutdown(cancel_futures=True)
