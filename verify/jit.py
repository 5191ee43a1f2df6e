"""The decorators of compiled kernels. Importing this module imports numba.

Numba's cache notices edits only to a kernel's own file, so a kernel calls only kernels of that
file. Kernels release the GIL and never use numba's thread pool, which does not survive a fork.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep it on disk wherever that is possible."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """Compile a part of a kernel. Only kernels can call it, and it must allocate no array.

    It counts no references, so passing it arrays costs no atomic operation, and it has no Python
    wrapper, which would take longer to compile than its body.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, **options, **_OPTIONS)(function))


def _popcount(_context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])


popcount: Callable[[Any], int] = intrinsic(_popcount)
"""In a kernel, the number of set bits of an integer."""
