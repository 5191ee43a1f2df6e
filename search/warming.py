"""Compiling every kernel ahead of its use."""

from __future__ import annotations

import importlib
from pathlib import Path

from ..common import import_galois
from ..verify import load_kernels


def load_all_kernels() -> None:
    """Compile the kernels of the verifier and of all searches, or read them from disk.

    A search that has kernels calls them all from a function `load_kernels` in its `warming.py`.
    """
    load_kernels()
    for file in sorted(Path(__file__).parent.glob("*/warming.py")):
        importlib.import_module(f".{file.parent.name}.warming", __package__).load_kernels()
    import_galois()  # which compiles a few functions of its own
