"""Whether a worker may be trusted with our tasks: the same nnld, and the packages that it needs.

The settings of the searches, such as budgets and symmetry rules, are constants in the source. So a
worker must have our source, and not only our version number.
"""

from __future__ import annotations

import hashlib
import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ... import __version__
from ...common import CheckError, import_galois

T = TypeVar("T")

PACKAGES: tuple[str, ...] = ("numba", "scipy", "networkx", "galois", "ortools.sat.python.cp_model")
"""What tasks import only when they need it."""

_LAYERS = ("search", "verify", "catalogs", "pointsets", "common")  # those that tasks run


@dataclass(frozen=True)
class Build:
    """A copy of nnld: its version, and a digest of the source of each layer."""

    version: str
    digests: dict[str, str]


def _digest(layer: str) -> str:
    paths = sorted(Path(__file__).parents[2].glob(f"{layer}/**/[!.]*.py"))
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()


# Read on import: the files may be upgraded under a process that goes on with the code it has.
THIS_BUILD = Build(__version__, {layer: _digest(layer) for layer in _LAYERS})


def run_if_same(build: Build, function: Callable[[], T]) -> T:
    """Call `function`, provided that this process runs `build`; else raise `CheckError`."""
    if THIS_BUILD.version != build.version:
        raise CheckError(f"it has nnld {THIS_BUILD.version}, not {build.version}")
    for layer, digest in build.digests.items():
        if THIS_BUILD.digests.get(layer) != digest:
            raise CheckError(f"its nnld.{layer} has other code or settings than ours")
    return function()


def import_all(packages: Iterable[str]) -> None:
    """Import the packages; raise `CheckError` for the first that is missing or broken."""
    for package in packages:
        try:
            if package == "galois":  # a plain import fails where numba has nowhere to cache
                import_galois()
            else:
                importlib.import_module(package)
        except Exception as error:
            raise CheckError(f"it cannot import {package.partition('.')[0]} ({error})") from None
