"""Paying the cost of a first call ahead of time."""

from __future__ import annotations

from functools import cache

from ..common import prefer_kernels
from ..pointsets import DigitalNet
from .discrepancy import warming
from .tvalues import t_value


def load_kernels() -> None:
    """Compile the verifier's kernels, or load them from disk, and use them for all later calls.

    Without this, small jobs run in NumPy until they have taken as long as loading would. Call it
    before code that times its calls, as Hypothesis does. ``nnld compile`` also compiles the kernels
    of the searches.

    Examples
    --------
    >>> load_kernels()
    """
    prefer_kernels()
    _call_each_kernel()


@cache
def _call_each_kernel() -> None:
    warming.load_kernels()
    for base in (2, 3):
        t_value(DigitalNet([[[1]]], base))
