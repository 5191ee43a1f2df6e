"""All nonsingular C with (I, C) NNLD in base 2, built row by row.

A set of points is a word whose bit i stands for the point with x = i/n, so m is at most 6.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import inlined, kernel, popcount


@inlined
def _refine(old: Ints, zeros: int, level: int, n: int, new: Ints) -> bool:
    """From ``old[k]``, the points with y < k / 2^level, make the same for one more digit.

    `zeros` holds the points whose new digit is 0. Returns whether the digit splits every slab in
    half, as a new independent row does, and leaves every box its share.
    """
    new[2 << level] = old[1 << level]
    for k in range((1 << level) - 1, -1, -1):
        below = old[k] | (old[k + 1] & zeros)
        new[2 * k], new[2 * k + 1] = old[k], below
        if (popcount(below) << (level + 1)) != n * (2 * k + 1):
            return False
        for width in range(n - 1, 0, -1):
            held = popcount(below & ((1 << width) - 1))
            if (held << (level + 1)) < width * (2 * k + 1):
                return False
    return True


@kernel
def matrices_with_first_row(zero_sets: Ints, m: int, first: int) -> NDArray[np.uint8]:
    """Return the rows, as bit masks, of each such matrix, in lexicographic order."""
    n = 1 << m
    level = 0
    found = 0
    matrices = np.empty((64, m), np.uint8)
    rows = np.zeros(m, np.int64)
    below = np.zeros((m + 1, n + 1), np.int64)
    below[0, 1] = zero_sets[0]
    rows[0] = first
    while rows[0] == first:
        if rows[level] == n:
            level -= 1
        elif _refine(below[level], zero_sets[rows[level]], level, n, below[level + 1]):
            if level + 1 < m:
                level += 1
                rows[level] = 0
            else:
                if found == len(matrices):
                    matrices = np.concatenate((matrices, matrices))
                matrices[found] = rows
                found += 1
        rows[level] += 1
    return matrices[:found]
