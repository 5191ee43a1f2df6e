"""The lines of a table, and their fields: comments, separators and quotes."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from itertools import compress, count

from ...common import MAX_COORDINATES, MAX_DIMENSION, MAX_POINTS, InputError, LimitError
from .options import ReadOptions, Separator

_CHARACTERS: dict[Separator, str] = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " "}
_FILLER = " \t,;\"'\f\v"
_BLANKS = " \t\f\v\x1c\x1d\x1e\x1f"  # what str.strip removes from a line of ASCII
_COMMENT = re.compile(r"""["']?(#(?![A-Z/0]+[!?]|N/A)|%|//)""")  # but no spreadsheet error
_TEXT_FIELD = re.compile(r"(?<=[,;\t]) *+[^\W\d][^,;\t]*|^[^\W\d][^,;\t.]*+(?=[,;\t] *[0-9]*\.)")
_SAMPLE, _LINE_START = 50, 10_000  # the lines and characters from which the separator is told


class TableRows:
    """The lines of a table that have content. ``rows[i]`` gives the fields of one.

    `numbers[i]` is the place of row i in the file. `breaks` has a key i if a # line stands above
    row i, and the value tells whether that is a bare #.
    """

    def __init__(self, text: str, options: ReadOptions) -> None:
        self.numbers, self.lines, self.breaks = _content_lines(text)
        self.separator = _CHARACTERS[options.separator or _separator(self.lines[-_SAMPLE:])]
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
        n, width = stop - start, len(self[start])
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
        is_kept[i], dropped = False, dropped + 1
    numbers, lines = list(compress(count(1), is_kept)), list(compress(every, is_kept))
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
