from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import check_record
from nnld.search import count_nets, nnld_matrices, refute, search_net
from nnld.search.nets import exhaust, tree
from nnld.search.nets.count import count_root, count_shard
from nnld.search.nets.target import Target
from nnld.search.shards import merge_shards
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
    assert record.bound.evidence == ("theorem" if m == 1 else "replayed refutation")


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


def all_results(target):
    results, waiting = [], [target.root()]
    while waiting:
        results.append(exhaust.search_shard(target, waiting.pop()))
        waiting += results[-1].children
    return results


@pytest.mark.parametrize("target", [Target(6, 3, 4, True), Target(6, 4, 3, False)], ids=str)
def test_symmetry_and_small_shards_lose_no_net(monkeypatch, target):
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 100)
    monkeypatch.setattr(exhaust, "_LARGEST_BUDGET", 100)
    waiting, result = [target.root()], None
    while waiting and not (result and result.witness):
        result = exhaust.search_shard(target, waiting.pop())
        waiting += result.children
    assert result.name != "s"
    assert v.net_quality(target.net(result.witness)).rho >= target.rho


def test_the_verifier_takes_over_from_the_grid_scan(monkeypatch):
    monkeypatch.setattr(tree, "_SCAN_BITS", 4)
    assert search_net(3, 4).rho == search_net(5, 3).rho - 1 == 2


def test_a_merge_refuses_missing_repeated_and_mismatched_shards(monkeypatch):
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 2000)
    target = Target(7, 3, 6, False)
    root, results = target.root(), all_results(target)
    assert len(results) > 3
    assert merge_shards(root, results[::-1]).visited == sum(r.visited for r in results)
    stranger = all_results(Target(4, 3, 4, False))[0]
    for faulty, message in (
        (results[:-1], f"shard {results[-1].name} is missing"),
        (results + results[1:2], f"shard {results[1].name} is repeated"),
        ([stranger, *results[1:]], "shard s is mismatched"),
        ([*results, replace(results[-1], name="s2")], "shard s2 is mismatched"),
    ):
        with pytest.raises(ps.CheckError, match=message):
            merge_shards(root, faulty)


def test_the_shards_of_a_count_add_up():
    split = count_shard(4, count_root(4))
    results = [split, *(count_shard(4, child) for child in split.children)]
    assert merge_shards(count_root(4), results).total == 221


def test_a_time_out_leaves_the_cell_open():
    record = search_net(12, 3, time_limit=0)
    assert (record.rho, record.rho_upper, record.optimal) == (8, 12, False)
    check_record(record)
    with pytest.raises(ps.UndecidedError):
        refute(9, 3, 7, time_limit=0)


def test_what_exists_cannot_be_refuted():
    with pytest.raises(ps.CheckError, match="nothing to refute"):
        refute(8, 3, 6)
