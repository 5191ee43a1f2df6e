"""Generator matrices from integer columns and from digits, and what else whole numbers may be."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ...common import MAX_BASE, MAX_COORDINATES, MAX_DIGITS, InputError, Ints, brief, integer
from ..nets import DigitalNet, digits_for
from .document import InputDocument
from .lines import Line
from .statements import stated_base

ColumnFormat = Literal["col", "col-msb"]
"""A column of bits as an integer: the top row is its least or its most significant bit."""

_BIT = {"col": "least", "col-msb": "most"}
_LARGEST_USUAL_BASE = 32


def column_digits(columns: Sequence[Sequence[int]], base: int, rows: int) -> Ints:
    """Return the (d, rows, m) digits of integer columns, the most significant in the top row."""
    integer("the number of digits", len(columns) * len(columns[0]) * rows, most=MAX_COORDINATES)
    rest = np.array(columns, dtype=np.uint64 if base**rows <= 2**64 else object)
    digits = np.empty((len(columns), rows, len(columns[0])), np.int64)
    for row in reversed(range(rows)):
        rest, digits[:, row] = rest // base, rest % base
    return digits


def matrix_columns(lines: list[Line], below: int) -> list[list[int]]:
    """Return the integer columns of a matrix per line; all must be as many, and below `below`."""
    columns = [line.integers() for line in lines]
    for (number, *_), values in zip(lines, columns, strict=True):
        if len(values) != len(columns[0]):
            raise InputError(f"line {number}: {len(values)} columns here, not {len(columns[0])}")
        if max(values) >= below:
            raise InputError(f"line {number}: {brief(max(values))} has more digits than a column")
    return columns


def likely_order(columns: list[list[int]]) -> ColumnFormat | None:
    """Return the one bit order, if any, in which every matrix has a 1 at its top left.

    The triangular matrices of Sobol', Faure and their scrambles all have one there.
    """
    top_bit = 1 << (max(1, *map(max, columns)).bit_length() - 1)
    fits_lowest = all(matrix[0] & 1 for matrix in columns)
    fits_highest = all(matrix[0] & top_bit for matrix in columns)
    if fits_lowest == fits_highest:
        return None
    return "col" if fits_lowest else "col-msb"


def advise_on_integers(rows: list[list[int]], document: InputDocument) -> None:
    """Offer the readings of rows of whole numbers, should these turn out to be no points."""
    largest = max(map(max, rows))
    advise = document.advise
    if document.options.format:
        return
    if largest <= max(len(rows), len(rows[0]), document.raw.count(b"\n") + 1):
        advise("if these are the levels of a design, give --format levels", format="levels")
    if largest < _LARGEST_USUAL_BASE:
        base = document.options.base or max(largest + 1, 2)
        advise(
            "if they are digits, give --format matrices and --base", format="matrices", base=base
        )
    m = document.options.m or 1
    advise("if this is a generating vector, give --format lattice and --m", format="lattice", m=m)
    if len(rows[-1]) > 1:
        order = likely_order(rows)
        advise(
            "if each row holds the columns of a matrix, give --format col-msb for the most "
            "significant bit on top (SSJ, QMCPy), or --format col for the least (Magic Point Shop)"
            + (f"; the first columns here suggest {order}" if order else ""),
            format="col-msb",
        )


def net_of_columns(
    columns: list[list[int]], order: ColumnFormat, document: InputDocument
) -> DigitalNet:
    """Return the net with a list of integer columns for each matrix."""
    base = stated_base(document, 0) or 2
    likely = likely_order(columns)
    rows = integer("the rows", digits_for(max(map(max, columns)) + 1, base), most=MAX_DIGITS)
    if base == 2 and likely not in (None, order):
        document.note(f"the first columns suggest the other order; if so, give --format {likely}")
    document.title = f"integer columns, the {_BIT[order]} significant digit on top"
    m = None if document.options.transpose else document.options.m
    wanted = [matrix[:m] for matrix in columns[: document.options.d]]
    digits = column_digits(wanted, base, rows)
    return DigitalNet(digits[:, ::-1] if order == "col" else digits, base)


def net_of_digits(digits: Any, document: InputDocument) -> DigitalNet:
    """Return the net of matrices from a file that has no place for the base."""
    base = stated_base(document)
    if base is None:
        document.note("the file states no base, so it is 2; for another, give --base")
        document.advise("the file states no base: give --base", base=MAX_BASE)
    return DigitalNet(digits, base or 2)
