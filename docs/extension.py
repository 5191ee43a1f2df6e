"""What the manual needs beyond its Markdown: contents, a reference from the source, and MathML."""

from __future__ import annotations

import importlib
import inspect
import io
import re
import shutil
import textwrap
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from nnld import common
from nnld.catalogs import SHIPPED, Catalog
from nnld.cli.main import main
from nnld.web import write_site

_LAYERS = (
    "pointsets",
    "verify",
    "catalogs",
    "search",
    "bounds",
    "plots",
    "web",
    "testing",
    "common",
)
_MORE_MODULES = ("bounds.integrands",)
_REFERENCE = Path(__file__).with_name("reference")  # written on each build
_LISTED_PAGE = re.compile(r"^\| \[(.*?)\]\(([\w/]+)\.md\)", re.MULTILINE)


def _add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the tables of pages, which a repository browser shows, the contents too."""
    if page in ("README", "docs/mathematics"):
        listed = [f"{title} <{name}>" for title, name in _LISTED_PAGE.findall(source[0])]
        source[0] += _toctree(listed, "Manual" if page == "README" else "")
    if page == "README":
        names = ["catalog", "commands", "python"]
        source[0] += _toctree([f"docs/reference/{name}" for name in names], "Reference")


def _toctree(entries: list[str], caption: str) -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n"


def _module_page(name: str) -> Iterator[str]:
    module = importlib.import_module(f"nnld.{name}")
    yield _heading(module.__name__, "=")
    yield f".. automodule:: {module.__name__}\n"
    for member in sorted(module.__all__, key=str.lower):
        value = getattr(module, member)
        if name != "common" and member in common.__all__:
            continue  # the errors are described once
        if inspect.isclass(value):
            foreign = "Struct, tuple, BaseException, ValueError"
            yield f".. autoclass:: {member}\n   :members:\n   :inherited-members: {foreign}\n"
        elif inspect.isroutine(value):
            yield f".. autofunction:: {member}\n"


def _python_page() -> Iterator[str]:
    yield _heading("Python", "=")
    yield ".. automodule:: nnld\n"
    yield ".. toctree::\n   :maxdepth: 1\n"
    yield from (f"   nnld.{name}" for name in (*_LAYERS, *_MORE_MODULES))


def _command_sections(words: list[str]) -> Iterator[str]:
    """Yield the help of a command, and then that of each of its subcommands."""
    with redirect_stdout(io.StringIO()) as stream, suppress(SystemExit):
        main([*words, "--help"])
    text = stream.getvalue()
    yield _heading(" ".join(["nnld", *words]), "~" if len(words) > 1 else "-")
    yield f".. code-block:: text\n\n{textwrap.indent(text, '   ')}"
    for name in re.findall(r"^  (\S+)", text.partition("\nCommands:\n")[2], re.MULTILINE):
        yield from _command_sections([*words, name])


def _write_reference(app: Sphinx) -> None:
    link = (
        '<p><a href="../../catalog/index.html">Open the catalog</a>, with a page for each cell.</p>'
    )
    pages = {f"nnld.{name}": _module_page(name) for name in (*_LAYERS, *_MORE_MODULES)}
    pages["python"] = _python_page()
    pages["commands"] = iter([_heading("Commands", "="), *_command_sections([])])
    pages["catalog"] = iter([_heading("Browse the catalog", "="), f".. raw:: html\n\n   {link}"])
    shutil.rmtree(_REFERENCE, ignore_errors=True)
    _REFERENCE.mkdir()
    for name, parts in pages.items():
        (_REFERENCE / f"{name}.rst").write_text("\n".join(parts) + "\n")


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))
        write_site(Path(app.outdir, "catalog"), Catalog(SHIPPED))


def _write_mathml(translator: HTML5Translator, node: nodes.Element) -> None:
    """Set a formula as MathML, which a browser shows with no script from elsewhere."""
    if isinstance(node, nodes.math_block):
        translator.body.append(f'<div class="math">{convert(node.astext(), display="block")}</div>')
    else:
        translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Connect all this to a build."""
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
    app.connect("builder-inited", _write_reference)
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _finish)
