"""Splitting a point set into Cartesian factors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...common import Ints, clock
from ...pointsets import PointSet, PointsLike, as_point_set
from .grid import SortedAxes

_MOST_AXES = 64  # above this, testing all pairs could cost more than it saves
_UNTIMED_POINTS = 2**12  # so few are split even when no time is left


@dataclass(frozen=True)
class Factor:
    """A projection, with its multiplicities divided by their common factor.

    Attributes
    ----------
    axes : tuple of int
        Its coordinates in the whole set, from 0.
    points : PointSet
        Its points.

    Examples
    --------
    >>> cartesian_factors([[0, 0], [0, 0.5]])[0]
    Factor(axes=(0,), points=PointSet(n=1, d=1: (0)))
    """

    axes: tuple[int, ...]
    points: PointSet


def cartesian_factors(points: PointsLike) -> list[Factor]:
    """Return factors whose product has the same distribution as `points`.

    Axes are grouped by pairwise dependence, and each group is then tested against all the other
    axes together, since pairwise independence is not enough. The split is always true; it need
    not be the finest.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.

    Returns
    -------
    list of Factor
        A single one, if the set is no product.

    Examples
    --------
    >>> from nnld.pointsets import cartesian_product, diagonal
    >>> [f.axes for f in cartesian_factors(cartesian_product(diagonal(3, 2), diagonal(2, 1)))]
    [(0, 1), (2,)]
    """
    exact = as_point_set(points)
    return factors_of(exact, SortedAxes(exact))


def factors_of(points: PointSet, axes: SortedAxes, deadline: float = math.inf) -> list[Factor]:
    """`cartesian_factors`, for sorted axes. At the deadline, what is not yet split stays whole."""

    def is_late() -> bool:
        return points.n > _UNTIMED_POINTS and clock() >= deadline

    everything = tuple(range(points.d))
    whole = [Factor(everything, points)]
    if points.d > _MOST_AXES:
        return whole
    labels = [_compact(first[ranks]) for first, ranks in zip(axes.first, axes.ranks, strict=True)]
    pairs = list(combinations(everything, 2))
    dependent = [(j, k) for j, k in pairs if is_late() or not _independent(labels[j], labels[k])]
    if len(dependent) == len(pairs):
        return whole
    import networkx

    graph: networkx.Graph[int] = networkx.Graph(dependent)
    graph.add_nodes_from(everything)
    groups = []
    rest = set(everything)
    for group in networkx.connected_components(graph):
        if is_late():
            break
        if group != rest and _independent(_joint(labels, group), _joint(labels, rest - group)):
            groups.append(group)
            rest = rest - group
    return [_factor(points, labels, group) for group in sorted([*groups, rest], key=min)]


def _compact(labels: Ints) -> Ints:
    """Number the distinct labels 0, 1, 2, ... A label stands for a value of some coordinates."""
    return np.cumsum(np.bincount(labels) > 0)[labels] - 1


def _joint(labels: list[Ints], group: set[int]) -> Ints:
    """Return a label for each point that tells its coordinates in `group`."""
    joint = np.zeros_like(labels[0])
    for j in group:
        joint = np.unique(joint * len(joint) + labels[j], return_inverse=True)[1]
    return joint


def _independent(first: Ints, second: Ints) -> bool:
    """Return whether each pair of labels is as frequent as the product of their frequencies."""
    rows, columns = int(first.max()) + 1, int(second.max()) + 1
    if rows * columns > len(first):
        return False
    table = np.bincount(first * columns + second, minlength=rows * columns).reshape(rows, columns)
    return np.array_equal(table * len(first), np.outer(table.sum(axis=1), table.sum(axis=0)))


def _factor(points: PointSet, labels: list[Ints], group: set[int]) -> Factor:
    _, examples, counts = np.unique(_joint(labels, group), return_index=True, return_counts=True)
    kept = np.repeat(examples, counts // np.gcd.reduce(counts))
    axes = tuple(sorted(group))
    return Factor(axes, PointSet(points.numerators[kept], points.denominators).project(axes))
