"""NNLD digital nets of any matrices: docs/mathematics/nets.md."""

from collections import defaultdict
from functools import cache, reduce
from itertools import chain, combinations, product
from operator import xor

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from nnld import Catalog, DigitalNet, PointSet, is_nnld, sobol_net
from nnld.testing import block_nets, nets, nnld_nets, patient_settings
from nnld.verify import best_permutation_rho, net_quality, point_quality

CATALOG = Catalog()
SEVERAL = st.integers(2, 4)
BEST_NETS = st.builds(lambda m, d: CATALOG.net(m, d).net, st.integers(2, 8), st.integers(2, 5))
NNLD_NETS = BEST_NETS | nnld_nets(SEVERAL, SEVERAL) | block_nets(st.integers(2, 7), SEVERAL)


def rho_of(net):
    return net_quality(net).rho


@patient_settings(60)
@given(nnld_nets(SEVERAL, st.integers(2, 3)) | nnld_nets(3, 3, base=3) | BEST_NETS, st.data())
def test_making_later_rows_zero_keeps_a_net_nnld(net, data):
    """Cutting digits off the coordinates only moves points towards the origin."""
    matrices = net.matrices.copy()
    for matrix in matrices:
        matrix[data.draw(st.integers(1, net.m)) :] = 0
    assert is_nnld(DigitalNet(matrices, net.base))


def test_but_making_a_single_entry_zero_may_not():
    assert is_nnld(DigitalNet([[[1, 0], [1, 1]]]))
    assert not is_nnld(DigitalNet([[[1, 0], [1, 0]]]))


@cache
def partners(m):
    """Return each nonsingular C for which (I, C) is NNLD, found row by row."""
    found, identity = [np.zeros((m, m), int)], np.eye(m, dtype=int)
    # By Proposition 1 of the paper, each row has an odd number of ones.
    odd_rows = [row for row in product((0, 1), repeat=m) if sum(row) % 2]
    for k in range(m):
        longer = (matrix + np.outer(identity[k], row) for matrix in found for row in odd_rows)
        found = [c for c in longer if rho_of([c]) > k and is_nnld(DigitalNet([identity, c]))]
    return found


def nonsingular_nnld_nets(m, d, rho):
    """Return all of at least this rho whose first matrix is I, as a change of basis makes it."""
    identity = np.eye(m, dtype=int)
    strong = [c for c in partners(m) if rho_of([identity, c]) >= rho]
    found = [[identity]]
    for _ in range(d - 1):
        longer = ([*matrices, c] for matrices in found for c in strong)
        found = [net for net in longer if rho_of(net) >= rho and is_nnld(DigitalNet(net))]
    return found


@pytest.mark.parametrize(("m", "d"), [(2, 3), (3, 3), (3, 4), (4, 3), (4, 4)])
def test_nonsingular_nets_do_not_beat_the_permutations(m, d):
    """An NNLD net of nonsingular matrices has no larger rho than the best permutation net."""
    assert len(partners(m)) == {2: 2, 3: 11, 4: 221}[m]
    assert nonsingular_nnld_nets(m, d, best_permutation_rho(m, d) + 1) == []


@pytest.mark.parametrize(("m", "d"), [(3, 4), (8, 3)])
def test_but_singular_ones_do(m, d):
    net = CATALOG.net(m, d).net
    assert is_nnld(net)
    assert rho_of(net) > best_permutation_rho(m, d)


def test_but_at_the_best_rho_the_same_enumeration_finds_nets():
    assert nonsingular_nnld_nets(3, 3, best_permutation_rho(3, 3))


def test_in_a_nonsingular_net_the_point_with_one_digit_is_low_elsewhere():
    """A step of that proof: where x_1 = 2^-p, the first rho - p digits of x_2 are 0."""
    for matrix in partners(4):
        rho = rho_of([np.eye(4), matrix])
        assert not any(matrix[: rho - p, p - 1].any() for p in range(1, rho))


def test_but_not_in_sobols_net():
    net = sobol_net(2, 2)
    assert rho_of(net) == 2
    assert net.matrices[1, 0, 0] == 1


@patient_settings(150)
@given(block_nets(st.integers(1, 9), st.integers(1, 4)))
def test_block_nets_are_nnld(net):
    """A net is NNLD if no coordinate takes two digits from one block of the index."""
    assert is_nnld(net)


def test_but_two_digits_from_one_block_may_break_the_sign():
    assert not is_nnld(DigitalNet([[[1, 0], [1, 0]]]))
    assert not is_nnld(sobol_net(2, 2))


def blocks_of(net):
    """Return the rows of each block, as pairs of a row number and a bit mask."""
    blocks = []
    for (_, k), mask in np.ndenumerate(net.matrices @ (1 << np.arange(net.m))):
        linked = [block for block in blocks if any(mask & other for _, other in block)]
        blocks = [block for block in blocks if block not in linked]
        if mask:
            blocks.append([(k + 1, mask), *chain(*linked)])
    return blocks


def least_dependent_sum(net):
    """Return the least sum of the numbers of dependent rows in one block, but at most m + 1."""
    sums = [net.m + 1]
    for block, size in product(blocks_of(net), range(2, net.d + 1)):
        for rows in combinations(block, size):
            numbers, masks = zip(*rows, strict=True)
            if reduce(xor, masks) == 0:
                sums.append(sum(numbers))
    return min(sums)


@patient_settings(150)
@given(block_nets(st.integers(2, 9), SEVERAL))
@example(CATALOG.net(12, 3).net)
@example(CATALOG.net(11, 4).net)
def test_the_strength_of_a_block_net_is_seen_in_its_blocks(net):
    """A block net has rho >= r if none of the first r rows of a matrix is zero and, in each block,
    rows whose numbers sum to at most r are independent. The largest such r is rho."""
    first_zero_row = min([net.m + 1, *np.nonzero(~net.matrices.any(axis=2))[1] + 1])
    assert rho_of(net) == min(first_zero_row, least_dependent_sum(net)) - 1


def test_but_the_blocks_alone_do_not_tell_if_a_leading_row_is_zero():
    net = DigitalNet([[[1, 0], [0, 0]], [[0, 0], [1, 0]]])
    assert least_dependent_sum(net) > 2
    assert rho_of(net) == 0


def with_a_new_digit(net, place):
    """Give every coordinate a new digit of the index, after `place` of its own."""
    widened = np.pad(net.matrices, [(0, 0), (0, 0), (0, 1)])
    return DigitalNet(np.insert(widened, place, [0] * net.m + [1], axis=1))


def lower_half(net):
    """Keep the points with x_1 < 1/2, double x_1, and cut the last digit off the others."""
    numerators = (net.points().to_floats() * net.n).astype(int)
    half = numerators[numerators[:, 0] < net.n // 2]
    half[:, 1:] //= 2
    return PointSet(half, net.n // 2)


@patient_settings(100)
@given(NNLD_NETS)
def test_the_three_reductions_keep_a_net_nnld(net):
    """Dropping a coordinate or adding a last digit loses no rho. Halving loses at most 1."""
    rho = rho_of(net)
    for reduced in (DigitalNet(net.matrices[:-1]), with_a_new_digit(net, net.m)):
        assert is_nnld(reduced)
        assert rho_of(reduced) >= rho
    if rho >= 1:
        half = lower_half(net)
        assert half.n == net.n // 2
        assert is_nnld(half)
        assert point_quality(half, 2).rho >= rho - 1


def test_but_a_new_first_digit_loses_rho_and_a_net_of_no_strength_has_no_half():
    net = CATALOG.net(4, 3).net
    assert rho_of(with_a_new_digit(net, 0)) < rho_of(net)
    weak = DigitalNet([[[0, 0], [1, 0]], [[0, 1], [1, 0]]])
    assert is_nnld(weak)
    assert lower_half(weak).n == weak.n


def net_of_three_quarters(k):
    """Return the block net of the proof, which has m = 4k."""
    r, digits = 3 * k, iter(np.eye(4 * k, dtype=int))
    blocks = []  # each has three pairs of a row number and a row
    for s in range(2, r, 3):
        u, v = next(digits), next(digits)
        blocks.append([(s // 2, u), (s - s // 2, v), (r + 1 - s, u + v)])
    for a in [i - i // 4 for i in range(1, 2 * k + 1)]:
        u = next(digits)
        blocks.append([(a, u), (r + 1 - a, u), (r + 1 - a, u)])

    # Move each surplus down, so that three members are in each row.
    members = [(number, b, row) for b, block in enumerate(blocks) for number, row in block]
    members.sort(key=lambda member: member[0])
    waiting = defaultdict(list)
    for position, (number, b, row) in enumerate(members):
        assert number <= position // 3 + 1
        waiting[position // 3, b].append(row)

    # By Koenig's theorem, each matrix in turn finds a block for each of its rows.
    matrices = np.zeros((3, 4 * k, 4 * k), int)
    for matrix in matrices:
        is_free = [[bool(waiting[level, b]) for b in range(r)] for level in range(r)]
        for level, b in zip(*linear_sum_assignment(is_free, maximize=True), strict=True):
            matrix[level] = waiting[level, b].pop()
    return DigitalNet(matrices)


@pytest.mark.parametrize("k", range(1, 16))
def test_in_three_dimensions_rho_reaches_three_quarters_of_m(k):
    """For d = 3 and m = 4k a block net has rho = 3k. Halving it gives floor(3m/4) for other m."""
    net = net_of_three_quarters(k)
    assert rho_of(net) == 3 * k
    if k <= 3:  # the larger ones have too many points, and are NNLD as block nets
        assert is_nnld(net)


def test_but_in_four_it_does_not():
    assert CATALOG.net(4, 4).rho_upper < 3


def t_by_counting(matrices, base, ring="integers"):
    return point_quality(DigitalNet(matrices, base, ring=ring).points(), base).t


PRIMES_OF = {6: [2, 3], 10: [2, 5], 12: [2, 3], 4: [2], 9: [3]}


@pytest.mark.parametrize("base", PRIMES_OF)
@patient_settings(20)
@given(data=st.data())
def test_in_a_composite_base_t_is_the_largest_modulo_its_primes(base, data):
    """With arithmetic modulo b, t is the largest t modulo the primes that divide b."""
    m = st.integers(1, 3)
    net = data.draw(nets(m, base=base) | nets(m, base=base, nonsingular=True))
    by_primes = [t_by_counting(net.matrices % p, p) for p in PRIMES_OF[base]]
    assert t_by_counting(net.matrices, base) == max(by_primes)


def test_but_not_with_the_arithmetic_of_a_field():
    assert t_by_counting([[[2]]], 4, "field") < t_by_counting([[[2 % 2]]], 2)
