"""A program that was written against a release keeps working.

``released.json`` lists what the releases offered: names, parameters, flags and JSON keys. All of it
must still be there. A release adds to the list with ``scripts/test tests/interface --pin``.
"""

import importlib
import inspect
import json
import shlex
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import pytest
import typer.main

from nnld.cli.main import _app_for
from nnld.pointsets.formats.jsontext import format_json

PINNED = Path(__file__).with_name("released.json")
RELEASED = json.loads(PINNED.read_text())

# The commands whose JSON keys are pinned. They run in this order, in one folder.
JSON_COMMANDS = [
    "points hammersley --m 3 -o net.dnet",
    "points hammersley --m 1",
    "convert net.dnet",
    "verify net.dnet",
    "tvalue net.dnet --order 2",
    "search perm --m 4 --d 3",
    "search nets --m 3 --d 3",
    "search count --m 2 --list",
    "search refute --m 3 --d 3 --rho 3 -o proof.json",
    "catalog replay proof.json",
    "catalog show perm --m 4 --d 3",
    "catalog show nets --m 4 --d 3",
    "catalog show count --m 4",
    "catalog show rule --m 4 --d 2",
    "catalog list --kind nets --m 4 --d 3",
    "catalog check --catalog nnld-catalog",
    "catalog merge nnld-catalog --catalog other",
    "overnight plan.toml --time 1m --fresh --workers 1 --catalog night",
    "bracket product --d 2 --budget 64",
    "discrepancy net.dnet",
    "repair net.dnet --sign npld -o repaired.txt",
    "search sets --m 3 --d 2 --sign nnld --time 1s",
    "search blocks --m 4 --d 3",
    "catalog show sets --m 4 --d 3 --sign nnld",
    "catalog list --kind sets --m 4 --d 3",
    "catalog list --kind perm --m 4 --d 3",
    "catalog prune --catalog other",
    "status --catalog night",
    "search star --n 5 --d 2 --steps 20",
    "search bound --d 3 --rho 3 -o certificate.json",
    "search bound --d 3 --rho 3",
    "catalog replay certificate.json",
    "search refute --m 3 --d 3 --rho 3",
    "search nets --m 4 --d 3 --estimate",
    "search rebuild --m 4 --d 3 --rho 3",
    "search round sets --m 3 --d 3 --variant nnld --seed 1 --steps 1",
    "catalog show star --n 20 --d 2",
    "catalog list --kind star --n 20 --d 2",
    "catalog list --kind rule --m 4 --d 2",
    "catalog list --kind count --m 4",
    "overnight plan.toml --time 1m --dry-run --catalog night",
    "compile",
]


def parameters_of(function):
    """Return the parameters as text: "*" marks a keyword-only one, and "=" one with a default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a class that takes what a built-in class takes
        return []
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    return [
        marks.get(p.kind.name, "") + p.name + ("" if p.default is p.empty else "=")
        for p in parameters
    ]


def members_of(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("nnld")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not name.startswith("_"))


def names_of(module):
    """Return each public name of a module, and each member of its classes, with its parameters."""
    names = getattr(module, "__all__", None) or [n for n in vars(module) if not n.startswith("_")]
    found = {}
    for name in names:
        value = getattr(module, name)
        found[name] = parameters_of(value) if inspect.isroutine(value) else []
        if inspect.isclass(value) and value.__module__.startswith("nnld"):
            found[name] = parameters_of(value)
            for member in members_of(value):
                method = getattr(value, member, None)
                found[f"{name}.{member}"] = parameters_of(method) if callable(method) else []
    return found


def broken_calls(old, new):
    """Return how a call that fitted the parameters `old` could fail with `new`."""

    def positional(parameters):
        return [p.rstrip("=") for p in parameters if not p.startswith("*")]

    was, now = ({p.strip("*="): p for p in parameters} for parameters in (old, new))
    faults = [f"{name} is gone" for name in was if name not in now]
    if positional(new)[: len(positional(old))] != positional(old):
        faults.append("the positions have changed")
    for name, parameter in now.items():
        is_required = not parameter.endswith("=") and not parameter.startswith(("...", "**"))
        if is_required and was.get(name, "=").endswith("="):
            faults.append(f"{name} is now required")
    return faults


def choices_of(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices_of(part)]


def flags_of(command, path="nnld"):
    """Return for each command its flags, its arguments, and the choices that they offer."""
    flags, types = [], get_type_hints(command.callback) if command.callback else {}
    for parameter in command.params:
        flags += [*parameter.opts, *parameter.secondary_opts]
        flags += [f"{parameter.opts[0]}={c}" for c in choices_of(types.get(parameter.name))]
    found = {path: flags}
    for name, child in getattr(command, "commands", {}).items():
        found |= flags_of(child, f"{path} {name}")
    return found


def keys_of(value, prefix=""):
    """Return the dotted paths of all keys that are words."""
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    words = [(prefix + key, item) for key, item in items if not key.isdigit()]
    return {path for path, _ in words}.union(*(keys_of(item, f"{path}.") for path, item in words))


def current_flags():
    return flags_of(typer.main.get_command(_app_for([])))


def current_keys(nnld):
    Path("plan.toml").write_text("[[count]]\nm = 2\n")
    printed = {line: nnld(*shlex.split(line), "--json").json for line in JSON_COMMANDS}
    return {line: sorted(keys_of(fields)) for line, fields in printed.items()}


@pytest.mark.parametrize("module", RELEASED["python"])
def test_released_names_keep_their_parameters(module):
    imported = importlib.import_module(module)
    for name, old in RELEASED["python"][module].items():
        owner, _, member = name.partition(".")
        value = getattr(imported, owner)
        if member:
            assert member in members_of(value), name
            value = getattr(value, member, None)
        if old:
            assert broken_calls(old, parameters_of(value)) == [], name


def test_released_flags_remain():
    current = current_flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(current[command]), command


def test_released_json_keys_remain(nnld):
    current = current_keys(nnld)
    for command, keys in RELEASED["keys"].items():
        assert set(keys) <= set(current[command]), command


@pytest.mark.parametrize(
    "new", [["m"], ["d=", "m"], ["m", "d"], ["m", "*d="], ["m", "d=", "*seed"], ["n", "d="]]
)
def test_a_changed_signature_is_noticed(new):
    assert broken_calls(["m", "d="], new)
    assert not broken_calls(["m", "d="], ["m=", "d=", "base=", "*seed="])


def test_pin_what_this_release_offers(nnld, request):
    if not request.config.getoption("--pin"):
        pytest.skip("needs --pin")
    python = {}
    for name, pinned in RELEASED["python"].items():
        module = importlib.import_module(name)
        # A package offers all of its __all__; a plain module, only the names listed for it.
        owners = getattr(module, "__all__", None) or {key.partition(".")[0] for key in pinned}
        found = names_of(module).items()
        python[name] = pinned | {k: v for k, v in found if k.partition(".")[0] in owners}
    release = {"python": python, "flags": current_flags(), "keys": current_keys(nnld)}
    PINNED.write_text(format_json(release))
    assert json.loads(PINNED.read_text()) == release
