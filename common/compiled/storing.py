"""Where compiled kernels are stored, and why some could not be."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numba

from .notices import say_once

used_folders: set[Path] = set()
"""Where the kernels of this process are stored."""

failures: list[str] = []
"""Where some of them could not be stored, and why."""


def folders_for(source: Path) -> Iterator[Path]:
    """Yield the folders to read from, in numba's order, up to the first that can be written."""
    chosen = [Path(numba.config.CACHE_DIR, "nnld")] if numba.config.CACHE_DIR else []
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (*chosen, source.parent / "__pycache__", Path(shared, "numba", "nnld")):
        yield folder
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK | os.X_OK):
                return


def report_failure(folder: Path, error: OSError) -> None:
    """Tell the user that a kernel could not be written."""
    cause = error.strerror or error
    failures.append(f"{folder}: {cause}")
    say_once(
        f"compiled kernels cannot be stored ({cause}), so every run compiles them again; set "
        "NUMBA_CACHE_DIR to a folder with room for them"
    )
