"""The records of one-sided sets, and the query for the least bias."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from nnld import Catalog, CheckError, PointSet, bias, hammersley, star_discrepancy
from nnld.catalogs import (
    CatalogWarning,
    best_npld_product,
    best_set,
    check_record,
    listing,
    origin,
    papers_product,
    set_record,
    violation,
    write_document,
)

CATALOG = Catalog()
SIGNS = ["nnld", "npld"]


@given(st.integers(1, 2**53), st.data())
def test_a_record_holds_its_points_exactly(q, data):
    rows = st.lists(st.lists(st.integers(0, q), min_size=2, max_size=2), min_size=4, max_size=4)
    points = PointSet(data.draw(rows), q)
    assert list(set_record(points, "nnld", origin("a test"), None).points()) == list(points)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"bias": "1/1000"}, "bias is stated"),
        ({"star_discrepancy": "1/100"}, "star_discrepancy is stated"),
        ({"sign": "npld"}, "not closed NPLD"),
        ({"m": 3}, "2 texts of 8 bytes"),
        ({"d": 3}, "3 texts"),
        ({"denominator": 8}, "outside"),
        ({"numerators": ["é", "!"]}, "base64"),
    ],
)
def test_a_false_statement_fails_the_check(change, cause):
    record = set_record(hammersley(4), "nnld", origin("a test"), Fraction(11, 64))
    check_record(record)
    with pytest.raises(CheckError, match=cause):
        check_record(replace(record, **change))


def test_npld_is_not_enough_for_a_record():
    with pytest.raises(CheckError, match="not closed NPLD"):
        check_record(set_record(PointSet([[2, 1], [2, 1]], 2), "npld", origin("a test"), None))


def test_a_forged_set_never_reaches_a_query_or_a_bracket(nnld):
    centred = PointSet(2 * hammersley(4).numerators + 1, 32)
    forged = set_record(centred, "npld", origin("a forger"), None)
    write_document(Catalog().folder / forged.key.path, forged)
    with pytest.warns(CatalogWarning, match="set aside"):
        assert best_set(Catalog(), 4, 2, "npld").description == "shifted Hammersley points"
    request = ("--d", 2, "--budget", 32, "--method", "paper", "--exact", "--json")
    assert Fraction(nnld("bracket", "product", *request).json["lower"]) <= Fraction(1, 4)


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize(("m", "d"), [(0, 3), (1, 1), (5, 2), (6, 3), (4, 7), (9, 8), (3, 40)])
def test_the_best_set_is_what_it_says(m, d, sign):
    found = best_set(CATALOG, m, d, sign)
    points = found.points()
    assert (points.shape, bias(points), violation(points, sign)) == ((2**m, d), found.bias, None)
    assert found.star_discrepancy is None or found.star_discrepancy == star_discrepancy(points)


def test_the_best_set_is_no_worse_than_any_net_product_or_smaller_set():
    for m, d in product([2, 9, 15, 22], range(1, 10)):
        above, below = (best_set(CATALOG, m, d, sign).bias for sign in SIGNS)
        assert 0 < above <= best_set(CATALOG, m - 1, d, "nnld").bias
        assert d > 8 or above <= Fraction(CATALOG.net(m, d).bias)
        assert 0 > below >= papers_product(2**m, d, "npld").bias
        assert below >= best_set(CATALOG, m - 1, d, "npld").bias


def test_a_smaller_set_is_repeated_while_it_beats_the_products():
    found = best_set(CATALOG, 15, 3, "npld")
    assert found.description == "a set from the search (n=16384, d=3), with each point 2 times"
    assert (found.points().n, found.cell) == (2**15, None)


def test_both_signs_are_shipped_and_beat_the_papers_sets():
    for (d, most), sign in product({3: 14, 4: 12, 5: 10, 6: 10}.items(), SIGNS):
        for m in range(1, most + 1):
            papers = (
                Fraction(CATALOG.net(m, d).bias)
                if sign == "nnld"
                else papers_product(2**m, d, sign).bias
            )
            assert CATALOG.searched_set(m, d, sign).score <= abs(papers) * 2**m


def test_the_papers_product_takes_one_command(nnld):
    written = nnld("points", "npld-product", "--n", 100, "--d", 3, "--json").json
    assert written["n"] == best_npld_product(100, 3).n <= 100


def test_a_negative_bias_stays_a_number_in_csv():
    table = listing([CATALOG.searched_set(4, 3, "npld")], ["bias"])
    assert table.render("csv").startswith("bias\n-")
