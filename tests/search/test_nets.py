import math
import shlex
import shutil
from fractions import Fraction
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import Catalog, CatalogWarning, Key, RhoBound, check_record, net_record, origin
from nnld.common import InvariantError
from nnld.search import (
    count_nets,
    estimate_search,
    fill_net,
    nnld_matrices,
    refute,
    search_block_net,
    search_net,
)
from nnld.search.nets import blocks, bounding, estimating, exhaust, job, tree, witnesses
from nnld.search.nets.target import Target
from nnld.search.pacing import Forecast
from nnld.search.shards import ShardTree
from nnld.verify.discrepancy.scan import scan_extremes


@pytest.mark.parametrize(
    ("m", "total", "permutation"), [(1, 1, 1), (2, 2, 2), (3, 11, 6), (4, 221, 24)]
)
def test_the_counts_of_the_paper(m, total, permutation):
    record = count_nets(m)
    assert (record.total, record.permutation) == (total, permutation)


def test_the_listed_matrices_are_exactly_those_that_pass_the_verifier():
    every = (np.reshape(bits, (3, 3)) for bits in product((0, 1), repeat=9))
    passing = [
        c.tolist()
        for c in every
        if v.t_value([c]) == 0 and v.is_nnld(ps.DigitalNet([np.eye(3), c]))
    ]
    assert sorted(c.tolist() for c in nnld_matrices(3)) == passing
    listed = list(nnld_matrices(4))
    assert len({c.tobytes() for c in listed}) == 221
    assert all(v.is_nnld(ps.DigitalNet([np.eye(4), c])) for c in listed)


@pytest.mark.parametrize("nonsingular", [False, True])
@pytest.mark.parametrize("m", range(1, 8))
def test_no_net_beats_the_permutations_for_d_3_up_to_m_7(m, nonsingular):
    record = search_net(m, 3, nonsingular=nonsingular)
    assert record.rho == record.rho_upper == record.permutation_rho
    assert record.bound.evidence == ("theorem" if m == 1 or nonsingular else "replayed refutation")


def test_at_m_8_singular_matrices_do():
    record = search_net(8, 3)
    assert (record.rho, record.rho_upper, record.permutation_rho) == (6, 6, 5)
    assert v.point_quality(record.net.points(), 2).t == 2
    assert scan_extremes(record.net)[0] == 0
    assert search_net(8, 3, nonsingular=True).rho_upper == 5


def exists_by_brute_force(target):
    """Try all sets of matrices, with no pruning and no change of basis."""
    matrices = [
        rows
        for rows in product(range(1, 2**target.m), repeat=target.depth)
        if v.net_quality(target.net((rows,))).rho == target.depth
    ]
    if target.nonsingular:  # too many otherwise: the first matrix may be taken as the identity
        rest = combinations_with_replacement(matrices, target.d - 1)
        choices = ((tuple(2**k for k in range(target.m)), *others) for others in rest)
    else:
        choices = combinations_with_replacement(matrices, target.d)
    nets = map(target.net, choices)
    return any(v.net_quality(net).rho >= target.rho and v.is_nnld(net) for net in nets)


@pytest.mark.parametrize(
    ("target", "exists"),
    [
        (Target(2, 3, 2, False), False),
        (Target(3, 3, 2, False), True),
        (Target(3, 3, 3, True), False),
        pytest.param(Target(3, 4, 2, False), True, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_the_search_agrees_with_brute_force(target, exists):
    assert exists_by_brute_force(target) == exists
    record = search_net(target.m, target.d, nonsingular=target.nonsingular)
    assert (record.rho >= target.rho) == exists
    assert bool(exhaust.search_shard(target, target.root()).witness) == exists


def searched(target, shards=None):
    """Return the first net that the shards of a search find, or None, and the nodes visited."""
    shards = shards or ShardTree(target.root(), None)
    while not shards.witness and not shards.is_exhausted:
        shards.finish(exhaust.search_shard(target, shards.take()))
    if shards.witness:
        net = target.net(shards.witness)
        assert v.net_quality(net).rho >= target.rho
        assert v.is_nnld(net)
    return shards.witness, shards.visited


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 400)
    monkeypatch.setattr(exhaust, "_LARGEST_BUDGET", 400)


@pytest.mark.parametrize("target", [Target(6, 3, 4, True), Target(8, 4, 5, False)], ids=str)
def test_symmetry_and_small_shards_lose_no_net(small_shards, target):
    assert searched(target)[0]


def test_small_shards_visit_each_node_of_the_refutation_once(small_shards):
    assert searched(Target(9, 4, 6, False)) == (None, len(refute(9, 4, 6).tree) - 1)


# For each d, the best rho for m = 1, 2, ..., as a search without the lemma settled it.
BY_BOXES = {
    3: [1, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12],
    4: [1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 7, 7, 8],
    5: [1, 1, 1, 2, 3, 3, 3, 4, 5, 5],
    6: [1, 1, 1, 2, 2, 3, 3, 4, 4, 5],
    7: [1, 1, 1, 2, 2, 3, 3, 3, 4, 4, 5],
    8: [1, 1, 1, 2, 2, 3, 3, 3, 3, 4],
}


@pytest.mark.parametrize(
    ("d", "m", "rho"),
    [
        pytest.param(d, m, rho, marks=[pytest.mark.slow] * (d * m > 30))
        for d, best in BY_BOXES.items()
        for m, rho in enumerate(best, 1)
    ],
)
def test_the_tree_agrees_with_a_search_without_the_lemma(d, m, rho):
    assert searched(Target(m, d, rho, False))[0]
    assert rho == m or not searched(Target(m, d, rho + 1, False))[0]


@pytest.mark.parametrize(("m", "d", "rho"), [(5, 3, 3), (4, 4, 2), (7, 4, 4)])
def test_boxes_take_over_where_the_prefixes_are_too_many(monkeypatch, m, d, rho):
    monkeypatch.setattr(tree, "MOST_PREFIXES", 8)
    monkeypatch.setattr("nnld.verify.proofs.candidates.MOST_PREFIXES", 8)
    assert searched(Target(m, d, rho, False))[0]
    if m < 7:
        assert refute(m, d, rho + 1).boxes


def test_a_whole_net_that_the_verifier_rejects_is_no_witness(monkeypatch):
    # Without the lemma, and with no box at inner nodes, every box has to come from a leaf.
    monkeypatch.setattr(tree, "MOST_PREFIXES", 0)
    monkeypatch.setattr("nnld.verify.proofs.candidates.MOST_PREFIXES", 0)
    slowly = tree.Tree._slowly
    monkeypatch.setattr(tree.Tree, "_slowly", lambda *a: (slowly(*a)[0], True))
    assert refute(3, 3, 3).boxes


@pytest.mark.parametrize(("m", "d", "rho"), [(9, 3, 7), (8, 3, 6), (7, 5, 4)])
def test_checkpoints_of_format_2_resume(m, d, rho):
    shutil.copytree(Path(__file__).with_name("nets_format_2") / "checkpoints", "checkpoints")
    target, exists = Target(m, d, rho, False, is_inherited=True), (m, d) == (8, 3)
    shards = ShardTree(target.root(), Path("checkpoints"))
    assert shards.visited > 0
    assert bool(searched(target, shards)[0]) == exists

    # A job goes on with it too: here it is finished, and nothing else needs searching.
    shards.save()
    start = net_record(ps.largest_rho_array(m, d).net(), "any", origin("a test"))
    search = job.NetJob(start.key, start, "a test", Path("checkpoints"))
    task = search.take()
    assert task.shard is None
    search.finish(task, task.run(math.inf))
    assert (search.record.rho == rho) if exists else (search.record.rho_upper == rho - 1)


def test_a_numpy_flag_is_taken():
    assert search_net(4, 3, nonsingular=np.True_).family == "nonsingular"


def test_a_search_spends_nothing_on_a_cell_that_the_rules_settle(monkeypatch):
    monkeypatch.delattr(exhaust, "search_shard")
    assert search_net(14, 3, catalog=Catalog()).optimal
    assert search_net(12, 4, nonsingular=True).optimal


def constructed(m, d):
    key = Key("nets", d, m, "any")
    return witnesses.constructed(key, witnesses.block_forecast(key, math.inf))


def made_again(nnld, record):
    made = nnld(*shlex.split(record.origin.command)[1:], "--json").json
    return made["matrices"] == record.net.matrices.tolist()


def test_the_tree_finds_what_the_constructions_miss_and_its_origin_leads_back(monkeypatch, nnld):
    monkeypatch.setattr(witnesses, "MAX_BLOCK_D", 0)
    record = search_net(5, 5)
    assert (record.rho, record.rho_upper, record.permutation_rho) == (3, 3, 2)
    assert "--way" in record.origin.command
    assert made_again(nnld, record)


def test_the_steps_of_a_filling_give_the_same_net_on_either_path_of_the_verifier(monkeypatch):
    matrices = ps.largest_rho_array(6, 3).net().matrices.copy()
    matrices[:, 4:] = 0
    found, made = witnesses.Found(Key("nets", 3, 6, "any"), ps.DigitalNet(matrices), 4), []
    for allowance in (math.inf, 0):
        monkeypatch.setattr("nnld.common.loading._allowance", allowance)
        whole = found.record(math.inf)
        made.append([found.record(math.inf, steps).matrices for steps in (1, 6)])
        assert whole.origin.command.endswith("--fill-steps 6")
        assert made[-1][0] != made[-1][1] == whole.matrices
    assert made[0] == made[1]


def test_a_block_net_is_made_again(nnld):
    found = constructed(8, 4)
    assert made_again(nnld, found.record(math.inf))


@pytest.mark.parametrize("flags", [("--way", "0,x"), ("--way", "0,99"), ("--fill-steps", -1), ()])
def test_rebuild_refuses_what_leads_to_no_net(nnld, flags):
    assert nnld("search", "rebuild", "--m", 5, "--d", 3, "--rho", 4, *flags).status == 2


def test_a_hard_rho_gets_a_rank_bound(monkeypatch, small_shards):
    monkeypatch.setattr(job, "_HARD", 1e-9)
    record = search_net(17, 3)
    assert (record.rho, record.optimal, record.bound.evidence) == (12, True, "rank certificate")


def test_a_refutation_too_large_to_store_is_streamed(monkeypatch):
    monkeypatch.setattr(bounding, "_STORED_NUMBERS", 0)
    bound = search_net(5, 3).bound
    assert (bound.rho, bound.evidence, bound.refutation) == (3, "streamed refutation", None)
    assert bound.origin.command == "nnld search refute --m 5 --d 3 --rho 4"


def test_a_night_leaves_a_long_proof_to_the_deep_check():
    search = job.NetJob(Key("nets", 3, 5, "any"), None, "a test")
    search.longest_proof = 0
    search.run(math.inf)
    assert (search.record.optimal, search.record.rho_reported) == (False, 3)


def test_an_estimate_is_exact_for_a_small_tree_and_close_for_a_sampled_one():
    assert estimate_search(5, 3, 4).nodes == len(refute(5, 3, 4).tree)
    target = Target(11, 5, 6, False)
    sizes = [estimating.tree_size(target, seed, work=2e5) for seed in (0, 0, 1)]
    assert sizes[0].nodes == sizes[1].nodes != sizes[2].nodes
    nodes = sum(1 for _ in exhaust.walk(target.claim))
    assert all(not size.is_exact and nodes / 2 < size.nodes < 2 * nodes for size in sizes)


def test_the_command_keeps_the_estimate_of_an_open_cell_until_it_is_settled(nnld):
    cell = ("search", "nets", "--m", 3, "--d", 9)
    fields = nnld("search", "nets", "--m", 5, "--d", 3, "--estimate", "--json").json
    assert fields == {"m": 5, "d": 3, "rho": 4, "nodes": 11, "seconds": 1, "settled": True}
    assert nnld(*cell, "--estimate", "--fill").status == 2
    assert nnld("search", "nets", "--m", 5, "--d", 2, "--estimate").status == 2
    assert "about" in nnld("search", "nets", "--m", 4, "--d", 9, "--estimate").out
    assert Catalog().net(4, 9).estimate.rho == 2
    nnld("search", "nets", "--m", 4, "--d", 9)
    assert not Catalog().net(4, 9).estimate


def test_a_job_tells_how_far_it_has_come(monkeypatch, small_shards):
    monkeypatch.setattr(job, "_HARD", 1e-9)
    monkeypatch.setattr(job, "_LONG", 1e-9)
    monkeypatch.setattr(job, "_QUICK_PROGRAM", 0)
    search = job.NetJob(Key("nets", 4, 9, "any"), None, "a test")
    assert (search.share_done(), search.seconds_left(), search.ruled_out()) == (None, None, None)
    for _ in range(4):  # the start, a shard, the estimate and another shard
        task = search.take()
        search.finish(task, task.run(math.inf))
    assert search.record.estimate.rho == 6
    assert 0 < search.share_done() < 1
    assert search.seconds_left() > 0
    assert search.ruled_out().startswith("no net with rho=6 among")


def test_a_reported_bound_does_not_stop_the_search():
    start = net_record(ps.largest_rho_array(3, 4).net(), "any", origin("a test"))
    claim = RhoBound(1, "exhaustive run", start.origin)
    search = job.NetJob(start.key, replace(start, reported=(claim,)), "a test")
    with pytest.warns(CatalogWarning, match="beats the reported bound"):
        search.run(math.inf)
    assert (search.record.rho, search.record.optimal) == (2, True)


@pytest.mark.parametrize(
    ("m", "d", "rho"), [(8, 3, 6), (11, 4, 7), (9, 5, 5), (6, 8, 3), (3, 2, 3)]
)
def test_block_nets_reach_the_best_rho_that_there_is(m, d, rho):
    net = constructed(m, d).net
    assert v.net_quality(net).rho == rho == Catalog().net(m, d).rho_upper
    assert v.is_nnld(net)


def test_a_block_net_beats_three_quarters_of_m():
    record = search_block_net(41, 3)
    assert v.t_value(record.net) == 41 - 31
    assert record.rho == 31 > 3 * 41 // 4


def test_a_block_net_may_have_64_digits():
    net = blocks.block_net(64, 3, 44, Forecast("a test", "", math.inf))
    check_record(net_record(net, "any", origin("a test")))
    assert v.net_quality(net).rho >= 44


def test_the_strength_of_a_block_net_needs_leading_rows_that_are_not_zero():
    # One block, whose rows have the numbers 1 and 2: they sum to more than 2, and yet rho is 0.
    net = ps.DigitalNet([[[1, 0], [0, 0]], [[0, 0], [1, 0]]])
    assert v.is_nnld(net)
    assert v.net_quality(net).rho == 0
    with pytest.raises(InvariantError, match="rows zero"):
        blocks.net_of_groups([(1, 2)], rho=2, m=1)
    assert v.net_quality(blocks.net_of_groups([(1, 2), (1, 2)], rho=2, m=2)).rho == 2


def test_filling_lowers_the_bias_at_the_same_rho_until_no_row_fits():
    matrices = np.pad(Catalog().net(3, 4).net.matrices[:, :2], [(0, 0), (0, 2), (0, 1)])
    doubled = net_record(ps.DigitalNet(matrices), "any", origin("a test"))
    record = fill_net(doubled)
    assert (doubled.distinct_points, record.distinct_points, record.rho) == (8, 16, doubled.rho)
    assert Fraction(record.bias) < Fraction(doubled.bias)
    assert scan_extremes(record.net)[0] == 0
    assert fill_net(doubled, time_limit=0) == doubled
    for j, level in np.argwhere(~record.net.matrices.any(axis=2)):
        for row in list(product((0, 1), repeat=4))[1:]:
            fuller = record.net.matrices.copy()
            fuller[j, level] = row
            assert not v.is_nnld(ps.DigitalNet(fuller))


def test_the_commands_say_whether_they_improved_on_the_catalog(nnld):
    outcome = nnld("search", "nets", "--m", 2, "--d", 9, "--json")
    assert (outcome.json["improved"], outcome.json["optimal"]) == (False, True)
    outcome = nnld("search", "nets", "--m", 4, "--d", 9, "--json")
    assert outcome.json["improved"]
    assert "improved on the catalog, which had rho 1..2" in outcome.err
    for command in (("nets", "--m", 4, "--d", 9), ("blocks", "--m", 17, "--d", 2)):
        assert "matches the best known" in nnld("search", *command).err


def test_refute_with_no_file_records_its_bound(nnld):
    cell = ("search", "refute", "--m", 3, "--d", 4, "--json", "--rho")
    assert not nnld(*cell, 3).json["improved"]
    assert nnld(*cell, 2).status == 1
    assert nnld("search", "refute", "--m", 4, "--d", 9, "--rho", 2, "--json").json["improved"]
    assert Catalog().net(4, 9).bound.refutation.rho == 2


def test_a_time_out_leaves_the_cell_open():
    record = search_net(12, 3, time_limit=0)
    assert (record.rho, record.rho_upper, record.optimal) == (8, 12, False)
    check_record(record)
    with pytest.raises(ps.UndecidedError):
        refute(9, 3, 7, time_limit=0)


def test_what_exists_cannot_be_refuted():
    with pytest.raises(ps.CheckError, match="nothing to refute"):
        refute(8, 3, 6)
