"""Exact points from columns of text, and the notes on a shape that has a second reading."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from ...common import InputError, Ints, LimitError, check_denominator, check_size
from ..coerce import common_axis, from_axes
from ..pointset import Integers, PointSet, integer_dtype
from .document import InputDocument
from .numbers import parse_coordinate

_DECIMALS = re.compile(rb"(?:[0-9](?:\.[0-9]{0,999}+)?+(?:e[-+][0-9]{1,3}+)?+\n)*+")
_BATCH = 2**14  # fields; few enough for the working arrays to stay in the cache
_TO_INTEGERS = bytes.maketrans(b"e", b" ")


def check_table(rows: int, columns: int, document: InputDocument) -> None:
    """Refuse a table of points that is past the limits."""
    is_transposed = document.options.transpose
    try:
        check_size(*((columns, rows) if is_transposed else (rows, columns)))
    except LimitError as error:
        if columns > rows and not is_transposed:
            raise LimitError(f"{error}; if each column is a point, give --transpose") from None
        raise


def note_if_wide(rows: int, columns: int, document: InputDocument) -> None:
    """Point out that a table with more columns than rows may have a point in each column."""
    if columns > rows and document.options.transpose is None:
        document.notes.append(
            f"read as {rows} points in dimension {columns}; if each column is a point, "
            "give --transpose"
        )


def points_of_text(
    columns: Sequence[Sequence[str]], is_transposed: bool, explain: Callable[[int, int, str], str]
) -> PointSet:
    """Return the points of a table. `explain` words an error from its row, column and cause."""
    axes = list(zip(*columns, strict=True)) if is_transposed else columns
    with suppress(InputError):  # the slower way below names the field
        if (points := _from_decimals(axes)) is not None:
            return points
    size = len(axes) * len(axes[0])
    try:
        return from_axes([common_axis([*map(parse_coordinate, axis)], size) for axis in axes])
    except InputError:
        for i, row in enumerate(zip(*columns, strict=True)):
            for j, field in enumerate(row):
                try:
                    parse_coordinate(field)
                except InputError as error:
                    raise type(error)(explain(i, j, str(error))) from None
        raise


def _from_decimals(axes: Sequence[Sequence[str]]) -> PointSet | None:
    """Return the points if all fields are like 0, 0.25 or 2.5e-01; else None.

    It gives what `parse_coordinate` gives, but for many fields at once.
    """
    fields, parts = chain.from_iterable(axes), []
    while batch := list(islice(fields, _BATCH)):
        if (part := _digits_and_places(batch)) is None:
            return None
        parts.append(part)
    digits, places = (np.concatenate(x).reshape(len(axes), -1) for x in zip(*parts, strict=True))
    return _over_powers_of_ten(digits, places)


def _digits_and_places(fields: list[str]) -> tuple[Integers, Ints] | None:
    """Return each decimal as an integer over a power of ten: 2.5e-01 is 25 with 2 places."""
    text = "\n".join([*fields, ""]).encode(errors="replace").replace(b",", b".").replace(b"E", b"e")
    if not _DECIMALS.fullmatch(text):
        return None
    characters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    marks = np.flatnonzero(characters == ord("e"))
    scientific = np.searchsorted(ends, marks)  # the fields that have an exponent
    exponents_at = scientific + np.arange(1, len(marks) + 1)  # each follows the digits of its field
    integers = _integers(text.translate(_TO_INTEGERS, delete=b".+-"))
    exponents = integers[exponents_at].astype(np.int64)
    exponents[characters[marks + 1] == ord("-")] *= -1
    starts = np.concatenate([[0], ends[:-1] + 1])
    ends[scientific] = marks
    places = np.maximum(ends - starts - len("0."), 0)
    places[scientific] -= exponents
    return np.delete(integers, exponents_at), places


def _integers(text: bytes) -> Integers:
    integers = np.fromstring(text, np.uint64, sep=" ")
    if integers.max() < np.iinfo(np.uint64).max:  # which is what any larger number comes out as
        return integers
    return np.array([*map(int, text.split())], dtype=object)


def _over_powers_of_ten(digits: Integers, places: Ints) -> PointSet | None:
    """Return the points whose coordinate j of point i is ``digits[j, i] / 10**places[j, i]``."""
    common = np.maximum(places.max(axis=1), 0)
    most = int(common.max())
    check_denominator(digits.size, 10**most)
    if places.min() < 0 or int(digits.max()) > 10**most:
        return None
    powers = np.array([10**k for k in range(most + 1)], dtype=integer_dtype(10**most))
    digits = digits.astype(powers.dtype)
    if powers.dtype != object and (digits > powers[places]).any():  # the product could wrap
        return None
    digits *= powers[common[:, None] - places]
    return PointSet(digits.T, powers[common])
