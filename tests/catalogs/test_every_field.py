"""No claim is shown unchecked: change any field of a record, and it is refused or changes nothing.

Each changed file has a fresh digest, as a careful forger's would.
"""

import json
import shutil
import warnings
from fractions import Fraction
from pathlib import Path
from typing import get_args

import pytest

from nnld import bias, is_nnld, is_npld, read_points
from nnld import pointsets as ps
from nnld.catalogs import (
    FORMAT,
    KINDS,
    SHIPPED,
    Catalog,
    CatalogWarning,
    Evidence,
    Key,
    RhoBound,
    best_set,
    describe,
    digest_of,
    net_record,
    origin,
    set_record,
    write_document,
)
from nnld.search import refute
from nnld.verify import reference_closed_npld, scan_extremes
from nnld.web import write_site

SAMPLES = [
    Key("perm", 3, 4, "bias"),
    Key("perm", 3, 4, "spectrum"),
    Key("nets", 4, 3, "any"),
    Key("count", 2, 3),
    Key("rule", 2, 4),
    Key("sets", 3, 2, "npld"),
    Key("star", 2, 16),
]
LARGER = [Key("nets", 3, 2, "any"), Key("rule", 3, 5)]  # with a refutation, and with nudges
WORDS = [get_args(Evidence), ("any", "nonsingular"), ("nnld", "npld"), ("spectrum", "bias", "star")]
FORGED = "FORGED"
MADE = origin("a test")


def other_values(value):
    """Yield values of the same type, or of one that the field might take too."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value - 1, value + 1)
    elif isinstance(value, str):
        yield from (FORGED, None, value[::-1], "1/1000", "999/1000")
        yield from (word for words in WORDS if value in words for word in words)
    elif isinstance(value, list):
        yield from (value[1:], [*value, *value[-1:]], [*value, FORGED])
    elif value is None:
        yield from (0, "1/1000")
    else:
        yield None


def changed(value, path=()):
    """Yield the place of a change and the changed copy, for every field and both ends of a list."""
    yield from ((path, other) for other in other_values(value) if other != value)
    if isinstance(value, dict):
        for name, item in value.items():
            yield from ((at, value | {name: new}) for at, new in changed(item, (*path, name)))
    elif isinstance(value, list) and value:
        for k in {0, len(value) - 1}:
            for at, new in changed(value[k], (*path, k)):
                yield at, [*value[:k], new, *value[k + 1 :]]


def planted(content, key):
    """Return a folder with just this content, in the file that its fields name."""
    shutil.rmtree("forged", ignore_errors=True)
    variant = content.get(KINDS[key.kind].variant_name, "")
    variant = variant if str(variant).isalpha() else key.variant
    base = content.get("base") or 2
    key = Key(key.kind, content.get("d", key.d), content[key.size_name], variant, base=max(base, 2))
    path = Path("forged", key.path)
    path.parent.mkdir(parents=True)
    path.write_text(
        json.dumps({"format": FORMAT, "digest": digest_of(content), "content": content})
    )
    return Catalog("forged", shipped=False)


def assert_true(record, honest):
    """Hold what is shown of a record against the definitions, and against the honest record."""
    shown, points = describe(record), KINDS[record.key.kind].points(record)
    assert FORGED not in repr([shown.figures, shown.bounds, shown.fields.get("reasons")])
    if points == KINDS[honest.key.kind].points(honest):
        known = {(f.label, f.name): f.value for f in describe(honest).figures}
        for figure in shown.figures:
            value = known.get((figure.label, figure.name))
            if figure.name == "rho_upper":
                assert figure.value >= value
            elif None not in (value, figure.value):
                assert figure.value == value or figure.label == "rule", figure
    else:
        low, high = scan_extremes(points)
        ranges = [f.value for f in shown.figures if isinstance(f.value, tuple)]
        assert ranges[-1:] in ([], [(points.n * low, points.n * high)])
        assert shown.fields.get("star_discrepancy") in (None, str(max(high, -low)))
        assert shown.fields.get("bias") in (None, str(bias(points)))
    if record.sign == "nnld":
        assert scan_extremes(points)[0] >= 0
    elif record.sign:
        assert reference_closed_npld(points)
    if record.optimality == "proved":
        best = Catalog(SHIPPED).get(record.key)
        assert KINDS[record.key.kind].merit(record) == KINDS[record.key.kind].merit(best)


@pytest.mark.parametrize(
    "key", [*SAMPLES, *(pytest.param(key, marks=pytest.mark.long) for key in LARGER)], ids=str
)
def test_a_changed_field_is_refused_or_shows_nothing_false(key):
    content = json.loads((SHIPPED / key.path).read_text())["content"]
    [honest], refused = planted(content, key).records(), set()
    for path, forgery in changed(content):
        if not path:
            continue
        catalog = planted(forgery, key)
        with warnings.catch_warnings(action="ignore", category=CatalogWarning):
            believed = catalog.records()
        failures = catalog.check().failures
        assert believed or failures, path
        if failures:
            refused.add(path[0])
        for record in believed:
            assert_true(record, honest)
    assert refused >= set(content) - {"enumerated"}


def test_every_kind_has_a_sample():
    assert {key.kind for key in SAMPLES} == set(KINDS)


def plant(record):
    write_document(Path("forged", record.key.path), record)


@pytest.mark.parametrize(
    ("m", "d", "rho", "fault"),
    [(8, 3, 5, "contradicts"), (32, 8, None, "does not follow")],
)
def test_a_false_derived_bound_fails_the_check_and_queries_warn(nnld, m, d, rho, fault):
    honest = Catalog().net(m, d)
    bound = RhoBound(rho or honest.rho_upper - 1, "derived", MADE)
    plant(net_record(ps.largest_rho_array(m, d).net(), "any", MADE, bound))
    for deep in ([], ["--deep"]):
        outcome = nnld("catalog", "check", "--catalog", "forged", *deep)
        assert outcome.status == 1
        assert fault in outcome.err
    with pytest.warns(CatalogWarning, match=f"{fault}.*prune"):
        assert Catalog("forged").net(m, d).rho_upper == honest.rho_upper
    with warnings.catch_warnings(action="ignore"):
        Catalog("forged").prune()
    assert Catalog("forged", shipped=False).check().failures == []


def test_a_true_derived_bound_passes():
    plant(Catalog().net(6, 3))
    assert Catalog("forged", shipped=False).check().failures == []


def test_the_words_of_a_file_are_never_shown_as_a_reason(nnld):
    false = ("d=3, m=8: rho <= 5 (replayed refutation)",)
    bound = RhoBound(2, "replayed refutation", MADE, None, refute(3, 3, 3), false)
    plant(net_record(ps.largest_rho_array(3, 3).net(), "any", MADE, bound))
    catalog = Catalog("forged", shipped=False)
    with warnings.catch_warnings(action="always"):
        outcome = nnld("catalog", "show", "nets", "--m", 3, "--d", 3, "--catalog", "forged")
    with pytest.warns(CatalogWarning, match="gives as reasons"):
        page = write_site("site", catalog).with_name("nets") / "d03-m03-any.html"
    assert "d=3, m=3: rho <= 2 (replayed refutation)" in outcome.out
    assert "m=8" not in outcome.out + outcome.err + page.read_text()
    assert "gives as reasons" in catalog.check().failures[0]


def test_floats_keep_the_sign_and_what_is_called_exact_is_exact():
    thirds = ps.PointSet([[8, 9], [12, 12]], 12)
    record = set_record(thirds, "npld", MADE, None)
    catalog = Catalog("thirds")
    catalog.add(record)
    assert not is_npld(thirds.to_floats(), closed=True)
    for found in (record, best_set(catalog, 1, 2, "closed-npld")):
        assert found.points() == thirds
        assert is_npld(found.to_floats(), closed=True)
    array = catalog.array(2, 2)
    assert is_nnld(array.to_floats(5))
    assert not is_nnld(array.points(5).to_floats())
    site = write_site("site", Catalog("thirds", shipped=False)).parent
    assert read_points(site / "files/sets-d02-m01-npld.txt")[0] == (Fraction(2, 3), Fraction(3, 4))
