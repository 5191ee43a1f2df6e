"""What `small` asks of its kernel, and how that answers."""

from __future__ import annotations

from typing import NamedTuple

START, SIGN, IS_BASELINE, COUNT, CORNER = range(5)
"""The places in a row of the answer, which describes one box of the set that begins at `START`.

From `CORNER` on come d numbers: for each axis, that of the point whose coordinate ends the box.
"""

MOST_ROWS = 96
"""For one set, half of them for each side. A set with more ties is left to the general search."""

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
