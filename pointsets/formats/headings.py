"""What stands above the data of a table: titles, a line of sizes, and the names of the columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import mode

from ...common import InputError
from .document import InputDocument
from .numbers import is_missing, is_number, may_be_coordinate
from .options import ReadOptions
from .rows import TableRows
from .statements import refuse

_SIZES = re.compile(
    r"[\s\"]*([1-9][0-9]{0,17})(?:[\s,;\"]+([1-9][0-9]{0,17}))?([\s,;\"]+reals)?[\s,;\"]*"
)
_ABOVE_ONE = re.compile(r"[2-9]|[1-9][0-9]+")  # as a whole number, or before a decimal point
_SAMPLE = 100  # rows or fields that stand for all


def rows_above_data(rows: TableRows, options: ReadOptions) -> int:
    """Count the rows above the data. One that may be a damaged point is not among them."""
    if options.header is False:
        return 0
    model = rows[-1]
    if options.header:
        return _declared_header(rows, model)
    top, is_design = 0, options.format == "levels"
    while top < len(rows) and (
        _is_text(rows[top], model, is_design or bool(options.box))
        or _holds_sizes(rows, top, model, options)
    ):
        top += 1
    # In a design 0 1 2 is a fair point, unless it lacks a field, as pandas' names do.
    is_open = top < len(rows) - 1 and not (is_design and sum(map(bool, rows[top])) == len(model))
    return top + 1 if is_open and _is_pandas_header(rows, top) else top


def _declared_header(rows: TableRows, model: list[str]) -> int:
    """Count the header's rows: the first, and then each that cannot be a point."""
    width = mode(map(len, rows.some(max(len(rows) - _SAMPLE, 0), _SAMPLE)[::-1]))

    def is_no_point(row: list[str]) -> bool:
        is_large = any(_ABOVE_ONE.match(field) for field in row[1:] or row)
        return _is_text(row, model) or (len(row) != width and is_large)

    top = 1 if len(rows) > 1 or is_no_point(model) else 0
    while top < len(rows) and is_no_point(rows[top]):
        top += 1
    if top >= len(rows) - 1 or not is_no_point(rows[top - 1]):
        return top
    # Below a title, the names of the columns may be numbers: 0, 1, 2 or 2023, 2024.
    row = rows[top]
    if len(rows[top - 1]) in (width, width - 1):  # the row above may hold the names already
        are_names = _counts_columns(row) and (
            len(row) > 2 or not row[0] or _is_like_pandas(rows, top)
        )
    else:
        names = [field for field in row if field]
        are_names = all(map(str.isdigit, names)) and len(set(names)) == len(names)
    return top + 1 if are_names else top


def _is_text(row: list[str], model: list[str], any_range: bool = False) -> bool:
    """Return whether a row is a title or holds names, given a row of data as the `model`."""
    filled = [field for field in row if field]
    if all(is_number(field) or is_missing(field) for field in filled):
        return False
    first = next((k for k, x in enumerate(filter(None, model[:_SAMPLE])) if is_number(x)), 0)
    suspects = filled if len(row) == len(model) else filled[:1] + filled[first : first + 1]
    values = [x for x, y in zip(row, model, strict=False) if is_number(y)]
    any_range = any_range or all(is_number(x) and "." in x for x in values)  # as in "a, 2.5, 3.5"
    is_value = is_number if any_range and len(row) == len(model) else may_be_coordinate
    return not any(is_value(field) or is_missing(field) for field in suspects)


def sizes_in(rows: TableRows, i: int) -> re.Match[str] | None:
    """Match a row "n", "n d" or "d n". Further numbers may follow the two, such as a merit."""
    row = rows[i]
    is_longer = len(row) > 2 and all(map(is_number, row))
    return _SIZES.fullmatch(" ".join(row[:2]) if is_longer else rows.lines[i])


def _holds_sizes(rows: TableRows, i: int, last: list[str], options: ReadOptions) -> bool:
    """Return whether a row gives sizes, and is no row of whole numbers among others."""
    if i == len(rows) - 1 or not sizes_in(rows, i):
        return False
    row = rows[i]
    if options.format in ("array", "levels"):  # whose rows are whole numbers
        return len(row) != len(last) and (len(row) == 2 or options.format == "levels")
    if last and last[-1].isdigit() and _ABOVE_ONE.match(last[-1]):
        return False
    if len(row) != len(last):
        return True
    is_exact = sorted(row[:2]) == sorted([str(len(rows) - i - 1), str(len(last))])
    may_be_data = options.index or options.box or len(row) > 2
    return i < len(rows) - 2 and set(row[:2]) != {"1"} and (is_exact or not may_be_data)


def confirm_sizes(
    rows: TableRows, top: int, counts: list[int], dimensions: list[int], document: InputDocument
) -> None:
    """Refuse a table if the sizes above it are not among its `counts` and `dimensions`."""
    found = [(i, match) for i in range(top) if (match := sizes_in(rows, i))]
    sizes = [int(size) for _, match in found for size in match.groups()[:2] if size]
    is_d_first = any(match[3] for _, match in found)  # Wahlström's "d n reals"
    readings = [sizes[::-1]] if is_d_first else [sizes, sizes[::-1]]
    if not found or (document.options.header and not is_d_first):
        return
    if not any(n in counts and set(rest) <= set(dimensions) for n, *rest in readings):
        n, *rest = next((sizes for sizes in readings if sizes[-1] in dimensions), readings[0])
        promise = f"{n} points in dimension {rest[0]}" if rest else f"{n} points"
        document.advise("if this line means something else, give --header", header=True)
        body = f"{counts[0]} in dimension {dimensions[0]}"
        refuse(f"line {rows.numbers[found[0][0]]}: the file promises {promise},", body, document)


def _is_pandas_header(rows: TableRows, top: int) -> bool:
    """Return whether a row holds the names 0, 1, 2, ... that pandas gives to columns."""
    first, width = rows[top], len(rows[-1])
    has_names = top > 0 and 1 < len(rows[top - 1]) in (width, width - 1)
    if has_names or not _counts_columns(first):
        return False
    if len(first) > 2 or (first[0] == "" and rows[top + 1][:1] != [""]):
        return True
    if _is_like_pandas(rows, top):
        raise InputError(
            f"line {rows.numbers[top]}: {' '.join(first)} may be a point, or the column names that "
            "pandas writes; say which with --no-header or --header"
        )
    return False


def _is_like_pandas(rows: TableRows, top: int) -> bool:
    """Below its header, pandas writes each coordinate with a point, and most with all digits."""
    fields = [field for row in rows.some(top + 1, 1000) for field in row]
    has_all_digits = any(len(field) > 15 or not field.strip("0.") for field in fields)
    return all(re.search("[.,eE]", x) for x in fields) and (len(rows[top]) > 1 or has_all_digits)


def _counts_columns(row: list[str]) -> bool:
    return counts_from(row[1:] if row[:1] == [""] else row, 0)


def counts_from(fields: Sequence[str], start: int) -> bool:
    """Return whether the fields are start, start + 1, and so on."""
    return bool(fields) and all(field == str(k) for k, field in enumerate(fields, start))
