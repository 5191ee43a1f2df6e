"""A record with a valid digest and a wrong shape is set aside or refused, on every way in."""

import json
import re
import shutil
import warnings
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from nnld import Catalog, CheckError, InputError
from nnld.catalogs import (
    FORMAT,
    KINDS,
    SHIPPED,
    CatalogWarning,
    Key,
    Record,
    digest_of,
    fields_of,
    listing,
    look_up,
    read_document,
    select,
)
from nnld.web import write_site

RULE = Key("rule", 3, 5)
ARRAY = Key("perm", 3, 4, "bias")
NET = Key("nets", 3, 2, "any")
SET = Key("sets", 3, 2, "npld")
STAR = Key("star", 2, 16)
COUNT = Key("count", 2, 3)

MISSHAPEN = [
    (RULE, ["nudged", "faces", 6, "axes"], [0, 1, 2, 3], "a face's axes"),
    (RULE, ["faces", 0, "axes"], [], "a face's axes"),
    (RULE, ["nudged", "faces"], [], "number of faces"),
    (RULE, ["nudged", "steps"], [], "3 texts of 32 bytes"),
    (ARRAY, ["pi"], [[1, 1]], r"\(m, d\) is stated"),
    (ARRAY, ["pi", 0, 0], 9, "no permutation"),
    (ARRAY, ["rho"], 10**400, "rho is stated"),
    (ARRAY, ["bound", "values"], [], "has one value"),
    (NET, ["matrices"], [], "3 matrices"),
    (NET, ["matrices", 0, 0], "1\n", "2 rows of 2 digits"),
    (NET, ["rho"], 3, "rho is stated"),
    (SET, ["numerators"], [], "3 texts"),
    (STAR, ["numerators", 0], "!", "base64"),
    (COUNT, ["permutation"], 0, "permutation is stated"),
]


@pytest.fixture(autouse=True)
def few_shipped(monkeypatch):
    """Ship just the honest records, which the misshapen ones are then ranked against."""
    for key in (RULE, ARRAY, NET, SET, STAR, COUNT):
        Path("shipped", key.kind).mkdir(parents=True)
        shutil.copy(SHIPPED / key.path, Path("shipped", key.path))
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("shipped"))
    monkeypatch.setattr("nnld.web.site.SHIPPED", Path("shipped"))
    monkeypatch.setattr("nnld.catalogs.beliefs.derived_cells", list)


def content_of(key):
    return json.loads((SHIPPED / key.path).read_text())["content"]


def plant(key, where, value):
    """Write the shipped record of a cell into the folder "odd", with one value replaced."""
    content = content_of(key)
    reduce(getitem, where[:-1], content)[where[-1]] = value
    path = Path("odd", key.path)
    path.parent.mkdir(parents=True, exist_ok=True)
    document = {"format": FORMAT, "digest": digest_of(content), "content": content}
    path.write_text(json.dumps(document))
    return path


def test_every_kind_is_tried():
    assert {key.kind for key, *_ in MISSHAPEN} == set(KINDS)


@pytest.mark.parametrize(("key", "where", "value", "fault"), MISSHAPEN, ids=lambda x: str(x)[:30])
def test_every_way_in_names_the_file_and_the_fault(key, where, value, fault):
    path = plant(key, where, value)
    before = path.read_bytes()
    honest = Catalog("empty").get(key)
    named = f"{path.name}.*{fault}"

    with pytest.warns(CatalogWarning, match=f"{named}.*set aside"):
        assert Catalog("odd").get(key) == honest
    with pytest.warns(CatalogWarning, match=named):
        assert select(Catalog("odd"), kind=key.kind) == [honest]
    with pytest.warns(CatalogWarning, match=named):
        assert look_up(Catalog("odd"), key).fields == look_up(Catalog("empty"), key).fields
    with pytest.warns(CatalogWarning, match=named):
        assert Catalog("odd").prune() == []
    for filters in ({}, {"d": 99}):
        [failure] = Catalog("odd", shipped=False).check(**filters).failures
        assert re.search(named, failure)
    Catalog("own").add(honest)
    with pytest.raises(CheckError, match=named):
        Catalog("own").merge("odd")
    with pytest.raises(CheckError, match=fault):
        Catalog("own").add(read_document(path, Record))
    assert path.read_bytes() == before


def test_the_list_and_the_site_go_on_without_them(nnld):
    honest = nnld("catalog", "list").out
    paths = {plant(key, where, value) for key, where, value, _ in reversed(MISSHAPEN)}
    with warnings.catch_warnings(action="always"):
        outcome = nnld("catalog", "list", "--catalog", "odd")
    assert outcome.out == honest
    assert outcome.err.count("set aside") == len(paths)
    with pytest.warns(CatalogWarning):
        index = write_site("site", Catalog("odd"))
    assert index.read_text() == write_site("honest", Catalog("empty")).read_text()


def distortions(value, where=()):
    """Yield places and values that keep the type but not the size, at every depth."""
    if isinstance(value, dict):
        for name, item in value.items():
            if name != "origin":
                yield from distortions(item, (*where, name))
    elif isinstance(value, list):
        yield where, []
        yield where, value * 2 or [0]
        if value:
            yield from distortions(value[-1], (*where, len(value) - 1))
    elif isinstance(value, str):
        yield from ((where, text) for text in ("", "0", "-1", "9" * 400, f"{value}\n"))
    elif type(value) is int:
        yield from ((where, number) for number in (-1, 0, 99, 10**400))


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::nnld.catalogs.CatalogWarning")
@pytest.mark.parametrize(
    "key",
    [
        *(RULE, ARRAY, NET, SET, STAR, COUNT),
        Key("perm", 3, 4, "spectrum"),
        Key("nets", 3, 17, "any"),  # with a certificate
        Key("nets", 8, 9, "any"),  # with a reported bound
    ],
    ids=str,
)
def test_no_distortion_ends_in_a_traceback(key):
    shutil.copy(SHIPPED / key.path, Path("shipped", key.path))
    honest = Catalog("empty").get(key)
    Catalog("own").add(honest)
    for where, value in distortions(content_of(key)):
        plant(key, where, value)
        for catalog in (Catalog("odd"), Catalog("odd", shipped=False)):
            records = catalog.records(key.kind)
            assert len(listing(records).rows) == len([*map(fields_of, records)])
        [record] = [r for r in Catalog("odd").records(key.kind) if r.key == key]
        assert KINDS[key.kind].rank(record) == KINDS[key.kind].rank(honest), where
        with suppress(CheckError, InputError):
            Catalog("own").merge("odd")
        Catalog("odd", shipped=False).check(d=99)
        Catalog("odd").prune()
