"""The site, read as files and then in Chromium. One module, so that it is written only once."""

import json
import re
import shlex
import shutil
from functools import cache
from html import unescape
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from nnld import Catalog, InputError, read, read_points
from nnld.catalogs import KINDS, Key, is_fewest
from nnld.search import read_plan
from nnld.web import write_site
from nnld.web.overviews import answers_of

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
WIDTHS = {"laptop": 1280, "phone": 375}


@cache
def text_of(path):
    return path.read_text()


@pytest.mark.parametrize("which", ["small_site", pytest.param("site", marks=pytest.mark.long)])
def test_every_link_leads_to_a_file_of_the_site(which, request):
    site = request.getfixturevalue(which)
    for page in site.rglob("*.html"):
        for link in set(re.findall(r'(?:href|src)="([^"]*)"', text_of(page))) - {"data:,"}:
            address, _, anchor = link.partition("#")
            target = (page.parent / address).resolve() if address else page
            assert target.is_relative_to(site), (page, link)
            assert f'id="{anchor}"' in text_of(target) if anchor else target.is_file(), (page, link)
    assert not re.search(r"url\(|@import|http", text_of(site / "site.css"))


@pytest.mark.long
def test_the_first_page_leads_to_every_cell(site):
    linked = set(re.findall(r'href="(\w+/[^"]*)\.html"', text_of(site / "index.html")))
    assert linked == {str(key.path.with_suffix("")) for key in Catalog().cells()} | {
        "sets/d02-m03-nnld"
    }


def test_the_small_site_has_every_kind(small_site):
    assert {page.parent.name for page in small_site.glob("*/*.html")} == set(KINDS)


@pytest.mark.parametrize(
    ("which", "cell"),
    [
        ("small_site", "perm/d03-m09-spectrum"),
        ("small_site", "perm/d04-m05-bias"),
        ("small_site", "sets/d03-m06-npld"),
        ("small_site", "rule/d02-m05"),
        ("small_site", "star/d02-n16"),
        ("small_site", "count/d02-m03"),
        ("small_site", "nets/d03-m08-any"),
        pytest.param("site", "nets/d03-m08-any", marks=pytest.mark.long),
        pytest.param("site", "nets/d04-m06-nonsingular", marks=pytest.mark.long),
    ],
)
def test_the_commands_of_a_page_pass_on_its_downloads(which, cell, nnld, request):
    site = request.getfixturevalue(which)
    for path in site.glob(f"files/{cell.replace('/', '-')}.*"):
        shutil.copy(path, ".")
    commands = re.findall(r"<dd><code>nnld (.*?)</code>", text_of(site / f"{cell}.html"))
    assert commands
    for command in commands:
        outcome = nnld(*shlex.split(unescape(command)))
        assert outcome.status == 0
        assert not outcome.out.startswith("0 records")


@pytest.mark.long
def test_a_derived_bound_is_checked_where_it_comes_from(site):
    assert "--kind nets --d 3 --m 13 --deep" in text_of(site / "nets/d03-m14-any.html")


@pytest.mark.long
def test_the_downloads_hold_the_record(site, nnld):
    record, stem = Catalog().net(8, 3), site / "files/nets-d03-m08-any"
    for suffix in (".dnet", ".txt", ".json"):
        assert read(stem.with_suffix(suffix)).points() == record.points()
    shown = nnld("catalog", "show", "nets", "--m", 8, "--d", 3, "--json").json
    assert json.loads(stem.with_suffix(".json").read_text()) | {"stored": True} == shown
    assert f"digest {shown['digest'][:16]}." in text_of(site / "nets/d03-m08-any.html")
    stored = Catalog().searched_set(14, 3, "npld").points()
    assert read_points(site / "files/sets-d03-m14-npld.txt") == stored


def test_a_citation_tells_a_local_record_from_a_shipped_one(small_site):
    assert "with local results" in text_of(small_site / "sets/d02-m03-nnld.html")
    assert "with local results" not in text_of(small_site / "sets/d03-m06-npld.html")


def test_each_open_cell_has_a_plan(small_site, small_catalog):
    planned = [key for path in small_site.glob("files/*.toml") for key in read_plan(path).cells()]
    assert sorted(planned) == [r.key for r in small_catalog.records() if not r.optimal] != []


def test_text_from_a_record_is_escaped(small_site, hostile):
    page = text_of(small_site / "sets/d02-m03-nnld.html")
    assert hostile not in page
    assert hostile in unescape(page)


@pytest.mark.long
def test_the_plans_cover_just_the_open_cells(site):
    planned = [key for path in site.glob("files/*.toml") for key in read_plan(path).cells()]
    records = Catalog().records()
    wanted = [r.key for r in records if not r.optimal]
    assert sorted(planned) == sorted([*wanted, Key("sets", 2, 3, "nnld")])


@pytest.mark.long
def test_the_fewest_points_are_those_of_the_catalog():
    catalog = Catalog()
    for family, by_d in answers_of(catalog).items():
        for rho, answer in enumerate(by_d[5], 1):
            nets = (catalog.net(m, 5, nonsingular=family != "any") for m in range(1, 33))
            assert answer["m"] == next(net.m for net in nets if net.rho >= rho)
            assert answer["is_proved"] == is_fewest(catalog, 5, answer["m"], rho, family)


def test_only_its_own_folder_is_written_over(nnld):
    Path("papers").mkdir()
    Path("papers/index.html").write_text("mine")
    for target in ("papers", "papers/index.html"):
        outcome = nnld("catalog", "site", "-o", target)
        assert outcome.status == 2
        assert "name a new folder" in outcome.err
    assert [path.read_text() for path in Path("papers").iterdir()] == ["mine"]
    empty = Catalog("own", shipped=False)
    assert write_site("site", empty) == write_site("site", empty) == Path("site/index.html")
    with pytest.raises(InputError):
        write_site("papers", empty)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("the tests of the site in a browser need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture(params=WIDTHS)
def visit(request, browser, site):
    """Open a page from file://. Afterwards nothing may have failed, or come from elsewhere."""
    faults, contexts, own = [], [], (site.as_uri(), "blob:")

    def open_page(address, **options):
        size = {"width": WIDTHS[request.param], "height": 800}
        contexts.append(browser.new_context(viewport=size, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        page.goto((site / address).as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.mark.long
def test_follow_a_cell_and_its_reasons(visit):
    page = visit("index.html")
    page.locator('#nets-any a[href="nets/d03-m14-any.html"]').click()
    expect(page.locator("h1")).to_contain_text("d = 3, m = 14 ✓ proved best")
    page.locator("#bounds").get_by_role("link", name="d=3, m=13").last.click()
    expect(page.locator("h1")).to_contain_text("d = 3, m = 13")
    page.get_by_role("link", name="streamed refutation").click()
    expect(page.locator(":target")).to_have_text("Refutation")


@pytest.mark.long
def test_filter_download_a_net_and_verify_it(visit, site, nnld):
    page = visit("index.html")
    answer = page.locator("output")
    page.fill("[name=rho]", "99")
    expect(answer).to_contain_text("No net")
    page.fill("[name=rho]", "6")
    page.fill("[name=d]", "3")
    page.select_option("[name=family]", label="permutation nets")
    expect(answer).to_contain_text("512 points (m = 9)")
    page.select_option("[name=family]", "any")
    expect(answer).to_contain_text("256 points (m = 8) reach ρ = 6. No NNLD digital net")
    answer.get_by_role("link").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="dnet").click()
    name = started.value.suggested_filename
    started.value.save_as(name)
    assert Path(name).read_bytes() == (site / "files/nets-d03-m08-any.dnet").read_bytes()
    assert nnld("verify", name, "--signs", "--json").json["nnld"] is True
    assert nnld("tvalue", name, "--json").json["t"] == 2


@pytest.mark.long
def test_the_tables_read_without_javascript_and_without_colour(visit):
    page = visit("index.html", java_script_enabled=False)
    expect(page.locator("#fewest")).to_be_hidden()
    shown = {
        "nets/d03-m08-any": "6 ✓ +1",
        "nets/d03-m25-any": "18–19 +1",
        "nets/d08-m32-any": "13–22 +5 ≤ 20 †",
        "perm/d03-m02-bias": "0.2461 †",
        "sets/d03-m01-nnld": "0.88 ? (0.88)",
    }
    for cell, text in shown.items():
        expect(page.locator(f'section a[href="{cell}.html"]')).to_have_text(text)
    page.locator("summary").click()
    expect(page.locator('#all-fewest a[href="nets/d04-m10-any.html"]')).to_have_text("10 ✓")


@pytest.mark.long
def test_text_from_a_record_stays_text(visit, hostile):
    page = visit("sets/d02-m03-nnld.html")
    expect(page.locator("#made-by")).to_have_text(hostile)
    assert (page.locator("main img, main script").count(), page.title()[:4]) == (0, "sets")


@pytest.mark.long
def test_no_page_is_wider_than_the_window(visit):
    cells = ["nets/d08-m32-any", "perm/d08-m32-spectrum", "sets/d03-m14-npld", "rule/d04-m08"]
    for name in ("index", "open", "guide", *cells):
        page = visit(f"{name}.html")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
