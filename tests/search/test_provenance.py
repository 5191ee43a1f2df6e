"""The command in the origin of a night's record makes the same object again."""

import datetime
import math
import shlex
import shutil
from pathlib import Path

import pytest

from nnld.catalogs import KINDS, Catalog
from nnld.search import Plan, run_overnight
from nnld.search.overnight.cells import Cell, CellQueue
from nnld.search.overnight.plan import job_for

SECTIONS = {
    "perm": {"m": 7, "d": 5, "objective": "bias"},
    "nets": {"m": 5, "d": 5},
    "count": {"m": 3},
    "star": {"n": 3, "d": 2},
    "rule": {"m": 4, "d": 3},
    "sets": {"m": 4, "d": 3, "sign": "closed-npld"},
}
PLAN = Plan(**{kind: [section] for kind, section in SECTIONS.items()})


def run_a_night(catalog):
    def stop_when_all_have_run(status):
        if all(c.improved for c in status.cells) and (catalog.folder / "starts").exists():
            raise KeyboardInterrupt

    options = {"workers": 2, "seed": 7, "watch": stop_when_all_have_run}
    assert run_overnight(PLAN, time_limit=3600, catalog=catalog, **options).failed == {}


def do_its_tasks_here(catalog):
    """Give the queue of a night what its workers would, without starting any."""
    for key in PLAN.cells():
        queue = CellQueue([Cell(job_for(key, catalog))], catalog, log=print)
        while not queue.is_finished and (queue.tasks < 2 or catalog.get(key) is None):
            cell, task = queue.take()
            queue.finish(cell, task, task.run(math.inf))


@pytest.fixture(
    scope="module", params=[do_its_tasks_here, pytest.param(run_a_night, marks=pytest.mark.long)]
)
def night(request, tmp_path_factory):
    """The catalog of a night on one cell of each kind: each has a record, and one has improved."""
    catalog = Catalog(tmp_path_factory.mktemp("night"), shipped=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NNLD_CACHE", str(tmp_path_factory.mktemp("cache")))
        request.param(catalog)
    return catalog


@pytest.mark.parametrize("kind", KINDS)
def test_the_command_of_a_record_makes_it_again(night, nnld, kind):
    [record] = night.records(kind)
    made = record.origin
    assert datetime.date.fromisoformat(made.date) <= datetime.date.today() + datetime.timedelta(1)
    if "search round" in made.command:
        assert f"--seed {made.seed} --steps {made.steps}" in made.command
        assert ("--from" in made.command) == bool(made.started_from)
    shutil.copytree(night.folder / "starts", "again/starts")
    outcome = nnld(*shlex.split(made.command)[1:], "--catalog", "again")
    assert outcome.status == 0, outcome.err
    [again] = Catalog("again", shipped=False).records(kind)
    assert KINDS[kind].points(again) == KINDS[kind].points(record)
    assert KINDS[kind].rank(again) == KINDS[kind].rank(record)


def test_some_record_started_from_an_earlier_one(night):
    assert any(record.origin.started_from for record in night.records())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rule --m 4 --d 2 --from 0123456789abcdef", "no record of rule d=2 m=4 has the digest"),
        ("rule --m 4 --d 2 --from ../../x", "hex digits"),
        ("rule --n 4 --d 2", "--n does not apply"),
        ("sets --m 4 --d 2", "give the sign"),
        ("nets --m 4 --d 2", "has no rounds"),
    ],
)
def test_a_round_that_cannot_be_played_is_refused(nnld, arguments, message):
    outcome = nnld("search", "round", *arguments.split(), "--seed", 1, "--steps", 1)
    assert outcome.status == 2
    assert message in outcome.err
    assert list(Path().iterdir()) == []
