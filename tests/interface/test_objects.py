"""Whatever has points, matrices or an array is taken wherever those are.

The functions are found by the annotations of their parameters, and called as in ``calls/``. With an
object, each must do just what it does with the plain points, net or array of that object.
"""

import dataclasses
import functools
import importlib
import inspect
import re
import runpy
from pathlib import Path

import msgspec
import numpy as np
import pytest

import nnld
from nnld import DigitalNet, InputError, NnldError, PermutationArray, PointSet
from nnld import pointsets as ps
from nnld.bounds import FaceRule
from nnld.catalogs import Origin, best_npld_product, papers_product
from nnld.common import InvariantError
from nnld.pointsets.engine import PointSetEngine
from nnld.search import UnrecordedSet

ARGUMENTS = runpy.run_path(str(Path(__file__).with_name("test_arguments.py")))
TABLES, call = ARGUMENTS["TABLES"], ARGUMENTS["call"]
NEEDS = {"MatricesLike": "net", "PointsLike": "points", "ArrayLike": "array"}  # the first that fits
OWN_BASE = ("DigitalNet", "search_array")  # their `base` is that of their result
ARRAY = PermutationArray([[1, 2], [2, 1]])
BEST_ARRAYS = [ARRAY, PermutationArray([[2, 1], [1, 2]])]
SOBOL = ps.sobol_net(2, 2)


@dataclasses.dataclass
class Has:
    """An object, and what it has, found without the coercions that are under test."""

    value: object
    points: PointSet | None
    net: DigitalNet | None = None
    array: PermutationArray | None = None


def with_points(value):
    return Has(value, value.points() if callable(value.points) else value.points)


def with_array(value, array, base=2):
    return Has(value, array.points(base), array.net(base), array)


def from_file(value, **options):
    ps.write("source.txt", value, options.get("format"))
    return nnld.read("source.txt", **options)


@functools.cache
def objects():
    catalog = nnld.Catalog()
    record, result, net = catalog.array(2, 2), nnld.search_array(2, 2), catalog.net(2, 2)
    in_base_3, rule = nnld.search_array(2, 2, "bias", base=3), {"offset": [4, 0], "shift": [0, 1]}
    return {
        "PointSet": Has(ps.diagonal(4, 2), ps.diagonal(4, 2)),
        "PermutationArray": with_array(ARRAY, ARRAY),
        "DigitalNet": Has(SOBOL, SOBOL.points(), SOBOL),
        "DigitalNet of permutations": with_array(ARRAY.net(), ARRAY),
        "Lattice": with_points(ps.Lattice([1, 3], 4)),
        "ShiftedNet": with_points(ps.ShiftedNet(m=2, **rule, columns=[[2, 1], [1, 2]])),
        "ShiftedLattice": with_points(ps.ShiftedLattice(m=2, **rule, generator=[1, 3])),
        "Source of points": Has(from_file(SOBOL), SOBOL.points()),
        "Source of a net": Has(from_file(SOBOL, format="dnet"), SOBOL.points(), SOBOL),
        "Source in base 3": with_array(from_file(ARRAY, format="array", base=3), ARRAY, 3),
        "PointSetEngine": with_points(PointSetEngine(SOBOL)),
        "Factor": with_points(nnld.verify.cartesian_factors(SOBOL)[0]),
        "ArrayRecord": with_array(record, record.array),
        "ArrayRecord in base 3": with_array(in_base_3.record("a test"), in_base_3.array, 3),
        "NetRecord": with_array(net, next(x for x in BEST_ARRAYS if x.net() == net.net)),
        "CountRecord": Has(catalog.count(2), None),
        "RuleRecord": with_points(catalog.rule(4, 2)),
        "SetRecord": with_points(catalog.searched_set(2, 3, "nnld")),
        "StarRecord": with_points(nnld.search_star(4, 2, steps=1, workers=1)),
        "UnrecordedSet": with_points(UnrecordedSet(SOBOL.points(), 0, 1, record.origin)),
        "BestSet": with_points(nnld.best_set(catalog, 2, 2, "closed-npld")),
        "Product": with_points(papers_product(4, 2, "npld")),
        "NPLD product": Has(best_npld_product(4, 2), ps.as_point_set(best_npld_product(4, 2))),
        "ArrayResult": with_array(result, result.array),
        "ArrayResult in base 3": with_array(in_base_3, in_base_3.array, 3),
        "Repair": with_points(nnld.repair(SOBOL, "nnld", workers=1)),
        "FaceRule": with_points(FaceRule.from_points(SOBOL.points())),
    }


def function_of(layer, name):
    return functools.reduce(getattr, name.split("."), importlib.import_module(f"nnld.{layer}"))


def parameters():
    """Yield each parameter that takes such objects, with what it can use."""
    for layer, name in (call.values for call in ARGUMENTS["CALLS"]):
        for key, parameter in inspect.signature(function_of(layer, name)).parameters.items():
            needs = [need for word, need in NEEDS.items() if word in str(parameter.annotation)]
            if needs:
                yield pytest.param(layer, name, key, needs, id=f"{name}({key})")


def keywords_for(layer, name, key, has):
    """Return the valid call of the table, adjusted to the size of an object."""
    keywords, d = TABLES[layer][name](), has.points.d if has.points else 2
    if name == "bracket":
        pair = {"upper_points": ps.diagonal(1, d), "lower_points": ps.diagonal(1, d).reflect()}
        keywords = {"f": keywords["f"], "d": d, "check": False} | ({} if key == "rule" else pair)
    if name == "search_array":
        keywords |= {"start": None}
    sizes = {"d": d + (key == "extend"), "corner": [1] * d, "m": has.net.m if has.net else 2}
    sizes |= {"n": has.points.n if has.points else 1}
    sizes |= {"base": has.net.base if has.net else 2, "denominator": 2**53 * 9}
    # Fractions are written exactly: only rounding depends on the sign that an object states.
    sizes |= {"digits": None, "format": "table"}
    return keywords | {size: sizes[size] for size in keywords.keys() & sizes.keys()}


def plain(result):
    """Return what can be compared of a result."""
    match result:
        case PointSet():
            return list(result)
        case np.ndarray():
            return result.tolist()
        case list() | tuple():
            return [plain(item) for item in result]
        case PointSetEngine() | FaceRule():
            return plain(ps.as_point_set(result))
        case Origin():  # it names the file that a search started from
            return None
        case msgspec.Struct():
            return plain(msgspec.structs.astuple(result))
    if dataclasses.is_dataclass(result):
        return plain([getattr(result, field.name) for field in dataclasses.fields(result)])
    is_foreign = type(result).__module__.startswith(("matplotlib", "hypothesis", "qmcpy"))
    return type(result) if is_foreign else result


def outcome(function, keywords, key, value):
    is_star = inspect.signature(function).parameters[key].kind.name == "VAR_POSITIONAL"
    try:
        return plain(call(function, keywords | {key: (value,) if is_star else value}))
    except InvariantError:
        raise
    except NnldError as error:  # such as a set that lacks the sign which a bracket needs
        return type(error)


@pytest.mark.parametrize(("layer", "name", "key", "needs"), list(parameters()))
def test_every_object_is_taken_wherever_what_it_has_is(layer, name, key, needs):
    function, results = function_of(layer, name), 0
    for label, has in objects().items():
        keywords = keywords_for(layer, name, key, has)
        inner = next((getattr(has, need) for need in needs if getattr(has, need)), None)
        if inner is None:
            lacking = "no (points|generator matrices|permutation array)|would lose the shift"
            with pytest.raises(InputError, match=lacking):
                call(function, keywords | {key: (has.value,) if key == "factors" else has.value})
            continue
        takes_base = "base" in inspect.signature(function).parameters and name not in OWN_BASE
        if takes_base and has.net:
            expected = outcome(function, keywords | {"base": has.net.base}, key, inner)
        else:
            expected = outcome(function, keywords, key, inner)
        assert outcome(function, keywords, key, has.value) == expected, label
        results += not (inspect.isclass(expected) and issubclass(expected, Exception))
    assert results >= 3


@pytest.mark.parametrize("layout", ["npy", "dnet", "matrices", "json", "array", "latex"])
def test_every_object_is_written_in_every_format_that_can_hold_it(layout):
    need = {"npy": "points", "array": "array"}.get(layout, "net")
    for label, has in objects().items():
        if getattr(has, need) is None:
            with pytest.raises(InputError, match=r"(has|holds) no"):
                ps.write("out", has.value, layout)
        elif layout == "latex":
            expected = ps.render(has.array or has.net, layout, base=has.net.base)
            assert ps.render(has.value, layout) == expected, label
        else:
            ps.write("out", has.value, layout)
            back = nnld.read("out", base=has.net and has.net.base).points()
            assert np.allclose(back.to_floats(), has.points.to_floats(), rtol=0, atol=1e-15), label


def test_many_objects_at_once():
    same_size = [has for has in objects().values() if has.points and has.points.shape == (4, 2)]
    found = nnld.star_discrepancies([has.value for has in same_size], workers=1)
    assert np.allclose(found, [float(nnld.star_discrepancy(has.points)) for has in same_size])


def test_every_public_class_that_has_points_or_an_array_is_among_the_objects():
    crossed = {type(has.value) for has in objects().values()}
    for layer in TABLES:
        module = importlib.import_module(f"nnld.{layer}")
        for cls in filter(inspect.isclass, (getattr(module, name) for name in module.__all__)):
            members = " ".join([*dir(cls), *inspect.get_annotations(cls)])
            if re.search(r"\b(points|array)\b", members) and cls is not nnld.Catalog:
                assert cls in crossed, cls
