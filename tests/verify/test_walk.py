"""The walk that the search for sets uses, against its definition, which has no bound at all."""

import math

import numpy as np
import pytest

from nnld.common.compiled import kernel
from nnld.verify.compiled import NO_POINT, is_over, move_edge, new_walk, next_violation, restart

LEVEL = 0.25


@kernel
def move_and_go_on(walk, axis, value, edges):
    if axis >= 0:
        move_edge(walk, axis, value)
    return next_violation(walk, edges, np.full(1, 2**60))


def moved(points, sign, edges):
    """Move the first edge of a box by a tenth, as a search might; return its axis and new value."""
    j = next(j for j, i in enumerate(edges) if i != NO_POINT)
    points[edges[j], j] = min(points[edges[j], j] * (1 + sign / 10), 1.0)
    return j, points[edges[j], j]


def reports_of_the_walk(points, sign, upper_first):
    walk, edges, reports = new_walk(points, sign), np.zeros(points.shape[1], int), []
    restart(walk, LEVEL, upper_first)
    count = move_and_go_on(walk, -1, 0.0, edges)
    while count:
        reports.append((count, edges.tolist()))
        count = move_and_go_on(walk, *moved(points, sign, edges), edges)
    assert is_over(walk)
    return reports


class Definition:
    """Points by their ranks from 1 on. A point that moves stays behind those that it only meets."""

    def __init__(self, points, sign):
        self.points, self.sign, (self.n, self.d) = points, sign, points.shape
        self.order = np.argsort(points.T, kind="stable")

    def value(self, j, rank):
        return max(self.points[self.order[j, rank - 1], j], 2.0**-200) if rank <= self.n else 1.0

    def reaches(self, corner):
        """For each point and axis."""
        return np.array(corner) - (self.sign < 0) >= np.argsort(self.order).T + 1

    def count(self, corner):
        return int(self.reaches(corner).all(axis=1).sum())

    def is_violated(self, corner):
        share = math.prod(map(self.value, range(self.d), corner), start=float(self.n))
        return self.sign * (self.count(corner) - share) > LEVEL

    def tight(self, corner, way):
        corner = list(corner)
        for j in range(self.d):
            while corner[j] <= self.n:
                if np.delete(self.reaches(corner)[self.order[j, corner[j] - 1]], j).all():
                    break
                corner[j] += way
        return corner

    def report(self, low, high):
        if self.count(low) == 0 or not self.is_violated(low):
            return None
        above = self.tight(low, 1)
        if (np.array(above) > high).any() or not self.is_violated(above):
            return None
        ends = enumerate(self.tight(low, -self.sign))
        edges = [self.order[j, r - 1] if self.value(j, r) < 1 else NO_POINT for j, r in ends]
        return None if set(edges) == {NO_POINT} else (self.count(low), edges)

    def reports(self, low, high, upper_first):
        while report := self.report(low, high):
            yield report
            j, _ = moved(self.points, self.sign, report[1])
            self.order[j] = self.order[j, np.argsort(self.points[self.order[j], j], kind="stable")]
        wide = [j for j in range(self.d) if low[j] < high[j]]
        if wide:
            j = max(wide, key=lambda j: self.value(j, high[j]) / self.value(j, low[j]))
            middle = (low[j] + high[j]) // 2
            lower = low, [*high[:j], middle, *high[j + 1 :]]
            upper = [*low[:j], middle + 1, *low[j + 1 :]], high
            for half in (upper, lower) if upper_first else (lower, upper):
                yield from self.reports(*half, upper_first)


@pytest.mark.parametrize("upper_first", [False, True])
@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("n", "d"),
    [
        (30, 2),
        *(pytest.param(*size, marks=pytest.mark.long) for size in [(90, 2), (14, 3), (5, 5)]),
    ],
)
def test_no_bound_changes_what_is_reported(n, d, sign, upper_first):
    random = np.random.default_rng([n, d])
    for points in (random.random((n, d)), random.integers(1, 7, (n, d)) / 6):
        if sign < 0:
            points[0] = 0
        low, high = ([1] * d, [n] * d) if sign > 0 else ([2] * d, [n + 1] * d)
        expected = list(Definition(points.copy(), sign).reports(low, high, upper_first))
        assert reports_of_the_walk(points, sign, upper_first) == expected
        assert expected
