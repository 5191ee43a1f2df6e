"""Questions about arrays that are questions about graphs."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...common import InputError, Ints, integer, items
from ...pointsets import ArrayLike, PermutationArray, as_array
from ...verify import row_numbers
from ..pacing import Pace

RowTable = Ints
"""``table[j, s]`` is the row, from 1, of symbol s + 1 in column j; 0 where that is still open."""


def are_equivalent(first: ArrayLike, second: ArrayLike) -> bool:
    """Return whether two arrays are the same up to renaming symbols and reordering columns.

    Parameters
    ----------
    first, second : PermutationArray or rows of symbols
        Of any sizes.

    Returns
    -------
    bool
        If True, their nets are the same points in every base, up to the order of the axes.

    Examples
    --------
    >>> are_equivalent([[1, 2], [2, 1]], [[2, 1], [1, 2]])
    True
    """
    import networkx

    def graph(array: PermutationArray) -> networkx.Graph[tuple[str, int]]:
        """Join every column to every symbol, by an edge that bears the row."""
        result: networkx.Graph[tuple[str, int]] = networkx.Graph()
        result.add_nodes_from((("column", j) for j in range(array.d)), rows=())
        for s, rows in enumerate(row_numbers(array).T.tolist()):
            result.add_node(("symbol", s), rows=tuple(sorted(rows)))
            for j, row in enumerate(rows):
                result.add_edge(("column", j), ("symbol", s), row=row)
        return result

    def same(a: object, b: object) -> bool:
        return a == b

    return bool(networkx.is_isomorphic(graph(as_array(first)), graph(as_array(second)), same, same))


def array_from_table(table: RowTable) -> PermutationArray:
    """Return the array of a complete table."""
    return PermutationArray.from_columns((np.argsort(table, axis=1) + 1).tolist())


def table_of_partial(rows: Iterable[Iterable[int | None]]) -> RowTable:
    """Return the table of an array in which None marks the open entries."""
    entries = [items("each row", row) for row in items("partial", rows)]
    m = integer("m", len(entries))
    table = np.zeros((integer("d", len(entries[0])), m), np.int64)
    for k, row in enumerate(entries, 1):
        if len(row) != len(table):
            raise InputError(f"row {k} has {len(row)} entries, but row 1 has {len(table)}")
        for j, symbol in enumerate(row):
            if symbol is not None:
                s = integer("a symbol", symbol, most=m) - 1
                if table[j, s]:
                    raise InputError(f"column {j + 1} repeats {symbol} in row {k}")
                table[j, s] = k
    return table


def first_rows(table: RowTable, j: int, rho: int) -> Ints:
    """Return for each symbol the first row of column j that keeps rho against the known entries."""
    others = np.delete(table, j, axis=0)
    return np.asarray(rho + 1 - np.where(others > 0, others, rho).min(axis=0, initial=rho))


def fill_by_matching(table: RowTable, rho: int, pace: Pace) -> RowTable | None:
    """Fill the columns one after another, keeping rho. Only with one open column is None final.

    A step of `pace` is one symbol in one row.
    """
    import networkx

    table = table.copy()
    m = table.shape[1]
    for j, column in enumerate(table):
        first = first_rows(table, j, rho)
        symbols = np.flatnonzero(column == 0).tolist()
        rows = sorted(set(range(1, m + 1)) - set(column.tolist()))
        graph: networkx.Graph[int] = networkx.Graph()
        graph.add_nodes_from(symbols)
        for s in symbols:
            pace(len(rows))
            graph.add_edges_from((s, m + row) for row in rows if row >= first[s])
        matching = networkx.bipartite.hopcroft_karp_matching(graph, symbols)
        column[symbols] = [matching.get(s, m) - m for s in symbols]
        if np.any(column < first):
            return None
    return table
