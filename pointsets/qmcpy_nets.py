"""Our base-2 nets in QMCPy."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, integer
from .nets import DigitalNet, MatricesLike, as_net

if TYPE_CHECKING:
    from qmcpy import DigitalNetB2

_WORD = 64  # the bits of QMCPy's integers


def qmcpy_matrices(net: MatricesLike) -> NDArray[np.uint64]:
    """Return the integer columns that QMCPy's ``DigitalNetB2(..., msb=True)`` takes.

    QMCPy guesses the number of rows from the largest entry, in floats, and past 48 rows it can
    guess one too few. `to_qmcpy` prevents that.

    Parameters
    ----------
    net : (d, rows, m) array-like of bits, or any object that has matrices
        In base 2, with at most 64 rows and columns; see `as_net`.

    Returns
    -------
    (d, m) ndarray of uint64
        The top row is in the highest bit.

    Raises
    ------
    InputError
        If the net is in another base or too large, or every top row is zero.

    Examples
    --------
    >>> qmcpy_matrices([[[1, 0], [0, 1]], [[1, 1], [0, 1]]]).tolist()
    [[2, 1], [2, 3]]
    """
    binary = as_net(net)
    columns, _ = _columns_and_width(binary)
    if not binary.matrices[:, 0].any():
        raise InputError("QMCPy would misjudge the bit width: every top row is zero")
    return columns


def to_qmcpy(net: MatricesLike) -> DigitalNetB2:
    """Return a net as an unscrambled generator of QMCPy, which must be installed.

    Parameters
    ----------
    net : (d, rows, m) array-like of bits, or any object that has matrices
        In base 2, with at most 64 rows and columns; see `as_net`.

    Returns
    -------
    qmcpy.DigitalNetB2
        It gives the points of the net in the order of their index.

    Raises
    ------
    InputError
        If the net is in another base or too large, a column is 64 ones, or QMCPy is missing.

    Examples
    --------
    >>> to_qmcpy([[[1]], [[1]]]).gen_samples(2, warn=False).tolist()
    [[0.0, 0.0], [0.5, 0.5]]
    """
    try:
        from qmcpy import DigitalNetB2
    except ImportError:
        raise InputError("to_qmcpy needs the package qmcpy") from None
    columns, width = _columns_and_width(as_net(net))
    columns = columns[:, : _WORD - 1]  # no one can draw the points past 2^63
    d, m = columns.shape
    largest = int(columns.max())
    if largest == 2**_WORD - 1:
        raise InputError("QMCPy overflows on a column of 64 ones; leave out the last row")
    # QMCPy takes the width from the logarithm of the largest entry, in floats. Where that comes out
    # too small, a further column, of points that are never drawn, supplies a larger entry.
    if np.ceil(np.log2(float(largest + 1))) != width:
        two_top_bits = (3 << width) >> 2
        columns = np.hstack([columns, np.full_like(columns[:, :1], two_top_bits)])
    generator = DigitalNetB2(
        d, randomize="FALSE", generating_matrices=columns.copy(), msb=True, t=max(width, _WORD - 1)
    )
    generator.n_limit = 2**m
    return generator


def _columns_and_width(net: DigitalNet) -> tuple[NDArray[np.uint64], int]:
    """Return the columns as integers, with zero rows added up to m, and their width in bits."""
    if net.base != 2:
        raise InputError(f"QMCPy's DigitalNetB2 takes base 2, not base {net.base}")
    width = integer("the number of rows", max(net.rows, net.m), most=_WORD)
    row_bits = np.array([1 << (width - 1 - row) for row in range(net.rows)], dtype=np.uint64)
    return row_bits @ net.matrices.astype(np.uint64), width
