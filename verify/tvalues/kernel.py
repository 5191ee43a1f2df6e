"""The lightest dependency among the leading rows of generator matrices.

Both kernels choose rows depth first, coordinates in increasing order. ``table[s, j, r]`` is the
r-th row of coordinate j that is not yet chosen, reduced modulo the s rows that are. So
compositions share their elimination, and a dependency is a row that has become zero. Each kernel
looks at stacks of at most ``limit = len(table)`` rows, and lowers the limit whenever it finds a
dependent one. The caller fills in ``table[0]``, and passes zeros as `path` and `depths`; `depths`
ends as the rows per coordinate of the lightest dependency, if there is one.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import index, inlined, kernel

Digits = NDArray[np.uint8]


@inlined
def _record(path: Ints, weight: int, depths: Ints) -> None:
    for j in range(len(depths)):
        depths[j] = 0
    for j in path[:weight]:
        depths[j] += 1


@inlined
def _eliminate_bits(table: Ints, s: int, j: int, needed: int) -> None:
    pivot = table[s, j, 0]
    lowest_bit = pivot & -pivot
    for k in range(index(j), index(table.shape[1])):
        used = 1 if np.int64(k) == j else 0  # the pivot is no longer a row to choose
        old, new = table[s, k, used:], table[s + 1, k]
        for r in range(needed):
            new[r] = old[r] ^ (pivot if old[r] & lowest_bit else 0)


@inlined
def _repeats(table: Ints, s: int, j: int) -> bool:
    """Whether, once the next row of j is chosen, some next row would reduce to zero."""
    pivot = table[s, j, 0]
    found = (table[s, j, 1] == 0) | (table[s, j, 1] == pivot)
    for k in range(index(j + 1), index(table.shape[1])):
        found |= table[s, k, 0] == pivot
    return bool(found)


@kernel
def binary_dependency(table: Ints, path: Ints, depths: Ints) -> None:
    """Search base-2 matrices whose rows are packed into words."""
    limit, d, s = len(table), len(depths), 0
    while s >= 0:
        j = path[s]
        if j == d or s >= limit:
            s -= 1
            path[max(s, 0)] += 1
        elif table[s, j, 0] == 0:
            _record(path, s + 1, depths)
            limit = s
        elif s + 2 < limit or (s + 2 == limit and _repeats(table, s, j)):
            _eliminate_bits(table, s, j, limit - s - 1)
            s += 1
            path[s] = j
        else:
            path[s] += 1


@inlined
def _eliminate_digits(table: Digits, s: int, j: int, needed: int, field: Digits) -> None:
    minus, times, over = field[0], field[1], field[2]
    pivot, lead = table[s, j, 0], 0
    while pivot[lead] == 0:
        lead += 1
    for k in range(j, table.shape[1]):
        used = 1 if k == j else 0
        for r in range(needed):
            old, new = table[s, k, r + used], table[s + 1, k, r]
            multiples = times[over[old[lead], pivot[lead]]]
            for c in range(len(pivot)):
                new[c] = minus[old[c], multiples[pivot[c]]]


@kernel
def digit_dependency(table: Digits, path: Ints, depths: Ints, field: Digits) -> None:
    """Search matrices whose rows are arrays of digits; `field` holds the tables of -, * and /."""
    limit, d, s = len(table), len(depths), 0
    while s >= 0:
        j = path[s]
        if j == d or s >= limit:
            s -= 1
            path[max(s, 0)] += 1
        elif not table[s, j, 0].any():
            _record(path, s + 1, depths)
            limit = s
        elif s + 1 < limit:
            _eliminate_digits(table, s, j, limit - s - 1, field)
            s += 1
            path[s] = j
        else:
            path[s] += 1
