"""The count of `boxes.py`, compiled for small sets. It shares no code and no memory with a search.

It reads the coordinates as the caller gave them, and knows nothing of ranks.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....common import Ints
from ....common.compiled import index, kernel
from ..questions import CORNER, COUNT, ONE, SIGN, START, ZERO


@kernel
def recount(table: NDArray[Any], ones: NDArray[Any], n: int, is_closed: bool, boxes: Ints) -> bool:
    """Put its true count into each row of `boxes`. Returns False if one gains less than it claimed.

    `table` has the floats or numerators of sets of n points, and `ones` what stands for 1 there.
    """
    d = table.shape[1]
    corner = np.empty(d, table.dtype)
    for box in boxes:
        for j in range(d):
            point = box[CORNER + j]
            corner[j] = 0 if point == ZERO else ones[j] if point == ONE else table[point, j]
        count = 0
        for i in range(box[START], box[START] + n):
            is_held = True
            for j in range(d):  # `&` and `|`, since a branch on each coordinate takes far longer
                x, z = table[index(i), j], corner[j]
                holds_its_side = (box[SIGN] > 0) & (is_closed | (z < ones[j]))
                is_held &= (x < z) | ((x == z) & holds_its_side)
            count += is_held
        if box[SIGN] * (count - box[COUNT]) < 0:
            return False
        box[COUNT] = count
    return True
