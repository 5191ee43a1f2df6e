"""From the text of a table to rows of cells: comments, separators, titles, headers, row names.

Whatever is skipped is noted. Where two readings are possible, the error names the deciding flag.
"""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from itertools import pairwise

from ...common import MAX_COORDINATES, MAX_DIMENSION, MAX_POINTS, InputError, LimitError, brief
from .options import ReadOptions, Separator

_CHARACTERS: dict[Separator, str] = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " "}
_FILLER = " \t,;\"'\f\v"
_COMMENT = re.compile(r"""["']?(#(?![A-Z/0]+[!?]|N/A)|%|//)""")  # but no spreadsheet error
_NUMBER = re.compile(r"[-+\u2212]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+]?[0-9]+| */ *[0-9]+)?")
_DAMAGED = re.compile(
    r"[-+]?([0oO]?[.,][0-9].*|[01]|1[.,]0.*|[0-9]+/[0-9]+|[0-9.,]+[eE][-+][0-9]+)"
)
_MISSING = re.compile(r"[-+]?(nan|inf|infinity|na|n/a|null|none|#.*)", re.IGNORECASE)
_INDEX_NAME = re.compile(r"|index|id|unnamed: 0.*|\.\.\.1", re.IGNORECASE)
_SAMPLE, _LINE_START = 50, 10_000  # the lines and characters from which the separator is told


@dataclass(frozen=True)
class Cells:
    """Rows of equal length, and the line of each."""

    rows: list[list[str]]
    lines: list[int]


def split_table(text: str, options: ReadOptions, notes: list[str]) -> Cells:
    """Return the data cells of a table."""
    numbers, lines, breaks = _content_lines(text)
    separator = _CHARACTERS[options.separator or _separator(lines[-_SAMPLE:])]
    if len(lines) * len(_split(lines[-1], separator, numbers[-1])) > 2 * MAX_COORDINATES:
        raise LimitError(f"the table has more than the limit of {MAX_COORDINATES} coordinates")
    rows = [_split(line, separator, k) for k, line in zip(numbers, lines, strict=True)]
    top = _rows_above_data(rows, numbers, options.header)
    if top == len(rows):
        raise InputError(f"line {numbers[-1]}: there are no points, only {brief(lines[-1])}")
    notes += [f"line {numbers[i]} is a title or header: {brief(lines[i])}" for i in range(top)][:3]
    start, stop = _chosen_part(top, len(rows), breaks, numbers, options.part, notes)
    cells = Cells(rows[start:stop], numbers[start:stop])
    for row, line in zip(cells.rows, cells.lines, strict=True):
        if len(row) != len(cells.rows[0]):
            raise InputError(
                f"line {line}: ragged rows: {len(row)} values here, "
                f"but {len(cells.rows[0])} on line {cells.lines[0]}"
            )
    names = rows[top - 1] if top and numbers[top - 1] + 1 == numbers[top] else None
    if names and len(names) > len(cells.rows[0]) and separator != " ":
        raise InputError(
            f"line {numbers[top - 1]}: the header names {len(names)} columns, but the rows fill "
            f"{len(cells.rows[0])}; if this line is a title, put a # before it"
        )
    return _without_index(cells, names, options, notes)


def _content_lines(text: str) -> tuple[list[int], list[str], dict[int, bool]]:
    """Return the numbers and texts of lines with content, and where comments stand among them.

    A comment's place is the position of the next line; its value tells whether it is a bare #.
    """
    if text.count("\n") > 4 * MAX_POINTS:
        raise LimitError(f"the file has too many lines for the limit of {MAX_POINTS} points")
    numbers: list[int] = []
    lines: list[str] = []
    breaks: dict[int, bool] = {}
    for number, line in enumerate(text.split("\n"), 1):
        bare = line.strip(_FILLER)
        if bare and not bare[0].isdigit() and _COMMENT.match(line.lstrip()):
            if bare[0] == "#":
                breaks[len(lines)] = breaks.get(len(lines), True) and bare == "#"
        elif bare:
            numbers.append(number)
            lines.append(_uncommented(line) if "#" in line else line)
    if not lines:
        raise InputError("line 1: the file is empty" + " but for comments" * bool(text.strip()))
    return numbers, lines, breaks


def _uncommented(line: str) -> str:
    kept, _, comment = line.partition("#")
    is_cell = not kept.strip() or re.match(r"[A-Z/0]+[!?]|N/A|#", comment)
    return line if is_cell else kept


def _separator(sample: list[str]) -> Separator:
    """Tell the separator from the last lines that end in a digit: titles come first."""
    data = [line for line in sample if line.rstrip(_FILLER)[-1].isdigit()][-3:] or sample[-1:]
    bare = (re.sub('"[^"]*"', "0", line[:_LINE_START]).rstrip(" \t,;").lstrip() for line in data)
    # A row with an empty cell may show no separator, and a title may show a false one.
    inner = max(
        reversed([*bare]), key=lambda s: not s[:1].isalpha() and any(c in s for c in ",;\t ")
    )
    if ";" in inner:
        return "semicolon"
    if "," in inner and (re.search(r",\s", inner) or not re.search(r"[^\s,/]\s+[^\s,/]", inner)):
        return "comma"
    if "\t" in inner and not re.search(r"[^\s/] +[^\s/]", inner):
        return "tab"
    ending = data[-1].rstrip()[-1:]
    return "semicolon" if ending == ";" else "comma" if ending == "," else "space"


def _split(line: str, separator: str, number: int) -> list[str]:
    if '"' in line or "'" in line:
        spaced = line.replace("\t", " ").strip() if separator == " " else line
        try:
            parsed = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        cells = [cell.strip().strip("'") for cell in parsed]
    elif separator == " ":
        return line.split(None, 2 * MAX_DIMENSION)
    else:
        cells = [cell.strip() for cell in line.split(separator, 2 * MAX_DIMENSION)]
    if separator == ",":
        cells[-1] = cells[-1].rstrip("; ")
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows_above_data(rows: list[list[str]], lines: list[int], header: bool | None) -> int:
    """Count the titles and the header. A row that may be a damaged point is not one of them."""
    top = 0
    while header is not False and top < len(rows) and _is_text(rows[top], len(rows[-1])):
        top += 1
    if header is False or top >= len(rows) - 1:
        return top
    has_names = top > 0 and len(rows[top - 1]) in (len(rows[-1]), len(rows[-1]) - 1)
    if header:
        return top + (not has_names or _counts_from(rows[top], 0, skip_blank=True))
    first, rest = rows[top], rows[top + 1 :]
    if len(rest) > 1 and first == [str(len(rest)), str(len(rest[0]))] != rest[0][:2]:
        return top + (len(first) != len(rest[0]) or not all(map(str.isdigit, rest[0])))  # "n d"
    if not _counts_from(first, 0, skip_blank=True) or (has_names and len(rows[top - 1]) > 1):
        return top
    # pandas names its columns 0, 1, 2, ... and writes every coordinate with a decimal point.
    if len(first) > 2 or (first[0] == "" and rest[0][0] != ""):
        return top + 1
    cells = [cell for row in rest[:1000] for cell in row]
    is_like_pandas = all(re.search("[.,eE]", cell) for cell in cells)
    if len(first) == 1:
        is_like_pandas &= any(len(cell) > 15 or not cell.strip("0.") for cell in cells)
    if is_like_pandas:
        raise InputError(
            f"line {lines[top]}: {' '.join(first)} may be a point, or the column names that "
            "pandas writes; say which with --no-header or --header"
        )
    return top


def _is_text(row: list[str], width: int) -> bool:
    filled = [cell for cell in row if cell]
    if all(_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in filled):
        return False
    suspects = filled if len(row) == width else filled[:1]
    return not any(_DAMAGED.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in suspects)


def _counts_from(cells: list[str], start: int, *, skip_blank: bool = False) -> bool:
    kept = cells[1:] if skip_blank and cells[:1] == [""] else cells
    return bool(kept) and all(cell == str(k) for k, cell in enumerate(kept, start))


def _chosen_part(
    top: int,
    end: int,
    breaks: dict[int, bool],
    lines: list[int],
    part: int | None,
    notes: list[str],
) -> tuple[int, int]:
    """Return the range of rows to read. In UTK and MatBuilder output a # line starts a new set."""
    inner = [place for place in breaks if top < place < end]
    edges = [top, *([place for place in inner if breaks[place]] or inner), end]
    sizes = {stop - start for start, stop in pairwise(edges)}
    if part is None and inner:
        if any(breaks[place] for place in inner) or (len(sizes) == 1 and sizes != {1}):
            raise InputError(
                f"line {lines[edges[1]]}: the # line above starts a new point set; choose one of "
                f"the {len(edges) - 1} with --set K, or join them with --set 0"
            )
        notes.append(f"the # line above line {lines[inner[0]]} is a comment; else give --set K")
    if part and part >= len(edges):
        raise InputError(f"there is no set {part}: the file holds {len(edges) - 1}")
    return (edges[part - 1], edges[part]) if part else (top, end)


def _without_index(
    cells: Cells, names: list[str] | None, options: ReadOptions, notes: list[str]
) -> Cells:
    rows, forced = cells.rows, options.index
    while len(rows[0]) > 1:
        column = [row[0] for row in rows]
        if any(column):
            if not (_is_index(column, rows, names, options) if forced is None else forced):
                break
            notes.append("the first column holds row names, and is no coordinate")
            forced = None if forced is None else False
        elif names and len(names) == len(rows[0]) and names[0]:
            break  # a named column without values is reported as empty cells
        names = names[1:] if names and len(names) == len(rows[0]) else None
        rows = [row[1:] for row in rows]
    return Cells(rows, cells.lines)


def _is_index(
    column: list[str], rows: list[list[str]], names: list[str] | None, options: ReadOptions
) -> bool:
    width, counts = len(rows[0]), _counts_from(column, 0) or _counts_from(column, 1)
    is_whole = all(map(str.isdigit, column))
    is_labels = not any(_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in column)
    if names and len(names) == width and _INDEX_NAME.fullmatch(names[0]):
        return is_whole or is_labels
    if options.format == "array":  # here a column 1, 2, ..., m is data
        return _counts_from(column, 0)
    if counts and int(column[-1]) > 1:
        return True
    if names and len(names) == width - 1 and counts and width > 2:  # R's write.table
        return True
    has_decimals = all(re.search("[.,]", cell) for row in rows[:2] for cell in row[1:])
    if counts and len(rows) == 2 and has_decimals and not (names and len(names) == width):
        raise InputError(
            "the first column, 0 then 1, may be a coordinate or a row index; "
            "say which with --no-index or --index"
        )
    return False
