"""What an array of numbers stands for, whether it came from NumPy, MATLAB or nested brackets.

An array of dtype object holds the numbers as text, so that decimals stay exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import MAX_COORDINATES, MAX_DIMENSION, InputError, LimitError, brief, check_size
from ..arrays import PermutationArray
from ..lattices import Lattice
from .coordinates import points_of
from .digits import advise_on_integers, likely_order, net_of_columns, net_of_digits
from .document import InputDocument
from .numbers import parse_symbol
from .options import Content, Format
from .statements import stated_base

Numbers = NDArray[Any]
Shape = tuple[int, ...]

MEANINGS: tuple[Format, ...] = (
    "table", "levels", "matrices", "array", "col", "col-msb", "vector", "lattice",
)  # fmt: skip
"""The values of --format that say what an array stands for."""

_CHOOSE_A_SET = "; choose one with --set K, or join them with --set 0"
_BASE_NAMES = ("base", "b", "p", "q")


def check_shape(shape: Shape) -> None:
    """Refuse an array by its shape alone, so that it need not be unpacked."""
    if not 1 <= len(shape) <= 4 or min(shape) < 1:
        raise InputError(f"points must have shape (n, d) or (sets, n, d), not {brief(shape)}")
    check_size(max(shape), 1)
    if math.prod(shape) > MAX_COORDINATES:
        raise LimitError(f"the shape {brief(shape)} is past the limit of {MAX_COORDINATES} numbers")


def content_of_named(
    shapes: Mapping[str, Shape], load: Callable[[str], Numbers], document: InputDocument
) -> Content:
    """Return what one of several arrays stands for. Single numbers beside it may give its base."""
    key = document.options.key
    part = document.options.part
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    listed = ", ".join(f"{brief(name)} {brief(shapes[name])}" for name in names[:10])
    if not names:
        raise InputError("the file holds no array of real numbers; nothing is unpickled")
    if key is not None and key not in shapes:
        raise InputError(f"there is no array {brief(key)}; the file holds {listed}")
    if key is None and len(names) > 1:
        if not (part and part <= len(names)):
            flags = "--key NAME or --set K" if part is None else "--key NAME"
            raise InputError(f"there are {len(names)} arrays: {listed}; choose one with {flags}")
        names = [names[part - 1]]
        part = None
    name = names[0] if key is None else key
    if key is None and len(shapes) > 1:
        document.note(f"read the array {brief(name)}; for another, give --key NAME")
    numbers = [x for x in shapes if x.lower() in _BASE_NAMES and math.prod(shapes[x]) == 1]
    document.remarks = "\n".join(f"{x} = {load(x).item():g}" for x in numbers)
    document.title = f"the array {brief(name)}"
    check_shape(shapes[name])
    return content_of(load(name), document, part)


def content_of(array: Numbers, document: InputDocument, part: int | None) -> Content:
    """Return the points, net, lattice or permutation array that an array stands for."""
    options = document.options
    check_shape(array.shape)
    if options.stack and array.ndim < 3:
        document.note("--stack has no effect: the array has fewer than three indices")
    elif options.stack == "last":
        array = np.moveaxis(array, -1, 0)
    if part is not None or array.ndim == 4:  # QMCPy has an axis for replications, even for one
        array = _one_set(array, part, document)
    whole = None if options.format in MEANINGS[:2] or options.box else _whole_numbers(array)
    meaning = options.format if options.format in MEANINGS else _meaning(array, whole, document)
    if meaning in MEANINGS[:2]:
        if array.ndim == 1 and not options.transpose:
            document.note(f"a flat list is read as {len(array)} points in dimension 1")
        columns = np.atleast_2d(_one_set(array, None, document).T)
        columns = columns.tolist() if array.dtype == object else columns
        return points_of(columns, document, lambda i, j: f"row {i + 1}, column {j + 1}")
    if whole is None:
        raise InputError(f"the layout {meaning} needs whole numbers from 0 on")
    if meaning == "matrices":
        return net_of_digits(whole if whole.ndim == 3 else whole[None], document)
    rows = np.atleast_2d(_one_set(whole, None, document)).tolist()
    if meaning == "col" or meaning == "col-msb":
        return net_of_columns(rows, meaning, document)
    if meaning == "array":
        return PermutationArray(rows if whole.ndim > 1 else whole[:, None].tolist())
    return lattice_of_rows(rows, document)


def _one_set(array: Numbers, part: int | None, document: InputDocument) -> Numbers:
    """Return set `part` of a stack, from 1; all sets for 0; and the only one for None."""
    sets = len(array) if array.ndim > 2 else 1
    if part is None and sets > 1:
        document.advise("if the last index counts the sets, give --stack last", stack="last")
        advice = _CHOOSE_A_SET if document.options.part is None else ""
        raise InputError(f"this is a stack of {sets} sets of shape {array.shape[1:]}{advice}")
    if part and part > sets:
        raise InputError(f"there is no set {part}: the file holds {sets}")
    if array.ndim < 3:
        return array
    return array[part - 1] if part else array.reshape(-1, *array.shape[2:])


def _whole_numbers(array: Numbers) -> Numbers | None:
    """Return the array as integers, if all its numbers are whole and none is negative."""
    if array.dtype == object:
        with suppress(InputError):
            return np.array([*map(parse_symbol, array.flat)], object).reshape(array.shape)
        return None
    with np.errstate(invalid="ignore"):
        whole = array if array.dtype.kind == "u" else array.astype(np.int64)
    return whole if np.array_equal(whole, array) and whole.min() >= 0 else None


def _meaning(array: Numbers, whole: Numbers | None, document: InputDocument) -> Format:
    if whole is None or (whole.ndim < 3 and whole.max() <= 1):
        return "table"
    if whole.ndim == 1:
        return "vector"
    with suppress(InputError):
        PermutationArray(whole[:MAX_DIMENSION])
        return "array"
    rows = whole.reshape(-1, whole.shape[-1])[:MAX_DIMENSION].tolist()
    is_binary = stated_base(document) in (None, 2)
    if (
        is_binary
        and whole.max() > 1
        and array.dtype.kind in "iu"
        and likely_order(rows) == "col-msb"
    ):
        document.note("QMCPy has the most significant bit on top; for the least, give --format col")
        return "col-msb"
    if whole.ndim == 2 or len(whole) == 1:
        advise_on_integers(rows, document)
    return "matrices" if whole.ndim == 3 else "table"


def lattice_of_rows(rows: list[list[int]], document: InputDocument) -> Lattice:
    """Return the lattice of a generating vector: one row, one column, or rows "index value"."""
    m, n = document.options.m, document.options.n
    first = rows[0][0]
    is_indexed = first <= 1 and all(row[:-1] == [j] for j, row in enumerate(rows, first))
    if len(rows) > 1 and not is_indexed and any(len(row) != 1 for row in rows):
        raise InputError(
            "a generating vector has a number on each line, or 'index value' with the index "
            "running on from 0 or 1"
        )
    size = (stated_base(document, 0) or 2) ** m if m else n
    if size is None:
        raise InputError("a generating vector has no number of points: give --n, or b^m with --m")
    return Lattice(rows[0] if len(rows) == 1 else [row[-1] for row in rows], size)
