"""Exact points from the columns of a table, and notes on the other readings of that table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain, cycle, islice
from typing import Any

import numpy as np

from ...common import (
    InputError,
    Interval,
    Ints,
    InvariantError,
    brief,
    check_denominator,
    check_size,
)
from ..coerce import as_point_set, common_axis, from_axes
from ..exact import as_fraction
from ..pointset import Integers, PointSet, integer_dtype, nearest_floats
from .document import InputDocument
from .numbers import is_number, parse_coordinate, parse_ratio

Place = Callable[[int, int], str]
"""Words the place of the faulty field in a row and a column."""

_DECIMALS = re.compile(rb"(?:[0-9](?:\.[0-9]{0,999}+)?+(?:e[-+][0-9]{1,3}+)?+\n)*+")
_BATCH = 2**14  # fields; few enough for the working arrays to stay in the cache
_TO_INTEGERS = bytes.maketrans(b"e", b" ")
_OUTPUT = re.compile(r"[wf]_?x?|f ?\(.*|.*(weight|resp|obj|value|output|result|cost|err).*", re.I)


def check_table(rows: int, columns: int, document: InputDocument) -> None:
    """Refuse a table of points that is past the limits."""
    if columns > rows:
        document.advise("if each column is a point, give --transpose", transpose=True)
    check_size(*((columns, rows) if document.options.transpose else (rows, columns)))


def points_of(columns: Any, document: InputDocument, place: Place) -> PointSet:
    """Return the points of a table, from lists of texts or from an array with a row per column."""
    options, is_text = document.options, isinstance(columns, list)
    check_table(len(columns[0]), len(columns), document)
    if len(columns) > len(columns[0]) and options.transpose is None:
        document.note("there are more columns than rows; if each is a point, give --transpose")
    axes: Any = (
        ([*zip(*columns, strict=True)] if is_text else columns.T) if options.transpose else columns
    )
    # After d coordinates anything may follow, such as weights. But whole numbers alone may be
    # matrices or decimal commas, and then all columns must show that they are points.
    if options.box or options.format or not (is_text and all(map(str.isdigit, chain(*axes)))):
        axes = axes[: options.d]
    if options.format == "levels":
        return _centres(_parsed(axes, [_level] * len(axes), document, place), document)
    if options.box:
        if len(options.box) != 1 and len(options.box) < len(axes):
            raise InputError(
                f"the box has {len(options.box)} sides, but there are {len(axes)} axes"
            )
        sides = islice(cycle(options.box), len(axes))
        return _from_ratios(_parsed(axes, [partial(_scaled, s) for s in sides], document, place))
    with suppress(InputError):  # the slower way below names the field
        points = _from_decimals(axes) if is_text else as_point_set(axes.T)
        if points is not None:
            return _noting_others(points, document)
    parse = parse_coordinate if is_text else partial(_scaled, (Fraction(0), Fraction(1)))
    points = _from_ratios(_parsed(axes, [parse] * len(axes), document, place))
    return _noting_others(points, document)


def _parsed(axes: Any, parsers: list[Any], document: InputDocument, place: Place) -> list[Any]:
    """Return each axis through its parser. An error names the first field that is at fault."""
    with suppress(InputError):
        return [[*map(parse, axis)] for parse, axis in zip(parsers, axes, strict=True)]
    for i, point in enumerate(zip(*axes, strict=True)):
        for j, (parse, field) in enumerate(zip(parsers, point, strict=True)):
            try:
                parse(field)
            except InputError as error:
                if is_number(str(field)) and not document.options.box:
                    advice = "if the points lie in another box, give its sides with --box A:B"
                    document.advise(advice, box=(-(10**400), 10**400))
                where = place(j, i) if document.options.transpose else place(i, j)
                raise type(error)(f"{where}: {error}") from None
    raise InvariantError("a field was refused once, and then taken")


def _exact(field: Any) -> Fraction:
    return Fraction(*parse_ratio(field)) if isinstance(field, str) else as_fraction(field.item())


def _scaled(side: Interval, field: Any) -> tuple[int, int]:
    (low, high), value = side, _exact(field)
    if not low <= value <= high:
        raise InputError(f"{brief(str(field))} is outside [{low}, {high}]")
    return ((value - low) / (high - low)).as_integer_ratio()


def _level(field: Any) -> int:
    value = _exact(field)
    if value.denominator > 1 or value < 0:
        raise InputError(f"{brief(str(field))} is no level: a whole number from 0 or from 1")
    return int(value)


def _from_ratios(axes: list[list[tuple[int, int]]]) -> PointSet:
    return from_axes([common_axis(axis, len(axes) * len(axis)) for axis in axes])


def _centres(axes: list[list[int]], document: InputDocument) -> PointSet:
    """Return the centres of the cells of a design. Each axis has as many cells as it has levels."""
    if not all(map(_is_balanced, axes)):
        # A first row of whole numbers shows itself a header only by spoiling the balance.
        headers = [*range(len(axes))], [len(axes[0]) - 1, len(axes)]
        rest = [axis[1:] for axis in axes]
        is_open = document.options.header is None and [axis[0] for axis in axes] in headers
        if is_open and all(map(_is_balanced, rest)):
            axes = rest
            document.note("the first row is a header; if it is a point, give --no-header")
        else:
            document.note("not all levels are equally frequent; is the design whole?")
    first = min(1, *map(min, axes))
    counts = [max(axis) - first + 1 for axis in axes]
    levels = " or ".join(map(brief, sorted(set(counts))))
    document.title = f"a design in {levels} levels from {first}, at the centres of its cells"
    pairs = zip(axes, counts, strict=True)
    return _from_ratios([[(2 * (x - first) + 1, 2 * k) for x in axis] for axis, k in pairs])


def _is_balanced(levels: list[int]) -> bool:
    counts = Counter(levels)
    return len(set(counts.values())) == 1 and max(counts) - min(counts) == len(counts) - 1


def _noting_others(points: PointSet, document: InputDocument) -> PointSet:
    """Point out a table that may be something else, or a column that may be no coordinate."""
    options, names = document.options, document.names
    if not options.format and max(points.denominators) == 1 and min(points.shape) > 1:
        other = "one generator matrix" if points.n == points.d else "a design in two levels"
        flag = "matrices" if points.n == points.d else "levels"
        document.note(f"all values are 0 or 1; if this is {other}, give --format {flag}")
    if options.d:
        return points
    # Coordinates are named alike, as x1, x2 or x, y, z, and what follows them is not.
    stems = [re.sub("[0-9]+|^[xyz]$", "0", name.lower()) for name in names]
    for j, name in enumerate(names):
        breaks_run = j > 1 and stems[j] != stems[0] == stems[j - 1]
        if (breaks_run or _OUTPUT.fullmatch(name)) and len(set(stems)) > 1:
            flag = f"--d {j}" if j else "--index"
            document.note(f"the column {brief(name)} is a coordinate; if it is none, give {flag}")
            return points
    weights = nearest_floats(points.numerators[:, -1], points.denominators[-1])
    if points.d > 1 and points.n > 3 and abs(weights.sum() - 1) < 1e-3:
        document.note(f"the last column sums to 1; if it holds weights, give --d {points.d - 1}")
    return points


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
