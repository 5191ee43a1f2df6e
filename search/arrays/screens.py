"""Bias and D* of many arrays at once: a cheap screen, then the exact value of what is left.

A batch is a stack of complete tables. A screen drops only arrays that are proved no better than
the threshold, so a search that screens every array is exhaustive.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...common import time_left
from ...common.compiled import kernel, popcount
from ...verify import array_bias, product_terms, supremum
from .matching import Table, array_from_table

Ints = NDArray[np.int64]

_REMEMBERED = 2048  # boxes


class BiasScreen:
    """Screens by the bias in floats."""

    def exact(self, table: Table) -> Fraction:
        """Return the bias."""
        return array_bias(array_from_table(table))

    def survivors(self, batch: Ints, threshold: Fraction) -> Ints:
        """Return the arrays whose bias may be below `threshold`, the likeliest first."""
        size, d, m = batch.shape
        weights, step = 0.5 ** batch.transpose(1, 2, 0), max(2**16 >> d, 1)
        parts = (weights[:, :, i : i + step].copy() for i in range(0, size, step))
        sums = np.concatenate([[], *(product_terms(part, 2).sum(axis=0) for part in parts)])
        values = sums / 2**m - 0.5**d
        # Each of the 2^d terms is at most 1 and sums numbers of one sign, in m(d + 1) roundings.
        margin = 2**d * (m * (d + 1) + 2**d) * 2.0**-52
        kept = np.flatnonzero(values - margin < float(threshold))
        return batch[kept[np.argsort(values[kept])]]


class StarScreen:
    """Screens by the boxes at which earlier arrays had their D*."""

    def __init__(self, m: int, d: int, deadline: float, workers: int) -> None:
        self._m, self._deadline, self._workers = m, deadline, workers
        self._corners = np.zeros((0, d), np.int64)
        self._volumes = np.zeros(0, object)
        indices = np.arange(max(2**m, 64))
        is_zero = (indices >> np.arange(m)[:, None] & 1) == 0
        self._zeros = np.packbits(is_zero, axis=1, bitorder="little").view("<i8")

    def exact(self, table: Table) -> Fraction:
        """Return D*, and remember its box."""
        array, left = array_from_table(table), time_left(self._deadline)
        box = supremum(array, time_limit=left, workers=self._workers)
        corner = [min(int(z * 2**self._m), 2**self._m - 1) for z in box.corner]
        self._corners = np.vstack([corner, self._corners])[:_REMEMBERED]
        volume = np.array([math.prod(corner)], object)
        self._volumes = np.concatenate([volume, self._volumes])[:_REMEMBERED]
        return box.delta

    def survivors(self, batch: Ints, threshold: Fraction) -> Ints:
        """Return the arrays that no remembered box shows to have D* >= `threshold`."""
        cube, points = 2 ** (self._m * batch.shape[1]), 64 * self._zeros.shape[1]
        shares = (self._volumes * threshold.denominator + threshold.numerator * cube) * points
        too_many = (-(-shares // (cube * threshold.denominator))).astype(np.int64)
        return batch[_below_all(batch, self._zeros, self._corners, too_many)]


@kernel
def _below_all(batch: Ints, zeros: Ints, corners: Ints, too_many: Ints) -> NDArray[np.bool_]:
    """Tell for each array whether every closed box holds fewer points than its `too_many`."""
    size, d, m = batch.shape
    passes, order = np.ones(size, np.bool_), np.arange(len(corners))
    symbols, (inside, below) = np.empty((d, m), np.int64), np.empty((2, zeros.shape[1]), np.int64)
    for i in range(size):
        for j in range(d):
            for s in range(m):
                symbols[j, m - batch[i, j, s]] = s  # by the place value of its digit
        for position in range(len(order)):
            box = order[position]
            inside[:] = -1
            for j in range(d):
                below[:] = -1
                for place in range(m):
                    ones, s = -(corners[box, j] >> place & 1), symbols[j, place]
                    for w in range(len(below)):  # OR where the corner's digit is 1, else AND
                        below[w] = below[w] & zeros[s, w] | ones & (below[w] | zeros[s, w])
                for w in range(len(below)):
                    inside[w] &= below[w]
            count = 0
            for word in inside:
                count += popcount(word)
            if count >= too_many[box]:
                passes[i] = False
                order[position], order[position // 2] = order[position // 2], box
                break
    return passes


Screen = BiasScreen | StarScreen
