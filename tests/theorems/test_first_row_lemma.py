"""The first-row lemma, and the rank bounds that rest on it: docs/mathematics/{lemma,ranks}.md.

A row of a net is named by its place (j, p): it is row p of matrix j, both counted from 0.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import chain, permutations, product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from nnld import Catalog, DigitalNet, is_nnld
from nnld.search import nnld_matrices, rank_bound
from nnld.testing import nets, nnld_nets, patient_settings
from nnld.verify import check_certificate, net_quality

CATALOG = Catalog()
SOBOL = DigitalNet([[[1, 0], [0, 1]], [[1, 1], [0, 1]]])
HAMMERSLEY = DigitalNet([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
PERFECT = DigitalNet([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 1], [0, 1]]])  # t = 0 for d = 3

TWO_OR_THREE = st.integers(2, 3)
BINARY_NETS = nnld_nets(st.integers(2, 4), TWO_OR_THREE)
PRIME_NETS = BINARY_NETS | nnld_nets(TWO_OR_THREE, TWO_OR_THREE, 3) | nnld_nets(2, 3, 5)


def rank(net, places):
    return rank_of_rows(
        frozenset(tuple(net.matrices[place].tolist()) for place in places), net.base
    )


@cache
def rank_of_rows(rows, base):
    basis = []
    for row in rows:
        for pivot, known in basis:
            row = [
                (x * known[pivot] - y * row[pivot]) % base for x, y in zip(row, known, strict=True)
            ]
        if any(row):
            basis.append((np.flatnonzero(row)[0], row))
    return len(basis)


def prefix(depths):
    """Return the places of so many leading rows of each matrix."""
    return {(j, p) for j, depth in enumerate(depths) for p in range(depth)}


def is_independent(net, places):
    return rank(net, places) == len(places)


def has_its_last_rows_outside_the_span(net, depths):
    """The conclusion of the lemma, for one prefix and every matrix that it uses."""
    for i in np.flatnonzero(depths):
        rows = prefix(depths) | {(i, p) for p in range(net.rows)}
        if rank(net, rows - {(i, depths[i] - 1)}) == rank(net, rows):
            return False
    return True


def satisfies_the_lemma(net):
    every = product(range(net.rows + 1), repeat=net.d)
    independent = (depths for depths in every if is_independent(net, prefix(depths)))
    return all(has_its_last_rows_outside_the_span(net, depths) for depths in independent)


@pytest.mark.parametrize(("m", "base"), [(4, 2), (3, 3), (2, 5)])
@pytest.mark.parametrize("d", [2, 3])
@patient_settings(15)
@given(data=st.data())
def test_nnld_nets_satisfy_the_first_row_lemma(m, d, base, data):
    """In a prime base, the last row that an independent prefix takes of a matrix is not in the span
    of all other rows of that matrix and the prefix's rows of the others."""
    assert satisfies_the_lemma(data.draw(nnld_nets(m, d, base)))


def test_but_not_other_nets_nor_a_dependent_prefix():
    assert not is_nnld(SOBOL)
    assert not satisfies_the_lemma(SOBOL)
    assert satisfies_the_lemma(HAMMERSLEY)
    assert not has_its_last_rows_outside_the_span(HAMMERSLEY, (2, 1))


@pytest.mark.parametrize(("m", "d"), [(8, 3), (5, 4)])
def test_the_best_nets_satisfy_it(m, d):
    """The lemma again, for nets whose large rho random ones do not reach."""
    assert satisfies_the_lemma(CATALOG.net(m, d).net)


@pytest.mark.long
def test_the_221_nets_of_the_paper_satisfy_it():
    """The lemma again, for every nonsingular NNLD net (I, C) with m = 4."""
    assert [satisfies_the_lemma(DigitalNet([np.eye(4), c])) for c in nnld_matrices(4)] == [
        True
    ] * 221


def relations_of(net):
    """Return the sets of rows that sum to zero, in base 2."""
    sets_by_sum = {0: [frozenset()]}
    for place, row in np.ndenumerate(net.matrices @ (1 << np.arange(net.m))):
        more = defaultdict(list)
        for total, sets in sets_by_sum.items():
            more[total] += sets
            more[total ^ row] += [rows | {place} for rows in sets]
        sets_by_sum = more
    return [rows for rows in sets_by_sum[0] if rows]


def depths_of(net, rows):
    """Return the depths of the closure: the prefix that ends at the last of these rows."""
    return [max((p + 1 for j, p in rows if j == i), default=0) for i in range(net.d)]


def cut_after(depths, place):
    return prefix([place[1] + 1 if j == place[0] else depth for j, depth in enumerate(depths)])


def has_dependent_cuts(net):
    """Return whether the closure of each relation is dependent when cut after any of its rows."""
    cuts = (cut_after(depths_of(net, rows), row) for rows in relations_of(net) for row in rows)
    return not any(is_independent(net, cut) for cut in cuts)


def has_no_row_before_the_simple_relations(net):
    relations = relations_of(net)
    simple = [rows for rows in relations if len(dict(rows)) == len(rows)]
    for rows in relations:
        closure = prefix(depths_of(net, rows))
        inside = [dict(other) for other in simple if other <= closure]
        if any(all(p < other.get(j, -1) for other in inside) for j, p in rows):
            return False
    return True


@patient_settings(80)
@given(
    nnld_nets(TWO_OR_THREE, TWO_OR_THREE)
    | nets(TWO_OR_THREE, TWO_OR_THREE)
    | nets(TWO_OR_THREE, TWO_OR_THREE, nonsingular=True)
)
def test_the_lemma_can_be_read_off_the_relations(net):
    """In base 2, the lemma holds just when every cut closure of a relation is dependent, and just
    when no row of a relation comes before those of all simple relations in its closure."""
    assert has_dependent_cuts(net) == satisfies_the_lemma(net)
    assert has_no_row_before_the_simple_relations(net) == satisfies_the_lemma(net)


def test_but_a_net_that_satisfies_it_need_not_be_nnld():
    net = DigitalNet([[[1, 0], [0, 1]], [[1, 0], [1, 1]]])
    assert satisfies_the_lemma(net)
    assert not is_nnld(net)


def unblocked_words(net):
    """Yield each prefix Q, next row v, and word for v in them, none of whose last rows occurs in a
    relation of Q."""
    relations = relations_of(net)
    for depths in product(range(net.rows + 1), repeat=net.d):
        rows = prefix(depths)
        related = set(chain(*(relation for relation in relations if relation <= rows)))
        for word in relations:
            if len(word - rows) == 1 and not related & last_rows(net, word):
                (v,) = word - rows
                if v in enumerate(depths):
                    yield depths, v, word


def last_rows(net, word):
    return {(j, depth - 1) for j, depth in enumerate(depths_of(net, word)) if depth}


def are_earlier_rows_loose(net, words):
    """Part 1 of the proposition."""
    return not any(
        is_independent(net, cut_after(depths, row))
        for depths, _, word in words
        for row in word - last_rows(net, word)
    )


@patient_settings(30)
@given(BINARY_NETS)
@example(CATALOG.net(4, 3).net)
def test_a_next_row_has_a_word_whose_earlier_rows_are_loose(net):
    """If no last row of a word for v occurs in a relation of Q, its other rows are loose. And a row
    v in the span of the known rows has such a word, for the Q that ends at its last rows."""
    words = list(unblocked_words(net))
    assert are_earlier_rows_loose(net, words)

    least = defaultdict(list)  # for each v, the prefixes that end at the last rows of such a word
    for depths, v, word in words:
        if prefix(depths) | {v} == prefix(depths_of(net, word)):
            least[v].append(prefix(depths))
    for depths in product(range(net.rows + 1), repeat=net.d):
        known = prefix(depths)
        for v in enumerate(depths):
            if v[1] < net.rows and rank(net, known | {v}) == rank(net, known):
                assert any(rows <= known for rows in least[v])


def test_but_in_a_net_that_is_not_nnld_they_need_not_be():
    assert not are_earlier_rows_loose(SOBOL, unblocked_words(SOBOL))


def mean_rank(net, k=1):
    """Return the function h, with each k rows in turn taken as one."""

    def h(places):
        rows = [(j, k * p + i) for j, p in places for i in range(k)]
        orders = list(permutations(range(net.d)))
        ranks = [rank(net, [(order[j], p) for j, p in rows]) for order in orders]
        return Fraction(sum(ranks), k * len(orders))

    return h


def has_the_last_property(h, d, rho):
    for p, *others in product(range(rho + 1), repeat=d):
        if p + sum(others) <= rho:
            rows = prefix([rho, *others])
            if h(rows) < h(rows - prefix([p])) + p:
                return False
    return True


def check_the_properties(h, m, d, rho, data):
    everything = prefix([rho] * d)
    a, b = ({row for row in sorted(everything) if data.draw(st.booleans())} for _ in range(2))
    assert 0 <= h(a) <= len(a)
    assert h(everything) <= m
    assert h(a | b) >= h(a)
    assert h(a) + h(b) >= h(a | b) + h(a & b)
    assert has_the_last_property(h, d, rho)


@cache
def least_m(d, rho):
    """Return L(d, rho), as far as a checked certificate proves it."""
    certificate = rank_bound(d, rho)
    check_certificate(certificate)
    return certificate.bound


def best_nets(m):
    """Return a strategy for the best nets in base 2, and for permutation nets in other bases."""
    d = st.integers(2, 4)
    binary = st.builds(lambda m, d: CATALOG.net(m, d).net, m, d)
    odd = st.builds(lambda m, d, b: CATALOG.array(m, d).array.net(b), m, d, st.sampled_from([3, 5]))
    return binary | odd


@patient_settings(50)
@given(best_nets(st.integers(2, 8)) | PRIME_NETS, st.data())
def test_the_ranks_of_an_nnld_net_bound_m_below(net, data):
    """In a prime base the mean rank h of an NNLD net has the four properties, so m >= L(d, rho)."""
    rho = net_quality(net).rho
    check_the_properties(mean_rank(net), net.m, net.d, rho, data)
    assert rho == 0 or net.m >= least_m(net.d, rho)


def test_but_a_net_that_is_not_nnld_can_be_smaller():
    assert net_quality(PERFECT).rho == 2
    assert not has_the_last_property(mean_rank(PERFECT), 3, 2)
    assert least_m(3, 2) > PERFECT.m


@patient_settings(25)
@given(best_nets(st.integers(6, 12)), TWO_OR_THREE, st.data())
def test_a_rank_bound_scales_to_multiples_of_its_rho(net, k, data):
    """With k rows taken as one, h has the properties for rho and m/k, if the net has the strength
    k rho. So a certificate of m >= L for rho proves m >= k L for k rho."""
    rho = net_quality(net).rho // k
    check_the_properties(mean_rank(net, k), Fraction(net.m, k), net.d, rho, data)
    assert rho == 0 or net.m >= k * least_m(net.d, rho)


def test_but_not_to_its_divisors():
    diagonal = DigitalNet([[[1]]] * 3)
    assert is_nnld(diagonal)
    assert net_quality(diagonal).rho == 1
    assert diagonal.m < least_m(3, 2) / 2
