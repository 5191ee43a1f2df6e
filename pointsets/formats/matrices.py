"""Generator matrices as rows of digits (MatBuilder, UTK) and as integer columns (.col)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_COORDINATES, MAX_DIGITS, InputError, LimitError, brief, integer, located
from ..nets import DigitalNet
from .lines import Line, Parameters, content_lines
from .options import ReadOptions


def column_digits(columns: list[list[int]], base: int, rows: int) -> NDArray[np.int64]:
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


def read_col(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read a Magic Point Shop file: a matrix per line, the least significant bit on top."""
    columns = matrix_columns(Parameters(text).axes(None, options.d), 2**MAX_DIGITS)
    rows = max(max(map(max, columns)).bit_length(), 1)
    return DigitalNet(column_digits(columns, 2, rows)[:, ::-1])


def digit_blocks(text: str, base: int | None) -> list[list[list[int]]]:
    """Return the matrices that blank lines divide, all of one shape."""
    blocks: list[list[list[int]]] = []
    lines: list[int] = []
    for line in content_lines(text):
        is_packed = len(line.words) == 1 and (base or 2) <= 10  # digits with no spaces between
        row = (line._replace(words=list(line.words[0])) if is_packed else line).integers()
        if line.after_gap or not blocks:
            blocks.append([])
            lines.append(line.number)
        blocks[-1].append(row)
        with located(f"line {line.number}"):
            integer("the number of rows", len(blocks[-1]), most=MAX_DIGITS)
            if len(row) != len(blocks[0][0]):
                raise InputError(
                    f"{len(row)} digits here, but {len(blocks[0][0])} in the first row"
                )
            if base and max(row) >= base:
                raise InputError(f"{brief(max(row))} is not a digit in base {base}")
    if not blocks:
        raise InputError("line 1: the file is empty")
    for number, block in zip(lines, blocks, strict=True):
        if len(block) != len(blocks[0]):
            raise InputError(
                f"line {number}: this matrix has {len(block)} rows, the first {len(blocks[0])}"
            )
    return blocks


def read_matrices(text: str, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Read rows of digits, with blank lines between the matrices."""
    return in_base(digit_blocks(text, options.base), options, notes)


def in_base(digits: Any, options: ReadOptions, notes: list[str]) -> DigitalNet:
    """Return the net of matrices from a file that does not store the base."""
    if options.base:
        return DigitalNet(digits, options.base)
    try:
        net = DigitalNet(digits)
    except InputError as error:
        advice = "; the file does not store the base: give --base" * ("digit in base" in str(error))
        raise type(error)(f"{error}{advice}") from None
    notes.append("read as generator matrices in base 2; for another base give --base")
    return net
