"""Where a night's time goes, on simulated cells and a simulated clock."""

import os
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

from nnld.catalogs import KINDS, Catalog, Key
from nnld.search.jobs import Job, Task
from nnld.search.overnight.cells import Cell, CellQueue
from nnld.search.overnight.priorities import choose
from nnld.search.rounds import RoundsJob


@pytest.fixture
def now(monkeypatch):
    now = [0.0]
    for module in ("overnight.cells", "rounds"):
        monkeypatch.setattr(f"nnld.search.{module}.clock", lambda: now[0])
    return now


def rounds(now, m, played, seed=0):
    """Return a job each of whose steps takes a second, and finds nothing."""

    def play(this, deadline):
        played.append(this)
        now[0] += this.steps

    job = type("Barren", (RoundsJob,), {"play": staticmethod(play)})(Key("rule", 2, m), None, "")
    job.seed = seed
    return job


def exhaustive(m, seconds):
    methods = {"seconds_left": lambda self: seconds, "_next_task": lambda self: Task(print)}
    return type("Estimated", (Job,), methods)(Key("count", 2, m), None, "")


def work(queue, now, seconds, after=lambda cell, seconds: None):
    end = now[0] + seconds
    while now[0] < end:
        cell, task = queue.take()
        started = cell.start_task()
        outcome = task.run(1e9)
        cell.end_task(started)
        queue.finish(cell, task, outcome)
        after(cell, now[0] - started)


def queue_of(cells, **options):
    return CellQueue(cells, Catalog(shipped=False), print, **options)


def test_searches_that_fit_go_first_and_the_default_plan_leaves_out_the_others(now):
    jobs = [exhaustive(1, 700), exhaustive(2, 400), exhaustive(3, 100), exhaustive(4, None)]
    jobs.append(rounds(now, 4, []))
    choice = choose(jobs, 1000, may_leave_out=True)
    assert ([key.m for key in choice.first], [key.m for key in choice.too_long]) == ([3, 2], [1])
    assert choose(jobs, 1000, may_leave_out=False).shared == [jobs[k].key for k in (0, 3, 4)]
    queue = queue_of([*map(Cell, jobs)], may_leave_out=True)
    queue.choose(1000)
    taken = [queue.take()[0].job for _ in range(6)]
    assert taken[:2] == [jobs[2], jobs[1]]
    assert jobs[0] not in taken


def test_the_time_goes_where_the_gains_are_and_moves_on_when_they_end(now, monkeypatch):
    monkeypatch.setattr(KINDS["rule"], "score", lambda record: record.value)
    played = []
    cells = [Cell(rounds(now, m, played)) for m in range(1, 11)]
    queue = queue_of(cells)

    def the_last_gains(cell, seconds):
        if cell is cells[-1]:
            values = Fraction(1), 1 - Fraction(seconds) / 60000  # 0.1% a minute
            cell.note_improvement(
                *(type("R", (), {"key": cell.job.key, "value": v}) for v in values)
            )

    def share_of_the_last():
        spent = Counter()
        while played:
            this = played.pop()
            spent[this.key.m] += this.steps
        assert len(spent) == len(cells)
        return spent[10] / spent.total()

    work(queue, now, 8 * 3600, the_last_gains)
    assert share_of_the_last() > 0.9
    work(queue, now, 8 * 3600)
    assert share_of_the_last() < 0.1


def test_rounds_double_up_to_five_minutes_and_the_next_run_goes_on_from_there(now):
    played = []
    cell = Cell(rounds(now, 4, played))
    work(queue_of([cell]), now, 1000)
    work(queue_of([Cell(rounds(now, 4, played), cell.status())]), now, 1)
    assert [this.steps for this in played] == [2**k for k in range(9)] + [256] * 3
    assert len({this.seed for this in played}) == len(played)


def test_the_last_round_is_cut_to_the_time_that_is_left(now):
    played = []
    job = rounds(now, 4, played)
    work(queue_of([Cell(job)]), now, 100)
    job.take().run(30)
    assert [this.steps for this in played[-2:]] == [64, 16]


def test_one_cell_serves_any_number_of_workers_each_with_its_own_seed(now):
    def seeds(seed):
        played = []
        queue = queue_of([Cell(rounds(now, 4, played, seed))])
        for _, task in [queue.take() for _ in range(50)]:
            task.run(1e9)
        return [this.seed for this in played]

    assert seeds(1) == seeds(1)
    assert len({*seeds(1), *seeds(2)}) == 100


def test_a_dry_run_says_what_it_would_do_and_does_nothing(nnld):
    outcome = nnld("overnight", "--time", "8h", "--workers", 2, "--dry-run")
    assert outcome.status == 0
    assert "by its recent gain" in outcome.out
    assert os.listdir() == []


def test_a_run_that_is_given_no_seed_draws_one(nnld):
    Path("plan.toml").write_text("[[rule]]\nm = 4\nd = 2\n")
    arguments = "overnight", "plan.toml", "--time", "8h", "--dry-run", "--json"
    seeds = [nnld(*arguments).json["seed"] for _ in range(2)]
    assert seeds[0] != seeds[1]
