"""Bias and D* of many arrays at once: a cheap screen, then the exact value of what is left.

A batch is a stack of complete tables. A screen drops only arrays that are proved no better than
the threshold, so a search that screens every array is exhaustive.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints, ceil_div, time_left
from ...common.compiled import kernel, popcount
from ...verify import array_bias, product_terms, supremum
from ..pacing import do_nothing, require_time, sorting_seconds, until
from .matching import RowTable, array_from_table

_REMEMBERED = 2048  # boxes
_PIECE_OPERATIONS = 2**30  # under a second; only a large base needs more than one piece


class BiasScreen:
    """Screens by the bias in floats. It raises `UndecidedError` at the deadline."""

    def __init__(
        self, base: int = 2, deadline: float = math.inf, on_wait: Callable[[], None] = do_nothing
    ) -> None:
        self._base = base
        self._pace = until(deadline)
        self._on_wait = on_wait

    def exact(self, table: RowTable) -> Fraction:
        """Return the bias."""
        return array_bias(array_from_table(table), self._base)

    def survivors(self, batch: Ints, threshold: Fraction) -> Ints:
        """Return the arrays whose bias may be below `threshold`, the likeliest first."""
        size, d, m = batch.shape
        base = self._base
        sums = np.empty(size)
        step = max(2**16 >> d, 1)
        for first in range(0, size, step):
            if first:
                self._on_wait()
            sums[first : first + step] = self._terms(batch[first : first + step]).sum(axis=0)
        values = sums / float(base**m) - 0.5**d
        # Each of the 2^d terms is at most 1 and sums numbers of one sign. For each of the m digits
        # it meets four roundings on each axis, and fewer than `base` in the sum over the digit.
        margin = 2**d * (m * (4 * d + base) + 2**d + 4) * 2.0**-52
        kept = np.flatnonzero(values - margin < float(threshold))
        return batch[kept[np.argsort(values[kept])]]

    def _terms(self, batch: Ints) -> Floats:
        """Return the `product_terms`, in pieces between which the time is looked at."""
        size, d, m = batch.shape
        place_values = np.array([1 / self._base**row for row in range(m + 1)])
        step = max(_PIECE_OPERATIONS // (2**d * m * d * self._base), 1)
        terms = []
        for first in range(0, size, step):
            self._pace(1)
            weights = place_values[batch[first : first + step].transpose(1, 2, 0)]
            terms.append(product_terms(weights.copy(), self._base))
        return np.hstack(terms)


class StarScreen:
    """Screens by the boxes at which earlier arrays had their D*."""

    def __init__(self, m: int, d: int, deadline: float, workers: int, base: int = 2) -> None:
        self._base = base
        self._n = base**m
        self._deadline = deadline
        self._workers = workers
        self._place_values = base ** np.arange(m)
        self._corners = np.zeros((0, d, m), np.int64)  # their digits, the least significant first
        self._volumes = np.zeros(0, object)
        # less[s, c] is the bit set of the indices whose digit s is below c.
        digits = np.full((m, 64 * ceil_div(self._n, 64)), base)  # the padding is below nothing
        digits[:, : self._n] = (np.arange(self._n) // self._place_values[:, None]) % base
        sets = [np.packbits(digits < c, axis=1, bitorder="little") for c in range(base + 1)]
        self._less = np.stack(sets, axis=1).view("<i8")

    def exact(self, table: RowTable) -> Fraction:
        """Return D*, and remember its box."""
        require_time(sorting_seconds(self._n, len(table)), self._deadline)
        net = array_from_table(table).net(self._base)
        box = supremum(net, time_limit=time_left(self._deadline), workers=self._workers)
        corner = [min(int(z * self._n), self._n - 1) for z in box.corner]
        digits = (np.array(corner)[:, None] // self._place_values) % self._base
        self._corners = np.concatenate([digits[None], self._corners])[:_REMEMBERED]
        volume = np.array([math.prod(corner)], object)
        self._volumes = np.concatenate([volume, self._volumes])[:_REMEMBERED]
        return box.delta

    def survivors(self, batch: Ints, threshold: Fraction) -> Ints:
        """Return the arrays that no remembered box shows to have D* >= `threshold`."""
        cube = self._n ** batch.shape[1]
        shares = (self._volumes * threshold.denominator + threshold.numerator * cube) * self._n
        too_many = np.asarray(ceil_div(shares, cube * threshold.denominator), np.int64)
        return batch[_below_all(batch, self._less, self._corners, too_many)]


@kernel
def _below_all(batch: Ints, less: Ints, corners: Ints, too_many: Ints) -> NDArray[np.bool_]:
    """Tell for each array whether every closed box holds fewer points than its `too_many`."""
    size, d, m = batch.shape
    passes = np.ones(size, np.bool_)
    order = np.arange(len(corners))
    symbols = np.empty((d, m), np.int64)
    inside, below = np.empty((2, less.shape[2]), np.int64)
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
                    s = symbols[j, place]
                    digit = corners[box, j, place]
                    # A lesser digit decides, and an equal one leaves it to the digits after it.
                    for w in range(len(below)):
                        below[w] = less[s, digit, w] | (less[s, digit + 1, w] & below[w])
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
