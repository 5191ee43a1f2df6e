"""The lightest dependency among the leading rows of generator matrices.

Both kernels take the projections on the rows of `axes` one by one, and fill in a row of `depths`
and of `columns` for each, as `Dependencies` describes. They choose rows depth first, coordinates in
increasing order. For each s, a table has the rows that are not yet chosen, reduced modulo the s
that are. So stacks share their elimination, and a dependency is a row that has become zero.

A search looks at stacks of at most ``limit = len(table)`` rows, and lowers the limit whenever it
finds a dependent one. It ends if the limit comes down to `cleared`, the rows up to which all stacks
are known to be independent.

Another thread may set ``stop[0]``. Each search then ends soon, and what it has filled in means
nothing.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import index, inlined, kernel, lanes, popcount, wide
from ..discrepancy.kernels.emitting import keep_loops_plain

Digits = NDArray[np.uint8]

_WORDS = 4  # that are reduced at once; with 8, pairs and triples of coordinates take longer
_load = lanes.loader(_WORDS)
_lane_numbers = lanes.numberer(_WORDS)


@inlined
def _record(path: Ints, weight: int, first: int, depths: Ints) -> None:
    """Count the rows of each coordinate in a stack. On the path, coordinate 0 is called `first`."""
    for j in range(len(depths)):
        depths[j] = 0
    for s in range(weight):
        depths[path[s] - first] += 1


@inlined
def _place(table: Ints, s: int, r: int, j: int) -> int:
    """Return the flat index of ``table[s, r, j]``."""
    return index((s * table.shape[1] + r) * table.shape[2] + j)


@inlined
def _eliminate_bits(table: Ints, s: int, j: int, needed: int) -> None:
    """Choose the next row of j, and reduce so many rows of it and of each later coordinate."""
    pivot = table[index(s), 0, index(j)]
    lowest_bit = pivot & -pivot
    for block in range(j // _WORDS * _WORDS, table.shape[2], _WORDS):
        has_lost_a_row = _lane_numbers() + block == j
        same = _load(table, _place(table, s, 0, block))
        for r in range(needed):
            following = _load(table, _place(table, s, r + 1, block))
            rows = lanes.where(has_lost_a_row, following, same)
            reduced = lanes.where((rows & lowest_bit) == 0, rows, rows ^ pivot)
            lanes.store(table, _place(table, s + 1, r, block), reduced)
            same = following


@inlined
def _has_dependent_pair(table: Ints, s: int, j: int) -> bool:
    """Return whether one or two more rows, of the coordinates from j on, can be dependent."""
    found = 0
    for block in range(j // _WORDS * _WORDS, table.shape[2], _WORDS):
        axes = _lane_numbers() + block
        firsts = _load(table, _place(table, s, 0, block))
        seconds = _load(table, _place(table, s, 1, block))
        is_dependent = (axes >= j) & ((firsts == 0) | (seconds == 0) | (seconds == firsts))
        for k in range(j, block + _WORDS - 1):
            is_dependent = is_dependent | ((axes > k) & (firsts == table[index(s), 0, index(k)]))
        found += lanes.count(is_dependent)
    return found > 0


@inlined
def _search_words(
    table: Ints, path: Ints, depths: Ints, columns: Ints, embedded: bool, cleared: int, stop: Ints
) -> None:
    limit = len(table)
    end = table.shape[2]
    first = end - len(depths)
    s = 0
    path[0] = first
    while s >= 0 and limit > cleared:
        j = path[index(s)]
        if j == end or s >= limit:
            s -= 1
            path[index(max(s, 0))] += 1
            continue
        row = table[index(s), 0, index(j)]
        if row == 0:
            _record(path, s + 1, first, depths)
            limit = s
            continue
        if embedded:
            columns[s] = max(columns[s], popcount(row ^ (row - 1)))
        needed = limit - s - 1
        goes_deeper = needed > 0
        if goes_deeper:
            if stop[0]:
                return
            _eliminate_bits(table, s, j, needed)
            # Of the heaviest stacks, only `embedded` needs more than whether one is dependent.
            goes_deeper = needed != 2 or embedded or _has_dependent_pair(table, s + 1, j)
        if goes_deeper:
            s += 1
            path[index(s)] = j
        else:
            path[index(s)] = j + 1


@kernel
def search_words(
    rows: Ints, axes: Ints, depths: Ints, columns: Ints, embedded: bool, cleared: int, stop: Ints
) -> None:
    """Search base-2 matrices whose rows are words, with the first column in the lowest bit.

    ``table[s, r]`` has the r-th row of each coordinate, so that several are reduced at once. They
    stand at its end, since most stacks can go on only with the last few.
    """
    keep_loops_plain()
    d = axes.shape[1]
    limit = rows.shape[1]
    width = (d + _WORDS - 1) // _WORDS * _WORDS
    size = limit * limit * width
    memory = np.zeros(size + 8, np.int64)
    start = wide(-memory.ctypes.data % 64 // 8)  # lanes that lie across cache lines are far slower
    table = memory[start : start + size].reshape(limit, limit, width)
    path = np.empty(limit, np.int64)
    for p in range(len(axes)):
        for j in range(d):
            for r in range(limit):
                table[0, r, width - d + j] = rows[axes[p, j], r]
        _search_words(table, path, depths[p], columns[p], embedded, cleared, stop)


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
    table: Digits, path: Ints, depths: Ints, columns: Ints, field: Digits, cleared: int, stop: Ints
) -> None:
    limit = len(table)
    d = len(depths)
    s = 0
    path[0] = 0
    while s >= 0 and limit > cleared:
        j = path[s]
        if j == d or s >= limit:
            s -= 1
            path[max(s, 0)] += 1
            continue
        lead = _lead(table[s, j, 0])
        if lead == table.shape[3]:
            _record(path, s + 1, 0, depths)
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
    cleared: int,
    stop: Ints,
) -> None:
    """Search matrices whose rows are arrays of digits; `field` holds the tables of -, * and /.

    ``table[s, j, r]`` is the r-th row of coordinate j.
    """
    for p in range(len(axes)):
        for j in range(axes.shape[1]):
            for r in range(len(table)):
                for c in range(rows.shape[2]):
                    table[0, j, r, c] = rows[axes[p, j], r, c]
        _search_digits(table, path, depths[p], columns[p], field, cleared, stop)
