"""Runs the manual: console blocks as commands, pycon blocks as doctests."""

import doctest
import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from nnld import __version__
from nnld.bounds import bracket
from nnld.bounds.integrands import gaussian_cdf

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
FIRST_READ = ("README.md", "tutorial.md")  # the examples of the other pages are in the longer suite
WITH_EXAMPLES = [
    pytest.param(page, marks=[] if page.name in FIRST_READ else [pytest.mark.long])
    for page in PAGES
    if re.search("```(console|pycon)", page.read_text())
]


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_print_what_the_manual_shows(nnld, monkeypatch, page):
    monkeypatch.setattr(sys, "path", list(sys.path))
    names, checker = {}, doctest.OutputChecker()
    for file, language, text in BLOCK.findall(page.read_text()):
        if file:
            Path(file).write_text(text)
        elif language == "python":
            compile(text, page.name, "exec")
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "console":
            for command, shown in re.findall(r"^\$ nnld (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                outcome = nnld(*shlex.split(command))
                assert outcome.status == 0, outcome.err
                assert checker.check_output(shown, outcome.out, doctest.ELLIPSIS), outcome.out


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.is_file(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize("picture", sorted(ROOT.glob("docs/pictures/*")), ids=name_of)
def test_a_picture_has_its_command_beside_it(picture):
    (text,) = (text for page in PAGES if f"pictures/{picture.name})" in (text := page.read_text()))
    assert re.search(rf"^(\$ nnld|scripts/benchmark) .* \S*{picture.name}$", text, re.MULTILINE)


def test_the_tutorials_conjecture_holds_on_a_line_and_fails_in_the_plane():
    blocks = BLOCK.findall((ROOT / "docs/tutorial.md").read_text())
    (text,) = (text for file, _, text in blocks if file == "test_mine.py")
    Path("mine.py").write_text(text)
    names = runpy.run_path("mine.py")
    names["test_on_a_line"]()
    with pytest.raises(AssertionError):
        names["test_in_the_plane"]()


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_results_page_matches_the_catalog(nnld):
    assert (ROOT / "docs/results.md").read_text() == nnld("catalog", "report").out


@pytest.mark.long
def test_the_table_of_widths_is_current():
    text = (ROOT / "docs/brackets.md").read_text()
    rows = re.findall(r"^\| (\d) \| 2\^(\d+) \| (\S+) \| (\S+) \|$", text, re.MULTILINE)
    assert len(rows) == 5
    for d, m, *widths in rows:
        found = (
            bracket(gaussian_cdf, int(d), budget=2 ** int(m), method=x) for x in ("paper", "faces")
        )
        assert [float(w) for w in widths] == [float(f"{result.width:.2e}") for result in found]
