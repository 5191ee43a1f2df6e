"""The search of `kernel` in NumPy, for many projections at once. It needs no compiler.

``table[j, r, p]`` is the r-th row of coordinate j in projection p that is not yet chosen, reduced
modulo those that are. A row is a word in base 2, and else has one more axis, for its digits.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_TABLE_ORDER, Ints, field_tables, import_galois
from ...pointsets import prime_factors

Rows = NDArray[Any]
Determinant = Callable[[Rows, Rows, Rows, Rows], Rows]


def plain_search(table: Rows, order: int) -> tuple[Ints, Ints]:
    """Return the `depths` and `columns` of `Dependencies`, for stacks of up to all given rows."""
    d, limit, count = table.shape[:3]
    depths, columns = np.zeros((count, d), np.int64), np.zeros((count, limit), np.int64)
    lightest = np.full(count, limit + 1)
    determinant = _determinant(order)
    # Each entry is a stack of rows, by their coordinates, and the table before its last was chosen.
    waiting: list[tuple[tuple[int, ...], Rows]] = [((), table)]
    while waiting:
        path, table = waiting.pop()
        chosen = len(path)
        needed = lightest.max() - 1 - len(path)
        if needed <= 0:
            continue
        if path:
            table = _eliminated(table, needed, determinant)
        first = d - len(table)
        leads = _leads(table[:, 0])
        np.maximum(columns[:, chosen], leads.max(axis=0), out=columns[:, chosen])
        found = np.flatnonzero((leads.min(axis=0) == 0) & (lightest > chosen + 1))
        if len(found):
            lightest[found] = chosen + 1
            depths[found] = np.bincount(np.array(path, np.int64), minlength=d)
            depths[found, first + leads[:, found].argmin(axis=0)] += 1
        if needed > 1:
            waiting += [((*path, j), table[j - first :]) for j in reversed(range(first, d))]
    return depths, columns


def _leads(rows: Rows) -> Rows:
    """Return the first column, from 1, in which each row is not zero; 0 if there is none."""
    if rows.ndim == 2:
        return np.asarray(np.frexp(rows & -rows)[1])
    return np.where(rows.any(axis=-1), (rows != 0).argmax(axis=-1) + 1, 0)


def _eliminated(table: Rows, needed: int, determinant: Determinant) -> Rows:
    """Choose the next row of the first coordinate, and return `needed` reduced rows of each."""
    pivot = table[0, 0]
    rest = np.concatenate([table[:1, 1 : needed + 1], table[1:, :needed]])
    if pivot.ndim == 1:
        return np.asarray(rest ^ (pivot * (rest & (pivot & -pivot) != 0)))
    lead = np.arange(len(pivot)), (pivot != 0).argmax(axis=-1)
    return determinant(rest, pivot[lead][:, None], rest[:, :, *lead, None], pivot)


def _determinant(order: int) -> Determinant:
    """Return the function a b - c d in GF(order)."""
    if prime_factors(order) == [order]:
        return lambda a, b, c, d: (a * b - c * d) % order
    if order <= MAX_TABLE_ORDER:
        minus, times, *_ = field_tables(order)
        return lambda a, b, c, d: minus[times[a, b], times[c, d]]
    field = import_galois().GF(order)
    return lambda a, b, c, d: np.asarray(field(a) * field(b) - field(c) * field(d), np.int64)
