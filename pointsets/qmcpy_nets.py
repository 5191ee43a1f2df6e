"""Our base-2 nets in QMCPy."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, integer
from .nets import as_net


def qmcpy_matrices(net: Any) -> NDArray[np.uint64]:
    """Return the (d, m) integer columns that ``DigitalNetB2(..., msb=True)`` takes.

    QMCPy takes the bit width from the largest entry, so some top row must not be zero.
    """
    binary = as_net(net)
    if binary.base != 2:
        raise InputError(f"QMCPy's DigitalNetB2 takes base 2, not base {binary.base}")
    if not binary.matrices[:, 0].any():
        raise InputError("QMCPy would misjudge the bit width: every top row is zero")
    rows = integer("the number of rows", max(binary.rows, binary.m), most=64)
    places = np.uint64(1) << np.arange(rows - 1, rows - 1 - binary.rows, -1).astype(np.uint64)
    return places @ binary.matrices.astype(np.uint64)


def to_qmcpy(net: Any) -> Any:
    """Return an unscrambled ``qmcpy.DigitalNetB2`` with the points of a net or array, in order."""
    try:
        from qmcpy import DigitalNetB2
    except ImportError:
        raise InputError("to_qmcpy needs the package qmcpy") from None
    columns = qmcpy_matrices(net)
    return DigitalNetB2(len(columns), randomize="FALSE", generating_matrices=columns, msb=True)
