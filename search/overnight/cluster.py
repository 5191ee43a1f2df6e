"""The workers of a Dask scheduler as a pool.

Each task is tied to the worker that the run chose, so Dask neither moves nor repeats it. All talk
with Dask's scheduler is done on the client's event loop, so that a silent one cannot block the run.
"""

from __future__ import annotations

import asyncio
import logging
import pickle
import threading
import uuid
from collections.abc import Callable, Coroutine, Mapping
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from ...common import InputError, call_in_thread
from .builds import PACKAGES, THIS_BUILD, run_if_same
from .pools import Pool, PoolError
from .processes import FROZEN, FROZEN_SECONDS, Reply, cause_of
from .relay import relay

_CONNECT_SECONDS = 15
_SILENT_SECONDS = 120  # without an answer, after which the scheduler counts as lost
_POLL = 1.0
_STOPPING_SECONDS = 0.1
_QUESTIONS_IN_A_SILENCE = 6  # to a busy worker, in the time after which it counts as frozen


class _CallOnLoad:
    """Unpickling this makes a call. Dask is thus sent only bytes and ``pickle.loads``.

    So the scheduler needs no nnld, and a worker that lacks ours fails the task and lives on.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._call


class DaskPool(Pool):
    """The workers of the scheduler at `address`, as they come and go."""

    may_grow = True
    packages = PACKAGES

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address
        self._client = _connect(address)
        self._workers: Mapping[str, int] = self._client.nthreads()
        self._waiting = 0
        self._stand_ins: list[object] = []
        self._coroutines: set[Future[None]] = set()
        self._frozen: set[str] = set()
        self._is_compiling: dict[str, bool] = {}  # by the key of a running task
        self._topic = _new_key()
        self._client.subscribe_topic(self._topic, self._hear)
        self._watcher = self._spawn(self._watch())

    def workers(self) -> Mapping[str, int]:
        if self._client.status != "running" or self._watcher.done():
            raise PoolError(f"lost the Dask scheduler at {self._address}; run again to resume")
        return {name: size for name, size in self._workers.items() if name not in self._frozen}

    def compiling(self) -> int:
        return sum(list(self._is_compiling.values()))

    def _hear(self, event: tuple[float, dict[str, Any]]) -> None:
        _, message = event
        if message["key"] in self._is_compiling:
            self._is_compiling[message["key"]] = message["compiling"]

    def submit(self, ticket: int, worker: str, call: Callable[[], object]) -> None:
        self._spawn(self._attend(ticket, worker, call))

    def announce(self, waiting: int) -> None:
        self._waiting = waiting

    def close(self) -> None:
        for coroutine in list(self._coroutines):
            coroutine.cancel()
        with suppress(OSError):
            self._client.close(timeout=3)  # the scheduler then cancels all our tasks

    def _spawn(self, coroutine: Coroutine[None, None, None]) -> Future[None]:
        future = asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        self._coroutines.add(future)
        future.add_done_callback(self._coroutines.discard)
        return future

    async def _watch(self) -> None:
        """Keep the list of workers fresh. This ends when the scheduler is lost."""
        while True:
            self._show_demand()
            await asyncio.sleep(_POLL)
            self._workers = await asyncio.wait_for(self._client.nthreads(), _SILENT_SECONDS)

    def _show_demand(self) -> None:
        """Keep a stand-in on the scheduler for each waiting task, so that `adapt()` sees the need.

        A stand-in never runs, as no worker has its resource. Its key begins like those of real
        tasks, so Dask expects it to take as long. A few for each thread make a cluster grow.
        """
        wanted = min(self._waiting, 100 + 4 * sum(self._workers.values()))
        del self._stand_ins[wanted:]
        while len(self._stand_ins) < wanted:
            stand_in = self._client.submit(int, key=_new_key(), resources={"nnld-stand-in": 1})
            self._stand_ins.append(stand_in)

    async def _attend(self, ticket: int, worker: str, call: Callable[[], object]) -> None:
        try:
            reply = await self._run(worker, call)
        except ImportError as error:
            reply = Reply(cause=f"it has no nnld, or another version ({error})")
        except Exception as error:
            reply = Reply(cause=cause_of(error))
        if reply.died:
            # A scheduler that shuts down takes its workers along. Let that show first.
            await asyncio.sleep(2 * _POLL)
        self._replies.put((ticket, reply))

    async def _run(self, worker: str, call: Callable[[], object]) -> Reply:
        key = _new_key()
        self._is_compiling[key] = False
        passed_on = partial(relay, key, pickle.dumps(call), self._topic, FROZEN_SECONDS)
        relayed = _CallOnLoad(run_if_same, THIS_BUILD, passed_on)
        task = self._client.submit(pickle.loads, pickle.dumps(relayed), key=key, workers=[worker])
        answer = asyncio.ensure_future(task.result())
        freeze = asyncio.ensure_future(self._until_frozen(worker))
        try:
            while worker in self._workers and not answer.done():
                if freeze.done():
                    self._spawn(self._thaw(worker))
                    return FROZEN
                await asyncio.wait([answer], timeout=_POLL)
            if not answer.done() or task.cancelled():
                return Reply(cause="its worker died", died=True)
            reply: Reply = pickle.loads(answer.result())
            return reply
        finally:
            answer.cancel()
            freeze.cancel()
            task.release()
            del self._is_compiling[key]

    async def _until_frozen(self, worker: str) -> None:
        """Return once the worker has not answered for too long. It watches its own child."""
        with suppress(TimeoutError):
            while True:
                await asyncio.sleep(FROZEN_SECONDS / _QUESTIONS_IN_A_SILENCE)
                await asyncio.wait_for(self._until_answered(worker), FROZEN_SECONDS)
        self._frozen.add(worker)

    async def _until_answered(self, worker: str) -> None:
        while worker in self._workers:
            with suppress(Exception):
                await self._client.run(int, workers=[worker])
                return
            await asyncio.sleep(_POLL)

    async def _thaw(self, worker: str) -> None:
        """Have a frozen worker replaced if it has a nanny, or else wait until it answers again."""
        with suppress(Exception):
            await self._client.restart_workers([worker], timeout=_CONNECT_SECONDS)
        await self._until_answered(worker)
        self._frozen.discard(worker)


def _new_key() -> str:
    return f"nnld-{uuid.uuid4().hex}"


def _connect(address: str) -> Any:
    """Return a client of the scheduler."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install nnld with the extra 'cluster'") from None
    for name in ("distributed", "distributed.client"):  # errors reach the log as ours
        logging.getLogger(name).setLevel(logging.CRITICAL)
    dask: Any = distributed
    if address.startswith("tls://"):
        _check_certificates(dask, address)
    try:
        _knock(dask, address)
        return dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = cause_of(error.__cause__ or error)
        raise InputError(f"no Dask scheduler answers at {address}: {cause}") from None


def _knock(dask: Any, address: str) -> None:
    """Connect and hang up. A `Client` that cannot even try its address hangs when it is dropped."""
    is_stopped = threading.Event()

    async def connect() -> None:
        security = dask.Security().get_connection_args("client")
        connection = await dask.comm.connect(address, timeout=_CONNECT_SECONDS, **security)
        await connection.close()

    async def connect_unless_stopped() -> None:
        attempt = asyncio.ensure_future(connect())
        while not attempt.done():
            if is_stopped.is_set():
                return  # `asyncio.run` cancels the attempt
            await asyncio.wait([attempt], timeout=_STOPPING_SECONDS)
        attempt.result()

    # In a thread, since a notebook's own event loop may be running in this one.
    call_in_thread(lambda: asyncio.run(connect_unless_stopped()), is_stopped.set)


def _check_certificates(dask: Any, address: str) -> None:
    settings = "ca-file, client.cert and client.key under distributed.comm.tls"
    try:
        context = dask.Security().get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise InputError(f"cannot load Dask's {settings}: {error}") from None
    if context is None:
        raise InputError(f"{address} needs certificates: set {settings} in Dask's configuration")
