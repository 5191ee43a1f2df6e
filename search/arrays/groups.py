"""Arrays with the columns forgotten.

The *group* of a symbol is the multiset of its d row numbers. Rho and the spectrum depend on the
groups alone. Conversely, any m groups that use each row number d times come from an array: they
form a d-regular bipartite multigraph, which splits into d perfect matchings (König), the columns.
So a search over groups is exact, and has neither symbols nor columns to permute.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from ...pointsets import PermutationArray
from ...verify import row_numbers

Group = tuple[int, ...]


def groups_of(array: PermutationArray) -> list[Group]:
    """Return the sorted row numbers of each symbol."""
    return [tuple(sorted(rows)) for rows in row_numbers(array).T.tolist()]


def array_of(groups: Sequence[Group]) -> PermutationArray:
    """Return an array with these groups, its symbols numbered in reading order."""
    import networkx

    m = len(groups)
    edges = Counter((s, m + row - 1) for s, group in enumerate(groups) for row in group)
    columns = []
    while edges:
        graph: networkx.Graph[int] = networkx.Graph(list(edges))
        matching = networkx.bipartite.hopcroft_karp_matching(graph, range(m))
        columns.append([matching[m + k] for k in range(m)])
        edges -= Counter((s, matching[s]) for s in range(m))
    return in_reading_order(zip(*columns, strict=True))


def in_reading_order(rows: Iterable[Iterable[int]]) -> PermutationArray:
    """Rename the symbols 1, 2, ... in the order of their first appearance."""
    names: dict[int, int] = {}
    return PermutationArray([[names.setdefault(s, len(names) + 1) for s in row] for row in rows])


def good_groups(m: int, d: int, deadline: float) -> list[Group]:
    """Return groups with a good spectrum: a greedy choice, then exchanges while they help."""
    # One pair with sum w outweighs all pairs with larger sums.
    cost = [(m * d * d) ** (2 * m - w) for w in range(2 * m + 1)]
    groups: list[list[int]] = [[] for _ in range(m)]

    def joining(row: int, others: list[int]) -> int:
        return sum(cost[row + other] for other in others)

    for row in range(1, m + 1):
        for _ in range(d):
            min((g for g in groups if len(g) < d), key=lambda g: joining(row, g)).append(row)

    def exchange(first: list[int], second: list[int]) -> bool:
        for i, a in enumerate(first):
            rest = first[:i] + first[i + 1 :]
            for k, b in enumerate(second):
                others = second[:k] + second[k + 1 :]
                if joining(b, rest) + joining(a, others) < joining(a, rest) + joining(b, others):
                    first[i], second[k] = b, a
                    return True
        return False

    while sum(time.monotonic() < deadline and exchange(*pair) for pair in combinations(groups, 2)):
        pass
    return [tuple(sorted(group)) for group in groups]
