"""The decorators of compiled kernels, with our shortcuts and in numba's public way.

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
from . import storing
from .shortcuts import Dispatcher, Form, Forms, shortcut

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this job needs nnld's compiled kernels, whose vector "
        "instructions have no Python form; unset it"
    )

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_SHAPING_FILES = "jit.py", "lanes.py", "packing.py", "parts.py"
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\w*)", re.MULTILINE)

_PUBLIC_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}

# Numba does not promise to keep these options, so a test checks what each of them does.
_KERNEL_OPTIONS = _PUBLIC_OPTIONS | {"no_cfunc_wrapper": True}
_PART_OPTIONS = _KERNEL_OPTIONS | {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True}

with shortcut("parts"):
    from .parts import PartCompiler

    _PART_OPTIONS["pipeline_class"] = PartCompiler

wide: Callable[[Any], int] = numba.int64
"""In a kernel, casts to int64, so that a variable keeps one type and no literal is specialised."""

index: Callable[[Any], int] = numba.uint64
"""In a kernel, casts an index to unsigned, so that numba skips its test for negative ones."""


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep it on disk wherever that is possible."""
    function.__qualname__ += f"_{_digest_of_sources(function)}"
    builders = {
        Form.WITH_SHORTCUTS: _in_our_cache,
        Form.PUBLIC: _in_numbas_cache,
        Form.UNSTORED: _unstored,
    }
    return cast(F, Forms(function, builders, is_kernel=True).present())


def call_for_tuple(compiled: Callable[..., T], *arguments: object) -> T:
    """Call a kernel that returns arrays in a tuple, so that Ctrl-C stays a `KeyboardInterrupt`.

    Numba runs Python code to hand over each array, and makes a `SystemError` of an interrupt there.
    """
    try:
        return compiled(*arguments)
    except SystemError as error:
        cause = error.__cause__
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise


def _in_our_cache(function: Callable[..., Any]) -> Dispatcher:
    from .cache import use_our_cache

    compiled = numba.njit(**_KERNEL_OPTIONS)(function)
    source = Path(inspect.getfile(function))
    if source.is_file():  # else the digest says nothing about it
        use_our_cache(compiled, f"{function.__module__}.{function.__qualname__}", source)
    return compiled


def _in_numbas_cache(function: Callable[..., Any]) -> Dispatcher:
    compiled = numba.njit(cache=True, **_PUBLIC_OPTIONS)(function)
    storing.used_folders.add(Path(compiled.stats.cache_path))
    return compiled


def _unstored(function: Callable[..., Any]) -> Dispatcher:
    storing.failures.append("numba's cache, which failed")
    return numba.njit(**_PUBLIC_OPTIONS)(function)


def inlined(function: F) -> F:
    """Compile a part of a kernel. Only kernels can call it, and it must allocate no array.

    It counts no references, so passing it arrays costs no atomic operation, and it has no Python
    wrapper, which would take longer to compile than its body. Kernels must know it by a global
    name, or `shortcuts.py` cannot replace it.
    """
    builders = {
        Form.WITH_SHORTCUTS: numba.njit(**_PART_OPTIONS),
        Form.PUBLIC: numba.njit(**_PUBLIC_OPTIONS),
    }
    return cast(F, Forms(function, builders).present())


Packed = tuple[Any, ...]
"""A named tuple that is passed to a kernel as a plain one, which numba dispatches on far faster."""


def _unpack(kind: type[T], packed: Packed) -> T:
    return kind(*packed)


def _as_a_pointer(_function: Callable[..., Any]) -> Dispatcher:
    from .packing import point_to

    return point_to


unpack: Callable[[type[T], Packed], T] = Forms(
    _unpack, {Form.WITH_SHORTCUTS: _as_a_pointer, Form.PUBLIC: numba.njit(**_PUBLIC_OPTIONS)}
).present()
"""In a kernel, ``unpack(Kind, argument)`` is ``Kind(*argument)``, whose members can only be named.

It holds no reference to the arrays, so it is only for arguments of the kernel, and is not returned.
"""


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
