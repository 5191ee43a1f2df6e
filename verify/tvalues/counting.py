"""The strength of any b^m points, by counting them in elementary intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from ...common import InputError, Ints, LongJobNotice
from ...pointsets import PointSet

Depths = tuple[int, ...]


def leading_digits(points: PointSet, base: int) -> tuple[int, Ints]:
    """Return m for b^m points, and the first m digits of each coordinate as a (d, n) table."""
    m = round(math.log(points.n, base))
    if base**m != points.n:
        raise InputError(f"a net in base {base} has a power of {base} points, not {points.n}")
    bins = (points.numerators.astype(object) * points.n // points.denominators).astype(np.int64).T
    for j, i in np.argwhere(bins == points.n)[:1].tolist():
        raise InputError(f"point {i + 1} has coordinate {j + 1} equal to 1; a net lies in [0, 1)")
    return m, bins


def lightest_uneven(bins: Ints, base: int, m: int) -> Depths | None:
    """Return the fewest digits per coordinate that are not equidistributed, of `leading_digits`."""

    def is_uneven(depths: Depths) -> bool:
        labels = np.zeros(base**m, np.int64)
        for axis, k in zip(bins, depths, strict=True):
            labels = labels * base**k + axis // base ** (m - k) if k else labels
        return bool(np.bincount(labels).max() > base ** (m - sum(depths)))

    way = "fewer coordinates (--d), or generator matrices in place of the points, take far less"
    return lightest_failure(is_uneven, m, len(bins), way)


def lightest_failure(
    fails: Callable[[Depths], bool], m: int, d: int, smaller_way: str
) -> Depths | None:
    """Return a failing composition of least total. Totals that fail end early, so go downwards."""
    lightest = None
    for total in range(m, 0, -1):
        notice = LongJobNotice(f"trying all choices of {total} leading digits", smaller_way)
        choices = notice.timing(compositions(total, d), math.comb(total + d - 1, d - 1))
        failure = next(filter(fails, choices), None)
        if failure is None:
            break
        lightest = failure
    return lightest


def compositions(total: int, parts: int) -> Iterator[Depths]:
    """Yield every way to write `total` as an ordered sum of `parts` integers from 0 on."""
    for bars in combinations(range(total + parts - 1), parts - 1):
        edges = (-1, *bars, total + parts - 1)
        yield tuple(edges[j + 1] - edges[j] - 1 for j in range(parts))
