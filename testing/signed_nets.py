"""Hypothesis strategies for NNLD digital nets, which are rare among all nets."""

from __future__ import annotations

from itertools import pairwise, product

import numpy as np
from hypothesis import strategies as st

from ..common import MAX_BASE
from ..pointsets import DigitalNet
from ..verify import is_nnld
from .strategies import DIGITS, DIMENSIONS, Size, sizes

_TRIES = 2  # of each kind for a row of an NNLD net, before it is left zero

# A leading row of zeros makes a net weak, so only some nets have zero rows where others would fit.
_HAS_GAPS = st.sampled_from([False, False, False, True])


def nnld_nets(
    m: Size = DIGITS, d: Size = DIMENSIONS, base: Size = 2
) -> st.SearchStrategy[DigitalNet]:
    """Return a strategy for NNLD digital nets over Z_b, with square matrices.

    The rows are drawn from the top down, and each is kept only if the net is then still NNLD.
    Making later rows zero keeps a net NNLD, so every such net can come up.

    Parameters
    ----------
    m : int, or a strategy for one
        The net has b^m points; by default m is from 1 to 4. Beyond a hundred points, use
        `patient_settings`.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.
    base : int, or a strategy for one
        The base b, prime or not.

    Returns
    -------
    strategy for `DigitalNet`
        Each example has been verified. It shrinks towards points on the diagonal.

    Examples
    --------
    >>> from hypothesis import find
    >>> from nnld import t_value
    >>> find(nnld_nets(m=2, d=2, base=3), lambda net: t_value(net) == 0).n
    9
    """
    return _nnld_nets(sizes("m", m), sizes("d", d), sizes("base", base, least=2, most=MAX_BASE))


@st.composite
def _nnld_nets(
    draw: st.DrawFn,
    ms: st.SearchStrategy[int],
    ds: st.SearchStrategy[int],
    bases: st.SearchStrategy[int],
) -> DigitalNet:
    m, d, base = draw(ms), draw(ds), draw(bases)
    matrices = np.zeros((d, m, m), np.int64)
    numbers = st.integers(0 if draw(_HAS_GAPS) else 1, base**m - 1)
    any_row = numbers.map(lambda i: [i // base**k % base for k in range(m)])
    for level, j in product(range(m), range(d)):
        # Above base 2 few rows fit by chance, while one that another matrix has often does.
        known = [row for row in np.delete(matrices, j, axis=0).reshape(-1, m).tolist() if any(row)]
        for rows in [any_row] * _TRIES + [st.sampled_from(known or [[0] * m])] * _TRIES:
            matrices[j, level] = draw(rows)
            if is_nnld(DigitalNet(matrices, base), workers=1):
                break
            matrices[j, level] = 0
    return DigitalNet(matrices, base)


def block_nets(m: Size = DIGITS, d: Size = DIMENSIONS) -> st.SearchStrategy[DigitalNet]:
    """Return a strategy for block nets in base 2. They are NNLD by a theorem, so m may be large.

    The digits of the index are split into blocks. Each coordinate takes at most one digit from each
    block: the sum, modulo 2, of some of that block's digits. Its other digits are 0.

    Parameters
    ----------
    m : int, or a strategy for one
        The net has 2^m points; by default m is from 1 to 4.
    d : int, or a strategy for one
        The dimension; by default from 1 to 3.

    Returns
    -------
    strategy for `DigitalNet`
        Each block is a run of adjacent columns. It shrinks towards identity matrices.

    Examples
    --------
    >>> from hypothesis import find
    >>> from nnld import t_value
    >>> t_value(find(block_nets(m=2, d=2), lambda net: t_value(net) < 2))
    1
    """
    return _block_nets(sizes("m", m), sizes("d", d))


@st.composite
def _block_nets(
    draw: st.DrawFn, ms: st.SearchStrategy[int], ds: st.SearchStrategy[int]
) -> DigitalNet:
    m, d = draw(ms), draw(ds)
    starts = [k for k in range(m) if k == 0 or not draw(st.booleans())]
    blocks = list(pairwise([*starts, m]))
    has_gaps = draw(_HAS_GAPS)
    matrices = np.zeros((d, m, m), np.int64)
    for matrix in matrices:
        rows = draw(st.permutations(range(m if has_gaps else len(blocks))))
        for row, (start, end) in zip(rows, blocks, strict=False):
            sums = 2 ** (end - start)
            taken = draw(st.integers(1, sums if has_gaps else sums - 1)) % sums
            matrix[row, start:end] = [taken >> k & 1 for k in range(end - start)]
    return DigitalNet(matrices)
