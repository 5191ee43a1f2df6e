"""Trees of shards, their checkpoints, and the jobs that hand them out."""

import math
import random
import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from nnld import CheckError, InputError
from nnld.catalogs import Catalog, Key
from nnld.search import shards
from nnld.search.jobs import Outcome
from nnld.search.nets import exhaust
from nnld.search.nets.count import CountJob, count_root, count_shard
from nnld.search.nets.job import NetJob
from nnld.search.nets.target import Target
from nnld.search.overnight.plan import job_for
from nnld.search.shards import Generation, Shard, ShardResult, ShardTree, Siblings, root_shard

FOLDER = Path("checkpoints")
FORMAT_1 = Path(__file__).with_name("format_1")  # three searches that version 0.1 left unfinished
ROOT = root_shard({"search": "a binary tree"})
NODES = (Siblings(((1, 2), (4,)), 1, (3, 5)),)


def split(shard, depth):
    names = (shard.name + side for side in "01" if len(shard.name) <= depth)
    children = tuple(Shard(shard.settings, name, NODES) for name in names)
    return ShardResult(shard.settings, shard.name, 1.0, children, visited=1)


def advance(tree, steps, depth=10):
    for _ in range(steps):
        tree.finish(split(tree.take(), depth))
    return tree


def exhausted(tree, search):
    """Finish a search, and return the names of the shards that this took."""
    names = []
    while shard := tree.take():
        names.append(shard.name)
        tree.finish(search(shard))
    return names


def test_the_frontier_stays_narrow_and_a_search_leaves_one_file():
    tree, widest = ShardTree(ROOT, FOLDER), 0
    while not tree.is_exhausted:
        widest = max(widest, advance(tree, 1, depth=12).free)
    tree.save()
    assert tree.merged().visited == 2**13 - 1
    assert widest < 100  # breadth first it would be 4096
    assert [path.stat().st_size < 1000 for path in FOLDER.rglob("*")] == [True]


def test_taking_and_finishing_touch_no_file(monkeypatch):
    tree = ShardTree(ROOT, FOLDER)
    with monkeypatch.context() as patch:
        for name in ("os.stat", "io.open", "builtins.open"):
            patch.setattr(name, None)
        advance(tree, 200)
    assert tree.seconds == 200


def test_any_order_of_results_losses_and_restarts_gives_the_same_sums():
    chance, tree, running = random.Random(0), ShardTree(ROOT, FOLDER), []
    while not tree.is_exhausted:
        while len(running) < 5 and (shard := tree.take()):
            assert shard.nodes == NODES or shard == ROOT
            running.append(shard)
        shard, luck = running.pop(chance.randrange(len(running))), chance.random()
        if luck < 0.1:
            tree.release(shard.name)
        else:
            tree.finish(split(shard, 7))
        if luck > 0.9:
            tree.save()
        if 0.5 < luck < 0.55:
            tree, running = ShardTree(ROOT, FOLDER), []
    assert tree.merged().visited == tree.seconds == 2**8 - 1


def test_a_repeated_mismatched_or_missing_shard_is_refused():
    tree = ShardTree(ROOT, None)
    first = split(tree.take(), 3)
    tree.finish(first)
    second = split(tree.take(), 3)
    for result, message in (
        (first, "shard s is repeated"),
        (replace(second, name="s1"), "shard s1 is repeated, or is no part"),
        (replace(second, settings="other"), "shard s0 is mismatched"),
        (replace(second, children=(Shard("other", "s00"),)), "shard s00 is mismatched"),
    ):
        with pytest.raises(CheckError, match=message):
            tree.finish(result)
    with pytest.raises(CheckError, match="1 of 3 are finished"):
        tree.merged()


def test_children_of_one_name_cannot_pass_for_an_exhausted_search():
    tree, twin = ShardTree(ROOT, None), Shard(ROOT.settings, "s0")
    tree.finish(ShardResult(ROOT.settings, tree.take().name, 1.0, (twin, twin)))
    advance(tree, 1, depth=0)
    with pytest.raises(CheckError, match="missing"):
        tree.merged()


def test_a_change_that_ctrl_c_cuts_in_half_is_never_saved(monkeypatch):
    tree = advance(ShardTree(ROOT, FOLDER), 3)
    tree.save()
    advance(tree, 1)

    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Generation, "add", interrupt)
        with pytest.raises(KeyboardInterrupt):
            advance(tree, 1)
    tree.save()
    assert ShardTree(ROOT, FOLDER).seconds == 3


def test_a_run_that_lags_does_not_overwrite_the_checkpoint_of_another():
    slow, fast = ShardTree(ROOT, FOLDER), ShardTree(ROOT, FOLDER)
    for tree, steps, stored in ((slow, 2, 2), (fast, 9, 9), (slow, 2, 9), (slow, 6, 10)):
        advance(tree, steps).save()
        assert ShardTree(ROOT, FOLDER).seconds == stored


def test_a_frontier_too_large_for_its_file_is_worked_off_shard_by_shard(monkeypatch):
    monkeypatch.setattr(shards, "_MOST_BYTES", 200)
    tree = advance(ShardTree(ROOT, None), 10, depth=5)
    shard = tree.take()
    assert tree.free > 0
    assert tree.take() is None
    tree.release(shard.name)
    exhausted(tree, lambda shard: split(shard, 5))
    assert tree.merged().visited == 63


def test_the_estimate_waits_for_evidence_and_is_exact_on_an_even_tree():
    tree = advance(ShardTree(ROOT, None), 60)
    assert tree.share_done() is None
    assert advance(tree, 940).share_done() == pytest.approx(1000 / 2047)


def test_a_damaged_or_misplaced_checkpoint_is_refused_by_name():
    advance(ShardTree(ROOT, FOLDER), 3).save()
    other = root_shard({"search": "another"})
    right, wrong = (FOLDER / f"{root.settings}.json" for root in (ROOT, other))
    for content, message in ((right.read_text(), "holds the search"), ("{", "damaged")):
        wrong.write_text(content)
        with pytest.raises(InputError, match=rf"{wrong.name}: {message}"):
            ShardTree(other, FOLDER)
        assert wrong.read_text() == content


def test_checkpoints_of_format_1_resume_and_become_one_file():
    shutil.copytree(FORMAT_1, FOLDER)
    target = Target(7, 3, 6, False, is_inherited=True)
    nets, count = ShardTree(target.root(), FOLDER), ShardTree(count_root(3), FOLDER)
    assert exhausted(nets, lambda shard: exhaust.search_shard(target, shard)) == ["s00", "s01"]
    assert exhausted(count, lambda shard: count_shard(3, shard)) == ["s3", "s4", "s5", "s6", "s7"]
    for tree in (nets, count):
        tree.save()
        assert ShardTree(tree.root, FOLDER).merged() == tree.merged()
        assert not (FOLDER / tree.root.settings).exists()
    assert (nets.witness, count.merged().total, count.merged().permutation) == (None, 11, 6)
    rounds = job_for(Key("rule", 2, 4), Catalog(".", shipped=False))
    assert rounds.seconds > 0


def test_a_damaged_or_misplaced_shard_of_format_1_is_refused_by_name():
    shutil.copytree(FORMAT_1, FOLDER)
    first, second = (FOLDER / count_root(3).settings / name for name in ("s1.json", "s2.json"))
    for content, message in ((first.read_text(), "holds shard s1"), ("{", "damaged")):
        second.write_text(content)
        with pytest.raises(InputError, match=rf"s2\.json: {message}"):
            ShardTree(count_root(3), FOLDER)
        assert second.read_text() == content


def drive(job, steps=10**6):
    names = []
    while len(names) < steps and (task := job.take()):
        names.append(task.shard and task.shard.name)
        job.finish(task, task.run(1e9))
    return names


@pytest.mark.parametrize(
    ("kind", "key"), [(NetJob, Key("nets", 3, 7, "any")), (CountJob, Key("count", 2, 3))]
)
def test_a_job_cut_after_any_task_redoes_no_shard(monkeypatch, kind, key):
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 30)
    monkeypatch.setattr("nnld.search.nets.job._HARD", math.inf)  # or the clock would add searches
    whole = kind(key, None, "test")
    names = drive(whole)
    assert len(names) > 4
    for cut in range(1, len(names)):
        first = kind(key, None, "test", Path(f"shards{cut}"))
        done = drive(first, cut)
        second = kind(key, first.record, "test", Path(f"shards{cut}"))
        assert sorted(map(str, done + drive(second))) == sorted(map(str, names))
        assert second.record.standing == whole.record.standing
        assert getattr(second.record, "bound", None) == getattr(whole.record, "bound", None)


def test_a_task_that_brings_nothing_is_handed_out_again():
    job = CountJob(Key("count", 2, 3), None, "test")
    task = job.take()
    assert job.take() is None
    job.finish(task, Outcome())
    assert job.take().shard == task.shard
