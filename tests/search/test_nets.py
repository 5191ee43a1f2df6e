import math
from fractions import Fraction
from itertools import chain, combinations_with_replacement, product

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import Catalog, CatalogWarning, Key, RhoBound, check_record, net_record, origin
from nnld.search import count_nets, fill_net, nnld_matrices, refute, search_net
from nnld.search.nets import exhaust, job, refuting, tree, witnesses
from nnld.search.nets.target import Target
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
    monkeypatch.setattr(witnesses, "MAX_BLOCK_D", 0)
    assert search_net(3, 4).rho == search_net(5, 3).rho - 1 == 2


def test_a_numpy_flag_is_taken():
    assert search_net(4, 3, nonsingular=np.True_).family == "nonsingular"


def test_a_search_spends_nothing_on_a_cell_that_the_rules_settle(monkeypatch):
    monkeypatch.delattr(exhaust, "search_shard")
    assert search_net(14, 3, catalog=Catalog()).optimal
    assert search_net(12, 4, nonsingular=True).optimal


def test_the_tree_finds_what_the_constructions_miss_among_sparse_nets_first(monkeypatch):
    monkeypatch.setattr(witnesses, "MAX_BLOCK_D", 0)
    monkeypatch.setattr(job, "_HARD", 0.0)
    searched, search = [], exhaust.search_shard
    monkeypatch.setattr(exhaust, "search_shard", lambda *a: (searched.append(a[0]), search(*a))[1])
    monkeypatch.setattr(exhaust, "_FIRST_BUDGET", 1000)
    record = search_net(5, 5)
    assert (record.rho, record.rho_upper, record.permutation_rho) == (3, 3, 2)
    # These have no net of rho 3, which must not be taken for a bound.
    assert Target(5, 5, 3, False, sums=1) in searched


def test_a_sparse_search_keeps_to_its_number_of_sums():
    def witness(sums):
        target = Target(8, 3, 6, False, sums)
        return exhaust.search_shard(target, target.root()).witness

    assert witness(0) is None
    assert sum(row.bit_count() - 1 for row in set(chain(*witness(1)))) == 1


@pytest.mark.parametrize(
    ("limits", "evidence"),
    [(["_STORED_NUMBERS"], "streamed refutation"), (["_PROVED_NODES"], None)],
)
def test_a_refutation_too_large_to_store_is_streamed_or_else_only_reported(
    monkeypatch, limits, evidence
):
    for limit in limits:
        monkeypatch.setattr(job, limit, 0)
    monkeypatch.setattr(refuting, "_MOST_BOXES", 3)
    record = search_net(5, 3)
    assert (record.bound.refutation, record.optimal) == (None, bool(evidence))
    assert record.bound.evidence == evidence or record.rho_reported == 3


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
    net = witnesses.constructed(Key("nets", d, m, "any"), math.inf)
    assert v.net_quality(net).rho == rho == Catalog().net(m, d).rho_upper
    assert v.is_nnld(net)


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
        assert "no improvement" in nnld("search", *command).err


def test_refute_with_no_file_records_its_bound(nnld):
    cell = ("search", "refute", "--m", 3, "--d", 4, "--json", "--rho")
    assert (nnld(*cell, 3).json["improved"], nnld(*cell, 2).status) == (False, 1)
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
