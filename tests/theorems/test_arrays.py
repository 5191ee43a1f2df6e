"""The best permutation arrays: docs/mathematics/arrays.md."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import Catalog, PermutationArray, bias, spectrum
from nnld.catalogs import greedy_array
from nnld.pointsets import largest_rho_array, rotation_array
from nnld.testing import arrays, patient_settings
from nnld.verify import array_rho, best_permutation_rho

SMALL_SIZES = [
    (m, d) for m in range(1, 6) for d in range(2, 7) if math.factorial(m) ** (d - 1) < 1500
]


@cache
def every_array(m, d):
    """Return all arrays, up to the names of the symbols."""
    symbols = range(1, m + 1)
    later_columns = product(permutations(symbols), repeat=d - 1)
    return [PermutationArray.from_columns([symbols, *columns]) for columns in later_columns]


def groups_of(array):
    """Return the row numbers of each symbol, in a fixed order."""
    symbols, columns = range(1, array.m + 1), array.columns
    return sorted(sorted(column.index(symbol) + 1 for column in columns) for symbol in symbols)


def terms_of(array):
    """Return the spectrum as a list, which compares in lexicographic order."""
    counts = spectrum(array)
    return [counts.get(w, 0) for w in range(2 * array.m + 1)]


def floor_plus_ceiling(m, d):
    return math.floor(m / d) + math.ceil(m / d)


@pytest.mark.parametrize(("m", "d"), SMALL_SIZES)
def test_the_largest_rho_is_floor_plus_ceiling(m, d):
    """For d >= 2, the largest rho of an m by d array is floor(m/d) + ceil(m/d)."""
    assert max(map(array_rho, every_array(m, d))) == floor_plus_ceiling(m, d)


def test_but_not_for_a_single_column():
    assert max(map(array_rho, every_array(3, 1))) < floor_plus_ceiling(3, 1)


@patient_settings(100)
@given(arrays(st.integers(1, 9), st.integers(2, 5)), st.integers(1, 40), st.integers(2, 12))
def test_larger_arrays_keep_to_that_rho_and_one_attains_it(array, m, d):
    """The same theorem, for sizes with too many arrays to try them all."""
    assert array_rho(array) <= floor_plus_ceiling(array.m, array.d)
    assert array_rho(largest_rho_array(m, d)) == floor_plus_ceiling(m, d)
    assert best_permutation_rho(m, d) == floor_plus_ceiling(m, d)


@cache
def groups_of_every_array(m, d):
    return [groups_of(array) for array in every_array(m, d)]


@patient_settings(100)
@given(st.sampled_from([(5, 2), (3, 3), (4, 3), (3, 4), (3, 5)]), st.data())
def test_groups_that_use_each_row_d_times_come_from_an_array(size, data):
    """Any m groups of d members that use each row number d times are those of some array."""
    m, d = size
    members = data.draw(st.permutations([*range(1, m + 1)] * d))
    groups = sorted(sorted(members[i * d : (i + 1) * d]) for i in range(m))
    assert groups in groups_of_every_array(m, d)


def test_but_groups_that_use_a_row_once_more_do_not():
    assert [[1, 1, 2], [1, 2, 2]] in groups_of_every_array(2, 3)
    assert [[1, 1, 2], [1, 1, 2]] not in groups_of_every_array(2, 3)


def greedy_groups(m, d):
    """Put each copy of each row number into the lightest group that has room."""
    groups = [[] for _ in range(m)]
    for row, _ in product(range(1, m + 1), range(d)):
        with_room = [group for group in groups if len(group) < d]
        lightest = min(with_room, key=lambda group: [group.count(a) for a in range(1, m + 1)])
        lightest.append(row)
    return sorted(groups)


@pytest.mark.parametrize(("m", "d"), SMALL_SIZES)
def test_the_greedy_groups_alone_have_the_least_spectrum(m, d):
    """An array has the least spectrum in lexicographic order just when it has the greedy groups."""
    least = min(map(terms_of, every_array(m, d)))
    for array in every_array(m, d):
        assert (terms_of(array) == least) == (groups_of(array) == greedy_groups(m, d))


def test_but_the_largest_rho_does_not_single_them_out():
    plain, greedy = rotation_array(2, 3, ordering="plain"), greedy_array(6, 3)
    assert array_rho(plain) == array_rho(greedy)
    assert terms_of(plain) > terms_of(greedy)


@patient_settings(80)
@given(arrays(st.integers(1, 12), st.integers(1, 9)), st.data())
def test_no_larger_array_comes_before_the_greedy_one(array, data):
    """The same theorem, against any array, and against one that is a single exchange away."""
    m, d = array.m, array.d
    greedy = greedy_array(m, d)
    assert groups_of(greedy) == greedy_groups(m, d)
    assert array_rho(greedy) == best_permutation_rho(m, d)

    column, *others = map(list, greedy.columns)
    i, k = data.draw(st.tuples(st.integers(0, m - 1), st.integers(0, m - 1)))
    column[i], column[k] = column[k], column[i]
    for rival in (array, PermutationArray.from_columns([column, *others])):
        assert terms_of(greedy) < terms_of(rival) or groups_of(rival) == groups_of(greedy)


def test_the_papers_preferred_ordering_has_the_greedy_groups():
    """When d divides m, the array that the paper prefers has the least spectrum."""
    for blocks, d in product(range(1, 6), range(2, 7)):
        assert groups_of(rotation_array(blocks, d)) == greedy_groups(blocks * d, d)


def test_but_its_plain_ordering_has_not():
    assert groups_of(rotation_array(2, 3, ordering="plain")) != greedy_groups(6, 3)


def weighted_spectrum(array, base):
    return sum(Fraction(count, base**w) for w, count in spectrum(array).items())


@patient_settings(80)
@given(arrays(st.integers(2, 4), st.integers(2, 3)), st.integers(2, 5))
def test_up_to_three_dimensions_the_bias_is_linear_in_the_spectrum(array, base):
    """For d <= 3 the bias is a constant plus a positive multiple of the sum of A_w b^-w."""
    mean = (1 + Fraction(1, base**array.m)) / 2  # of 1 - x on one axis
    variance = Fraction(base**2 - 1, 12)  # of a digit
    constant = mean**array.d - Fraction(1, 2**array.d)
    multiple = variance * mean ** (array.d - 2)
    assert bias(array.points(base)) == constant + multiple * weighted_spectrum(array, base)


def test_but_in_four_the_spectrum_does_not_settle_the_bias():
    pairs = {(weighted_spectrum(array, 2), bias(array)) for array in every_array(3, 4)}
    assert max(Counter(weighted for weighted, _ in pairs).values()) > 1
    assert bias(Catalog().array(7, 4, "bias").array) < bias(greedy_array(7, 4))
