"""Each statement of the manual names a test in tests/theorems/, and each test named is there."""

import ast
import importlib
import re
from itertools import pairwise
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "theorems"
DOCS = FOLDER.parents[1] / "docs"
PAGES = {str(page.relative_to(DOCS)): page.read_text() for page in sorted(DOCS.rglob("*.md"))}
FILES = {file.name: ast.parse(file.read_text()) for file in sorted(FOLDER.glob("test_*.py"))}

STATEMENT = re.compile(r"^\*\*(?:Theorem|Proposition|Lemma|Corollary)\b", re.MULTILINE)
LINK = re.compile(r"\[`(\w+)`\]\([./]+tests/theorems/(\w+\.py)\)")
IN_THE_PAPER = {"Observation": 3, "Theorem": 3, "Proposition": 3, "Corollary": 4, "Lemma": 1}


def functions_of(file):
    return [node for node in FILES[file].body if isinstance(node, ast.FunctionDef)]


def names_in(file):
    return [node.name for node in functions_of(file) if node.name.startswith("test_")]


def test_each_statement_of_the_manual_names_a_test():
    statements = [(page, s) for page, text in PAGES.items() for s in STATEMENT.split(text)[1:]]
    assert statements
    for page, statement in statements:
        section = statement.partition("\n## ")[0]
        assert re.search(rf"^\*\*Test\.\*\* {LINK.pattern}$", section, re.MULTILINE), (
            page,
            section,
        )


def test_each_numbered_statement_of_the_paper_has_a_test():
    rows = [line for line in PAGES["mathematics.md"].splitlines() if LINK.search(line)]
    for kind, count in IN_THE_PAPER.items():
        for number in range(1, count + 1):
            assert any(f"{kind} {number}" in row for row in rows), (kind, number)


def test_each_test_that_the_manual_names_exists_with_a_case_that_fails():
    for text in PAGES.values():
        links = LINK.findall(text)
        assert len(links) == len(re.findall(r"tests/theorems/\w", text))
        for name, file in links:
            following = dict(pairwise(names_in(file)))
            assert name in following
            assert following[name].startswith("test_but_"), name


@pytest.mark.parametrize("file", FILES)
def test_each_test_states_its_theorem_and_uses_public_names_alone(file):
    for function in functions_of(file):
        if re.match("test_(?!but_)", function.name):
            assert ast.get_docstring(function), function.name
    for node in ast.walk(FILES[file]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("nnld", "tests")):
            assert re.fullmatch(r"nnld(\.\w+)?", node.module)
            public = importlib.import_module(node.module).__all__
            assert {alias.name for alias in node.names} <= set(public)
