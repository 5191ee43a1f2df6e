"""Every public function and class says what it does and what it takes, and shows it."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

ROOT = Path(__file__).parents[2]
LAYERS = [path.stem for path in Path(__file__).with_name("calls").glob("*.py")]
NOT_INSTALLED = ("tests", "benchmarks", "build")


def public(layer):
    module = importlib.import_module(f"nnld.{layer}")
    values = {f"{layer}.{name}": getattr(module, name) for name in module.__all__}
    return {k: v for k, v in values.items() if inspect.isclass(v) or inspect.isroutine(v)}


def methods(name, cls):
    """Return the public methods and properties that a class of ours defines."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("nnld")]
    members = {key: getattr(cls, key, None) for base in own for key in vars(base) if key[0] != "_"}
    return {
        f"{name}.{key}": value
        for key, value in members.items()
        if isinstance(value, property) or inspect.isfunction(value) or inspect.ismethod(value)
    }


PUBLIC = {name: value for layer in LAYERS for name, value in public(layer).items()}
METHODS = {}
for name, value in PUBLIC.items():
    if inspect.isclass(value):
        METHODS |= methods(name, value)


def signature_of(value):
    if inspect.isclass(value) and issubclass(value, Exception):
        return inspect.Signature()
    return inspect.signature(value.fget if isinstance(value, property) else value)


def check_summary_and_parameters(value):
    doc, signature = NumpyDocString(inspect.getdoc(value) or ""), signature_of(value)
    assert doc["Summary"]
    entries = doc["Parameters"] + doc["Attributes"]
    assert all(entry.desc for entry in entries)
    described = {name.strip(" *") for entry in entries for name in entry.name.split(",")}
    parameters = set(signature.parameters) - {"self"}
    assert parameters <= described
    assert not re.search(r"\bAny\b", str(signature).replace("NDArray[Any]", ""))
    return doc


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_and_an_example(name):
    doc = check_summary_and_parameters(PUBLIC[name])
    assert any(line.startswith(">>>") for line in doc["Examples"])


@pytest.mark.parametrize("name", METHODS)
def test_a_public_method_has_its_parameters(name):
    check_summary_and_parameters(METHODS[name])


def modules_with_examples():
    for folder in [ROOT, *(path.parent for path in ROOT.glob("[a-z]*/**/__init__.py"))]:
        parts = folder.relative_to(ROOT).parts
        for path in folder.glob("*.py") if not set(parts) & set(NOT_INSTALLED) else ():
            if ">>>" in path.read_text():
                yield ".".join(["nnld", *parts, path.stem]).removesuffix(".__init__")


@pytest.mark.parametrize("module", sorted(modules_with_examples()))
def test_the_examples_run(module):
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    results = doctest.testmod(importlib.import_module(module), optionflags=options)
    assert results.failed == 0
    assert results.attempted > 0
