"""The decorators of compiled kernels. Importing this module imports numba.

Numba's cache notices edits only to a kernel's own file, so a kernel calls only kernels of that
file. Kernels release the GIL and never use numba's thread pool, which does not survive a fork.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    options.update(nogil=True, error_model="numpy")
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        return cast(F, numba.njit(**options)(function))


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep it on disk wherever that is possible."""
    return _compile(function)


def bare_kernel(function: F) -> F:
    """Like `kernel`, for a function that allocates no array.

    Without reference counts, passing an array to a small function costs no atomic operation.
    """
    return _compile(function, _nrt=False)
