"""The best gain of every row of a two-dimensional grid, in time near n log^2 n.

With the first coordinate x as time, the gain at each rank of the second axis is a line
``offset + slope * x``, and passing a point adds to the offsets from its rank on. A kinetic
tournament keeps the highest line: each node of a binary tree holds its subtree's winner, and the
time at which some comparison in the subtree may flip. Rounding can crown a line that is slightly
too low, by at most 2^-50 n per level of the tree, which `Grid.bound_margin` covers.

References
----------
J. Basch, L. J. Guibas and J. Hershberger, "Data structures for mobile data", Journal of Algorithms
31 (1999), 1-28.
"""

from __future__ import annotations

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import index, inlined, kernel

# The columns of the tree. An offset counts only the points within the node's own subtree.
_TOTAL, _OFFSET, _SLOPE, _EXPIRY = range(4)
_ABSENT = -1e30  # the offset of a leaf past the last rank


@inlined
def _play(tree: Floats, node: int, x: float) -> None:
    """Decide a node from its two children, which are valid at time x."""
    left, right = tree[index(2 * node)], tree[index(2 * node + 1)]
    lead = left[_OFFSET] - (right[_OFFSET] + left[_TOTAL])
    drift = left[_SLOPE] - right[_SLOPE]
    left_wins = lead + drift * x >= 0
    loser_gains = drift < 0 if left_wins else drift > 0
    flip = max(-lead / drift, x) if loser_gains else np.inf
    here = tree[index(node)]
    here[_TOTAL] = left[_TOTAL] + right[_TOTAL]
    here[_OFFSET] = left[_OFFSET] if left_wins else right[_OFFSET] + left[_TOTAL]
    here[_SLOPE] = left[_SLOPE] if left_wins else right[_SLOPE]
    here[_EXPIRY] = min(flip, min(left[_EXPIRY], right[_EXPIRY]))


@inlined
def _advance(tree: Floats, x: float) -> None:
    """Play again, children first, every node that has expired before time x."""
    node = 1 if tree[1, _EXPIRY] < x else 0
    while node > 0:
        if tree[index(2 * node), _EXPIRY] < x:
            node = 2 * node
        elif tree[index(2 * node + 1), _EXPIRY] < x:
            node = 2 * node + 1
        else:
            _play(tree, node, x)
            node //= 2


@kernel
def new_tree(slopes: Floats, passed: Ints, x: float) -> Floats:
    """Return the tournament at time x; `passed` has the signed count of earlier points per leaf."""
    leaves = 2
    while leaves < len(slopes):
        leaves *= 2
    tree = np.zeros((2 * leaves, 4))
    for i in range(leaves):
        tree[leaves + i, _TOTAL] = passed[i] if i < len(slopes) else 0.0
        tree[leaves + i, _OFFSET] = passed[i] if i < len(slopes) else _ABSENT
        tree[leaves + i, _SLOPE] = slopes[i] if i < len(slopes) else 0.0
        tree[leaves + i, _EXPIRY] = np.inf
    for node in range(leaves - 1, 0, -1):
        _play(tree, node, x)
    return tree


@kernel
def sweep(tree: Floats, sign: int, xs: Floats, leaves: Ints, peaks: Floats) -> None:
    """Write the best gain of each row to `peaks`, and move on to the next row.

    The rows are at the times `xs`, and after row i a point comes in at ``leaves[i]``.
    """
    for i in range(len(peaks)):
        peaks[i] = tree[1, _OFFSET] + tree[1, _SLOPE] * xs[i]
        _advance(tree, xs[i + 1])
        node = len(tree) // 2 + leaves[i]
        if node >= len(tree):  # no box holds the point
            continue
        tree[node, _TOTAL] += sign
        tree[node, _OFFSET] += sign
        while node > 1:
            node //= 2
            _play(tree, node, xs[i + 1])
