"""What follows for a base-2 net, without making its points, from the blocks of its index.

Two digits of the index are in the same *block* if some row involves both, or if a chain of rows
links them. Different blocks are independent, and each adds its own part to every coordinate.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ....pointsets import DigitalNet
from ....verify import MAX_BIAS_DIMENSION, bias


def _blocks(net: DigitalNet) -> list[list[int]]:
    """Return the columns of each block. A column of zeros is in none."""
    masks: list[int] = []
    for row in set((net.matrices @ (1 << np.arange(net.m, dtype=object))).ravel().tolist()) - {0}:
        linked = [mask for mask in masks if mask & row]
        masks = [mask for mask in masks if not mask & row] + [row | sum(linked)]
    return [[k for k in range(net.m) if (mask >> k) & 1] for mask in masks]


def is_block_net(net: DigitalNet) -> bool:
    """Return whether no coordinate has two digits from one block, which makes the net NNLD.

    docs/mathematics/nets.md has the proof. Permutation nets are the case of blocks of one digit.
    """
    rows_in_block = (net.matrices[:, :, block].any(axis=2) for block in _blocks(net))
    return all(rows.sum(axis=1).max() <= 1 for rows in rows_in_block)


def net_bias(net: DigitalNet) -> Fraction:
    """Return the integral of the local discrepancy, mean(prod(1 - x)) - 2^-d."""
    blocks = _blocks(net)
    block_points = sum(2 ** len(block) for block in blocks)
    if net.d > MAX_BIAS_DIMENSION or block_points * 2**net.d > net.n:
        return bias(net)
    # As in `product_terms`: terms[u] is the sum over the points of prod(-x_j, j in u), for the
    # numerators of what the blocks so far contribute, and each block is summed out in turn.
    terms = np.zeros(2**net.d, object)
    terms[0] = 1
    place_values = 2 ** np.arange(net.rows, dtype=object)[::-1]
    for block in blocks:
        indices = (np.arange(2 ** len(block)) >> np.arange(len(block))[:, None]) & 1
        digits = (net.matrices[:, :, block] @ indices) % 2
        products = np.repeat(terms[:, None], indices.shape[1], axis=1)
        for j in range(net.d):
            halves = products.reshape(-1, 2, 2**j, indices.shape[1])  # without and with axis j
            halves[:, 1] -= (place_values @ digits[j]) * halves[:, 0]
        terms = products.sum(axis=1)
    total = sum(term << (net.rows * (net.d - u.bit_count())) for u, term in enumerate(terms))
    return Fraction(total, terms[0] << (net.rows * net.d)) - Fraction(1, 2**net.d)
