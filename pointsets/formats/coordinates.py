"""Exact points from the columns of a table, and notes on the other readings of that table."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from typing import Any

import numpy as np

from ...common import InputError, Interval, Ints, brief, check_denominator, check_size
from ..coerce import as_point_set, common_axis, from_axes
from ..pointset import Integers, PointSet, integer_dtype
from .document import InputDocument
from .numbers import is_number, may_be_coordinate, parse_ratio, parse_symbol

Place = Callable[[int, int], str]
"""Words the place of a faulty field, from its row and its column."""

_DECIMALS = re.compile(rb"(?:[0-9](?:\.[0-9]{0,999}+)?+(?:e[-+][0-9]{1,3}+)?+\n)*+")
_FRACTIONS = re.compile(rb"(?:[0-9]{1,18}+/[0-9]{1,18}+\n)*+")
_BATCH = 2**14  # fields; few enough for the working arrays to stay in the cache
_SAMPLE = 100  # fields of an axis on which advice is based
_ANY_BOX = "-1e400:1e400"  # holds every float
_TO_INTEGERS = bytes.maketrans(b"e", b" ")


def points_of(columns: Any, document: InputDocument, place: Place) -> PointSet:
    """Return the points of a table, from lists of texts or from an array with a row per column."""
    options = document.options
    is_text = isinstance(columns, list)
    axes = columns
    if options.transpose:
        axes = [*zip(*columns, strict=True)] if is_text else columns.T
    elif len(columns) > len(columns[0]) and options.transpose is None:
        document.note("there are more columns than rows; if each is a point, give --transpose")
        document.advise("if each column is a point, give --transpose", transpose=True)
    check_size(len(axes[0]), len(axes))
    # After d coordinates anything may follow, such as weights. But whole numbers alone may be
    # matrices or decimal commas, and then all columns must show that they are points.
    if options.box or options.format or not all(str(x).isdigit() for x in chain(*axes)):
        axes = axes[: options.d]
    sides = options.box or ((Fraction(0), Fraction(1)),)
    if options.format == "levels":
        axes, sides = _cells(_parsed(axes, [parse_symbol] * len(axes), document, place), document)
    elif not options.box:
        with suppress(InputError):  # the slower way below names the field
            points = _from_usual_text(axes) if is_text else as_point_set(axes.T)
            if points is not None:
                return points
    if len(sides[: options.d]) not in (1, len(axes)):
        raise InputError(f"the box has {len(sides)} sides, but there are {len(axes)} axes")
    scalers = [_scaler(sides[j % len(sides)]) for j in range(len(axes))]
    ratios = _parsed(axes, scalers, document, place)
    return from_axes([common_axis(axis, len(axes) * len(axis)) for axis in ratios])


def _parsed(axes: Any, parsers: list[Any], document: InputDocument, place: Place) -> list[Any]:
    """Return each axis through its parser. An error names the first field that is at fault."""
    parsed: list[Any] = [[] for _ in parsers]
    for i, point in enumerate(zip(*axes, strict=True)):
        for j, field in enumerate(point):
            try:
                parsed[j].append(parsers[j](field))
            except InputError as error:
                _advise(axes[j][:_SAMPLE], parsers[j], str(field), i, j, document)
                where = place(j, i) if document.options.transpose else place(i, j)
                raise type(error)(f"{where}: {error}") from None
    return parsed


def _advise(axis: Any, parse: Any, field: str, i: int, j: int, document: InputDocument) -> None:
    """Offer the readings in which the field of point i on axis j is no fault."""
    fitting = 0
    for other in axis:
        with suppress(InputError):
            fitting += parse(other) is not None
    has_others = len(axis) > 1
    mostly_fails = 2 * fitting <= len(axis)
    is_foreign = has_others and mostly_fails
    if j == 0 and is_foreign:
        document.advise("if the first column holds row names, give --index", index=True)
    elif is_foreign or (j > 1 and is_number(field)):
        document.advise(f"if the coordinates end before it, give --d {j}", d=j)
    if i == 0 and not may_be_coordinate(field):
        document.advise("if this row is a header, give --header", header=True)
    if is_number(field) and not document.options.box:
        document.advise("if the points lie in another box, give --box A:B", box=_ANY_BOX)


def _scaler(side: Interval) -> Callable[[Any], tuple[int, int]]:
    """Return the parser that takes a field from a side of a box to a ratio in [0, 1]."""
    scale = side[0].denominator * side[1].denominator
    low = int(side[0] * scale)
    width = int((side[1] - side[0]) * scale)

    def scaled(field: Any) -> tuple[int, int]:
        p, q = parse_ratio(field)
        p, q = p * scale - low * q, width * q
        if not 0 <= p <= q:
            raise InputError(f"{brief(str(field))} is outside [{side[0]}, {side[1]}]")
        return p, q

    return scaled


def _cells(axes: list[list[int]], document: InputDocument) -> tuple[Any, tuple[Interval, ...]]:
    """Return the levels of a design, and the box in whose cells they are the centres."""
    if not all(map(_is_balanced, axes)):
        # A first row of whole numbers shows itself a header only by spoiling the balance.
        headers = [*range(len(axes))], [len(axes[0]) - 1, len(axes)]
        is_open = document.options.header is None and [axis[0] for axis in axes] in headers
        if is_open and all(_is_balanced(axis[1:]) for axis in axes):
            axes = [axis[1:] for axis in axes]
            document.note("the first row is a header; if it is a point, give --no-header")
        else:
            document.note("not all levels are equally frequent; is the design whole?")
    first = min(1, *map(min, axes))
    half = Fraction(1, 2)
    counts = [max(axis) - first + 1 for axis in axes]
    levels = " to ".join(map(brief, sorted({min(counts), max(counts)})))
    document.title = f"a design in {levels} levels from {first}, at the centres of its cells"
    return axes, tuple((first - half, max(axis) + half) for axis in axes)


def _is_balanced(levels: list[int]) -> bool:
    counts = Counter(levels)
    return len(set(counts.values())) == 1 and max(counts) - min(counts) == len(counts) - 1


def _from_usual_text(axes: Sequence[Sequence[str]]) -> PointSet | None:
    return _from_decimals(axes) or _from_fractions(axes)


def _from_fractions(axes: Sequence[Sequence[str]]) -> PointSet | None:
    """Return the points if all fields are like 0 or 1/3, and each axis fits a word; else None."""
    columns = []
    for fields in axes:
        ratios = (field if "/" in field else f"{field}/1" for field in fields)
        text = "\n".join([*ratios, ""]).encode(errors="replace")
        if not _FRACTIONS.fullmatch(text) or text.count(b"\n") != len(fields):
            return None
        p, q = np.fromstring(text.replace(b"/", b" "), np.int64, sep=" ").reshape(-1, 2).T
        if q.min() == 0 or (p > q).any():
            return None
        common = 1
        for denominator in np.unique(q).tolist():
            common = math.lcm(common, denominator)
            if integer_dtype(common).hasobject:
                return None
        columns.append((p * (common // q), common))
    return from_axes(columns)


def _from_decimals(axes: Sequence[Sequence[str]]) -> PointSet | None:
    """Return the points if all fields are like 0, 0.25 or 2.5e-01; else None.

    It gives what `parse_ratio` gives, but for many fields at once.
    """
    fields = chain.from_iterable(axes)
    parts = []
    while batch := list(islice(fields, _BATCH)):
        part = _digits_and_places(batch)
        if part is None:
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
