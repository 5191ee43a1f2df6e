"""The files in format1/ were written by version 0.1.0 (commit 473e2f1). Never edit them."""

import json
import math
import shutil
from pathlib import Path

import pytest

from nnld.catalogs import Catalog, Key
from nnld.search.overnight.plan import job_for

FILES = Path(__file__).with_name("format1")

pytestmark = pytest.mark.filterwarnings("error::nnld.catalogs.CatalogWarning")


@pytest.fixture
def old():
    return Catalog(shutil.copytree(FILES / "catalog", "old"), shipped=False)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*.json")}


def test_it_opens_whole_and_is_left_as_it_is(old):
    before = contents("old")
    assert {json.loads(content)["format"] for content in before.values()} == {1}
    assert [repr(record) for record in old.records()] == [
        "<count d=2 m=3: 11 matrices, 6 of them permutations>",
        "<nets d=3 m=4 nonsingular: rho 3 (permutations 3), settled>",
        "<nets d=3 m=5 any: rho 3 (permutations 3), settled>",
        "<nets d=4 m=6 any: rho 3..4 (permutations 3), open>",
        "<nets d=5 m=3 any: rho 1..3 (permutations 1), open; at most 1 is reported>",
        "<perm d=3 m=4 bias: rho 3, bias 0.090301514, reported best>",
        "<perm d=3 m=5 spectrum: rho 3, spectrum 1, 7, 4, 0, 0, 3, ..., settled>",
        "<rule d=2 m=4: n times the score 3.7500>",
    ]
    report = old.check()
    assert (report.passed, report.failures, report.on_trust) == (8, [], 2)
    assert contents("old") == before


def test_it_merges_into_the_present_format(old):
    new = Catalog("new", shipped=False)
    assert new.merge("old") == old.cells()
    assert new.records() == old.records()
    assert {json.loads(content)["format"] for content in contents("new").values()} == {3}
    assert (new.merge("old"), old.merge("new")) == ([], [])


@pytest.mark.parametrize("key", [Key("nets", 4, 6, "any"), Key("count", 2, 4)], ids=str)
def test_its_checkpoints_resume(old, key, monkeypatch):
    monkeypatch.setattr("nnld.search.nets.job._HARD", math.inf)  # no other search is begun
    job, shards = job_for(key, old), set()
    task = job.take()
    assert job.seconds > 0  # from the old checkpoint
    while task:
        shards |= {(task.shard.settings, task.shard.name)} if task.shard else set()
        job.finish(task, task.run(math.inf))
        task = job.take()
    assert job.record.standing == Catalog().get(key).standing
    finished = {(path.parent.name, path.stem) for path in FILES.glob("catalog/checkpoints/*/*")}
    assert shards
    assert not shards & finished


def test_its_refutation_replays(nnld):
    outcome = nnld("catalog", "replay", FILES / "refutation.json")
    assert outcome.out.endswith("proved: no NNLD digital net in base 2 has m=5, d=3, rho=4\n")
