"""What an array of numbers stands for, whether it came from NumPy, MATLAB or nested brackets.

An array of dtype object holds the numbers as text, so that decimals stay exact.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import (
    MAX_COORDINATES,
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_POINTS,
    InputError,
    LimitError,
    brief,
)
from ..arrays import PermutationArray
from ..coerce import as_point_set
from ..lattices import Lattice
from ..pointset import PointSet
from .coordinates import check_table, note_if_wide, points_of_text
from .digits import advice_on_columns, likely_order, net_of_columns, net_of_digits
from .document import InputDocument
from .numbers import parse_symbol
from .options import Content, Format

Numbers = NDArray[Any]
Shape = tuple[int, ...]

MEANINGS: tuple[Format, ...] = ("table", "matrices", "array", "col", "col-msb", "vector", "lattice")
"""The values of --format that say what an array stands for."""


def check_shape(shape: Shape, document: InputDocument) -> None:
    """Refuse an array by its shape alone, so that it need not be unpacked."""
    if not 1 <= len(shape) <= 3 or min(shape) < 1:
        raise InputError(
            f"points must have shape (n, d) or (sets, n, d), none 0, not {brief(shape)}"
        )
    if len(shape) == 2:
        check_table(shape[0], shape[1], document)
    if max(shape) > MAX_POINTS or math.prod(shape) > MAX_COORDINATES:
        raise LimitError(
            f"the shape {brief(shape)} is past the limit of {MAX_POINTS} points "
            f"or of {MAX_COORDINATES} coordinates"
        )


def choose_array(shapes: Mapping[str, Shape], document: InputDocument) -> tuple[str, int | None]:
    """Return the name of the array to read, and which set of it, if that is still open.

    Single numbers, such as a seed saved beside the points, are passed over.
    """
    key, part = document.options.key, document.options.part
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    listed = ", ".join(f"{brief(name)} {brief(shapes[name])}" for name in names[:10])
    if not names:
        raise InputError("the file holds no array of real numbers; nothing is unpickled")
    if key is not None:
        if key not in shapes:
            raise InputError(f"there is no array {brief(key)}; the file holds {listed}")
        return key, part
    if len(names) > 1 and not (part and part <= len(names)):
        raise InputError(
            f"the file holds {len(names)} arrays: {listed}; choose one with --key NAME or --set K"
        )
    name, part = (names[part - 1], None) if part and len(names) > 1 else (names[0], part)
    if len(shapes) > 1:
        document.notes.append(f"read the array {brief(name)}; for another, give --key NAME")
    return name, part


def content_of(array: Numbers, document: InputDocument, part: int | None) -> Content:
    """Return the points, net, lattice or permutation array that an array stands for."""
    options = document.options
    check_shape(array.shape, document)
    if array.ndim == 3 and options.stack == "last":
        array = np.moveaxis(array, -1, 0)
    if part is not None or (array.ndim == 3 and options.format in MEANINGS[2:]):
        array = _one_set(array, part)
    whole = None if options.format == "table" else _whole_numbers(array)
    meaning = options.format if options.format in MEANINGS else _meaning(array, whole, document)
    if meaning == "table":
        return _points(_one_set(array, None), document)
    if whole is None:
        raise InputError(f"--format {meaning} needs whole numbers from 0 on")
    if meaning == "matrices":
        return net_of_digits(whole if whole.ndim == 3 else whole[None], document)
    rows = whole.reshape(len(whole), -1).tolist()
    if meaning == "col" or meaning == "col-msb":
        return net_of_columns(np.atleast_2d(whole).tolist(), meaning, document)
    return PermutationArray(rows) if meaning == "array" else lattice_of_rows(rows, document)


def _one_set(array: Numbers, part: int | None) -> Numbers:
    """Return set `part` of a stack, from 1; all sets for 0; and the only one for None."""
    sets = len(array) if array.ndim == 3 else 1
    if part is None and sets > 1:
        raise InputError(
            f"this is a stack of {sets} sets of shape {array.shape[1:]}; choose one with --set K, "
            "or join them with --set 0; if the last index counts the sets, give --stack last"
        )
    if part and part > sets:
        raise InputError(f"there is no set {part}: the file holds {sets}")
    if array.ndim < 3:
        return array
    return array[part - 1] if part else array.reshape(-1, array.shape[2])


def _whole_numbers(array: Numbers) -> Numbers | None:
    """Return the array as integers, if all its numbers are whole and none is negative."""
    whole = array
    if array.dtype == object:
        try:
            whole = np.array([*map(parse_symbol, array.flat)], object).reshape(array.shape)
        except InputError:
            return None
    elif array.dtype.kind in "fb":
        with np.errstate(invalid="ignore"):
            whole = array.astype(np.int64)
        if not np.array_equal(whole, array):
            return None
    return whole if whole.min() >= 0 else None


def _meaning(array: Numbers, whole: Numbers | None, document: InputDocument) -> Format:
    if whole is not None and whole.ndim == 3:
        return "matrices"
    if whole is None or whole.max() <= 1:
        return "table"
    if whole.ndim == 1:
        return "vector"
    if len(whole) <= MAX_DIGITS:
        with suppress(InputError):
            PermutationArray(whole.tolist())
            return "array"
    rows = whole[:MAX_DIMENSION].tolist()
    if array.dtype.kind in "iu" and likely_order(rows) == "col-msb":
        document.notes.append(
            "read as QMCPy keeps matrices: a row of integer columns for each, with the top row in "
            "the most significant bit; for the least significant bit, give --format col"
        )
        return "col-msb"
    raise InputError(f"{brief(int(whole.max()))} is outside [0, 1]; {advice_on_integers(rows)}")


def advice_on_integers(rows: list[list[int]]) -> str:
    """Return the flags for what rows of whole numbers, which are no points, may be."""
    vector = "if this is a generating vector, give --format lattice and --m"
    if len(rows[0]) == 1:
        return vector
    if max(map(max, rows)) <= max(len(rows), len(rows[0])):
        return (
            "for a permutation array give --format array, for digits --format matrices and --base, "
            "and for integer columns --format col or col-msb"
        )
    columns = advice_on_columns(rows)
    return f"{columns}; {vector}" if len(rows) == 1 or len(rows[0]) == 2 else columns


def _points(array: Numbers, document: InputDocument) -> PointSet:
    table, is_transposed = array.reshape(len(array), -1), bool(document.options.transpose)
    check_table(len(table), table.shape[1], document)
    note_if_wide(len(table), table.shape[1], document)
    if table.dtype != object:
        return as_point_set(table.T if is_transposed else table)
    if array.ndim == 1 and not is_transposed:
        document.notes.append(f"a flat list is read as {len(array)} points in dimension 1")
    return points_of_text(
        table.T.tolist(), is_transposed, lambda i, j, cause: f"row {i + 1}, column {j + 1}: {cause}"
    )


def lattice_of_rows(rows: list[list[int]], document: InputDocument) -> Lattice:
    """Return the lattice of a generating vector: one row, one column, or rows "index value"."""
    m, base = document.options.m, document.options.base or 2
    first = rows[0][0]
    is_indexed = first <= 1 and all(row[:-1] == [j] for j, row in enumerate(rows, first))
    if len(rows) > 1 and not is_indexed and any(len(row) != 1 for row in rows):
        raise InputError(
            "a generating vector has a number on each line, or 'index value' with the index "
            "running on from 0 or 1"
        )
    if m is None:
        raise InputError("a generating vector has no number of points: choose base^m with --m")
    document.notes.append(f"read as the generating vector of a lattice of {base}^{m} points")
    vector = rows[0] if len(rows) == 1 else [row[-1] for row in rows]
    return Lattice(vector[: document.options.d], base**m)
