"""When it pays to load the compiled kernels.

Small jobs have a *plain* path in NumPy, which is slower but starts at once. A process takes it
until that has cost as much as loading the kernels would, and uses them from then on. So it never
spends much more than twice what it would with foresight.

The path changes no exact value, verdict or box. It may change how far a search gets within a time
limit, and the last bits of a rounded value from `star_discrepancies`.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

# Importing numba and reading a kernel from disk take about this many seconds.
_LOADING_SECONDS = 0.6

_allowance = _LOADING_SECONDS  # what is left of them; a test sets 0 or infinity to choose the path


def choose_plain_path(seconds: float = 0.0) -> bool:
    """Choose a path for work of about `seconds`, and return whether it is the plain one.

    Choosing the kernels loads them, so that choice stands for the rest of the process.
    """
    global _allowance
    if seconds < _allowance:
        return True
    _allowance = 0.0
    return False


@contextmanager
def plain_work() -> Iterator[None]:
    """Count the processor time that is spent within towards loading the kernels."""
    global _allowance
    started = time.thread_time()
    try:
        yield
    finally:
        _allowance -= time.thread_time() - started


def prefer_kernels() -> None:
    """Leave the plain path for good."""
    global _allowance
    _allowance = 0.0
