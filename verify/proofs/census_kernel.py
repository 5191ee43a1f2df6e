"""The compiled part of `census`: whole matrices, tested box by box."""

from __future__ import annotations

import numpy as np

from ...common import Ints
from ...common.compiled import inlined, kernel, popcount


@inlined
def _first_short(zeros: Ints, height: int, start: int) -> int:
    """Return the first width from `start` on whose box is short of points, or 0."""
    n = 1 << len(zeros)
    below = 0
    for k in range(len(zeros)):  # from the last digit up: y < height
        digit_is_zero = zeros[len(zeros) - 1 - k]
        below = (below | digit_is_zero) if (height >> k) & 1 else (below & digit_is_zero)
    for width in range(start, n):
        left_of_width = (1 << width) - 1
        if popcount(below & left_of_width) * n < width * height:
            return width
    return 0


@inlined
def _short_box(zeros: Ints) -> tuple[int, int]:
    """Return the width and height of a box that is short of points, or (1, 1), which never is."""
    for height in range(1, 1 << len(zeros)):
        width = _first_short(zeros, height, 1)
        if width > 0:
            return width, height
    return 1, 1


@kernel
def count_with_first_row(zero_sets: Ints, m: int, first: int) -> int:
    """Try every matrix. A set of points is a word whose bit i stands for the point with x = i/n."""
    zeros = np.empty(m, np.int64)
    total = 0
    width = 1
    height = 1
    for number in range(len(zero_sets) ** (m - 1)):
        zeros[0] = common = zero_sets[first]
        for k in range(1, m):
            # There are 2^(m - 1) odd rows, so each row takes m - 1 bits of the number.
            shift = (m - 1) * (m - 1 - k)
            zeros[k] = zero_sets[(number >> shift) & (len(zero_sets) - 1)]
            common &= zeros[k]
        # Nonsingular means that only point 0 has y = 0. The last failure is the likeliest next.
        if common != 1 or _first_short(zeros, height, width):
            continue
        width, height = _short_box(zeros)
        if width == 1 and height == 1:
            total += 1
    return total
