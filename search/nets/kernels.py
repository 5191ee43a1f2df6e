"""Compiled tests on a partial base-2 net.

``rows[j, i]`` is row i of coordinate j as a bit mask, known for ``i < levels[j]``. A set of points
is a bit set over the indices. A box is a row of d numerators over ``2**SCALE``, followed by the
least number of the 2^m points that it must hold. All arithmetic is in integers.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import inlined, kernel, popcount

SCALE = 16
# The fate of a candidate row is one of these two, or the number of a box that rules it out.
ALIVE, DEPENDENT = -1, -2
_TRANSFORM_FROM = 48  # live rows; fewer are quicker to count one by one
_FAR = 100  # a weight larger than any target

# Word b holds the indices below 64 that have bit b.
_BIT_IS_SET = np.array(
    [sum(((h >> b) & 1) << h for h in range(64)) for b in range(6)], np.uint64
).view(np.int64)
# Word v holds the indices below 64 at which the row v has the digit 0.
_ZEROS_IN_WORD = ~np.array(
    [np.bitwise_xor.reduce(_BIT_IS_SET * ((v >> np.arange(6)) & 1)) for v in range(64)]
)


@inlined
def _zero_word(vector: int, w: int) -> int:
    """Return word w of the set of indices at which the digit of `vector` is 0."""
    high_parity = popcount((vector >> 6) & w) & 1
    return int(_ZEROS_IN_WORD[vector & 63] ^ -high_parity)


@inlined
def _below(zeros: Ints, level: int, threshold: int, out: Ints) -> None:
    """Set `out` to the points whose first `level` digits, as an integer, are below `threshold`."""
    full = -1 if threshold >> level else 0
    for w in range(len(out)):
        out[w] = full
    for i in range(level - 1, -1, -1):
        place = 1 << (level - 1 - i)
        has_lower_digits = (threshold & (place - 1)) != 0
        if threshold & place:
            for w in range(len(out)):
                out[w] |= zeros[i, w]
        elif has_lower_digits:  # else the set is still empty, or still full
            for w in range(len(out)):
                out[w] &= zeros[i, w]


@inlined
def _ceil_shift(value: int, bits: int) -> int:
    """Return ``ceil_div(value, 2**bits)``, with no division."""
    return (value + (1 << bits) - 1) >> bits


@inlined
def _threshold(numerator: int, level: int) -> int:
    """Return a side of a box in units of 2^-level, rounded up."""
    return _ceil_shift(numerator, SCALE - level)


@inlined
def _inside(zeros: Ints, levels: Ints, box: Ints, skipped: int, out: Ints, spare: Ints) -> None:
    """Set `out` to the points that the box holds on all axes but one."""
    for w in range(len(out)):
        out[w] = -1
    for j in range(len(levels)):
        threshold = _threshold(box[j], levels[j])
        if j != skipped and threshold < (1 << levels[j]):
            _below(zeros[j], levels[j], threshold, spare)
            for w in range(len(out)):
                out[w] &= spare[w]


@inlined
def _promote(order: Ints, position: int) -> None:
    """Move a box that was useful to the front of its list."""
    box = order[position]
    for i in range(position, 0, -1):
        order[i] = order[i - 1]
    order[0] = box


@kernel
def digit_sets(rows: Ints, levels: Ints, bits: int) -> Ints:
    """Return ``zeros[j, i]``: the indices below 2^bits where digit i of coordinate j is 0."""
    zeros = np.empty((len(levels), rows.shape[1], 1 << (bits - 6)), np.int64)
    for j in range(len(levels)):
        for i in range(levels[j]):
            for w in range(zeros.shape[2]):
                zeros[j, i, w] = _zero_word(rows[j, i], w)
    return zeros


@kernel
def violated_box(zeros: Ints, levels: Ints, m: int, boxes: Ints, order: Ints) -> int:
    """Return the number of the first box in `order` that holds too few points, or -1."""
    inside, spare = np.empty(zeros.shape[2], np.int64), np.empty(zeros.shape[2], np.int64)
    for position in range(len(order)):
        box = boxes[order[position]]
        _inside(zeros, levels, box, -1, inside, spare)
        count = 0
        for word in inside:
            count += popcount(word)
        if (count << m) < box[-1] * 64 * len(inside):
            _promote(order, position)
            return int(order[0])
    return -1


@kernel
def independent_rows(rows: Ints, levels: Ints, j: int, rank: int, rho: int, odd: bool) -> Ints:
    """Return the fate of each vector in the span as the next row of j: ALIVE or DEPENDENT.

    ``weight[v]`` is the least number of leading rows of the other coordinates that, with the
    rows of j, span v. With `odd`, vectors of even weight go too.
    """
    size = 1 << rank
    weight, spanned = np.full(size, _FAR, np.int8), np.empty(size, np.int8)
    weight[0] = 0
    for i in range(levels[j]):
        _close_under(weight, rows[j, i])
    room = max(rho - levels[j] - 1, 0)
    for other in range(len(levels)):
        spanned[:] = weight
        for i in range(min(levels[other], room) if other != j else 0):
            _close_under(spanned, rows[other, i])
            for v in range(size):
                weight[v] = min(weight[v], spanned[v] + i + 1)
    fates = np.empty(size, np.int64)
    for v in range(size):
        is_even = odd and (popcount(v) & 1) == 0
        fates[v] = DEPENDENT if weight[v] <= room or is_even else ALIVE
    return fates


@inlined
def _close_under(weight: NDArray[np.int8], row: int) -> None:
    for v in range(len(weight)):
        weight[v] = min(weight[v], weight[np.uint64(v ^ row)])


@inlined
def _zeros_among(points: Ints, vector: int) -> int:
    """Count the points of a set on which the digit of `vector` is 0."""
    count = 0
    for w in range(len(points)):
        count += popcount(points[w] & _zero_word(vector, w))
    return count


@inlined
def _zeros_for_all(points: Ints, counts: NDArray[np.int32]) -> None:
    """Do `_zeros_among` for all vectors at once, by a Walsh-Hadamard transform across words."""
    size = 0
    for w in range(len(points)):
        ones = popcount(points[w])
        size += ones
        for v in range(64):
            counts[64 * w + v] = 2 * popcount(points[w] & _ZEROS_IN_WORD[v]) - ones
    half = 64
    while half < len(counts):
        for start in range(0, len(counts), 2 * half):
            low, high = counts[start : start + half], counts[start + half : start + 2 * half]
            for v in range(half):
                low[v], high[v] = low[v] + high[v], low[v] - high[v]
        half *= 2
    for v in range(len(counts)):
        counts[v] = (counts[v] + size) >> 1


@kernel
def strike_rows(
    zeros: Ints, levels: Ints, j: int, m: int, boxes: Ints, order: Ints, fates: Ints
) -> int:
    """Give each live row that a box in `order` rules out that box's number; count the rest.

    A box holds the points of `sure` whatever the new digit, and those of `slab` where it is 0.
    """
    words, level = zeros.shape[2], levels[j]
    alive = np.flatnonzero(fates == ALIVE)
    left, counts = len(alive), np.empty(64 * words, np.int32)
    inside, sure, slab = np.empty((3, words), np.int64)
    for position in range(len(order)):
        box = boxes[order[position]]
        threshold = _threshold(box[j], level + 1)
        _inside(zeros, levels, box, j, inside, sure)
        _below(zeros[j], level, threshold >> 1, sure)
        _below(zeros[j], level, (threshold + 1) >> 1, slab)
        missing = _ceil_shift(box[-1] * 64 * words, m)
        for w in range(words):
            slab[w] &= inside[w] & ~sure[w]
            missing -= popcount(inside[w] & sure[w])
        before = left if missing > 0 else 0
        if before > _TRANSFORM_FROM:
            _zeros_for_all(slab, counts)
        left -= before
        for k in range(before):
            row = alive[k]
            if (counts[row] if before > _TRANSFORM_FROM else _zeros_among(slab, row)) < missing:
                fates[row] = order[position]
            else:
                alive[left] = row
                left += 1
        if left < before:
            _promote(order, position)
        if left == 0:
            break
    return left


@kernel
def worst_corner(rows: Ints, levels: Ints, rank: int, table: NDArray[np.int32]) -> int:
    """Scan the whole grid of the known digits; return the flat index of a violation, or -1.

    Each bin of the grid starts as its points' share less its volume, in units of a bin or of a
    point, whichever is less, so that prefix sums along every axis give the local discrepancy. The
    last axis varies fastest.
    """
    bits = levels.sum()
    grid = table[: 1 << bits]
    grid[:] = -(1 << max(rank - bits, 0))
    bins = np.zeros(1 << rank, np.int64)
    for b in range(rank):
        column = 0
        for j in range(len(levels)):
            for i in range(levels[j]):
                column = (column << 1) | ((rows[j, i] >> b) & 1)
        for h in range(1 << b):
            bins[h | (1 << b)] = bins[h] ^ column
    for place in bins:
        grid[place] += 1 << max(bits - rank, 0)
    stride = 1
    for level in levels[::-1]:
        _accumulate(grid, stride, stride << level)
        stride <<= level
    least = 0
    for value in grid:
        least = min(least, value)
    return int(np.argmin(grid)) if least < 0 else -1


@inlined
def _accumulate(grid: NDArray[np.int32], stride: int, block: int) -> None:
    """Take prefix sums along the axis that has this stride, within each block."""
    if stride < 16:
        for start in range(0, len(grid), block):
            for i in range(np.uint64(start + stride), np.uint64(start + block)):
                grid[i] += grid[i - np.uint64(stride)]
        return
    for start in range(0, len(grid), stride):
        if start & (block - 1):  # not the first slice of its block
            here, before = grid[start : start + stride], grid[start - stride : start]
            for i in range(stride):
                here[i] += before[i]


@inlined
def _encode(
    rows: Ints, levels: Ints, order: NDArray[np.int8], work: Ints, own: Ints
) -> tuple[int, int]:
    """Compare the code of the net with its coordinates in `order` against the code `own`.

    The code lists the rows level by level, each in the basis of the rows that were new when
    listed. Entries of `own` that are -1 are filled in. Returns the sign of the first
    difference, or 0, and the position reached.
    """
    d, rank, position = len(levels), 0, 0
    while position < len(own) and position // d < levels[order[position % d]]:
        # A basis vector sits in the low half of a word, and its code in the high half.
        vector = rows[order[position % d], position // d]
        for b in range(rank):
            pivot = work[b] & -work[b]
            vector ^= work[b] if vector & pivot else 0
        code = vector >> 32
        if vector & 0xFFFFFFFF:
            code = 1 << rank
            work[rank] = vector ^ (code << 32)
            rank += 1
        if own[position] < 0:
            own[position] = code
        elif code != own[position]:
            return (1 if code > own[position] else -1), position
        position += 1
    return 0, position


@kernel
def earlier_image(rows: Ints, levels: Ints, orders: NDArray[np.int8], ties: Ints) -> Ints:
    """Compare the net with its images under reordering of the coordinates.

    `ties` has a row (number of an order, position up to which its code is known to be the same)
    for each order still in question. Returns the rows that remain so, or else one row
    (number, -1) for an order whose code comes first.
    """
    d = len(levels)
    work, own = np.empty(32, np.int64), np.full(rows.size, -1, np.int64)
    own = own[: _encode(rows, levels, orders[0], work, own)[1]]
    remaining, kept = np.empty_like(ties), 0
    for k in range(len(ties)):
        number, position, sign = ties[k, 0], ties[k, 1], 0
        if position < len(own) and position // d < levels[orders[number, position % d]]:
            sign, position = _encode(rows, levels, orders[number], work, own)
        if sign < 0:
            remaining[0, 0], remaining[0, 1] = number, -1
            return remaining[:1]
        if sign == 0:
            remaining[kept, 0], remaining[kept, 1] = number, position
            kept += 1
    return remaining[:kept]
