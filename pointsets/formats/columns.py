"""From the text of a table to the columns that hold its data.

Whatever is skipped is noted. Where two readings are possible, the error names the deciding flag.
"""

from __future__ import annotations

import re
from itertools import pairwise

from ...common import InputError, brief
from .dialects import unnumbered
from .document import InputDocument
from .headings import confirm_sizes, counts_from, rows_above_data, sizes_in
from .numbers import is_label, is_missing, is_number, may_be_coordinate
from .options import ReadOptions
from .rows import TableRows
from .statements import comments, confirm

_INDEX_NAME = re.compile(r"|index|id|run|unnamed: 0.*|\.\.\.1", re.IGNORECASE)
_PROSE = re.compile(r"[=:]|\b(?:points?|set|net|sequence|design|of|the|in|from|by)\b", re.I)

Columns = dict[int, list[str]]
"""The fields of each column, by its place in the file, from 1."""


def table_data(document: InputDocument) -> tuple[Columns, list[int]]:
    """Return the columns of a table without headings, row names and text; and each row's line."""
    options, text = document.options, unnumbered(document)
    if text is not None:
        document.note("the rows are numbered, and those numbers are no coordinates")
    rows = TableRows(document.text if text is None else text, options)
    top = rows_above_data(rows, options)
    if top == len(rows):
        last = brief(rows.lines[-1])
        raise InputError(f"line {rows.numbers[-1]}: there are no points, only {last}")
    for i in range(min(top, 3)):
        document.note(f"line {rows.numbers[i]} is a title or header: {brief(rows.lines[i])}")
    edges = _edges_of_sets(rows, top, document)
    start, stop = edges[options.part - 1 : options.part + 1] if options.part else (top, len(rows))
    fields, has_tails = _equal_columns(rows, start, stop, document)
    is_adjacent = top and rows.numbers[top - 1] + 1 == rows.numbers[top]
    names = rows[top - 1] if is_adjacent and not sizes_in(rows, top - 1) else []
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
    options, top = document.options, edges[0]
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
    confirm_sizes(rows, top, counts, dimensions, document)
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
            f"line {rows.numbers[start + i]}: ragged rows: {len(split[i])} values here, "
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
    column, width, options = columns[place], len(columns), document.options
    if len(names) == width and _INDEX_NAME.fullmatch(names[0]):
        return all(map(str.isdigit, column)) or not any(
            is_number(x) or is_missing(x) for x in column
        )
    if options.format == "array":  # here a column 1, 2, ..., m is data
        return counts_from(column, 0)
    if not (counts_from(column, 0) or counts_from(column, 1)):
        return False
    is_like_next = set(column) == set(columns[place + 1]) and len(names) != width - 1
    if is_like_next and (options.format == "levels" or options.box):  # a design in sorted order
        document.note("the first column is a coordinate; if it numbers the runs, give --index")
        return False
    if int(column[-1]) > 1 or len(names) == width - 1 > 1:  # R's write.table names no index
        return True
    others = (field for other in columns if other != place for field in columns[other])
    if len(column) == 2 and len(names) != width and all(re.search("[.,]", x) for x in others):
        raise InputError(
            "the first column, 0 then 1, may be a coordinate or a row index; "
            "say which with --no-index or --index"
        )
    return False
