import ast
import json
import random
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from nnld.catalogs import Catalog, write_document
from nnld.common import CheckError, InputError, LimitError, UndecidedError
from nnld.search import rank_bound
from nnld.verify import Certificate, check_certificate, proved_numerator
from nnld.verify.proofs import certificate as checker
from tests.verify.test_lemma import mask_rank


@pytest.fixture(scope="module")
def proof():
    return rank_bound(3, 4)


@pytest.mark.parametrize(
    ("d", "rho", "bound"),
    [
        (1, 3, 3),
        (2, 5, 5),
        (3, 2, 2.5),
        (3, 4, 5.167),
        (3, 9, 11.708),
        (4, 6, 8.327),
        (5, 5, 6.969),
    ],
)
def test_the_bounds_of_a_program_with_far_more_inequalities(d, rho, bound):
    found = rank_bound(d, rho)
    check_certificate(found)
    assert float(found.bound) == pytest.approx(bound, abs=6e-4)


def test_each_weight_and_the_bound_count(proof):
    for name in ("submodular", "monotone", "lemma"):
        facts = getattr(proof, name)
        for k in range(len(facts)):
            with pytest.raises(CheckError, match="proves the numerator"):
                check_certificate(replace(proof, **{name: facts[:k] + facts[k + 1 :]}))
    for change in ({"numerator": 6 * 10**9 + 1}, {"denominator": 10**8}, {"rho": 5}, {"d": 4}):
        with pytest.raises(CheckError):
            check_certificate(replace(proof, **change))


@pytest.mark.parametrize(
    ("name", "fact", "fault"),
    [
        ("lemma", (-1, [1, 0, 0]), "negative"),
        ("submodular", (-1, [1, 0, 0], [0, 1, 0]), "negative"),
        ("monotone", (-1, [1, 0, 0], [0, 1, 0]), "negative"),
        ("lemma", (1, [3, 1, 1]), "no prefix"),
        ("lemma", (1, [4, 1, -1]), "no prefix"),
        ("lemma", (1, [1, 1]), "no prefix"),
        ("lemma", (1, []), "no prefix"),
        ("submodular", (1, [16, 0, 0], [0, 1, 0]), "no set"),
        ("submodular", (1, [1, 0, 0], [-2, 1, 0]), "no set"),
        ("submodular", (1, [1, 0, 0, 1], [0, 1, 0]), "no set"),
        ("monotone", (1, [1, 0, 0], [0, 1, 0, 1]), "no set"),
    ],
)
def test_a_false_inequality_is_refused(proof, name, fact, fault):
    with pytest.raises(CheckError, match=fault):
        proved_numerator(replace(proof, **{name: [*getattr(proof, name), fact]}))


def test_what_is_left_over_is_paid_for():
    # h(15, 0, 0) >= 4 alone says nothing of all rows, until monotonicity carries it there.
    alone = Certificate(3, 4, 0, 1, [], [], [(100, [4, 0, 0])])
    assert proved_numerator(alone) == 0
    carried = replace(alone, monotone=[(1, [15, 0, 0], [15, 15, 15])])
    assert proved_numerator(carried) == 4
    # Carried twice it bounds 2 h(all) by 8, and one h(all) has to be paid for with its 12 rows.
    twice = replace(alone, monotone=[(2, [15, 0, 0], [15, 15, 15])])
    assert proved_numerator(twice) == 8 - 12


def test_each_kind_of_inequality_adds_what_it_says():
    def total(**facts):
        return proved_numerator(replace(Certificate(2, 3, 0, 1, [], [], []), **facts))

    assert total(submodular=[(1, [3, 0], [6, 1])]) == -2 - 3
    assert total(submodular=[(1, [1, 0], [0, 1])], monotone=[(2, [1, 0], [0, 1])]) == -2
    assert total(monotone=[(1, [1, 0], [6, 1])]) == -4
    assert total(monotone=[(1, [0, 0], [1, 0]), (1, [2, 0], [7, 7])]) == -1  # row 1 is not row 2
    assert total(lemma=[(1, [1, 2])]) == 1 - 5
    assert total(lemma=[(1, [1, 2])], monotone=[(1, [3, 7], [7, 7])]) == 1
    assert total(lemma=[(1, [1, 2])], monotone=[(1, [6, 3], [7, 3])]) == 1 - 10


@pytest.mark.parametrize(("m", "d"), [(4, 3), (8, 3), (7, 4), (5, 5)])
def test_the_inequalities_hold_on_nets_and_no_edit_proves_that_those_do_not_exist(m, d):
    record, rng = Catalog().net(m, d), random.Random(0)
    rows, rho = (record.net.matrices @ (1 << np.arange(m))).tolist(), record.rho

    def h(masks):
        sets = (zip(rows, order, strict=True) for order in permutations(masks))
        ranks = [
            mask_rank([r[p] for r, mask in pairs for p in range(rho) if mask >> p & 1])
            for pairs in sets
        ]
        return Fraction(sum(ranks), len(ranks))

    proof, whole = rank_bound(d, rho), 2**rho - 1
    for _, (p, *others) in proof.lemma:
        others = [2**q - 1 for q in others]
        assert h([whole, *others]) - h([whole >> p << p, *others]) == p
    for _ in range(100):
        name = rng.choice(["submodular", "monotone"])
        facts = list(getattr(proof, name))
        sets = [[rng.randrange(whole + 1) for _ in range(d)] for _ in "ab"]
        facts[rng.randrange(len(facts))] = (rng.randrange(10**10), *sets)
        lemma = [(weight * rng.choice([1, 1, 1, 2]), prefix) for weight, prefix in proof.lemma]
        edited = replace(proof, lemma=lemma, **{name: facts})
        assert proved_numerator(edited) <= m * proof.denominator


def test_what_is_no_certificate_is_bad_input(proof):
    for stranger in (None, replace(proof, d="3"), replace(proof, denominator=0)):
        with pytest.raises(InputError):
            check_certificate(stranger)
    with pytest.raises(CheckError, match="out of range"):
        check_certificate(replace(proof, rho=10**9))


def test_a_program_that_is_too_large_or_out_of_time_proves_nothing():
    with pytest.raises(LimitError, match="too large"):
        rank_bound(8, 30)
    with pytest.raises(UndecidedError):
        rank_bound(3, 9, time_limit=0)


def test_the_commands_write_a_certificate_and_refuse_a_forged_one(nnld, proof):
    written = nnld("search", "bound", "--d", 3, "--rho", 4, "-o", "c.json", "--json").json
    replayed = nnld("catalog", "replay", "c.json", "--json").json
    for fields in (written, replayed):
        assert (fields["d"], fields["rho"], fields["least_m"]) == (3, 4, 6)
    assert "in any prime base, has m >= 6" in nnld("catalog", "replay", "c.json").out
    write_document(Path("forged.json"), replace(proof, numerator=7 * proof.denominator))
    assert nnld("catalog", "replay", "forged.json").status == 1
    document = json.loads(Path("c.json").read_text())
    del document["content"]["lemma"]
    Path("c.json").write_text(json.dumps(document))
    outcome = nnld("catalog", "replay", "c.json")
    assert outcome.status == 2
    assert "damaged" in outcome.err
    Path("points.txt").write_text("0.5 0.5\n")
    assert "is no proof, or a damaged one" in nnld("catalog", "replay", "points.txt").err
    assert "no proof" not in nnld("catalog", "replay", "missing.json").err


def test_the_checker_imports_nothing_of_ours_but_the_common_layer():
    tree = ast.parse(Path(checker.__file__).read_text())
    assert [n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and n.level] == [
        "common"
    ]
