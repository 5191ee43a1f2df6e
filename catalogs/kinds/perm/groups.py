"""Arrays with the columns forgotten, and the greedy algorithm that gives the best spectrum.

The *group* of a symbol is the multiset of its d row numbers. Rho and the spectrum depend on the
groups alone. Conversely, any m groups that use each row number d times come from an array: they
form a d-regular bipartite multigraph, which splits into d perfect matchings (König), the columns.
docs/mathematics/arrays.md proves that the greedy groups are best.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from ....common import MAX_DIGITS, MAX_DIMENSION, Ints, check_size, integer
from ....pointsets import PermutationArray
from ....verify import best_permutation_rho, row_numbers

Group = tuple[int, ...]


def groups_of(array: PermutationArray) -> list[Group]:
    """Return the sorted row numbers of each symbol."""
    return [tuple(sorted(rows)) for rows in row_numbers(array).T.tolist()]


def columns_of(groups: Sequence[Group]) -> list[list[int]]:
    """Split groups into columns, each of which lists for every row the number of a group."""
    m = len(groups)
    edges = np.array([np.bincount(group, minlength=m + 1)[1:] for group in groups]).T
    rows = np.arange(m)
    columns = []
    while edges.any():
        symbols = _perfect_matching(edges)
        times = int(edges[rows, symbols].min())
        edges[rows, symbols] -= times
        columns += [symbols.tolist()] * times
    return columns


def _perfect_matching(edges: Ints) -> Ints:
    """Return a column for each row of a regular bipartite multigraph."""
    if np.count_nonzero(edges) == len(edges):  # no choice, as for d = 1: spare the import of SciPy
        return np.asarray(edges.argmax(axis=1))
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    return np.asarray(maximum_bipartite_matching(csr_array(edges), perm_type="column"), np.int64)


def array_of(groups: Sequence[Group]) -> PermutationArray:
    """Return an array with these groups, its symbols numbered in reading order."""
    return in_reading_order(zip(*columns_of(groups), strict=True))


def in_reading_order(rows: Iterable[Iterable[int]]) -> PermutationArray:
    """Rename the symbols 1, 2, ... in the order of their first appearance."""
    names: dict[int, int] = {}
    return PermutationArray([[names.setdefault(s, len(names) + 1) for s in row] for row in rows])


def greedy_groups(m: int, d: int) -> list[Group]:
    """Put each copy of each row number, from the top, into the lightest group that has room."""
    groups: list[list[int]] = [[] for _ in range(m)]
    lightest_first = [(0, symbol) for symbol in range(m)]
    for row in range(1, m + 1):
        row_weight = (d + 1) ** (m - row)  # more than any d later rows together
        for _ in range(d):
            weight, symbol = heapq.heappop(lightest_first)
            groups[symbol].append(row)
            if len(groups[symbol]) < d:
                heapq.heappush(lightest_first, (weight + row_weight, symbol))
    return [tuple(group) for group in groups]


@lru_cache(maxsize=1024)
def least_spectrum(m: int, d: int) -> tuple[int, ...]:
    """Return (A_{rho+1}, ..., A_{2m}) of the greedy groups, which no array improves on."""
    counts = np.zeros(2 * m + 1, np.int64)
    for group in greedy_groups(m, d):
        uses = np.bincount(group, minlength=m + 1)
        counts += np.convolve(uses, uses)  # ordered pairs of members, each with itself too
        counts[::2] -= uses
    return tuple((counts[best_permutation_rho(m, d) + 1 :] // 2).tolist())


def greedy_array(m: int, d: int) -> PermutationArray:
    """Return an array whose rho is largest and whose spectrum is least, with no search.

    Parameters
    ----------
    m, d : int
        The numbers of rows and of columns.

    Returns
    -------
    PermutationArray
        All best arrays have its groups, so for d <= 3 they have its bias too.

    See Also
    --------
    nnld.Catalog.array : The usual call: the same optimum, as a record with its figures.

    Examples
    --------
    >>> from nnld.verify import spectrum
    >>> spectrum(greedy_array(6, 3))
    {5: 3, 6: 6, 7: 6, 11: 3}
    """
    m, d = integer("m", m, most=MAX_DIGITS), integer("d", d, most=MAX_DIMENSION)
    check_size(m * m, d)
    return array_of(greedy_groups(m, d))
