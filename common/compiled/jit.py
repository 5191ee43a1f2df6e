"""The decorators of compiled kernels.

Kernels release the GIL, and never use numba's thread pool, which does not survive a fork.
"""

from __future__ import annotations

import hashlib
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from ..errors import InputError
from .parts import PartCompiler
from .storing import KernelCache

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this job needs nnld's compiled kernels, whose vector "
        "instructions have no Python form; unset it"
    )

F = TypeVar("F", bound=Callable[..., Any])

_SHAPING_FILES = "jit.py", "lanes.py", "packing.py", "parts.py"
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\w*)", re.MULTILINE)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}

# Numba does not promise to keep these three options, so a test checks what each of them does.
_PART_OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

wide: Callable[[Any], int] = numba.int64
"""In a kernel, casts to int64, so that a variable keeps one type and no literal is specialised."""

index: Callable[[Any], int] = numba.uint64
"""In a kernel, casts an index to unsigned, so that numba skips its test for negative ones."""


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep it on disk wherever that is possible."""
    function.__qualname__ += f"_{_digest_of_sources(function)}"
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    name, source = f"{function.__module__}.{function.__qualname__}", Path(inspect.getfile(function))
    if source.is_file():  # else the digest says nothing about it
        compiled._cache = KernelCache(name, source)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """Compile a part of a kernel. Only kernels can call it, and it must allocate no array.

    It counts no references, so passing it arrays costs no atomic operation, and it has no Python
    wrapper, which would take longer to compile than its body.
    """
    options = _OPTIONS | _PART_OPTIONS
    return cast(F, numba.njit(forceinline=True, pipeline_class=PartCompiler, **options)(function))


def _digest_of_sources(function: Callable[..., Any]) -> str:
    """Return a digest of the files that shape a kernel.

    They are ours, those whose parts it can see, and those from which these import constants.
    """
    files = {Path(__file__).with_name(name) for name in _SHAPING_FILES}
    modules, waiting = set(), [function]
    while waiting:
        part = waiting.pop()
        if part.__module__ not in modules:
            modules.add(part.__module__)
            file, visible = Path(inspect.getfile(part)), part.__globals__.values()
            files |= {file, *_imported_by(file)}
            waiting += [value.py_func for value in visible if numba.extending.is_jitted(value)]
    digest = hashlib.sha256()
    for file in sorted(files):
        with suppress(OSError):  # neither a package nor code that was typed in has such a file
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


def _imported_by(file: Path) -> Iterator[Path]:
    """Yield the modules that a file imports by relative names."""
    with suppress(OSError):
        for dots, module, first_name in _RELATIVE_IMPORT.findall(file.read_text("utf-8")):
            yield file.parents[len(dots) - 1] / f"{(module or first_name).replace('.', '/')}.py"


def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])


popcount: Callable[[Any], int] = intrinsic(_popcount)
"""In a kernel, the number of set bits of an integer."""
