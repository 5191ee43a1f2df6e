"""How many workers one cell keeps busy, however many shards it has had.

The coordinator, its checkpoints and the clock are real. The workers are simulated: each holds its
shard for 5 seconds on average, and replies through pickle with no children or with two, whose
nodes are as large as those of a real search.
"""

from __future__ import annotations

import heapq
import multiprocessing
import pickle
import random
import resource
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from nnld.catalogs import Catalog, Key, Table
from nnld.common import clock
from nnld.search.jobs import Job, Outcome, Task
from nnld.search.overnight.cells import Cell, CellQueue
from nnld.search.overnight.night import Night
from nnld.search.overnight.pools import Pool
from nnld.search.overnight.processes import Reply
from nnld.search.overnight.scheduler import Scheduler
from nnld.search.overnight.status import StatusFile
from nnld.search.shards import Shard, ShardResult, ShardTree, Siblings, root_shard

_SHARD_SECONDS = 5.0
_DEPTH = 45  # generations; with 1.5 children to a shard, the tree has about 10^8 shards
_ROOT = root_shard({"search": "simulated"})


def _typical_nodes() -> tuple[Siblings, ...]:
    """Return 2.5 kB of nodes, the median in the search for m = 11, d = 5 and rho = 6."""
    chance = random.Random(0)

    def masks(count: int) -> tuple[int, ...]:
        return tuple(chance.sample(range(2**11), count))

    return tuple(Siblings(tuple(masks(3) for _ in range(5)), 0, masks(25)) for _ in range(13))


_NODES = _typical_nodes()


def _search(shard: Shard, _seconds: float) -> Outcome:
    generation = len(shard.name) - 1
    splits = generation < 8 or (generation < _DEPTH and random.random() < 0.75)
    children = [Shard(shard.settings, shard.name + side, _NODES) for side in "01" if splits]
    return Outcome(result=ShardResult(shard.settings, shard.name, _SHARD_SECONDS, tuple(children)))


class _SimulatedJob(Job):
    def _next_task(self) -> Task | None:
        tree = self._tree(_ROOT)
        shard = tree.take()
        return Task(partial(_search, shard), tree, shard) if shard else None


class _SimulatedPool(Pool):
    """Workers that only let time pass. `busy` adds up their work between `start` and `end`."""

    def __init__(self, size: int, start: float, end: float) -> None:
        super().__init__()
        self.busy, self._start, self._end = 0.0, start, end
        self._workers = {f"worker-{number}": 1 for number in range(size)}
        self._due: list[tuple[float, int, bytes]] = []

    def workers(self) -> Mapping[str, int]:
        return self._workers

    def submit(self, ticket: int, worker: str, call: Callable[[], object]) -> None:
        pickle.dumps(call)
        value, now = call(), clock()
        is_check = value is None
        due = now if is_check else now + random.uniform(0.5, 1.5) * _SHARD_SECONDS
        self.busy += max(0.0, min(due, self._end) - max(now, self._start))
        heapq.heappush(self._due, (due, ticket, pickle.dumps(Reply(value))))

    def collect(self, timeout: float) -> list[tuple[int, Reply]]:
        if self._due:
            time.sleep(max(0.0, min(timeout, self._due[0][0] - clock())))
        replies = []
        while self._due and self._due[0][0] <= clock():
            _, ticket, reply = heapq.heappop(self._due)
            replies.append((ticket, pickle.loads(reply)))
        return replies

    def close(self) -> None:
        self._due.clear()


def _skip_ahead(folder: Path, shards: int, workers: int) -> None:
    """Finish shards as that many workers would, but without waiting for them."""
    tree, running = ShardTree(_ROOT, folder), list[tuple[float, str, Shard]]()
    now = 0.0
    for _ in range(shards):
        while len(running) < workers and (shard := tree.take()):
            heapq.heappush(running, (now + random.uniform(0.5, 1.5), shard.name, shard))
        now, _, shard = heapq.heappop(running)
        if result := _search(shard, 0).result:
            tree.finish(result)
    tree.save()


def _measure(sizes: Sequence[int], workers: int, seconds: float) -> list[list[str]]:
    random.seed(0)
    rows, done = [], 0
    with TemporaryDirectory() as name:
        catalog = Catalog(name, shipped=False)
        folder = catalog.folder / "checkpoints"
        for size in sizes:
            _skip_ahead(folder, size - done, workers)
            job = _SimulatedJob(Key("nets", 5, 11, "any"), None, "benchmark", folder)
            # The measured time leaves out the start and the last call of the run.
            start = clock() + seconds / 10
            pool, cpu = _SimulatedPool(workers, start, start + seconds), time.process_time()
            queue = CellQueue([Cell(job)], catalog, print)
            night = Night(queue, Scheduler(pool, queue, None, print), start + 1.05 * seconds)
            night.run(StatusFile(catalog), lambda status: None)
            cpu, done = time.process_time() - cpu, size + queue.tasks
            [checkpoint] = folder.glob("*.json")
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            rows.append(
                [
                    f"{size:,}",
                    f"{pool.busy / seconds:.0f} of {workers}",
                    f"{1000 * cpu / max(queue.tasks, 1):.1f} ms",
                    f"{job.free_shards:,}",
                    f"{checkpoint.stat().st_size / 1e6:.0f} MB",
                    f"{peak * (1 if sys.platform == 'darwin' else 1024) / 1e6:.0f} MB",
                ]
            )
            del job, queue, night
    return rows


def nights_table(
    sizes: Sequence[int] = (10**4, 10**5, 10**6), workers: int = 1000, seconds: float = 30
) -> Table:
    """Run the coordinator for `seconds` at each of `sizes` finished shards of one search."""
    # In a new process, so that the peak memory is that of this table alone.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        rows = process.submit(_measure, sizes, workers, seconds).result()
    heading = ["shards finished", "workers busy", "CPU per shard", "shards waiting"]
    return Table([*heading, "checkpoint", "peak memory"], rows)
