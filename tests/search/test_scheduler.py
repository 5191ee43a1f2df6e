"""Who gets which task, and who is blamed, on scripted workers whose order of events is fixed."""

from functools import partial

import pytest

from nnld import CheckError
from nnld.catalogs import Catalog, Key
from nnld.common import deadline_after
from nnld.search.jobs import Job, Outcome, Task, run_within
from nnld.search.overnight.builds import THIS_BUILD, Build, import_all, run_if_same
from nnld.search.overnight.cells import Cell, CellQueue
from nnld.search.overnight.pools import Pool, PoolError
from nnld.search.overnight.processes import FROZEN, Reply
from nnld.search.overnight.scheduler import Scheduler
from nnld.search.shards import ShardResult, root_shard

ERROR, DEATH = Reply(cause="no memory"), Reply(cause="its worker died", died=True)


class OneShard(Job):
    def _next_task(self):
        tree = self._tree(root_shard({"cell": self.key}))
        shard = tree.take()
        return shard and Task(partial(finish_shard, self.key.m, shard), tree, shard)


def finish_shard(m, shard, seconds):
    return Outcome(result=ShardResult(shard.settings, shard.name, 1.0))


class ScriptedPool(Pool):
    """`fault(worker, m)` gives the failure of the task of cell m, or of the check if m is None.

    Failures come back at once, and successes only when no failure is due.
    """

    def __init__(self, names, fault):
        super().__init__()
        self.listed, self.fault = dict.fromkeys(names, 1), fault
        self.started, self.successes = [], []

    def workers(self):
        return dict(self.listed)

    def submit(self, ticket, worker, call):
        inner = call.args[1]
        m = inner.args[0].args[0] if inner.func is run_within else None
        if m is not None:
            self.started.append((worker, m))
        if failure := self.fault(worker, m):
            self._replies.put((ticket, failure))
        else:
            self.successes.append((ticket, Reply(call())))

    def collect(self, timeout):
        if not (replies := super().collect(0)):
            replies, self.successes = self.successes, []
        return replies

    def close(self):
        pass


def work(names, fault, cells=46, most=None):
    pool, log = ScriptedPool(names, fault), []
    jobs = [OneShard(Key("count", 2, m), None, "test") for m in range(1, cells + 1)]
    queue = CellQueue([*map(Cell, jobs)], Catalog(shipped=False), log.append)
    scheduler = Scheduler(pool, queue, most, log.append)
    for _ in range(1000):
        scheduler.take_in(0)
        scheduler.hand_out(deadline_after(600))
        assert len(pool.successes) <= (most or len(names)) or not pool.started
    assert (scheduler.is_running, scheduler.waiting) == (False, 0)
    failed = {cell.job.key.m: cell.cause for cell in queue.cells if cell.cause}
    assert queue.tasks == cells - len(failed)
    return failed, scheduler.left_out, pool.started, log


@pytest.mark.parametrize("failure", [ERROR, DEATH])
@pytest.mark.parametrize("bad", [1, 16])
def test_workers_that_keep_failing_are_left_out_and_fail_no_cell(bad, failure):
    names = [f"bad-{k}" for k in range(bad)]
    failed, left_out, _, log = work(
        ["good", *names], lambda worker, m: m and worker != "good" and failure, cells=200
    )
    assert (failed, sorted(left_out)) == ({}, sorted(names))
    assert failure.cause in left_out["bad-0"]
    assert len(log) <= 4 * bad


@pytest.mark.parametrize("failure", [ERROR, DEATH])
def test_a_worker_that_fails_its_check_gets_no_task(failure):
    failed, left_out, started, log = work("ab", lambda worker, m: worker == "b" and failure)
    assert (failed, [*left_out], {worker for worker, _ in started}) == ({}, ["b"], {"a"})
    assert log[0].startswith("worker b is left out")


@pytest.mark.parametrize("failure", [ERROR, DEATH])
@pytest.mark.parametrize("names", ["a", "ab", "abcdefgh"])
def test_tasks_that_fail_everywhere_cost_their_cells_and_no_worker(names, failure):
    failed, left_out, started, _ = work(names, lambda worker, m: m in range(1, 11) and failure)
    assert (failed, left_out) == (dict.fromkeys(range(1, 11), failure.cause), {})
    tried_on = [worker for worker, m in started if m == 1]
    assert (len(tried_on), len(set(tried_on))) == (3, min(3, len(names)))


def test_many_deaths_at_once_are_each_charged_to_one_task():
    doomed = set("abcde")

    def fault(worker, m):
        if m and worker in doomed:
            doomed.remove(worker)
            return DEATH

    failed, left_out, started, _ = work("abcdef", fault)
    assert (failed, left_out, len(started)) == ({}, {}, 46 + 5)


def test_no_more_tasks_run_than_were_asked_for():
    assert work("abcd", lambda worker, m: None, most=2)[0] == {}


def test_a_pool_that_cannot_grow_does_not_wait_for_a_fit_worker():
    with pytest.raises(PoolError, match="no worker is fit: no memory"):
        work("ab", lambda worker, m: ERROR)


def test_another_version_or_other_source_runs_nothing():
    assert run_if_same(THIS_BUILD, int) == 0
    for build, message in (
        (Build("9.9", THIS_BUILD.digests), "not 9.9"),
        (Build(THIS_BUILD.version, THIS_BUILD.digests | {"verify": "0"}), "nnld.verify has other"),
    ):
        with pytest.raises(CheckError, match=message):
            run_if_same(build, pytest.fail)


def test_a_freeze_costs_a_cell_no_try_unless_its_task_freezes_every_worker():
    freezes = [FROZEN] * 3
    assert work("ab", lambda worker, m: m == 1 and freezes and freezes.pop())[:2] == ({}, {})
    assert work("ab", lambda worker, m: m == 1 and FROZEN)[0] == {1: FROZEN.cause}


def test_a_workers_check_imports_galois_in_the_way_that_needs_no_cache(monkeypatch):
    monkeypatch.setattr("nnld.search.overnight.builds.import_galois", lambda: 1 / 0)
    with pytest.raises(CheckError, match=r"cannot import galois \(division"):
        import_all(["galois"])
