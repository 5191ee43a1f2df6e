import errno
import json
import os
import re
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import pointsets as ps
from nnld.catalogs import (
    SHIPPED,
    Catalog,
    CatalogWarning,
    Checked,
    Key,
    RhoBound,
    ScoreBound,
    array_record,
    check_record,
    combine,
    digest_of,
    net_record,
    origin,
)
from nnld.common import disk
from nnld.search import refute

MADE = origin("a test")
PLAIN = array_record(ps.rotation_array(2, 3, ordering="plain"), "spectrum", MADE)
PREFERRED = array_record(ps.rotation_array(2, 3), "spectrum", MADE)


@pytest.fixture
def own():
    return Catalog("own", shipped=False)


def test_a_record_is_replaced_only_by_a_better_one(own):
    assert [own.add(r) for r in (PLAIN, PLAIN, PREFERRED, PLAIN)] == [True, False, True, False]
    assert own.array(6, 3) == PREFERRED


def test_queries_see_the_better_of_both_catalogs(own):
    own.add(PLAIN)
    assert Catalog("own").array(6, 3).optimal
    outside = array_record(ps.largest_rho_array(40, 3), "spectrum", MADE)
    own.add(outside)
    assert (Catalog("own").get(outside.key), Catalog("other").get(outside.key)) == (outside, None)


def test_the_best_array_is_known_for_every_size(own):
    record = Catalog().array(m=10, d=9)
    assert (record.rho, record.optimality, Catalog().array(10, 9, base=3).base) == (3, "proved", 3)
    check_record(record)
    assert own.array(10, 9) is Catalog().array(10, 9, "bias") is Catalog().array(10**6, 3) is None


def test_the_folder_comes_from_the_environment(monkeypatch):
    assert Catalog().folder == Path("nnld-catalog")
    monkeypatch.setenv("NNLD_CATALOG", "elsewhere")
    assert Catalog().folder == Path("elsewhere")


def test_witness_and_bound_improve_apart(own):
    best, proof = Catalog().net(3, 4), RhoBound(2, "replayed refutation", MADE, 0, refute(3, 4, 3))
    own.add(net_record(ps.largest_rho_array(3, 4).net(), "any", MADE, proof))
    assert (own.net(3, 4).rho, own.net(3, 4).rho_upper, own.net(3, 4).optimal) == (1, 2, False)
    own.add(replace(best, bound=RhoBound(3, "theorem", MADE)))
    assert own.net(3, 4) == replace(best, bound=proof)


def test_a_claim_of_a_solver_falls_to_the_theorem_or_to_a_witness(own):
    def claimed_best(record):
        return replace(record, bound=ScoreBound([*map(str, record.score)], "solver's claim", MADE))

    with pytest.raises(ps.CheckError, match="greedy array is better"):
        own.add(claimed_best(PLAIN))
    plain, preferred = (
        array_record(record.array, "bias", MADE, base=3) for record in (PLAIN, PREFERRED)
    )
    with pytest.raises(ps.CheckError, match="contradicts the greedy array"):
        own.add(claimed_best(plain))
    assert claimed_best(plain).optimality == "reported"
    with pytest.warns(CatalogWarning, match="set aside"):
        assert combine(claimed_best(plain), preferred) == preferred


def test_a_record_gives_its_points_in_any_base_that_applies():
    catalog = Catalog()
    array, net, rule = catalog.array(4, 3), catalog.net(8, 3), catalog.rule(4, 2)
    assert (array.points(3), array.points()) == (array.array.points(3), array.array.points(2))
    assert np.array_equal(array.to_floats(base=6), array.array.points(6).to_floats("down"))
    assert (net.points(2), rule.points()) == (net.net.points(), rule.rule.points())
    for record, message in ((net, "base 2 only"), (rule, "base 2 only"), (catalog.count(2), "no")):
        with pytest.raises(ps.InputError, match=message):
            record.to_floats(3)


def test_nothing_is_stored_unverified(own):
    for wrong in (replace(PREFERRED, bias="1/2"), net_record(ps.sobol_net(4, 3), "any", MADE)):
        with pytest.raises(ps.CheckError):
            own.add(wrong)
    assert own.records() == []


ARRAY, NET = Key("perm", 3, 6, "star"), Key("nets", 5, 5, "any")
BOUND = Key("nets", 3, 5, "any")
REPORT = {"rho": 3, "evidence": "exhaustive run", "origin": {"command": "", "versions": {}}}
TAMPERINGS = [
    (ARRAY, ["rho"], 5, "rho is stated as 5"),
    (ARRAY, ["spectrum", "5"], 2, "spectrum"),
    (ARRAY, ["bias"], "1/3", "bias"),
    (ARRAY, ["star_discrepancy"], "1/9", "star_discrepancy"),
    (ARRAY, ["star_discrepancy"], None, "lacks the value"),
    (ARRAY, ["pi", 0, 0], 2, "no permutation"),
    (ARRAY, ["bound", "values"], ["1/2"], "better than the bound"),
    (ARRAY, ["bound", "evidence"], "theorem", "no theorem"),
    (ARRAY, ["m"], 7, "holds the cell"),
    (NET, ["rho"], 7, "rho is stated as 7"),
    (NET, ["matrices", 0, 4], "11111", "not NNLD"),
    (NET, ["matrices", 0], ["11111"] * 4, "5 matrices, each of 5 rows"),
    (NET, ["matrices"], [["10000"] * 5] * 4, "5 matrices"),
    (NET, ["bias"], "1/3", "bias"),
    (NET, ["star_discrepancy"], "1/3", "star_discrepancy"),
    (BOUND, ["bound", "rho"], 4, "the refuted"),
    (BOUND, ["bound", "rho"], 2, "impossible"),
    (NET, ["reported"], [REPORT | {"rho": 2}], "impossible"),
    (BOUND, ["bound", "evidence"], "theorem", "theorem"),
    (BOUND, ["bound", "refutation"], None, "refutation must be present"),
    (BOUND, ["bound", "refutation", "tree"], [], "branches are missing"),
    (Key("count", 2, 4), ["total"], 222, "total is stated as 222, but is 221"),
    (Key("count", 2, 4), ["permutation"], 23, "permutation"),
    (Key("rule", 2, 4), ["faces", 2, "max"], "1/100", "a face"),
    (Key("rule", 2, 4), ["rule", "offset", 0], 7, "a face"),
    (Key("rule", 2, 4), ["faces"], [], "number of faces"),
]


def copy_of(key):
    path = Path("own", key.path)
    path.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copyfile(SHIPPED / key.path, path))


@pytest.mark.parametrize(("key", "where", "value", "message"), TAMPERINGS)
def test_check_recomputes_a_tampered_record_even_with_a_fresh_digest(
    own, key, where, value, message
):
    path = copy_of(key)
    document = json.loads(path.read_text())
    part = document["content"]
    for step in where[:-1]:
        part = part[step]
    part[where[-1]] = value
    path.write_text(json.dumps(document | {"digest": digest_of(document["content"])}))
    [failure] = own.check().failures
    assert re.search(f"{path.name}.*({message})", failure)


def test_the_digest_catches_an_edit_that_cannot_be_recomputed(own):
    path = copy_of(ARRAY)
    path.write_text(path.read_text().replace("exhaustive run", "solver's claim"))
    assert "digest" in own.check().failures[0]
    with pytest.raises(ps.InputError, match="damaged"):
        own.get(ARRAY)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 10**5, "damaged"),
        (lambda text: text.replace('"rho"', '"extra": 1, "rho"'), "damaged"),
        (lambda text: re.sub('"format": .', '"format": 4', text), "format 4 is newer"),
        (lambda text: re.sub('"format": .', '"format": 0', text), "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name_and_never_overwritten(own, damage, message):
    path = copy_of(PREFERRED.key)
    path.write_text(content := damage(path.read_text()))
    with pytest.raises(ps.InputError, match=f"{path.name}: {message}"):
        own.add(PREFERRED)
    assert path.read_text() == content


class FullFile:
    def __init__(self, *arguments):
        self._file = open(*arguments)  # noqa: SIM115

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._file.close()

    def write(self, content):
        self._file.write(content[:40])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("step", ["open", "write", "fsync", "replace", "sync folder"])
def test_a_failure_at_each_step_of_a_write_loses_nothing(own, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    own.add(PLAIN)
    with monkeypatch.context() as patch:
        if step in ("open", "write"):
            writer = fail if step == "open" else FullFile
            opener = lambda path, mode, **_: (writer if "x" in mode else open)(path, mode)  # noqa: E731
            patch.setattr(disk, "open", opener, raising=False)
        else:
            patch.setattr(*((disk, "_sync_folder") if step == "sync folder" else (os, step)), fail)
        with pytest.raises(OSError, match=r"No space.*d03-m06"):
            own.add(Checked(PREFERRED))
    assert own.array(6, 3) == (PREFERRED if step == "sync folder" else PLAIN)
    assert (own.check().failures, list(own.folder.rglob("*.tmp"))) == ([], [])
    own.add(PREFERRED)
    assert own.array(6, 3) == PREFERRED


def test_merge_takes_the_better_records_and_verifies_them(own):
    other = Catalog("other", shipped=False)
    own.add(PLAIN)
    other.add(PREFERRED)
    other.add(Catalog().count(3))
    assert own.merge("other") == [Key("count", 2, 3), PREFERRED.key]
    assert own.merge("other") == []
    other.add(Checked(replace(Catalog().count(4), total=222)))
    with pytest.raises(ps.CheckError, match=r"d02-m04\.json.*222"):
        own.merge("other")
    assert own.count(4) is None
    with pytest.raises(ps.InputError, match="no catalog record"):
        own.merge("nowhere")


def test_no_bound_may_be_below_the_permutation_nets():
    stacked = net_record(ps.DigitalNet([np.eye(3)] * 2), "any", MADE)
    with pytest.raises(ps.CheckError, match="impossible"):
        check_record(replace(stacked, bound=RhoBound(2, "exhaustive run", MADE)))


def test_the_figures_of_an_array_must_be_those_of_its_base():
    in_base_2 = Catalog().array(4, 3)
    bias = array_record(in_base_2.array, "spectrum", MADE, base=3).bias
    with pytest.raises(ps.CheckError, match="star_discrepancy"):
        check_record(replace(in_base_2, base=3, bias=bias))


def test_a_rule_must_have_the_size_of_its_cell():
    with pytest.raises(ps.CheckError, match=r"\(m, d\) is stated"):
        check_record(replace(Catalog().rule(5, 2), m=4))


def test_a_singular_matrix_is_no_member_of_the_nonsingular_family():
    with pytest.raises(ps.CheckError, match="matrix 2 is singular"):
        check_record(net_record(ps.DigitalNet([np.eye(2), [[0, 1], [0, 0]]]), "nonsingular", MADE))


def test_a_refutation_for_nonsingular_matrices_does_not_bound_the_others():
    proof = RhoBound(1, "replayed refutation", MADE, 0, refute(3, 4, 2, nonsingular=True))
    with pytest.raises(ps.CheckError, match="the refuted"):
        check_record(net_record(ps.largest_rho_array(3, 4).net(), "any", MADE, proof))


def test_an_array_below_the_largest_rho_is_no_record():
    poor = array_record(ps.PermutationArray([[1, 1], [2, 2]]), "spectrum", MADE, star=Fraction(1))
    with pytest.raises(ps.CheckError, match="2 can be had"):
        check_record(poor)
