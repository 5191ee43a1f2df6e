"""Breaking ties by bias or D*: local search, and complete enumeration where that is small."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np

from ...common import Ints, time_left
from ...verify import row_numbers
from .incumbent import Effort, Incumbent
from .matching import RowTable, array_from_table, first_rows
from .screens import Screen

_BATCH = 1 << 14
_TOLERANCE = 0.002  # the mean share by which a new home may be worse than the last


def _keeping_rho(batch: Ints, rho: int) -> Ints:
    is_kept = np.ones(len(batch), dtype=bool)
    for j, k in combinations(range(batch.shape[1]), 2):
        is_kept &= (batch[:, j] + batch[:, k]).min(axis=1) > rho
    return batch[is_kept]


def _neighbours(table: RowTable, fixed: RowTable, rho: int) -> Ints:
    """Return the tables that differ by an exchange of two symbols in one column."""
    moves = []
    for j, column in enumerate(table.tolist()):
        first = first_rows(table, j, rho).tolist()
        pairs = combinations(np.flatnonzero(fixed[j] == 0).tolist(), 2)
        moves += [(j, s, t) for s, t in pairs if column[s] >= first[t] and column[t] >= first[s]]
    batch = np.repeat(table[None], len(moves), axis=0)
    axis, one, other = np.array(moves, np.int64).reshape(-1, 3).T
    batch[np.arange(len(moves)), axis, one] = table[axis, other]
    batch[np.arange(len(moves)), axis, other] = table[axis, one]
    return batch


def _improvements(
    screen: Screen, batch: Ints, value: Fraction
) -> Iterator[tuple[RowTable, Fraction]]:
    """Yield ever better members of a batch; the last is the best."""
    batch = screen.survivors(batch, value)
    while len(batch):
        exact = screen.exact(batch[0])
        if exact < value:
            value = exact
            yield batch[0], value
        batch = screen.survivors(batch[1:], value)


def descend(
    best: Incumbent, screen: Screen, fixed: RowTable, effort: Effort, patience: float
) -> None:
    """Iterate descents from perturbed arrays, until `patience` of them in a row bring nothing."""
    if time_left(effort.deadline) == 0:
        return
    random = np.random.default_rng(effort.seed)
    rho = best.rho
    idle = 0
    home = table = row_numbers(best.array)
    home_value = screen.exact(home)
    while idle < patience:
        step: tuple[RowTable, Fraction] | None = (table, screen.exact(table))
        while step:
            table, value = step
            if best.score is None or (value,) < best.score:
                best.offer(array_from_table(table), (value,))
                idle = 0
            if not effort.take_step():
                return
            batch = random.permutation(_neighbours(table, fixed, rho))
            step = next(_improvements(screen, batch, value), None)
            # Slightly worse homes are accepted, or the search would circle one local optimum.
            if step is None and value < home_value * (1 + random.exponential(_TOLERANCE)):
                home, home_value = table, value
        idle += 1
        table = home
        best.on_progress()
        for _ in range(random.integers(2, 7)):
            batch = _neighbours(table, fixed, rho)
            if not len(batch):
                return
            table = batch[random.integers(len(batch))]


def enumeration_size(fixed: RowTable, rho: int) -> int:
    """Return how many tables `enumerate_all` looks at, at most."""
    size = 1
    for j, column in enumerate(fixed):
        rows = np.setdiff1d(np.arange(1, len(column) + 1), column)
        firsts = np.sort(first_rows(fixed, j, rho)[column == 0])[::-1]
        size *= math.prod(int((rows >= first).sum()) - k for k, first in enumerate(firsts))
    return size


def _columns(fixed: RowTable, j: int, rho: int) -> Ints:
    """Return every way to fill column j that keeps rho against the fixed entries."""
    first = first_rows(fixed, j, rho)
    m = fixed.shape[1]
    columns: Ints = fixed[j][None]
    for s in sorted(np.flatnonzero(fixed[j] == 0), key=lambda s: -first[s]):
        rows = np.arange(first[s], m + 1)
        which, row = np.nonzero((columns[:, :, None] != rows).all(axis=1))
        columns = columns[which]
        columns[:, s] = rows[row]
    return columns


def enumerate_all(best: Incumbent, screen: Screen, fixed: RowTable, effort: Effort) -> None:
    """Try every table that extends `fixed` and keeps rho, and so prove the incumbent best.

    It starts after the tables that `best.enumerated` counts, and keeps that count.
    """
    if time_left(effort.deadline) == 0:
        return
    rho = best.rho
    value = screen.exact(row_numbers(best.array))
    choices = [_columns(fixed, j, rho) for j in range(len(fixed))]
    # Symbols that are fixed nowhere can be renamed among themselves.
    unplaced = choices[0][:, ~fixed.any(axis=0)]
    choices[0] = choices[0][(np.diff(unplaced, axis=1) > 0).all(axis=1)]
    total = math.prod(map(len, choices))
    for start in range(best.enumerated, total, _BATCH):
        if not effort.take_step():
            return
        picks = np.unravel_index(np.arange(start, min(start + _BATCH, total)), [*map(len, choices)])
        batch = np.stack([c[pick] for c, pick in zip(choices, picks, strict=True)], axis=1)
        for table, better in _improvements(screen, _keeping_rho(batch, rho), value):
            value = better
            best.offer(array_from_table(table), (value,))
        best.enumerated = min(start + _BATCH, total)
        best.on_progress()
    best.bound = (value,)
    best.evidence = "exhaustive run"
    best.enumerated = 0
