"""The decorators of compiled kernels.

Kernels release the GIL, and never use numba's thread pool, which does not survive a fork.
"""

from __future__ import annotations

import hashlib
import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from ..errors import InputError

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this job needs nnld's compiled kernels, whose vector "
        "instructions have no Python form; unset it"
    )

F = TypeVar("F", bound=Callable[..., Any])

Packed = tuple[Any, ...]
"""A named tuple that is passed to a kernel as a plain one, which numba dispatches on far faster."""

_COMPILING = "compiling for this machine, which takes some seconds and is needed only once"
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}

# Numba does not promise to keep these three options, so a test checks what each of them does.
_PART_OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

wide: Callable[[Any], int] = numba.int64
"""In a kernel, casts to int64, so that a variable keeps one type and no literal is specialised."""

index: Callable[[Any], int] = numba.uint64
"""In a kernel, casts an index to unsigned, so that numba skips its test for negative ones."""


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep it on disk wherever that is possible."""
    # Numba's cache notices edits only to the kernel's own file. It names its files after the
    # function, so a digest in that name makes it notice edits to the others too.
    function.__qualname__ += f"_{_digest_of_sources(function)}"
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """Compile a part of a kernel. Only kernels can call it, and it must allocate no array.

    It counts no references, so passing it arrays costs no atomic operation, and it has no Python
    wrapper, which would take longer to compile than its body.
    """
    return cast(F, numba.njit(forceinline=True, **_PART_OPTIONS, **_OPTIONS)(function))


def _digest_of_sources(function: Callable[..., Any]) -> str:
    """Return a digest of this package, and of each file whose compiled parts `function` can see."""
    files, waiting = set(Path(__file__).parent.glob("*.py")), [function]
    while waiting:
        part = waiting.pop()
        if (file := Path(inspect.getfile(part))) not in files:
            files.add(file)
            visible = part.__globals__.values()
            waiting += [value.py_func for value in visible if numba.extending.is_jitted(value)]
    digest = hashlib.sha256()
    for file in sorted(files):
        with suppress(OSError):  # a kernel that was typed at the prompt has no file
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


class _Announcer(event.Listener):  # type: ignore[misc]
    """Logs that a kernel of ours is being compiled. Loading one from disk raises no event."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("nnld."):
            logging.getLogger("nnld").info(_COMPILING)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])


popcount: Callable[[Any], int] = intrinsic(_popcount)
"""In a kernel, the number of set bits of an integer."""
