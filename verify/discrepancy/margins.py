"""Every margin that keeps a search in floats exact, in the order of docs/verifier.md.

That page proves them. No other file holds the size of a margin. The functions serve NumPy as they
stand, and `kernels.formulas` compiles them for the kernels; so none of them calls another.
"""

from __future__ import annotations

from typing import Any

U = 2.0**-53
"""The most by which rounding to a float64 changes a number, relative to its size."""

SMALLEST = 2.0**-200
"""Corner values are raised to this, which keeps their logarithms finite."""


def corner_margin(n: int, d: int) -> float:
    """One corner: return a bound on the error of its gain."""
    return (2 * d + 8) * U * n


def bound_margin(n: int, d: int, logarithms: float) -> float:
    """A bound: return M, which covers its error. The screen and the sweep use it too.

    `logarithms` is L: minus the log volume of the least corner that is bounded.
    """
    return 64 * (d + 4) * (d + 4 + logarithms) * U * n


WIDEST_RANGE = 2**20
"""Fixed loans: no region has more ranks when it is bounded. So float32 tells a depth from 1."""

DEPTH_ROOM = 0.25
"""Fixed loans: a depth is taken over a range's width plus at least this, and at most 1 less it."""

SURELY_LENT = 1 - 2.0**-12
"""Fixed loans: a sum of depths below this share of a limit is below the limit in any order."""

PLANE_ERROR = 2.0**-21
"""Trying every corner: the error of a gain in float32, relative to n."""


def least_wanted_volume(level: float, held: Any, margin: float) -> Any:
    """The range of S: return an n vol below which no open box reaches the level.

    The boxes hold at least `held` points, and `margin` is M.
    """
    return level + held - margin


def is_surely_empty(start: float, end: float, n: int, margin: float) -> bool:
    """The range of S: return whether it is empty in spite of rounding. `margin` is M."""
    return start > end + margin / n


RISE_ERROR = 2.0**-20
"""The screen: the error of a rise in float32, relative to the count and the n vol that it adds."""

SUBSET_MARGIN = 1e-9
"""Near ties: on the one bound that is in floats, which for 64 points errs by less than 1e-11."""
