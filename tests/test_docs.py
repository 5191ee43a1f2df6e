"""Runs the manual: console blocks as commands, pycon blocks as doctests."""

import doctest
import re
import shlex
import sys
from pathlib import Path

import pytest

from nnld.bounds import bracket
from nnld.bounds.integrands import gaussian_cdf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if re.search("```(console|pycon)", page.read_text())]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./]+)(?:#([\w-]+))?\)", page.read_text()):
        titles = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE)
        assert not anchor or anchor in [title.lower().replace(" ", "-") for title in titles]


def test_the_results_page_matches_the_catalog(nnld):
    assert (ROOT / "docs/results.md").read_text() == nnld("catalog", "report").out


def test_the_table_of_widths_is_current():
    text = (ROOT / "docs/brackets.md").read_text()
    rows = re.findall(r"^\| (\d) \| 2\^(\d+) \| (\S+) \| (\S+) \|$", text, re.MULTILINE)
    assert len(rows) == 5
    for d, m, *widths in rows:
        found = (
            bracket(gaussian_cdf, int(d), budget=2 ** int(m), method=x) for x in ("paper", "faces")
        )
        assert [float(w) for w in widths] == [float(f"{result.width:.2e}") for result in found]
