"""A recount of the nonsingular C with (I, C) NNLD, by testing whole matrices one by one.

The search counts by extending and pruning partial matrices; this does neither. Its one shortcut
is Proposition 1 of the paper, by which every row has odd weight.
"""

from __future__ import annotations

import numpy as np

from ...common import integer


def count_by_brute_force(m: int) -> int:
    """Return the number of nonsingular m by m matrices C with (I, C) NNLD in base 2.

    It takes a blink up to m = 5, and about a minute for m = 6.
    """
    from .census_kernel import count_with_first_row

    n = 2 ** integer("m", m, most=6)
    odd_rows = [row for row in range(n) if row.bit_count() % 2]
    sets = [sum(1 << i for i in range(n) if (row & i).bit_count() % 2 == 0) for row in odd_rows]
    zero_sets = np.array(sets, np.uint64).view(np.int64)
    return sum(count_with_first_row(zero_sets, m, first) for first in range(len(sets)))
