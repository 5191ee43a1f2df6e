"""What the catalog may believe. Each false record here comes with a fresh digest."""

import shutil
import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from msgspec.structs import replace

from nnld import CheckError, InputError, bracket
from nnld import pointsets as ps
from nnld.bounds.integrands import minimum
from nnld.catalogs import (
    KINDS,
    Catalog,
    CatalogWarning,
    Checked,
    Face,
    Key,
    RhoBound,
    ScoreBound,
    check_record,
    is_fewest,
    net_record,
    origin,
    select,
    write_document,
)
from nnld.search import refutation_steps, refute
from nnld.verify import Refutation, Step

MADE = origin("a test")
SHIPPED = Catalog("nothing")

pytestmark = pytest.mark.filterwarnings("error::nnld.catalogs.CatalogWarning")


@pytest.fixture(autouse=True)
def empty_ledger(monkeypatch, tmp_path):
    monkeypatch.setenv("NNLD_CACHE", str(tmp_path / "cache"))


def plant(record, folder="nnld-catalog"):
    """Put a record into a folder, as someone with an editor could."""
    write_document(path := Path(folder, record.key.path), record)
    return path


def claiming(m, d, rho, evidence="exhaustive run"):
    return net_record(ps.largest_rho_array(m, d).net(), "any", MADE, RhoBound(rho, evidence, MADE))


@pytest.mark.parametrize(
    ("false", "witness"),
    [((8, 3, 5), "rho = 6"), ((11, 6, 3), "rho = 5"), ((4, 7, 1), "rho = 2")],
    ids=["by its own cell", "by a neighbour", "by a larger d"],
)
def test_a_bound_that_a_known_net_beats_does_not_get_in(nnld, false, witness):
    record = claiming(*false)
    path = plant(record, "theirs")
    for command in (("check", "--catalog", "theirs"), ("merge", "theirs")):
        outcome = nnld("catalog", *command)
        assert outcome.status == 1
        for part in (str(path), "contradicts", witness):
            assert part in outcome.err
    for form in (record, Checked(record)):
        with pytest.raises(CheckError, match="contradicts"):
            Catalog("fresh", shipped=False).add(form)
    assert not list(Path().glob("[nf]*/nets/*"))


@pytest.mark.long
def test_one_that_is_in_already_is_set_aside_and_breaks_nothing(nnld):
    commands = [("catalog", "list", "--d", "3,5"), ("catalog", "list", "--grid", "--m", "8..12")]
    commands += [("bracket", "product", "--d", 3, "--budget", 600, "--method", "paper", "--json")]
    honest = [nnld(*command).out for command in commands]
    plant(claiming(8, 3, 5))
    plant(claiming(11, 6, 3))
    with warnings.catch_warnings(action="always"):
        assert [nnld(*command).out for command in commands] == honest != [""] * 3
        assert nnld("catalog", "report").status == 0
    with pytest.warns(CatalogWarning, match=r"d06-m11-any\.json.*set aside.*catalog prune"):
        assert Catalog().net(11, 6) == SHIPPED.net(11, 6)


def test_the_honest_record_then_replaces_it():
    plant(claiming(8, 3, 5))
    Catalog("honest").add(SHIPPED.net(8, 3))
    with pytest.warns(CatalogWarning, match="set aside"):
        assert Catalog().merge("honest") == [Key("nets", 3, 8, "any")]
    own = Catalog(shipped=False)
    assert (own.net(8, 3).rho, own.net(8, 3).reported, own.check().failures) == (6, (), [])


def test_prune_removes_it_too():
    plant(claiming(8, 3, 5))
    with pytest.warns(CatalogWarning):
        assert Catalog(shipped=False).prune() == [Key("nets", 3, 8, "any")]
    assert Catalog().net(8, 3).optimal


@pytest.mark.parametrize("evidence", ["exhaustive run", "streamed refutation"])
def test_a_made_up_run_is_only_reported_and_displaces_no_proof(nnld, evidence):
    own = Catalog(shipped=False)
    proof = RhoBound(4, "replayed refutation", MADE, refutation=refute(5, 3, 5))
    own.add(replace(claiming(5, 3, 5), bound=proof))
    plant(claiming(5, 3, 3, evidence), "theirs")
    own.merge("theirs")
    record = Catalog(shipped=False).net(5, 3)
    assert (record.bound, record.rho_upper, record.rho_reported) == (proof, 4, 3)
    assert (record.optimal, record.optimality) == (False, "reported")
    assert record.reported[0].evidence == "exhaustive run"
    assert not is_fewest(own, 3, 6, 4)
    assert own.check().on_trust == 1


@pytest.mark.long
def test_every_view_tells_a_reported_bound_from_a_proved_one(nnld):
    proved = SHIPPED.net(32, 5)
    assert proved.rho < proved.rho_upper
    Catalog().add(replace(proved, bound=RhoBound(proved.rho, "exhaustive run", MADE)))
    cell, rho = ("--m", 32, "--d", 5), proved.rho
    shown = nnld("catalog", "show", "nets", *cell, "--json").json
    assert (shown["optimal"], shown["optimality"]) == (False, "reported")
    assert (shown["rho_upper"], shown["rho_reported"]) == (proved.rho_upper, rho)
    assert "reported, among" in nnld("catalog", "show", "nets", *cell).out
    listed = nnld("catalog", "list", *cell, "--family", "any", "--format", "csv").out
    assert ",open," in listed
    assert listed.endswith(f",reported,{rho}\n")
    assert f"[{rho}?]" in nnld("catalog", "list", *cell, "--grid").out
    assert "exhaustive run alone: (5, 32)" in nnld("catalog", "report").out
    assert "is reported" in repr(Catalog().net(32, 5))
    above = Catalog().net(32, 6)
    assert (above.rho_upper, above.rho_reported) == (SHIPPED.net(32, 6).rho_upper, rho)


@pytest.mark.parametrize("evidence", ["derived", "theorem", "replayed refutation"])
def test_a_bound_is_not_proved_by_the_name_of_its_evidence(evidence):
    honest = SHIPPED.net(32, 5)
    plant(claiming(32, 5, honest.rho, evidence))
    with warnings.catch_warnings(action="ignore"):
        assert Catalog().net(32, 5).rho_upper == honest.rho_upper


def test_a_refutation_with_a_gap_bounds_no_cell():
    honest = [SHIPPED.net(m, 5) for m in (31, 32)]
    gap = Refutation(31, 5, honest[0].rho + 1, False, [], [], [])
    plant(replace(honest[0], bound=RhoBound(gap.rho - 1, "replayed refutation", MADE, 0, gap)))
    with pytest.warns(CatalogWarning, match="branches are missing"):
        assert [Catalog().net(m, 5) for m in (31, 32)] == honest


def test_a_record_made_by_hand_does_not_count_its_report_as_proved():
    record = claiming(5, 3, 3)
    assert (record.rho_upper, record.rho_reported, record.optimal) == (5, 3, False)


def test_a_witness_beats_a_stored_report_with_a_warning(monkeypatch):
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("nothing shipped"))
    own = Catalog("own", shipped=False)
    own.add(claiming(8, 3, 6))
    own.add(claiming(8, 3, 5))
    with pytest.warns(CatalogWarning, match="rho = 6 beats the reported bound 5"):
        own.add(SHIPPED.net(8, 3))
    assert (own.net(8, 3).rho, own.net(8, 3).rho_reported) == (6, 6)


def test_a_bound_on_the_bias_must_agree_with_the_arrays_of_other_objectives():
    poor = replace(SHIPPED.array(12, 4, "star"), objective="bias")
    false = replace(poor, bound=ScoreBound([poor.bias], "solver's claim", MADE))
    with pytest.raises(CheckError, match="contradicts the array"):
        Catalog().add(false)
    plant(false)
    with pytest.warns(CatalogWarning, match="set aside"):
        assert Catalog(shipped=False).array(12, 4, "bias").bound is None


def false_rule(m=10):
    rule = SHIPPED.rule(m, 2)
    return replace(rule, faces=[Face(face.axes, "0", "0") for face in rule.faces])


@pytest.mark.parametrize("put", [plant, lambda record: Catalog().add(Checked(record))])
def test_a_false_rule_does_not_make_a_bracket_miss(nnld, put):
    command = ("bracket", "minimum", "--d", 2, "--budget", 1100, "--method", "faces", "--json")
    honest = nnld(*command).json
    put(false_rule())
    with pytest.warns(CatalogWarning, match=r"d02-m10\.json.*a face.*set aside"):
        result = bracket(minimum, 2, budget=1100, method="faces")
    assert result.lower <= Fraction(1, 3) <= result.upper
    with warnings.catch_warnings(action="always"):
        assert nnld(*command).json == honest


def test_nor_does_a_net_that_is_not_nnld():
    honest = bracket(minimum, 3, budget=600, method="paper")
    for m in range(5, 10):
        plant(net_record(ps.sobol_net(m, 3), "any", MADE))
    with pytest.warns(CatalogWarning, match="not NNLD"):
        result = bracket(minimum, 3, budget=600, method="paper")
    assert (result.lower, result.upper) == (honest.lower, honest.upper)


def test_nor_does_it_reach_other_cells_by_the_rules():
    honest = [SHIPPED.net(m, d) for m, d in ((5, 3), (7, 3), (6, 4))]
    plant(replace(net_record(ps.sobol_net(6, 4), "any", MADE), rho=6))
    with pytest.warns(CatalogWarning, match="rho is stated as 6"):
        assert [Catalog().net(r.m, r.d) for r in honest] == honest


def test_a_false_array_or_count_is_set_aside():
    plant(replace(SHIPPED.array(6, 3, "bias"), bias="1/1000", bound=None))
    plant(replace(SHIPPED.count(3), total=12))
    with pytest.warns(CatalogWarning, match="bias is stated"):
        assert Catalog().array(6, 3, "bias") == SHIPPED.array(6, 3, "bias")
    with pytest.warns(CatalogWarning, match="bias is stated"):
        assert Catalog().net(6, 3) == SHIPPED.net(6, 3)
    with pytest.warns(CatalogWarning, match="total is stated"):
        assert Catalog().count(3).total == 11


def test_a_damaged_file_is_an_error_for_its_own_cell_only(nnld):
    plant(SHIPPED.net(5, 3)).write_text("{")
    with pytest.raises(InputError, match=r"d03-m05-any\.json: damaged.*move it away"):
        Catalog().get(Key("nets", 3, 5, "any"))
    with pytest.warns(CatalogWarning, match="damaged"):
        assert select(Catalog(), family="any", d=3, m=6)[0].optimal


def test_a_merge_takes_the_good_records_beside_a_bad_one():
    plant(replace(SHIPPED.count(2), total=3), "theirs")
    plant(SHIPPED.count(3), "theirs")
    with pytest.raises(CheckError, match=r"(?s)d02-m02\.json.*improved 1 cell"):
        Catalog().merge("theirs")
    assert Catalog(shipped=False).records() == [SHIPPED.count(3)]


def test_a_record_is_verified_once_on_a_machine_and_again_on_another(monkeypatch):
    calls, check = [], KINDS["nets"].check_witness
    monkeypatch.setattr(KINDS["nets"], "check_witness", lambda *a: (calls.append(a), check(*a)))
    plant(record := net_record(ps.largest_rho_array(3, 9).net(), "any", MADE))
    for _ in range(2):
        assert Catalog(shipped=False).net(3, 9).rho == record.rho
    assert len(calls) == 1
    check_record(record)  # which always recomputes
    shutil.rmtree("cache")
    Catalog(shipped=False).net(3, 9)
    assert len(calls) == 3


def test_a_cache_that_cannot_be_written_does_no_harm():
    Path("cache").write_text("a file in the way")
    assert Catalog().add(net_record(ps.largest_rho_array(2, 11).net(), "any", MADE))
    assert Catalog().net(2, 11).rho == 1


def test_an_edit_is_noticed_by_a_catalog_that_is_open():
    own = Catalog(shipped=False)
    own.add(SHIPPED.rule(4, 2))
    assert own.rule(4, 2)
    plant(false_rule(4))
    with pytest.warns(CatalogWarning):
        assert own.rule(4, 2) is None


def test_a_deep_check_turns_a_report_into_a_proof_on_this_machine(nnld):
    own = Catalog(shipped=False)
    own.add(claiming(5, 3, 3))
    own.add(claiming(6, 3, 4))
    assert not own.net(5, 3).optimal
    report = nnld("catalog", "check", "--deep", "--catalog", own.folder, "--json").json
    assert report["streamed"] == ["no NNLD digital net in base 2 has m=5, d=3, rho=4"]
    assert (report["passed"], report["on_trust"]) == (2, 0)
    evidence = [(r.optimal, r.bound.evidence) for r in own.records()]
    assert evidence == [(True, "streamed refutation"), (True, "derived")]
    shutil.rmtree("cache")
    assert [r.optimality for r in Catalog(shipped=False).records()] == ["reported"] * 2


def test_a_deep_check_exposes_a_false_report_and_does_not_trust_the_prover(monkeypatch):
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("nothing shipped"))
    own = Catalog(shipped=False)
    own.add(claiming(3, 4, 1))
    assert own.check().failures == []
    assert "nothing to refute" in own.check(prover=refutation_steps).failures[0]
    assert "nothing rules out" in own.check(prover=lambda _: [Step(0, [], [], [])]).failures[0]
    assert not own.net(3, 4).optimal
    plant(claiming(3, 4, 1, "streamed refutation"))  # the failed attempts left no trust behind
    assert not Catalog(shipped=False).net(3, 4).optimal
