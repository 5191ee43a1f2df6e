"""Every public function takes lists and NumPy's scalars, and refuses what it cannot take.

``calls/LAYER.py`` has a dictionary CALLS. It maps the name of each public function, class or
"Class.method" to a function that returns the keywords of one small valid call, with ``self`` for a
method and a tuple for ``*arguments``. Each parameter is then given every other kind of value.
A class that users only receive, and never build, maps to None.
"""

import functools
import importlib
import inspect
import runpy
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from nnld import DigitalNet, NnldError, PermutationArray, PointSet
from nnld.common import InvariantError

TABLES = {
    path.stem: runpy.run_path(str(path))["CALLS"]
    for path in sorted(Path(__file__).with_name("calls").glob("*.py"))
}
LONG = "write_site", "plot_method_widths"  # with their defaults, these take some seconds
CALLS = [
    pytest.param(layer, name, marks=[pytest.mark.long] if name in LONG else [])
    for layer, table in TABLES.items()
    for name in table
    if table[name]
]

STRANGERS = [
    *(None, True, -1, 2.5, float("nan"), 1j, Fraction(1, 3), "word", b"bytes", object()),
    *([], [[]], [None], ["word"], [1, 2], [[1, 2], [2]], [[None, "word"]], {"key": 1}),
    *(np.array(2.5), np.array([1, 2]), np.zeros((2, 2, 2, 2))),
    *(PointSet([[0]], 1), PermutationArray([[1]]), DigitalNet([[[1]]])),
]


def spellings(value):
    """Return other ways to write a valid value. Each of them must be taken."""
    match value:
        case bool():
            return [np.bool_(value)]
        case int():
            return [np.int64(value), *([np.uint8(value)] if 0 <= value < 256 else [])]
        case float():
            return [np.float64(value)]
        case str():
            return [np.str_(value)]
        case Path():
            return [str(value)]
        case PointSet():
            return [[list(point) for point in value], np.array(list(value), dtype=object)]
        case PermutationArray():
            return [[list(row) for row in value.rows], np.array(value.rows)]
        case np.ndarray():
            return [value.tolist()]
        case [int(), *_] | [[int(), *_], *_]:
            return [tuple(value), np.array(value)]
    return []


def call(function, keywords):
    signature = inspect.signature(function)
    bound = signature.bind_partial()
    for name, value in keywords.items():
        if name not in signature.parameters:  # it goes into **options
            bound.arguments.setdefault(list(signature.parameters)[-1], {})[name] = value
        else:
            bound.arguments[name] = value
    result = function(*bound.args, **bound.kwargs)
    return list(result) if isinstance(result, Iterator) else result


@pytest.mark.parametrize(("layer", "name"), CALLS)
def test_any_argument_gives_a_result_or_an_error_of_ours(layer, name):
    function = functools.reduce(getattr, name.split("."), importlib.import_module(f"nnld.{layer}"))
    valid, faults = TABLES[layer][name], []
    call(function, valid())
    parameters = inspect.signature(function).parameters
    kinds = {key: parameter.kind.name for key, parameter in parameters.items()}
    named = [key for key in {**kinds, **valid()} if kinds.get(key) != "VAR_KEYWORD"]
    for key in (key for key in named if key != "self"):
        is_star = kinds.get(key) == "VAR_POSITIONAL"
        usual = valid().get(key, parameters[key].default if key in parameters else None)
        trials = [(value, True) for value in spellings(usual[0] if is_star else usual)]
        for value, is_valid in trials + [(value, False) for value in STRANGERS]:
            try:
                call(function, valid() | {key: (value,) if is_star else value})
            except Exception as error:
                is_ours = isinstance(error, NnldError) and not isinstance(error, InvariantError)
                if is_valid or not is_ours:
                    faults.append(f"{key}={value!r:.40}: {error!r:.100}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("layer", TABLES)
def test_every_public_function_is_in_the_sweep(layer):
    module = importlib.import_module(f"nnld.{layer}")
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isroutine(value):
            assert TABLES[layer].get(name), name
        elif inspect.isclass(value) and not issubclass(value, Exception):
            assert name in TABLES[layer], name
