"""What `small` asks of its kernel, and how that answers."""

from __future__ import annotations

from typing import NamedTuple

COUNT, SIGN, IS_BASELINE, BITS, CORNER = range(5)
"""The places in a row of the answer, which describes one box.

From `CORNER` on are the numbers of the d points that give its corner. Then come d integers, whose
product over 2^`BITS` is its volume if the keys are the coordinates themselves.
"""

ZERO, ONE = -1, -2
"""In place of the number of a point, these stand for the corner values 0 and 1."""


class Question(NamedTuple):
    """What is wanted, and how it is to be searched."""

    wants_max: bool
    wants_min: bool
    is_closed: bool  # whether the boxes of the max hold points with a coordinate 1
    is_shared: bool  # whether only the larger of the two extremes is wanted
    is_first: bool  # whether any box of positive gain will do
    by_planes: bool
    effort: int  # for each side, after which the search gives up
