"""People read "proved", "reported" or "open", and "proved" only where there is a proof."""

from fractions import Fraction

import numpy as np
import pytest

from nnld import Catalog, PointSet, best_set
from nnld.catalogs import (
    BestSet,
    Product,
    checked_nudges,
    describe,
    describe_set,
    fields_of,
    listing,
    origin,
    set_record,
    stored_piece,
)

CATALOG = Catalog()


@pytest.mark.parametrize("style", ["text", "markdown", "latex"])
def test_a_table_for_people_does_not_call_a_reported_optimum_settled(style):
    shown = listing([CATALOG.array(4, 3, "bias")]).render(style)
    assert "reported" in shown
    assert "settled" not in shown


def test_programs_keep_their_words_for_it():
    record = CATALOG.array(4, 3, "bias")
    assert record.optimal
    assert fields_of(record)["optimal"] is True
    table = listing([record])
    assert table.rows[0][table.names.index("status")] == "settled"
    assert table.render("csv").endswith(",settled,solver's claim,reported\n")


def test_nothing_that_is_proved_rests_on_evidence_that_is_only_reported():
    for record in (CATALOG.count(4), CATALOG.array(4, 3), CATALOG.net(14, 3), CATALOG.rule(4, 1)):
        assert record.optimality == "proved"
        assert not {"exhaustive run", "solver's claim"} & {*fields_of(record)["evidence"].values()}
        assert "exhaustive run" not in str(listing([record]))


def test_a_set_on_one_axis_is_proved_best_only_if_it_is_evenly_spaced():
    uneven = set_record(PointSet([[0], [1]], 4), "nnld", origin("a test"), None)
    found = BestSet(1, Product("nnld", (stored_piece(uneven),)))
    assert describe_set(found, uneven).optimality == "open"
    assert describe_set(best_set(CATALOG, 1, 1, "nnld"), None).optimality == "proved"


def test_a_rule_is_proved_best_by_the_points_that_a_bracket_uses():
    steps = np.zeros((16, 1), int)
    steps[3] = 1
    record = checked_nudges(CATALOG.rule(4, 1), steps).record
    assert record.best_score > record.score == Fraction(1, 16)
    assert record.optimality == "open"
    assert [bound.side for bound in describe(record).bounds] == ["upper"]
