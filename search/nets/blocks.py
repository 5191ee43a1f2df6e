"""Block nets of large rho, by CP-SAT.

In a *block net* the digits of the index are split into blocks, and each coordinate takes at most
one digit from each block: the sum of some of the block's digits. Every such net is NNLD
(docs/mathematics/nets.md). A permutation net is one whose blocks are single digits.

As for arrays, the *group* of a block lists the row numbers at which the d coordinates take their
digit from it. Rho is kept if, within each block, rows whose numbers sum to at most rho are
independent, and none of the first rho rows is zero. So a group needs a certain number of index
digits, its *width*, and the search is for groups of least total width that provide every row number
up to rho d times.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from ...catalogs import Group, columns_of
from ...common import InvariantError, UndecidedError
from ...pointsets import DigitalNet
from ..pacing import Forecast

MAX_BLOCK_D = 8  # the groups to choose from grow as rho^d / d!
_GROUP_SECONDS = 2e-5


def block_net(m: int, d: int, rho: int, forecast: Forecast) -> DigitalNet | None:
    """Return a block net of this rho, always the same; None if the groups give none.

    Raises `UndecidedError` if the time runs out.
    """
    groups = _narrow_groups(m, d, rho, forecast)
    return None if groups is None else net_of_groups(groups, rho, m)


def block_seconds(d: int, rho: int) -> float:
    """Return about how long `block_net` takes. Most of that goes into listing the groups."""
    choices = (max(rho + 1 - 2 * head, 0) + 1 for head in range(1, rho // 2 + 2))
    groups = sum(math.comb(rows + d - 2, d - 1) for rows in choices)
    return groups * _GROUP_SECONDS


def net_of_groups(groups: Sequence[Group], rho: int, m: int) -> DigitalNet:
    """Return a net of 2^m points and strength at least rho, with a block for each group.

    The widths must sum to at most m. A member of a group may be moved to a later row, which only
    raises sums; so it is enough that for each k <= rho at least dk members are at most k.
    """
    d = len(groups[0])
    spare_digits = m - sum(_width(group, rho) for group in groups)
    groups = [*groups, *[(rho,) * d] * spare_digits]
    for k in range(1, rho + 1):
        # Else a leading row would be zero, and so dependent, though it is in no block.
        if sum(row <= k for group in groups for row in group) < d * k:
            raise InvariantError(f"the groups leave one of the first {k} rows zero")
    members = []
    first_digit = 0
    for block, group in enumerate(groups):
        members += [
            (row, block, vector << first_digit)
            for row, vector in zip(group, _vectors(group, rho), strict=True)
        ]
        first_digit += _width(group, rho)
    # In the order of their row numbers, d members go to each row.
    placed: list[list[tuple[int, int]]] = [[] for _ in groups]
    for position, (_, block, vector) in enumerate(sorted(members)):
        placed[block].append((position // d + 1, vector))
    masks = np.zeros((d, m), object)
    for j, column in enumerate(columns_of([tuple(row for row, _ in rows) for rows in placed])):
        for row, block in enumerate(column, 1):
            member = next(member for member in placed[block] if member[0] == row)
            placed[block].remove(member)
            masks[j, row - 1] = member[1]
    return DigitalNet(((masks[:, :, None] >> np.arange(m)) & 1).astype(np.int64))


def _vectors(group: Group, rho: int) -> list[int]:
    """Give each member of a sorted group the least vector that the earlier ones leave to it."""
    cheapest = {0: 0}  # for each sum of earlier vectors, the least sum of row numbers
    vectors = []
    for row in group:
        vector = 1
        while vector in cheapest and cheapest[vector] + row <= rho:
            vector += 1
        vectors.append(vector)
        for other, cost in list(cheapest.items()):
            if cost + row < cheapest.get(other ^ vector, rho):
                cheapest[other ^ vector] = cost + row
    return vectors


def _width(group: Group, rho: int) -> int:
    return max(_vectors(group, rho)).bit_length()


def _useful_groups(d: int, rho: int, forecast: Forecast) -> dict[Group, int]:
    """Return, with their widths, the groups in which no member can move up a row for free."""
    widths = {}
    for head in range(1, rho // 2 + 2):
        last = max(head, rho + 1 - head)  # from this row on, a member may repeat any other
        for rest in combinations_with_replacement(range(head, last + 1), d - 1):
            forecast.check()
            widths[head, *rest] = _width((head, *rest), rho)

    def is_useful(group: Group) -> bool:
        forecast.check()
        movable = (group.index(row) for row in set(group) if row > 1)
        moved = ((*group[:i], group[i] - 1, *group[i + 1 :]) for i in movable)
        return all(widths[other] > widths[group] for other in moved)

    return {group: width for group, width in widths.items() if is_useful(group)}


def _narrow_groups(m: int, d: int, rho: int, forecast: Forecast) -> list[Group] | None:
    """Return groups for `net_of_groups`, of the least total width, if that is at most m."""
    from ortools.sat.python.cp_model import CpModel, LinearExpr

    from ..cpsat import Status, Values, solve

    model = CpModel()
    widths = _useful_groups(d, rho, forecast)
    uses = [model.new_int_var(0, m, "") for _ in widths]
    for k in range(1, rho + 1):
        forecast.check()
        early = [sum(row <= k for row in group) for group in widths]
        model.add(LinearExpr.weighted_sum(uses, early) >= d * k)
    total = LinearExpr.weighted_sum(uses, list(widths.values()))
    model.add(total <= m)
    model.minimize(total)
    found: list[list[Group]] = []

    def take(value: Values) -> None:
        counts = zip(widths, map(value, uses), strict=True)
        found.append([group for group, count in counts for _ in range(count)])

    # A solve that is cut short would give a net that depends on the clock.
    status = solve(model, take, forecast.deadline, workers=1, on_wait=forecast.report)
    if status not in (Status.OPTIMAL, Status.INFEASIBLE):
        raise UndecidedError("the time ran out in the search for a block net")
    return found[-1] if found else None
