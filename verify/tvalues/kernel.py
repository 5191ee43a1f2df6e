"""The lightest dependency among the leading rows of generator matrices.

Both kernels take the projections on the rows of `axes` one by one, and fill in a row of `depths`
and of `columns` for each, as `Dependencies` describes. They choose rows depth first, coordinates in
increasing order. ``table[s, j, r]`` is the r-th row of coordinate j that is not yet chosen, reduced
modulo the s rows that are. So stacks share their elimination, and a dependency is a row that has
become zero. A search looks at stacks of at most ``limit = len(table)`` rows, and lowers the limit
whenever it finds a dependent one.

Another thread may set ``stop[0]``. Each search then ends soon, and what it has filled in means
nothing.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import index, inlined, kernel, popcount
from ..discrepancy.kernels.emitting import keep_loops_plain

Digits = NDArray[np.uint8]


@inlined
def _record(path: Ints, weight: int, depths: Ints) -> None:
    for j in range(len(depths)):
        depths[j] = 0
    for s in range(weight):
        depths[path[s]] += 1


@inlined
def _eliminate_bits(table: Ints, s: int, j: int, needed: int) -> None:
    old, new = index(s), index(s + 1)
    pivot = table[old, index(j), 0]
    lowest_bit = pivot & -pivot
    for r in range(needed):
        row = table[old, index(j), index(r + 1)]  # the pivot is no longer a row to choose
        table[new, index(j), index(r)] = row ^ (pivot if row & lowest_bit else 0)
        for k in range(index(j + 1), index(table.shape[1])):
            row = table[old, k, index(r)]
            table[new, k, index(r)] = row ^ (pivot if row & lowest_bit else 0)


@inlined
def _repeats(table: Ints, s: int, j: int) -> bool:
    """Whether, once the next row of j is chosen, some next row would reduce to zero."""
    pivot, second = table[index(s), index(j), 0], table[index(s), index(j), 1]
    found = (second == 0) | (second == pivot)
    for k in range(index(j + 1), index(table.shape[1])):
        found |= table[index(s), k, 0] == pivot
    return bool(found)


@inlined
def _search_words(
    table: Ints, path: Ints, depths: Ints, columns: Ints, embedded: bool, stop: Ints
) -> None:
    limit = len(table)
    d = len(depths)
    s = 0
    path[0] = 0
    while s >= 0:
        j = path[index(s)]
        if j == d or s >= limit:
            s -= 1
            path[index(max(s, 0))] += 1
            continue
        row = table[index(s), index(j), 0]
        if row == 0:
            _record(path, s + 1, depths)
            limit = s
            continue
        if embedded:
            columns[s] = max(columns[s], popcount(row ^ (row - 1)))
        # Of the heaviest stacks, only `embedded` needs to know more than whether one is dependent.
        if s + 2 < limit or (s + 2 == limit and (embedded or _repeats(table, s, j))):
            if stop[0]:  # here it is read seldom; at each step back it would cost 6%
                return
            _eliminate_bits(table, s, j, limit - s - 1)
            s += 1
            path[index(s)] = j
        else:
            path[index(s)] = j + 1


@kernel
def search_words(
    rows: Ints,
    axes: Ints,
    table: Ints,
    path: Ints,
    depths: Ints,
    columns: Ints,
    embedded: bool,
    stop: Ints,
) -> None:
    """Search base-2 matrices whose rows are words, with the first column in the lowest bit."""
    keep_loops_plain()
    for p in range(len(axes)):
        for j in range(axes.shape[1]):
            for r in range(len(table)):
                table[0, j, r] = rows[axes[p, j], r]
        _search_words(table, path, depths[p], columns[p], embedded, stop)


@inlined
def _lead(row: Digits) -> int:
    """Return the first column in which a row is not zero, or its length."""
    lead = 0
    while lead < len(row) and row[lead] == 0:
        lead += 1
    return lead


@inlined
def _eliminate_digits(table: Digits, s: int, j: int, needed: int, field: Digits) -> None:
    minus = field[0]
    times = field[1]
    over = field[2]
    pivot = table[s, j, 0]
    lead = _lead(pivot)
    for k in range(j, table.shape[1]):
        used = 1 if k == j else 0
        for r in range(needed):
            old, new = table[s, k, r + used], table[s + 1, k, r]
            multiples = times[over[old[lead], pivot[lead]]]
            for c in range(len(pivot)):
                new[c] = minus[old[c], multiples[pivot[c]]]


@inlined
def _search_digits(
    table: Digits, path: Ints, depths: Ints, columns: Ints, field: Digits, stop: Ints
) -> None:
    limit = len(table)
    d = len(depths)
    s = 0
    path[0] = 0
    while s >= 0:
        j = path[s]
        if j == d or s >= limit:
            s -= 1
            path[max(s, 0)] += 1
            continue
        lead = _lead(table[s, j, 0])
        if lead == table.shape[3]:
            _record(path, s + 1, depths)
            limit = s
            continue
        columns[s] = max(columns[s], lead + 1)
        if s + 1 < limit:
            if stop[0]:
                return
            _eliminate_digits(table, s, j, limit - s - 1, field)
            s += 1
            path[s] = j
        else:
            path[s] += 1


@kernel
def search_digits(
    rows: Digits,
    axes: Ints,
    table: Digits,
    path: Ints,
    depths: Ints,
    columns: Ints,
    field: Digits,
    stop: Ints,
) -> None:
    """Search matrices whose rows are arrays of digits; `field` holds the tables of -, * and /."""
    for p in range(len(axes)):
        for j in range(axes.shape[1]):
            for r in range(len(table)):
                for c in range(rows.shape[2]):
                    table[0, j, r, c] = rows[axes[p, j], r, c]
        _search_digits(table, path, depths[p], columns[p], field, stop)
