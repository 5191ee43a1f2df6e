"""The modules of `pointsets` import each other in one direction only."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from nnld import pointsets

FOLDER = Path(pointsets.__file__).parent


def import_order(texts):
    """Order modules, given by path, after all that they import, also in functions or for types."""
    names = {path: ".".join(["pointsets", *Path(path).with_suffix("").parts]) for path in texts}
    modules = {name.removesuffix(".__init__") for name in names.values()}
    graph = {}
    for path, name in names.items():
        package, imported = "nnld." + name.rpartition(".")[0], set()
        for node in ast.walk(ast.parse(texts[path])):
            if isinstance(node, ast.Import):
                imported |= {alias.name.removeprefix("nnld.") for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                origin = origin.removeprefix("nnld.")
                inner = [f"{origin}.{alias.name}" for alias in node.names]
                imported |= {module if module in modules else origin for module in inner}
        graph[name.removesuffix(".__init__")] = imported & modules
    return list(TopologicalSorter(graph).static_order())


def test_there_is_no_circle():
    texts = {path.relative_to(FOLDER): path.read_text() for path in FOLDER.rglob("*.py")}
    order = import_order(texts)
    assert order.index("pointsets.pointset") < order.index("pointsets.coerce")
    assert order.index("pointsets.nets") < order.index("pointsets.arrays")


@pytest.mark.parametrize(
    "back",
    [
        "from .a import f",
        "def g():\n    from .a import f",
        "if TYPE_CHECKING:\n    from . import a",
        "import nnld.pointsets.a",
        "from . import f",
    ],
)
def test_a_circle_is_noticed(back):
    texts = {"__init__.py": "from .a import f", "a.py": "from .b import g", "b.py": ""}
    assert import_order(texts) == ["pointsets.b", "pointsets.a", "pointsets"]
    with pytest.raises(CycleError):
        import_order(texts | {"b.py": back})
