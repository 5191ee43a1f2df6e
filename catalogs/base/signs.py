"""The two signs that a stored set can have."""

from __future__ import annotations

from typing import Literal

from ...common import choice
from ...pointsets import PointSet
from ...verify import Box, box_above, box_below

Sign = Literal["nnld", "npld"]
"""The sign of a local discrepancy. "npld" is closed NPLD, as a lower bound on an integral needs."""

SignLike = Literal["nnld", "closed-npld", "npld"]
"""What users may write. For a set that is to have a sign, "npld" is short for "closed-npld"."""

SIGN_NAMES: dict[Sign, str] = {"nnld": "NNLD", "npld": "closed NPLD"}
SIGN_WORDS = {"nnld": "nnld", "npld": "closed-npld"}
"""As flags and plans spell them."""


def as_sign(name: str, value: SignLike) -> Sign:
    """Return a sign as records hold it, or raise `InputError`."""
    return "nnld" if choice(name, value, SignLike) == "nnld" else "npld"


def violation(
    points: PointSet, sign: Sign, time_limit: float | None = None, workers: int | None = None
) -> Box | None:
    """Return a box that shows the points not to have a sign; None if they have it."""
    if sign == "nnld":
        return box_below(points, time_limit=time_limit, workers=workers)
    return box_above(points, closed=True, time_limit=time_limit, workers=workers)
