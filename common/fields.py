"""Importing galois, the package for finite fields, wherever nnld is installed."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Any


def import_galois() -> ModuleType:
    """Return the module galois, also if there is no folder that numba may write its cache to.

    On import galois asks numba to cache a few functions, and numba fails if neither the install
    nor the home folder is writable. They are then compiled for this process alone.
    """
    try:
        return importlib.import_module("galois")
    except RuntimeError:
        import numba

        jit = numba.jit
        numba.jit = _without_cache(jit)
        try:
            return importlib.import_module("galois")
        finally:
            numba.jit = jit


def _without_cache(jit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments, **options: jit(*arguments, **options | {"cache": False})
