"""The upper bounds on nets: those that are shipped, and certificates and estimates in records."""

from pathlib import Path

import pytest
from msgspec import UNSET
from msgspec.structs import replace

from nnld.catalogs import SHIPPED, Catalog, Estimate, check_record, describe, origin
from nnld.common import CheckError
from nnld.search import bound_of, rank_bound

CATALOG = Catalog(SHIPPED)


def test_the_nets_are_settled_where_the_manual_says():
    assert [m for m in range(1, 33) if not CATALOG.net(m, 3).optimal] == [25]
    for d, most in {4: 18, 5: 15, 6: 13, 7: 14, 8: 13}.items():
        assert all(CATALOG.net(m, d).optimal for m in range(1, most + 1))


def test_few_cells_are_open():
    nets = [CATALOG.net(m, d) for m in range(1, 33) for d in range(2, 9)]
    widths = [net.rho_upper - net.rho for net in nets if not net.optimal]
    assert len(widths) <= 96
    assert sum(widths) <= 422


def test_three_dimensions_reach_three_quarters_of_m():
    assert all(CATALOG.net(m, 3).rho == 3 * m // 4 for m in range(2, 33))


def test_no_bound_on_rho_is_only_reported():
    assert not any(record.reported for record in CATALOG.records("nets"))


def with_certificate(d, rho):
    key, bound = bound_of(rank_bound(d, rho))
    return replace(CATALOG.net(key.m, key.d), bound=bound, reported=(), reasons=())


def test_a_certificate_serves_the_multiples_of_its_rho():
    # Strength 4 needs m >= 5.167, so 8 needs 10.33, and 20 needs 25.8; but 25 digits give 18.
    own = Catalog("own", shipped=False)
    own.add(with_certificate(3, 4))
    for m in (10, 11):
        own.add(replace(CATALOG.net(m, 4), bound=CATALOG.net(m, 2).bound, reported=(), reasons=()))
    assert (own.net(5, 3).rho_upper, own.net(5, 3).bound.evidence) == (3, "rank certificate")
    assert (own.net(10, 4).rho_upper, own.net(11, 4).rho_upper) == (7, 8)
    assert own.net(10, 4).bound.reasons == (
        "d=3, m=5: rho <= 3 (rank certificate)",
        "d=3, m=10: rho <= 7 (the same certificate, with 2 rows taken as one)",
        "d=4, m=10: rho <= 7 (dropping coordinates keeps rho)",
    )


def test_a_certificate_proves_only_its_own_cell_and_bound():
    record = with_certificate(3, 7)
    check_record(record)
    proof, bound = record.bound.certificate, record.bound
    check_record(replace(CATALOG.net(record.m - 1, 3), bound=bound))
    larger = CATALOG.net(record.m + 1, 3)
    wrong = [
        replace(record, bound=replace(bound, rho=bound.rho + 1)),
        replace(record, bound=replace(bound, certificate=UNSET)),
        replace(record, bound=replace(bound, evidence="streamed refutation")),
        replace(record, bound=replace(bound, certificate=replace(proof, lemma=proof.lemma[1:]))),
        replace(record, bound=replace(bound, certificate=replace(proof, numerator=10**10))),
        replace(record, reported=(bound,)),
        replace(larger, bound=replace(bound, rho=larger.rho)),
        replace(CATALOG.net(record.m, 4), bound=bound),
    ]
    for forged in wrong:
        with pytest.raises(CheckError):
            check_record(forged)


def test_the_command_stores_a_certificate_only_if_it_gains(nnld, monkeypatch):
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("nothing shipped"))
    for rho, least_m, improved in [(1, 1, False), (4, 6, True), (4, 6, False)]:
        fields = nnld("search", "bound", "--d", 3, "--rho", rho, "--json").json
        assert (fields["least_m"], fields["improved"]) == (least_m, improved)
    assert [path.name for path in Path("nnld-catalog/nets").iterdir()] == ["d03-m05-any.json"]
    assert Catalog().net(5, 3).bound.evidence == "rank certificate"


def test_an_estimate_is_shown_as_one_and_changes_no_claim():
    record = CATALOG.net(32, 8)
    estimated = replace(record, estimate=Estimate(record.rho + 1, 1200, 3 * 86400, origin("a")))
    assert estimated.digest == record.digest
    shown = {figure.label: figure.value for figure in describe(estimated).figures}
    assert shown["estimate"] == "to rule out rho=14, about 1,200 nodes, and 3 days of one core"
    Catalog().add(estimated)
    assert Catalog().net(32, 8).estimate.nodes == 1200
    assert not Catalog().net(32, 7).estimate
