"""Reading point tables, as text and as .npy, and permutation arrays as text."""

from __future__ import annotations

import io
import math
import re
from tokenize import TokenError

import numpy as np

from ...common import InputError, check_size, located
from ..arrays import PermutationArray
from ..coerce import as_point_set, common_axis, from_axes
from ..nets import DigitalNet
from ..pointset import PointSet
from .cells import Cells, split_table
from .matrices import in_base
from .numbers import parse_coordinate, parse_symbol
from .options import ReadOptions


def read_table(text: str, options: ReadOptions, notes: list[str]) -> PointSet:
    """Read a table with a point in each row."""
    cells = split_table(text, options, notes)
    n, d = len(cells.rows), len(cells.rows[0])
    check_size(n, d)
    axes = []
    for j in range(d):
        try:
            ratios = [parse_coordinate(row[j]) for row in cells.rows]
        except InputError:
            raise _first_fault(cells) from None
        axes.append(common_axis(ratios, n * d))
    return from_axes(axes)


def _first_fault(cells: Cells) -> InputError:
    for i, row in enumerate(cells.rows):
        for j, cell in enumerate(row):
            try:
                parse_coordinate(cell)
            except InputError as error:
                place = f"line {cells.lines[i]}, column {j + 1}"
                return type(error)(f"{place}: {error}{_advice(cells, i, j)}")
    return InputError("the table cannot be read")


def _advice(cells: Cells, i: int, j: int) -> str:
    sample, row = cells.rows[:100], cells.rows[i]
    if all(cell.isdigit() for other in sample for cell in other):
        if len(row) % 2 == 0 and all(set(other[::2]) <= {"0", "1"} for other in sample):
            return "; if the commas are decimal commas, give --separator semicolon"
        return "; if these are matrices or an array, give --format col, matrices or array"
    if j == 0 and not any(re.search("[.,/]", other[0]) for other in sample) and len(sample) > 1:
        return "; if the first column holds row names, give --index"
    if i == 0 and not any(re.search("[./]", cell) for cell in row):
        return "; if this row holds column names, give --header"
    return ""


def read_array_table(text: str, options: ReadOptions, notes: list[str]) -> PermutationArray:
    """Read m rows of d symbols."""
    cells = split_table(text, options, notes)
    rows: list[list[int]] = []
    seen: set[tuple[int, int]] = set()
    for row, line in zip(cells.rows, cells.lines, strict=True):
        with located(f"line {line}"):
            rows.append([parse_symbol(cell) for cell in row])
            for j, symbol in enumerate(rows[-1]):
                if (j, symbol) in seen or not 1 <= symbol <= len(cells.rows):
                    fault = "repeats" if (j, symbol) in seen else "holds"
                    raise InputError(
                        f"column {j + 1} is no permutation of 1..{len(cells.rows)}: "
                        f"it {fault} {row[j][:20]}"
                    )
                seen.add((j, symbol))
    return PermutationArray(rows)


def read_npy(content: bytes, options: ReadOptions, notes: list[str]) -> PointSet | DigitalNet:
    """Read points of shape (n, d) or (n,), or digit matrices of shape (d, rows, m).

    The header is read first and the data is never unpickled.
    """
    stream = io.BytesIO(content)
    try:
        is_old = np.lib.format.read_magic(stream) == (1, 0)
        read = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, is_fortran, dtype = read(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, OverflowError) as error:
        raise InputError(f"this is no valid .npy file: {str(error)[:100]}") from None
    if dtype.kind not in "fiub":
        raise InputError(f"the array must hold plain numbers, not {dtype}; nothing is unpickled")
    if not 1 <= len(shape) <= 3 or min(shape) < 1:
        raise InputError(f"points must have shape (n, d) with n, d >= 1, not {shape}")
    check_size(math.prod(shape[:-1]) if shape[1:] else shape[0], shape[-1] if shape[1:] else 1)
    promised, present = math.prod(shape) * dtype.itemsize, len(content) - stream.tell()
    if promised != present:
        raise InputError(f"the header promises {promised} bytes of data, but {present} follow")
    table = np.frombuffer(content, dtype, offset=stream.tell())
    table = table.reshape(shape, order="F" if is_fortran else "C")
    if table.ndim == 3:
        return in_base(table, options, notes)
    return as_point_set(table.reshape(len(table), -1))
