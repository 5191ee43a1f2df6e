"""From the text of a table to the columns that hold its data.

`table_data` comes first. Then come its steps: the numbers of rows, the lines and their fields, and
what stands above the data. Whatever is skipped is noted. Where two readings are possible, the error
names the deciding flag.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import compress, count, pairwise
from statistics import mode

from ...common import (
    MAX_COORDINATES,
    MAX_DIMENSION,
    MAX_POINTS,
    InputError,
    LimitError,
    brief,
    counted,
)
from .document import HEAD, InputDocument
from .numbers import is_label, is_missing, is_number, may_be_coordinate
from .options import ReadOptions, Separator
from .statements import comments, confirm, refuse

_INDEX_NAME = re.compile(r"|index|id|run|unnamed: 0.*|\.\.\.1", re.IGNORECASE)
_PROSE = re.compile(r"[=:]|\b(?:points?|set|net|sequence|design|of|the|in|from|by)\b", re.I)

Columns = dict[int, list[str]]
"""The fields of each column, by its place in the file, from 1."""

_NUMBERED = re.compile(
    r"^[ \t]*+(?!#)[A-Za-z_ #\[(]{0,20}+([0-9]{1,9})"
    r"(?:(?:[\])]? *+(?:[:=]|->)|[\])])(?=[ \t\[({])|(?=[ \t,;\"]++[\[({]))[ \t,;\"]*+"
    r"[\[({]? *+([-+.]?[0-9][^\[\](){}\"\n]*+)(?:[\])}]\"?[ \t,;]*+)?$",
    re.MULTILINE,
)
"""Finds a row after its number: "0 : [ 0.1 0.2 ]", "1) 0.1 0.2" or "x[2] = (0.1, 0.2)"."""

_BARE_ROW = re.compile(r"^[ \t]*+[01]?\.[0-9]", re.MULTILINE)

_CHARACTERS: dict[Separator, str] = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " "}
_FILLER = " \t,;\"'\f\v"
_BLANKS = " \t\f\v\x1c\x1d\x1e\x1f"  # what str.strip removes from a line of ASCII
_COMMENT = re.compile(r"""["']?(#(?![A-Z/0]+[!?]|N/A)|%|//)""")  # but no spreadsheet error
_TEXT_FIELD = re.compile(r"(?<=[,;\t]) *+[^\W\d][^,;\t]*|^[^\W\d][^,;\t.]*+(?=[,;\t] *[0-9]*\.)")
_LAST_LINES = 50  # from which the separator is told
_LINE_START = 10_000  # characters of each of those

_SIZES = re.compile(
    r"[\s\"]*([1-9][0-9]{0,17})(?:[\s,;\"]+([1-9][0-9]{0,17}))?([\s,;\"]+reals)?[\s,;\"]*"
)
_ABOVE_ONE = re.compile(r"[2-9]|[1-9][0-9]+")  # as a whole number, or before a decimal point
_SAMPLE = 100  # rows or fields that stand for all


def table_data(document: InputDocument) -> tuple[Columns, list[int]]:
    """Return the columns of a table without headings, row names and text; and each row's line."""
    options = document.options
    text = unnumbered(document)
    if text is not None:
        document.note("the rows are numbered, and those numbers are no coordinates")
    rows = TableRows(document.text if text is None else text, options)
    top = _rows_above_data(rows, options)
    if top == len(rows):
        last = brief(rows.lines[-1])
        raise InputError(f"line {rows.numbers[-1]}: there are no points, only {last}")
    for i in range(min(top, 3)):
        document.note(f"line {rows.numbers[i]} is a title or header: {brief(rows.lines[i])}")
    edges = _edges_of_sets(rows, top, document)
    start, stop = edges[options.part - 1 : options.part + 1] if options.part else (top, len(rows))
    fields, has_tails = _equal_columns(rows, start, stop, document)
    is_adjacent = top and rows.numbers[top - 1] + 1 == rows.numbers[top]
    names = rows[top - 1] if is_adjacent and not _sizes_in(rows, top - 1) else []
    is_title = rows.separator == " " or any("=" in name for name in names)
    if len(fields) < len(names) and not (is_title or has_tails or len(fields) == options.d):
        raise InputError(
            f"line {rows.numbers[top - 1]}: the header names {len(names)} columns, but the rows "
            f"fill {len(fields)}; if this line is a title, put a # before it"
        )
    columns = dict(enumerate(fields, 1))
    columns = _without_text(columns if text else _without_index(columns, names, document), document)
    _confirm(rows, edges, range(start, stop), [len(columns), len(fields)], document)
    # NumPy and Dakota put the names in a comment.
    above = dict(comments(document.head)).get(rows.numbers[top] - 1, "")
    names = [x for x in names if x not in ("[", "]")] or re.findall(r"[^\s,;#%/]+", above)
    missing = len(fields) - len(names)  # R and pandas give the row names none
    if 0 <= missing < min(columns) and not (options.transpose or _PROSE.search(" ".join(names))):
        document.names = [names[place - 1 - missing][:40] for place in columns]
    return columns, rows.numbers[start:stop]


def _confirm(
    rows: TableRows, edges: list[int], chosen: range, widths: list[int], document: InputDocument
) -> None:
    options = document.options
    top = edges[0]
    heights = [len(chosen), len(rows) - top]
    remarks = [*zip(rows.numbers[:top], rows.lines[:top], strict=True), *comments(document.text)]
    if options.part:  # a remark belongs to the set below it
        above = rows.numbers[chosen.start - 1] if chosen.start > top else 0
        remarks = [remark for remark in remarks if above < remark[0] <= rows.numbers[chosen[-1]]]
    else:
        heights += [stop - start for start, stop in pairwise(edges)]
    counts, dimensions = (widths, heights) if options.transpose else (heights, widths)
    if options.d:
        dimensions = [*dimensions, options.d]
    _confirm_sizes(rows, top, counts, dimensions, document)
    sizes = {"points": counts, "dimensions": dimensions, "rows": heights, "columns": widths}
    is_array = options.format == "array"  # whose rows are no points
    confirm(remarks, document, **{"dimensions": dimensions} if is_array else sizes)


def _edges_of_sets(rows: TableRows, top: int, document: InputDocument) -> list[int]:
    """Return the first row of each set, and the end. UTK and MatBuilder part sets by a # line."""
    part = document.options.part
    inner = [place for place in rows.breaks if top < place < len(rows)]
    bare = [place for place in inner if rows.breaks[place]]
    edges = [top, *(bare or inner), len(rows)]
    sizes = {stop - start for start, stop in pairwise(edges)}
    if part is None and inner:
        line = rows.numbers[edges[1]]
        if bare or (len(sizes) == 1 and sizes != {1}):
            raise InputError(
                f"line {line}: the # line above starts a new point set; choose one of "
                f"the {len(edges) - 1} with --set K, or join them with --set 0"
            )
        document.note(f"the # line above line {line} is a comment; else give --set K")
    if part and part >= len(edges):
        raise InputError(f"there is no set {part}: the file holds {len(edges) - 1}")
    return edges


def _equal_columns(
    rows: TableRows, start: int, stop: int, document: InputDocument
) -> tuple[list[list[str]], bool]:
    """Return the columns that all rows have, and whether some rows go on with text."""
    columns = rows.plain_columns(start, stop)
    if columns:
        return columns, False
    split = rows.some(start, stop - start)
    width = min(map(len, split))
    longer = [row for row in split if len(row) > width]
    if not all(_ends_in_text(row, width, document.options) for row in longer):
        i = next(i for i, row in enumerate(split) if len(row) != len(split[0]))
        document.advise("if the first line is a header, give --header", header=True)
        raise InputError(
            f"line {rows.numbers[start + i]}: ragged rows: {counted(len(split[i]), 'value')} here, "
            f"but {len(split[0])} on line {rows.numbers[start]}"
        )
    if longer:
        document.note(f"the text after column {width} is skipped")
    return [[row[j] for row in split] for j in range(width)], bool(longer)


def _ends_in_text(row: list[str], width: int, options: ReadOptions) -> bool:
    """Return whether what follows the first `width` fields is a remark, and hides no coordinate."""
    tail = [field for field in row[width:] if field]
    start = [row[width - 1], *tail[:1]]
    if options.d is not None:
        return width > 0 and not all(map(is_number, start))
    return width > 0 and any(map(is_label, start)) and not any(map(may_be_coordinate, tail))


def _without_text(columns: Columns, document: InputDocument) -> Columns:
    """Drop the columns of labels. After --index or --no-index, the first is not one of them."""
    places = [
        place
        for place, column in columns.items()
        if all(is_label(field) or is_missing(field) or not field for field in column)
        and any(map(is_label, column))
        and (place > 1 or document.options.index is None)
    ]
    if len(places) == len(columns):
        raise InputError("the table has no column of numbers")
    for place in places[:3]:
        document.note(f"column {place} holds text, and is no coordinate")
    return {place: columns[place] for place in sorted(columns.keys() - places)}


def _without_index(columns: Columns, names: list[str], document: InputDocument) -> Columns:
    """Drop leading columns that are empty or hold row names. pandas adds one at each saving."""
    forced = document.options.index
    for place in list(columns)[:-1]:
        is_named = len(names) == len(columns)
        if any(columns[place]):
            if not (_is_index(columns, place, names, document) if forced is None else forced):
                break
            document.note("the first column holds row names, and is no coordinate")
            if forced:
                forced = False
        elif is_named and names[0]:
            break  # a named column without values is reported as empty fields
        names = names[1:] if is_named else []
        del columns[place]
    return columns


def _is_index(columns: Columns, place: int, names: list[str], document: InputDocument) -> bool:
    column = columns[place]
    width = len(columns)
    options = document.options
    if len(names) == width and _INDEX_NAME.fullmatch(names[0]):
        return all(map(str.isdigit, column)) or not any(
            is_number(x) or is_missing(x) for x in column
        )
    if options.format == "array":  # here a column 1, 2, ..., m is data
        return _counts_from(column, 0)
    if not (_counts_from(column, 0) or _counts_from(column, 1)):
        return False
    is_like_next = set(column) == set(columns[place + 1]) and len(names) != width - 1
    if is_like_next and (options.format == "levels" or options.box):  # a design in sorted order
        document.note("the first column is a coordinate; if it numbers the runs, give --index")
        return False
    lacks_a_name = len(names) > 1 and len(names) == width - 1  # R's write.table names no index
    if int(column[-1]) > 1 or lacks_a_name:
        return True
    others = (field for other in columns if other != place for field in columns[other])
    if len(column) == 2 and len(names) != width and all(re.search("[.,]", x) for x in others):
        raise InputError(
            "the first column, 0 then 1, may be a coordinate or a row index; "
            "say which with --no-index or --index"
        )
    return False


def unnumbered(document: InputDocument) -> str | None:
    """Return a table without the numbers and brackets of its rows, if they are numbered in turn."""
    text = document.text
    is_forced = document.options.index
    last = next((x for x in text[-HEAD:].split("\n")[::-1] if re.match(r" *+(?![#%]).*\d", x)), "")
    if is_forced is False or not _NUMBERED.match(last) or _BARE_ROW.search(text):
        return None
    numbers = [int(row[1]) for row in _NUMBERED.finditer(text)]
    is_in_turn = numbers in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])
    document.advise("if no numbered row is missing, give --index", index=True)
    return _NUMBERED.sub(r"\2", text) if is_in_turn or is_forced else None


class TableRows:
    """The lines of a table that have content. ``rows[i]`` gives the fields of one.

    `numbers[i]` is the place of row i in the file. `breaks` has a key i if a # line stands above
    row i, and the value tells whether that is a bare #.
    """

    def __init__(self, text: str, options: ReadOptions) -> None:
        self.numbers, self.lines, self.breaks = _content_lines(text)
        self.separator = _CHARACTERS[options.separator or _separator(self.lines[-_LAST_LINES:])]
        # Twice the limits leaves room for columns that are no coordinates.
        self._most_fields = 2 * (MAX_POINTS if options.transpose else MAX_DIMENSION)
        if len(self) * len(self[-1]) > 2 * MAX_COORDINATES:
            raise LimitError(f"the table has more than the limit of {MAX_COORDINATES} coordinates")

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, i: int) -> list[str]:
        try:
            fields = _split(self.lines[i], self.separator, self._most_fields)
        except csv.Error as error:
            raise InputError(f"line {self.numbers[i]}: {error}") from None
        if len(fields) > self._most_fields:
            raise LimitError(
                f"line {self.numbers[i]}: more than the limit of {MAX_DIMENSION} dimensions; "
                "if each column is a point, give --transpose"
            )
        return fields

    def some(self, start: int, most: int) -> list[list[str]]:
        """Return the fields of `most` rows from `start` on, or of as many as there are."""
        return [self[i] for i in range(start, min(start + most, len(self)))]

    def plain_columns(self, start: int, stop: int) -> list[list[str]] | None:
        """Return the columns of rows that are equally long and have no quotes; else None.

        It gives what splitting each row gives, several times as fast.
        """
        n = stop - start
        width = len(self[start])
        # A zero byte, which no text holds, stands for each line end and must fall in its column.
        joined = f"{self.separator}\0{self.separator}".join(self.lines[start:stop])
        if '"' in joined or "'" in joined or (self.separator == "," and ";" in joined):
            return None
        stride = width + 1
        fields = joined.split(None if self.separator == " " else self.separator, n * stride)
        if len(fields) != n * stride - 1 or fields[width::stride].count("\0") != n - 1:
            return None
        columns = [fields[j::stride] for j in range(width)]
        is_padded = not joined.isascii() or any(c in joined for c in _BLANKS if c != self.separator)
        if is_padded and self.separator != " ":
            columns = [list(map(str.strip, column)) for column in columns]
        return columns if columns and all(columns[-1]) else None


def _content_lines(text: str) -> tuple[list[int], list[str], dict[int, bool]]:
    if text.count("\n") > 4 * MAX_POINTS:
        raise LimitError(f"the file has too many lines for the limit of {MAX_POINTS} points")
    every = text.split("\n")
    is_kept = bytearray([True]) * len(every)
    breaks: dict[int, bool] = {}
    dropped = 0
    # Most lines start with a digit and have no comment, and those need no closer look.
    for i in [i for i, line in enumerate(every) if not "0" <= line < ":" or "#" in line]:
        bare = every[i].strip(_FILLER)
        if bare and (bare[0].isdigit() or not _COMMENT.match(every[i].lstrip())):
            if "#" in bare:
                every[i] = _uncommented(every[i])
            continue
        if bare.startswith("#"):
            breaks[i - dropped] = breaks.get(i - dropped, True) and bare == "#"
        is_kept[i] = False
        dropped += 1
    numbers = list(compress(count(1), is_kept))
    lines = list(compress(every, is_kept))
    if not lines:
        raise InputError(f"line 1: the file is empty{' but for comments' if text.strip() else ''}")
    return numbers, lines, breaks


def _uncommented(line: str) -> str:
    kept, _, comment = line.partition("#")
    is_field = not kept.strip(_FILLER) or re.match(r"[A-Z/0]+[!?]|N/A|#", comment)
    return line if is_field else kept


def _separator(sample: list[str]) -> Separator:
    """Tell the separator from the last lines that hold data: titles come first."""
    data = [line for line in sample if _may_be_data(line.strip(_FILLER))][-3:] or sample[-1:]
    inner = _most_telling(data)
    if ";" in inner:
        return "semicolon"
    # A comma is a decimal comma if spaces part the numbers, unless a space follows it or the
    # number before it has its decimal point already.
    is_spaced = re.search(r"[^\s,/]\s+[^\s,/]", inner)
    if "," in inner and (re.search(r",\s|^[01]\.[0-9]*,[0-9]", inner) or not is_spaced):
        return "comma"
    if "\t" in inner and not re.search(r"[^\s/] +[^\s/]", inner):
        return "tab"
    ending = data[-1].rstrip()[-1:]
    return "semicolon" if ending == ";" else "comma" if ending == "," else "space"


def _may_be_data(line: str) -> bool:
    return line[-1:].isdigit() or bool(re.match(r"[01][.,;\t]", line))


def _most_telling(lines: Iterable[str]) -> str:
    """Return the last line that shows a separator, with its quoted and its text fields masked.

    A row with an empty field may show no separator, and a title may show a false one.
    """
    unquoted = (re.sub('"[^"]*"', "0", line[:_LINE_START]).lstrip() for line in lines)
    masked = [_TEXT_FIELD.sub("x", line).rstrip(" \t,;") for line in unquoted]
    return max(reversed(masked), key=lambda s: not s[:1].isalpha() and any(c in s for c in ",;\t "))


def _split(line: str, separator: str, most: int) -> list[str]:
    if '"' in line or "'" in line:
        spaced = line.replace("\t", " ").strip() if separator == " " else line
        parsed = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        fields = [field.strip().strip("'") for field in parsed]
    elif separator == " ":
        return line.split(None, most)
    else:
        fields = [field.strip() for field in line.split(separator, most)]
    if separator == ",":
        fields[-1] = fields[-1].rstrip("; ")  # MATLAB ends a row so
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _rows_above_data(rows: TableRows, options: ReadOptions) -> int:
    """Count the rows above the data. One that may be a damaged point is not among them."""
    if options.header is False:
        return 0
    model = rows[-1]
    if options.header:
        return _declared_header(rows, model)
    top = 0
    is_design = options.format == "levels"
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


def _sizes_in(rows: TableRows, i: int) -> re.Match[str] | None:
    """Match a row "n", "n d" or "d n". Further numbers may follow the two, such as a merit."""
    row = rows[i]
    is_longer = len(row) > 2 and all(map(is_number, row))
    return _SIZES.fullmatch(" ".join(row[:2]) if is_longer else rows.lines[i])


def _holds_sizes(rows: TableRows, i: int, last: list[str], options: ReadOptions) -> bool:
    """Return whether a row gives sizes, and is no row of whole numbers among others."""
    if i == len(rows) - 1 or not _sizes_in(rows, i):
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


def _confirm_sizes(
    rows: TableRows, top: int, counts: list[int], dimensions: list[int], document: InputDocument
) -> None:
    """Refuse a table if the sizes above it are not among its `counts` and `dimensions`."""
    found = [(i, match) for i in range(top) if (match := _sizes_in(rows, i))]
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
    first = rows[top]
    width = len(rows[-1])
    above = rows[top - 1] if top > 0 else []
    has_names = len(above) > 1 and len(above) in (width, width - 1)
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
    return _counts_from(row[1:] if row[:1] == [""] else row, 0)


def _counts_from(fields: Sequence[str], start: int) -> bool:
    """Return whether the fields are start, start + 1, and so on."""
    return bool(fields) and all(field == str(k) for k, field in enumerate(fields, start))
