"""Compiled kernels on disk. A folder that is full, read-only or damaged costs only time.

Numba's own cache raises an error in the first and last case, runs whatever bytes it finds, and
ignores a folder that it may not write to, such as that of a container's image.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from . import storing


def use_our_cache(compiled: Any, name: str, source: Path) -> None:
    """Have numba keep a kernel in a `KernelCache`, or raise an error if this numba cannot."""
    needed = [(compiled, "_cache"), (CompileResult, "_reduce"), (CompileResult, "_rebuild")]
    for owner, attribute in needed:
        if not hasattr(owner, attribute):
            raise AttributeError(f"numba has no {attribute}")
    compiled._cache = KernelCache(name, source)


class KernelCache(NullCache):  # type: ignore[misc]
    """The compiled forms of one kernel, whose `name` changes with its `source` file."""

    def __init__(self, name: str, source: Path) -> None:
        self._name, self._source = f"{name}.{sys.implementation.cache_tag}", source

    def load_overload(self, signature: Any, context: Any) -> Any:
        # This is all that stored code needs. Numba would also set up its whole compiler, which
        # takes as long again as importing it.
        rtsys.initialize(context)
        key = signature, context.codegen().magic_tuple()
        for folder in storing.folders_for(self._source):
            files = self._files(folder)
            try:
                stored = files.load(key)
            except Exception:  # it is not there, or damaged, and a pickle can raise anything
                continue
            storing.used_folders.add(folder)
            return CompileResult._rebuild(context, *stored)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        *_, folder = storing.folders_for(self._source)
        key = signature, compiled.codegen.magic_tuple()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._files(folder).save(key, compiled._reduce())
            storing.used_folders.add(folder)
        except OSError as error:
            storing.report_failure(folder, error)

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
