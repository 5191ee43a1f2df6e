from fractions import Fraction
from itertools import product

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from nnld import DigitalNet, InputError, as_point_set, pointsets, t_value
from nnld import verify as v
from nnld.bounds import Measure
from nnld.catalogs.kinds.nets.blocks import is_block_net
from nnld.testing import (
    arrays,
    block_nets,
    coordinates,
    monotone_functions,
    nets,
    nnld_nets,
    nnld_sets,
    npld_sets,
    patient_settings,
    point_sets,
)

FEW, PLANE = st.integers(1, 5), st.integers(1, 2)


def examples(strategy, count):
    drawn = []
    patient_settings(count)(given(strategy)(lambda example: drawn.append(example)))()
    return drawn


@given(nnld_sets(FEW), npld_sets(FEW), npld_sets(FEW, closed=True))
def test_the_sets_have_their_sign_by_the_definition(nnld, npld, closed):
    assert v.reference_extremes(nnld).nnld
    assert v.reference_extremes(npld).npld
    assert v.reference_closed_npld(closed)


@pytest.mark.parametrize("strategy", [nnld_sets(7, 3), npld_sets(7, 3, closed=True)])
def test_the_sets_are_varied_and_few_are_products(strategy):
    sets = set(examples(strategy, 60))
    assert {(points.n, points.d) for points in sets} == {(7, 3)}
    assert sum(len(v.cartesian_factors(points)) == 1 for points in sets) > 30
    assert sum(len(set(points)) >= 4 for points in sets) > 20


@pytest.mark.parametrize(
    ("strategy", "has_sign"), [(nnld_sets(2, 2), v.is_nnld), (npld_sets(2, 2), v.is_npld)]
)
def test_every_small_set_with_the_sign_can_come_up(strategy, has_sign):
    halves = list(product([0, 0.5, 1], repeat=2))
    wanted = set(filter(has_sign, map(as_point_set, product(halves, repeat=2))))
    assert len(wanted) >= 4
    for points in sorted(wanted, key=repr)[:3]:
        assert find(strategy, points.__eq__, settings=patient_settings(3000)) == points


def test_nonsingular_nets_are_so_and_are_not_only_those_of_determinant_one():
    found = examples(nets(m=PLANE, d=1, base=5, nonsingular=True), 100)
    assert {t_value(net) for net in found} == {0}
    assert {int(net.matrices[0, 0, 0]) for net in found if net.m == 1} == {1, 2, 3, 4}


@pytest.mark.parametrize(("m", "base"), [(3, 2), (2, 3)])
def test_nnld_nets_have_their_sign_and_most_have_some_strength(m, base):
    found = examples(nnld_nets(m, 3, base), 40)
    assert {(net.m, net.rows, net.d, net.base) for net in found} == {(m, m, 3, base)}
    assert all(map(v.is_nnld, found))
    assert sum(t_value(net) < m for net in found) > 20
    assert sum((net.matrices.sum(axis=2) > 1).any() for net in found) > 10


def test_every_small_nnld_net_can_come_up():
    every = (DigitalNet([[bits[:2], bits[2:]]]) for bits in product((0, 1), repeat=4))
    assert set(examples(nnld_nets(2, 1), 300)) == set(filter(v.is_nnld, every))


def test_block_nets_are_so_and_have_blocks_of_several_digits():
    found = examples(block_nets(6, 3), 60)
    assert all(map(is_block_net, found))
    assert sum((net.matrices.sum(axis=2) > 1).any() for net in found) > 20
    assert sum(t_value(net) < 6 for net in found) > 20


def test_a_bad_size_is_refused_when_it_is_given_or_drawn():
    with pytest.raises(InputError, match="d must be at least 1, not 0"):
        arrays(d=0)
    with pytest.raises(InputError, match="n must be at least 1, not 0"):
        examples(nnld_sets(st.just(0)), 1)
    with pytest.raises(InputError, match="atoms_at has dimension 1, not 2"):
        monotone_functions(2, atoms_at=[[0]])


def test_patient_settings_leave_the_default_alone():
    before = repr(settings.default)
    seeded, fresh = patient_settings(7), patient_settings(seeded=False)
    assert (seeded.max_examples, seeded.deadline, seeded.derandomize) == (7, None, True)
    assert (fresh.max_examples, fresh.derandomize) == (1000, False)
    assert repr(settings.default) == before


SHOWN = {
    "nnld_sets": nnld_sets(n=6, d=2),
    "npld_sets": npld_sets(n=6, d=2, closed=True),
    "point_sets": point_sets(n=6, d=2, near_ties=True),
    "coordinates": coordinates(near_ties=True).filter(lambda x: x.denominator > 8),
    "arrays": arrays(m=3, d=2),
    "nets": nets(m=2, d=2, base=3, nonsingular=True),
    "nnld_nets": nnld_nets(m=2, d=2, base=3),
    "block_nets": block_nets(m=3, d=2),
    "monotone_functions": monotone_functions(2, atoms_at=[["1/3", 0]]),
}


@pytest.mark.parametrize("strategy", SHOWN.values(), ids=SHOWN)
def test_a_counterexample_can_be_pasted_back(strategy):
    tried = []

    @settings(phases=[Phase.generate, Phase.shrink], report_multiple_bugs=False)
    @given(strategy)
    def conjecture(example):
        tried.append(example)
        assert example == tried[0]

    with pytest.raises(AssertionError) as failure:
        conjecture()
    (shown,) = (note for note in failure.value.__notes__ if "conjecture(" in note)
    names = {"conjecture": dict, "Fraction": Fraction, "Measure": Measure, **vars(pointsets)}
    assert eval(shown[shown.index("conjecture(") :], names) == {"example": tried[-1]}
