"""The layout of docs/architecture.md: who may import whom, and through which door."""

import ast
import tomllib
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MAY_IMPORT = {
    "common": set(),
    "pointsets": {"common"},
    "verify": {"common", "pointsets"},
    "catalogs": {"common", "pointsets", "verify"},
    "search": {"common", "pointsets", "verify", "catalogs"},
    "bounds": {"common", "pointsets", "verify", "catalogs"},
    "plots": {"common", "pointsets", "verify", "catalogs", "bounds"},
    "web": {"common", "pointsets", "verify", "catalogs"},
    "testing": {"common", "pointsets", "verify", "bounds"},
    "cli": {"common", "pointsets", "verify", "catalogs", "search", "bounds", "plots", "web"},
}
SOURCES = [path.relative_to(ROOT) for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py")]


def package_of(path):
    return ".".join(["nnld", *path.parent.parts])


@cache
def imports_in(text):
    """Return the import statements of a file, wherever they stand."""
    nodes = ast.walk(ast.parse(text))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def modules_imported(text, package):
    """Yield the modules of ours that a file imports, anywhere in it, without the leading "nnld"."""
    for node in imports_in(text):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            layers = [f"nnld.{alias.name}" for alias in node.names if alias.name in MAY_IMPORT]
            names = layers if module == "nnld" else [module]
        yield from (name.removeprefix("nnld.") for name in names if name.startswith("nnld."))


def trespasses(text, package):
    """Return the imports that go up, or that reach past the __init__ of another layer."""
    layer = package.split(".")[1]
    # The compiled parts have doors of their own, so that their layers load without numba.
    doors = MAY_IMPORT[layer] | {f"{below}.compiled" for below in MAY_IMPORT[layer]}
    found = modules_imported(text, package)
    return {name for name in found if name.split(".")[0] != layer and name not in doors}


def test_layers_import_only_downwards_and_through_the_init():
    for path in SOURCES:
        assert trespasses((ROOT / path).read_text(), package_of(path)) == set(), path


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("def f():\n    from .. import search", "search"),
        ("import nnld.cli.main", "cli.main"),
        ("from ..pointsets.nets import DigitalNet", "pointsets.nets"),
    ],
)
def test_a_trespass_is_noticed(text, found):
    assert trespasses(text, "nnld.verify") == {found}


def test_every_package_is_listed_for_installation():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {"nnld", *map(package_of, SOURCES)}


def test_every_layer_is_in_the_sweep_of_arguments_and_docstrings():
    swept = {path.stem for path in Path(__file__).with_name("calls").glob("*.py")}
    assert set(MAY_IMPORT) - {"cli"} <= swept


def module_of(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def require_no_circle(texts):
    """Raise `CycleError` if files import one another, be it only in a function or for types."""
    modules = {module_of(path) for path in texts}
    uses = {module: set() for module in modules}
    for path, text in texts.items():
        for node in imports_in(text):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package_of(path))
                source = source.removeprefix("nnld.")
                for alias in node.names:
                    submodule = f"{source}.{alias.name}"
                    uses[module_of(path)].add(submodule if submodule in modules else source)
            elif isinstance(node, ast.Import):
                uses[module_of(path)] |= {alias.name.removeprefix("nnld.") for alias in node.names}
    TopologicalSorter(uses).prepare()


@pytest.mark.parametrize("layer", ["catalogs", "web"])
def test_the_files_of_a_layer_import_in_no_circle(layer):
    texts = {path: (ROOT / path).read_text() for path in SOURCES if path.parts[0] == layer}
    assert texts
    require_no_circle(texts)


@pytest.mark.parametrize(
    "back",
    [
        "if TYPE_CHECKING:\n    from .a import A",
        "def f():\n    from . import a",
        "from . import A",
        "import nnld.web.a",
    ],
)
def test_a_circle_is_noticed(back):
    texts = {Path("web/__init__.py"): "from .a import A", Path("web/a.py"): "from .b import B"}
    require_no_circle(texts | {Path("web/b.py"): ""})
    with pytest.raises(CycleError):
        require_no_circle(texts | {Path("web/b.py"): back})
