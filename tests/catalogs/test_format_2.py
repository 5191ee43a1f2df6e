"""The files in format2/ were written by version 0.2.0 (commit 00cfd18). Never edit them."""

import json
import shutil
from pathlib import Path

import pytest

from nnld.catalogs import FORMAT, Catalog, Key
from nnld.search import read_status

pytestmark = pytest.mark.filterwarnings("error::nnld.catalogs.CatalogWarning")


@pytest.fixture
def old():
    folder = shutil.copytree(Path(__file__).with_name("format2") / "catalog", "old")
    return Catalog(folder, shipped=False)


def formats(folder):
    return {json.loads(path.read_text())["format"] for path in Path(folder).rglob("*.json")}


def test_it_opens_whole_with_the_digests_that_were_cited(old):
    assert {str(record.key): record.digest[:16] for record in old.records()} == {
        "count d=2 m=3": "58faac01f2371cd3",
        "nets d=3 m=4 any": "a3e1c6c80d3a644e",
        "perm d=3 m=4 bias-base3": "fefde1d29a578994",
        "rule d=3 m=4": "5278004a13cf8c6c",
        "sets d=2 m=2 npld": "78d63253f098939a",
    }
    assert Catalog().array(10, 9).digest[:16] == "234d4cde77f47577"
    assert (old.check().failures, formats("old")) == ([], {2})


def test_it_merges_into_the_present_format(old):
    new = Catalog("new", shipped=False)
    assert (new.merge("old"), formats("new")) == (old.cells(), {FORMAT})
    assert new.records() == old.records()


def test_its_night_is_on_record(old, nnld):
    [run] = read_status(old)
    assert (run.state, run.tasks) == ("finished", 18)
    assert "rule d=3 m=4" in nnld("status", "--catalog", "old").out


def test_a_key_is_still_a_tuple_of_four():
    key = Key("perm", 3, 4, "bias", base=3)
    assert key == Key("perm", 3, 4, "bias-base3") == ("perm", 3, 4, "bias-base3")
    assert (key._replace(m=5).base, [*key._asdict()]) == (3, ["kind", "d", "m", "variant"])
