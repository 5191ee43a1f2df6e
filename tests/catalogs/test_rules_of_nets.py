"""The theorems that the catalog rests on, each beside a case that it does not cover."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given

from nnld import CheckError
from nnld import pointsets as ps
from nnld import verify as v
from nnld.catalogs import (
    SHIPPED,
    Catalog,
    Key,
    check_record,
    derived_net,
    fields_of,
    net_record,
    origin,
)
from nnld.catalogs.kinds.nets.blocks import is_block_net, net_bias
from nnld.catalogs.kinds.nets.reductions import carried_net
from nnld.search import refute, search_net
from nnld.search.nets.blocks import net_of_groups
from nnld.testing import block_nets

CATALOG = Catalog(SHIPPED)


def test_two_digits_from_one_block_may_break_nnld():
    # In the last, only a chain of rows links the two digits of the first coordinate.
    linked = [[[1, 0, 0], [0, 0, 1]], [[1, 1, 0], [0, 0, 0]], [[0, 1, 1], [0, 0, 0]]]
    assert not is_block_net(ps.DigitalNet(linked))
    for net in (ps.DigitalNet([[[1, 0], [1, 0]]]), ps.sobol_net(2, 2)):
        assert not is_block_net(net)
        assert not v.is_nnld(net)


@given(block_nets())
def test_the_bias_by_blocks_is_the_bias_of_the_points(net):
    longer = ps.DigitalNet(np.pad(net.matrices, [(0, 0), (0, 1), (0, 4)]))
    assert net_bias(longer) == net_bias(net) == v.bias(net)


@pytest.mark.parametrize("k", range(1, 16))
def test_in_three_dimensions_rho_reaches_three_quarters_of_m(k):
    triples = [((3 * i - 1) // 2, 3 * i // 2, 3 * (k - i) + 2) for i in range(1, k + 1)]
    tops = [a - a // 4 for a in range(1, 2 * k + 1)]
    singles = [(a, 3 * k + 1 - a, 3 * k + 1 - a) for a in tops]
    net = net_of_groups([tuple(sorted(group)) for group in triples + singles], 3 * k, 4 * k)
    assert (net.m, v.net_quality(net).rho) == (4 * k, 3 * k)
    assert is_block_net(net)


@pytest.mark.parametrize(
    ("m", "d"),
    [*product(range(2, 9), (3, 4)), (5, 5), (6, 5), pytest.param(5, 6, marks=pytest.mark.long)],
)
def test_nonsingular_nets_do_not_beat_the_permutations(m, d):
    record = CATALOG.net(m, d, nonsingular=True)
    assert (record.rho, record.rho_upper) == (v.best_permutation_rho(m, d),) * 2
    refute(m, d, record.rho + 1, nonsingular=True)  # the search, which does not know the theorem
    with pytest.raises(CheckError, match="nothing to refute"):
        refute(m, d, record.rho, nonsingular=True)


@pytest.mark.parametrize(("m", "d"), [(3, 4), (5, 5), (8, 3), (7, 4)])
def test_each_rule_gives_an_nnld_net_with_the_promised_rho(m, d):
    source = CATALOG.net(m, d)
    for more, fewer in product(range(1 - source.rho, 3), (0, 1)):
        record = carried_net(source, Key("nets", d - fewer, m + more, "any"))
        assert source.rho + min(more, 0) <= record.rho == v.net_quality(record.net).rho
        assert v.is_nnld(record.net)
        assert record.bias == str(v.bias(record.net))
        assert record.distinct_points == len(set(record.points()))


def test_a_net_that_gains_by_dropping_coordinates_states_its_true_rho():
    matrices = CATALOG.net(8, 3).net.matrices
    weak = net_record(ps.DigitalNet([*matrices, matrices[0]]), "any", origin("a test"))
    assert (weak.rho, carried_net(weak, Key("nets", 3, 8, "any")).rho) == (1, 6)


def test_halving_keeps_the_points_with_a_small_first_coordinate():
    source = CATALOG.net(7, 4)
    mixed = source.net.matrices @ np.triu(np.ones((7, 7), int)) % 2  # no row is a unit vector
    source = net_record(ps.DigitalNet(mixed), "any", source.origin)
    half = [np.floor(x * [128, 64, 64, 64]) / 64 for x in source.to_floats() if x[0] < 0.5]
    carried = carried_net(source, Key("nets", 4, 6, "any")).to_floats()
    assert sorted(carried.tolist()) == sorted(x.tolist() for x in half)


def test_every_cell_has_both_bounds_their_reasons_and_a_witness():
    cells = {(r.m, r.d, r.family): r for r in CATALOG.records("nets")}
    for m, d, family in product(range(1, 33), range(1, 9), ("any", "nonsingular")):
        record = cells[m, d, family]
        assert record.permutation_rho <= record.rho <= record.rho_upper <= m
        assert v.net_quality(record.net).rho == record.rho
        reasons = fields_of(record)["reasons"]
        assert reasons["lower"][-1].startswith(f"d={d}, m={m}: rho >= {record.rho} (")
        assert reasons["upper"][-1].startswith(f"d={d}, m={m}: rho <= {record.rho_upper} (")
        # No rule can improve a bound any further.
        for other, loss in (((m + 1, d), 0), ((m, d - 1), 0), ((m - 1, d), 1)):
            if served := cells.get((*other, "any")):
                assert served.rho >= record.rho - loss
                assert record.rho_upper <= served.rho_upper + loss


def test_a_derived_record_passes_the_check_of_a_stored_one():
    for m, d in ((5, 7), (32, 3), (2, 1)):
        check_record(CATALOG.net(m, d))


def test_the_derived_bounds_are_those_that_the_search_finds_unaided():
    for m, d in [(3, 3), (4, 3), (6, 3), (4, 6), (5, 4), (5, 7)]:
        found, known = search_net(m, d), CATALOG.net(m, d)
        assert (found.rho, found.rho_upper) == (known.rho, known.rho_upper)


def test_prune_keeps_just_what_no_rule_gives():
    own = Catalog("own", shipped=False)
    for m, d in [(2, 3), (2, 4), (3, 3), (3, 4), (3, 5), (4, 3)]:
        own.add(search_net(m, d))
    before = {record.key: (record.rho, record.rho_upper) for record in own.records()}
    own.prune()
    assert [(key.m, key.d) for key in own.cells()] == [(2, 3), (3, 4), (3, 5)]
    assert own.net(3, 4).bound.evidence == "derived"
    after = {key: derived_net(own, key) for key in before}
    assert {key: (r.rho, r.rho_upper) for key, r in after.items()} == before
    assert (own.prune(), own.check().failures) == ([], [])
