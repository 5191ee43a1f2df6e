"""Counting the two-dimensional NNLD nets (I, C) in base 2 with C nonsingular."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Self, cast

import numpy as np
from numpy.typing import NDArray

from ...catalogs import (
    MAX_COUNT_M,
    CountRecord,
    Key,
    cell_key,
    check_record,
    origin,
)
from ...common import Sizes, callback, clock, integer
from ..jobs import Job, Outcome, Section, Task, sizes_of
from ..pacing import Forecast
from ..shards import Merged, Shard, ShardResult, Siblings, root_shard

_LARGEST_COUNT_SECONDS = 90.0


def _with_first_row(m: int, first: int) -> NDArray[np.uint8]:
    from .count_kernel import matrices_with_first_row

    masks = np.arange(2**m, dtype=np.uint64)
    is_zero = np.bitwise_count(masks[:, None] & masks) % 2 == 0
    zero_sets = (is_zero << masks).sum(axis=1, dtype=np.uint64).view(np.int64)
    return matrices_with_first_row(zero_sets, m, first)


def nnld_matrices(m: int) -> Iterator[NDArray[np.uint8]]:
    """Return every nonsingular m by m matrix C for which the net (I, C) is NNLD in base 2.

    Parameters
    ----------
    m : int
        The size of the matrices, at most 6.

    Returns
    -------
    iterator of ndarray
        Each of shape (m, m), with digits 0 and 1.

    Examples
    --------
    >>> [matrix.tolist() for matrix in nnld_matrices(2)]
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    """
    return _matrices(integer("m", m, most=MAX_COUNT_M))


def _matrices(m: int) -> Iterator[NDArray[np.uint8]]:
    for first in range(1, 2**m):
        # The kernel's index has its top bit as the first digit of x; column 0 is that digit.
        places = np.arange(m - 1, -1, -1, dtype=np.uint8)
        mask = int(f"{first:0{m}b}"[::-1], 2)
        yield from (_with_first_row(m, mask)[:, :, None] >> places) & np.uint8(1)


def count_root(m: int) -> Shard:
    """Return the shard of the whole count."""
    return root_shard({"search": "count", "m": m}, Siblings(((),), 0, tuple(range(1, 2**m))))


def count_shard(m: int, shard: Shard) -> ShardResult:
    """Count the matrices with one first row, or split a shard that has several."""
    started = clock()
    firsts = shard.nodes[0].options
    if len(firsts) > 1:
        parts = (Shard(shard.settings, f"s{row}", (Siblings(((),), 0, (row,)),)) for row in firsts)
        return ShardResult(shard.settings, shard.name, 0.0, tuple(parts))
    matrices = _with_first_row(m, firsts[0])
    permutation = int((np.bitwise_count(matrices) == 1).all(axis=1).sum())
    seconds = clock() - started
    return ShardResult(
        shard.settings, shard.name, seconds, total=len(matrices), permutation=permutation
    )


class CountJob(Job):
    """Counts by first rows, and has the sum confirmed by the brute force of the verifier."""

    def _next_task(self) -> Task | None:
        tree = self._tree(count_root(self.key.m))
        shard = tree.take()
        if shard:
            return Task(partial(_count, self.key.m, shard), tree, shard)
        if tree.is_exhausted:
            return Task(partial(_conclude, self.key.m, tree.merged()))
        return None


def _count(m: int, shard: Shard, _seconds: float) -> Outcome:
    return Outcome(result=count_shard(m, shard))


def _conclude(m: int, sums: Merged, _seconds: float) -> Outcome:
    command = f"nnld search count --m {m}"
    return Outcome(check_record(CountRecord(m, sums.total, sums.permutation, origin(command))))


def count_nets(m: int, *, report: Callable[[Job], None] | None = None) -> CountRecord:
    """Count what `nnld_matrices` yields, and have the total confirmed by brute force.

    Parameters
    ----------
    m : int
        The size of the matrices, at most 6, which takes a minute or two.
    report : callable, optional
        Called with the job after each step.

    Returns
    -------
    CountRecord
        Verified.

    Examples
    --------
    >>> count_nets(4).total
    221
    """
    m = integer("m", m, most=MAX_COUNT_M)
    job = CountJob(cell_key("count", m=m), None, "")
    report = callback("report", report)
    if m == MAX_COUNT_M:
        smaller_way = "a smaller m takes a second, and the catalog has this count"
        Forecast(f"the count for m={m}", smaller_way, math.inf).expect(_LARGEST_COUNT_SECONDS)
    job.run(math.inf, report)
    if job.record is None:  # half a count is no result
        raise KeyboardInterrupt
    return cast(CountRecord, job.record)


class Counts(Section, frozen=True):
    """The ``[[count]]`` section of a plan: counts of two-dimensional NNLD nets."""

    kind = "count"
    job_type = CountJob

    m: Sizes

    def cells(self) -> Iterator[Key]:
        for m in sizes_of("m", self.m):
            yield self._cell(m=m)

    @staticmethod
    def check(key: Key) -> None:
        integer("m", key.m, most=MAX_COUNT_M)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls(f"1..{MAX_COUNT_M}")]
