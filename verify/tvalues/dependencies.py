"""The lightest dependency among the leading rows of generator matrices, for many projections.

A *stack* is a choice of leading rows from each matrix. A net has strength rho if every stack of rho
rows is independent. Its first b^l points use the first l columns, and a stack is independent there
if its echelon form has all its pivots among them. So one elimination serves every l.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ...common import (
    MAX_TABLE_ORDER,
    Ints,
    LongJobNotice,
    ceil_div,
    choose_plain_path,
    field_tables,
    map_in_threads,
    plain_work,
)
from ...pointsets import DigitalNet, prime_factors
from .plain import Rows, plain_search

_WORD = 64
_BITS = 1 << np.arange(_WORD)

# The stacks within the first limit on the rows, and the factor from each limit to the next. On
# Sobol' nets with m = 20, half that start or a factor of 3 or 5 is up to half as slow again.
_FIRST_STACKS = 4096
_GROWTH = 4

# The plain search took these seconds for each stack that it extends, and for each number in its
# table. Measured on Sobol' and Faure nets, from one projection to 5000.
_SECONDS_PER_STACK = 25e-6
_SECONDS_PER_NUMBER = 3e-9

# A kernel took 4 to 14 ns for each stack and each word or digit of a row, for d from 5 to 30.
_KERNEL_SECONDS_PER_NUMBER = 7e-9

_PLAIN_NUMBERS = 2**18  # in one table of the plain search, which then stays in the cache
_FEW_STACKS = 10**7  # a kernel takes some tenths of a second for so many, and is not stopped
_NO_STOP = np.zeros(1, np.int64)
_STACKS_PER_THREAD = 10**6  # fewer take less time than starting threads does


class Dependencies(NamedTuple):
    """What a search found. Each array has a row for each projection."""

    depths: Ints  # the rows per coordinate of its first lightest dependent stack; zeros if none is
    columns: Ints  # if `embedded`, entry s is the largest pivot, from 1, of a stack's row s

    @property
    def rho(self) -> Ints:
        """The strength of each projection."""
        weights = self.depths.sum(axis=1)
        return np.asarray(np.where(weights > 0, weights - 1, self.columns.shape[1]))

    @property
    def embedded_rho(self) -> Ints:
        """Entry l is the strength of the first b^(l+1) points. The search must be `embedded`."""
        count, m = self.columns.shape
        needed = np.maximum.accumulate(self.columns, axis=1) - 1
        needed[np.arange(m) >= self.rho[:, None]] = m
        # The strength rises by 1 at each number of columns that one more row needs.
        places = needed + (m + 1) * np.arange(count)[:, None]
        rises = np.bincount(places.ravel(), minlength=count * (m + 1)).reshape(count, m + 1)
        return rises[:, :m].cumsum(axis=1)


def matrices_by_field(net: DigitalNet) -> Iterator[tuple[int, Ints]]:
    """Yield the order of each field over which rows must be independent, and m by m matrices."""
    d, rows, m = net.matrices.shape
    square = np.zeros((d, m, m), np.int64)
    square[:, :rows] = net.matrices[:, :m]
    # Over Z_b, rows are onto just when they are independent modulo each prime factor of b.
    for order in [net.base] if net.ring == "field" else prime_factors(net.base):
        yield order, square % order if order < net.base else square


def find_dependencies(
    matrices: Ints, order: int, axes: Ints, *, embedded: bool = False, workers: int = 1
) -> Dependencies:
    """Search the projection on each row of `axes`, of square matrices over GF(order)."""
    m = matrices.shape[1]
    rows = matrices @ _BITS[:m] if order == 2 and m <= _WORD else matrices
    return _search_from(0, rows, order, axes, embedded, workers)


def _search_from(
    cleared: int, rows: Rows, order: int, axes: Ints, embedded: bool, workers: int
) -> Dependencies:
    """Raise the limit until each projection has a dependency. None has one of `cleared` rows."""
    m = rows.shape[1]
    limit = _next_limit(cleared, m, axes.shape[1])
    # `embedded` takes its columns from one whole search.
    depths, columns = _search(
        rows, limit, order, axes, embedded, 0 if embedded else cleared, workers
    )
    if limit < m:
        if np.count_nonzero(depths) == 0:  # as for a single net, which the copying below would slow
            return _search_from(limit, rows, order, axes, embedded, workers)
        is_open = ~depths.any(axis=1)
        if is_open.any():
            deeper = _search_from(limit, rows, order, axes[is_open], embedded, workers)
            depths[is_open], columns[is_open] = deeper
    return Dependencies(depths, columns)


@lru_cache(1024)
def _next_limit(last: int, m: int, d: int) -> int:
    """Return a limit with several times the stacks of the last, so that little is done twice.

    One that is near m is left out: a good net has its dependency just beyond that.
    """
    enough = max(_FIRST_STACKS, _GROWTH * math.comb(last + d, d))
    limit = next((k for k in range(last + 1, m) if math.comb(k + d, d) >= enough), m)
    return limit if _GROWTH * math.comb(limit + d, d) < math.comb(m + d, d) else m


def _search(
    rows: Rows, limit: int, order: int, axes: Ints, embedded: bool, cleared: int, workers: int
) -> tuple[Ints, Ints]:
    """Look at the stacks of at most `limit` rows, in the quickest way.

    Those of up to `cleared` rows are known to be independent.
    """
    count, d = axes.shape
    m = rows.shape[1]
    rows = rows[:, :limit]
    stacks = count * math.comb(limit + d, d)
    if order > MAX_TABLE_ORDER or choose_plain_path():
        batches = min(ceil_div(count * d * rows[0].size, _PLAIN_NUMBERS), count)
        seconds = batches * math.comb(limit - 1 + d, d) * _SECONDS_PER_STACK
        seconds += stacks * rows[0, 0].size * (1 + limit // d) * _SECONDS_PER_NUMBER
        if order > MAX_TABLE_ORDER or choose_plain_path(seconds):
            _say_if_long(limit, seconds)
            with plain_work():
                tables = (np.moveaxis(rows[part], 0, 2) for part in np.array_split(axes, batches))
                depths, columns = _joined([plain_search(table.copy(), order) for table in tables])
            return depths, np.pad(columns, [(0, 0), (0, m - limit)])
    threads = max(min(workers, count, stacks // _STACKS_PER_THREAD), 1)
    if threads == 1 and stacks <= _FEW_STACKS:
        return _compiled_search(rows, m, order, embedded, cleared, _NO_STOP, axes)
    _say_if_long(limit, stacks * rows[0, 0].size * _KERNEL_SECONDS_PER_NUMBER / threads)
    stop = np.zeros(1, np.int64)
    search = partial(_compiled_search, rows, m, order, embedded, cleared, stop)
    parts = np.array_split(axes, min(8 * threads, count))
    return _joined(map_in_threads(search, parts, threads, partial(stop.fill, 1)))


def _say_if_long(limit: int, seconds: float) -> None:
    job = f"trying all choices of up to {limit} leading rows"
    LongJobNotice(job, "fewer coordinates (--d) or points (--m) take far less").expect(seconds)


def _joined(parts: list[tuple[Ints, Ints]]) -> tuple[Ints, Ints]:
    depths, columns = zip(*parts, strict=True)
    return np.concatenate(depths), np.concatenate(columns)


@cache
def _kernels() -> tuple[Callable[..., None], Callable[..., None]]:
    from .kernel import search_digits, search_words

    return search_words, search_digits


def _compiled_search(
    rows: Rows, m: int, order: int, embedded: bool, cleared: int, stop: Ints, axes: Ints
) -> tuple[Ints, Ints]:
    search_words, search_digits = _kernels()
    count, d = axes.shape
    limit = rows.shape[1]
    depths, columns = np.zeros((count, d), np.int64), np.zeros((count, m), np.int64)
    if rows.ndim == 2:
        search_words(np.ascontiguousarray(rows), axes, depths, columns, embedded, cleared, stop)
    else:
        digits = np.ascontiguousarray(rows, np.uint8)
        table = np.empty((limit, d, *digits.shape[1:]), np.uint8)
        path = np.empty(limit, np.int64)
        search_digits(
            digits, axes, table, path, depths, columns, field_tables(order), cleared, stop
        )
    return depths, columns
