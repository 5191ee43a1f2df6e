"""Compiled kernels on disk. A folder that is full, read-only or damaged costs only time.

Numba's own cache raises an error in the first and last case, runs whatever bytes it finds, and
ignores a folder that it may not write to, such as that of a container's image.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ..clock import clock_stopped
from .notices import say_once

used_folders: set[Path] = set()
"""Where the kernels of this process are stored."""

failures: list[str] = []
"""Why some of them could not be stored."""


class KernelCache(NullCache):  # type: ignore[misc]
    """The compiled forms of one kernel, whose `name` changes with its `source` file."""

    def __init__(self, name: str, source: Path) -> None:
        self._name, self._source = f"{name}.{sys.implementation.cache_tag}", source

    def load_overload(self, signature: Any, context: Any) -> Any:
        with clock_stopped():
            # This is all that stored code needs. Numba would also set up its whole compiler,
            # which takes as long again as importing it.
            rtsys.initialize(context)
            key = signature, context.codegen().magic_tuple()
            for folder in self._folders():
                with suppress(Exception):  # a damaged pickle can raise anything
                    loaded = CompileResult._rebuild(context, *self._files(folder).load(key))
                    used_folders.add(folder)
                    return loaded
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with clock_stopped():
            *_, folder = self._folders()
            key = signature, compiled.codegen.magic_tuple()
            try:
                folder.mkdir(parents=True, exist_ok=True)
                self._files(folder).save(key, compiled._reduce())
                used_folders.add(folder)
            except OSError as error:
                failures.append(f"{folder}: {error.strerror or error}")
                say_once(
                    f"compiled kernels cannot be stored ({error.strerror or error}), so every run "
                    "compiles them again; set NUMBA_CACHE_DIR to a folder with room for them"
                )

    def _folders(self) -> Iterator[Path]:
        """Yield the folders to read from, in numba's order, up to the first that can be written."""
        chosen = [Path(numba.config.CACHE_DIR, "nnld")] if numba.config.CACHE_DIR else []
        shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        for folder in (*chosen, self._source.parent / "__pycache__", Path(shared, "numba", "nnld")):
            yield folder
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK | os.X_OK):
                    return

    def _files(self, folder: Path) -> _CheckedFiles:
        return _CheckedFiles(str(folder), self._name, source_stamp=None)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Numba's index and data files, with a digest on each entry.

    The digest covers the key too: two processes that save at once may pick the same data file.
    """

    def save(self, key: Any, data: Any) -> None:
        content = dumps(data)
        super().save(key, (_digest(key, content), content))

    def load(self, key: Any) -> Any:
        digest, content = super().load(key)
        if digest != _digest(key, content):
            raise ValueError("a stored kernel is damaged")
        return pickle.loads(content)

    def _load_index(self) -> Any:
        try:
            index = super()._load_index()
            return {key: name for key, name in index.items() if self._is_data_file(name)}
        except Exception:  # the next save replaces it
            return {}

    def _is_data_file(self, name: str) -> bool:
        return bool(name == self._data_name(int(name.split(".")[-2])))


def _digest(key: Any, content: bytes) -> bytes:
    return hashlib.sha256(repr(key).encode() + content).digest()
