"""Generator matrices from integer columns, and from digits whose base is not stored."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ...common import (
    MAX_COORDINATES,
    MAX_DIGITS,
    InputError,
    Ints,
    LimitError,
    brief,
    integer,
    located,
)
from ..nets import DigitalNet
from .document import InputDocument
from .lines import Line

ColumnFormat = Literal["col", "col-msb"]
"""A column of bits as an integer: the top row is its least or its most significant bit."""

_BIT = {"col": "least", "col-msb": "most"}


def column_digits(columns: Sequence[Sequence[int]], base: int, rows: int) -> Ints:
    """Return the (d, rows, m) digits of integer columns, the most significant in the top row."""
    if len(columns) * len(columns[0]) * rows > MAX_COORDINATES:
        raise LimitError(f"the matrices have over {MAX_COORDINATES} digits; give --d or --m")
    rest = np.array(columns, dtype=np.uint64 if base**rows <= 2**64 else object)
    digits = np.empty((len(columns), rows, len(columns[0])), np.int64)
    for row in reversed(range(rows)):
        rest, digits[:, row] = rest // base, rest % base
    return digits


def matrix_columns(lines: list[Line], below: int) -> list[list[int]]:
    """Return the integer columns of a matrix per line; all must be as many, and below `below`."""
    columns = [line.integers() for line in lines]
    for line, values in zip(lines, columns, strict=True):
        with located(f"line {line.number}"):
            if len(values) != len(columns[0]):
                raise InputError(
                    f"{len(values)} columns here, but {len(columns[0])} on line {lines[0].number}"
                )
            if max(values) >= below:
                raise InputError(f"{brief(max(values))} has more digits than a column may have")
    return columns


def _width(columns: list[list[int]]) -> int:
    return max(max(map(max, columns)).bit_length(), 1)


def likely_order(columns: list[list[int]]) -> ColumnFormat | None:
    """Return the one bit order, if any, in which every matrix has a 1 at its top left.

    The triangular matrices of Sobol', Faure and their scrambles all have one there.
    """
    top_bit = 1 << (_width(columns) - 1)
    fits_lowest = all(matrix[0] & 1 for matrix in columns)
    fits_highest = all(matrix[0] & top_bit for matrix in columns)
    if fits_lowest == fits_highest:
        return None
    return "col" if fits_lowest else "col-msb"


def advice_on_columns(columns: list[list[int]]) -> str:
    """Return how to read integer columns, and how to tell their bit order."""
    advice = (
        "if each row holds the columns of a matrix, give --format col-msb when the top row is the "
        "most significant bit, so that the identity reads ... 4 2 1 (SSJ, QMCPy), or --format col "
        "when it is the least significant bit, so that it reads 1 2 4 ... (Magic Point Shop)"
    )
    if order := likely_order(columns):
        advice += f"; the first columns here suggest {order}"
    return advice


def net_of_columns(
    columns: list[list[int]], order: ColumnFormat, document: InputDocument
) -> DigitalNet:
    """Return the base-2 net with a list of integer columns for each matrix."""
    rows = integer("the number of rows", _width(columns), most=MAX_DIGITS)
    if (likely := likely_order(columns)) not in (None, order):
        document.notes.append(
            f"the top row is taken from the {_BIT[order]} significant bit, but the first columns "
            f"suggest the other order; for that, give --format {likely}"
        )
    wanted = [matrix[: document.options.m] for matrix in columns[: document.options.d]]
    digits = column_digits(wanted, 2, rows)
    return DigitalNet(digits[:, ::-1] if order == "col" else digits)


def net_of_digits(digits: Any, document: InputDocument) -> DigitalNet:
    """Return the net of matrices from a file that does not store the base."""
    if document.options.base:
        return DigitalNet(digits, document.options.base)
    try:
        net = DigitalNet(digits)
    except InputError as error:
        if "digit in base" in str(error):
            raise InputError(f"{error}; the file does not store the base: give --base") from None
        raise
    document.notes.append("read as generator matrices in base 2; for another base give --base")
    return net
