"""Files made of lines of whole numbers, with # comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...common import (
    MAX_DIGITS,
    MAX_DIMENSION,
    MAX_NUMBER_LENGTH,
    InputError,
    LimitError,
    integer,
    located,
)
from .document import InputDocument
from .numbers import parse_natural
from .statements import comments, confirm

_LINE = re.compile(r"^[^\n]*$", re.MULTILINE)
_SEPARATORS = str.maketrans(',;"', "   ")
_KEYWORD = re.compile(r"[\s\"]*+# *(\w+)[ \t,;\"]*(\n|\Z)")


class Line(NamedTuple):
    """A line with content. `after_gap` tells whether a blank or comment line comes before it."""

    number: int
    words: list[str]
    comment: str
    after_gap: bool

    def integers(self) -> list[int]:
        """Return the numbers on the line."""
        digits = "".join(self.words)
        if digits.isascii() and digits.isdigit() and len(digits) <= MAX_NUMBER_LENGTH:
            return list(map(int, self.words))  # five times as fast, where nothing can be wrong
        with located(f"line {self.number}"):
            return [parse_natural(word) for word in self.words]

    def only_integer(self) -> int:
        """Return the number on a line that must hold just one."""
        if len(self.words) != 1:
            raise InputError(f"line {self.number}: expected one number, not {len(self.words)}")
        return self.integers()[0]


def content_lines(text: str, most_words: int = MAX_DIGITS + 3) -> Iterator[Line]:
    """Yield the lines that hold more than a comment, lazily."""
    after_gap = False
    for number, match in enumerate(_LINE.finditer(text), 1):
        content, _, comment = match[0].partition("#")
        words = content.translate(_SEPARATORS).split(None, most_words)
        if len(words) > most_words:
            raise LimitError(f"line {number}: more than the limit of {most_words} numbers")
        if words:
            yield Line(number, words, comment, after_gap)
        after_gap = not words


def first_words(document: InputDocument, count: int = 8) -> list[list[str]]:
    """Return the words of the first lines with content."""
    lines = content_lines(document.head, len(document.head))
    return [line.words for line in islice(lines, count)]


def starts_with_whole_numbers(document: InputDocument) -> bool:
    """Return whether the first lines hold nothing that only a table of points has."""
    words = [word for line in first_words(document) for word in line]
    return bool(words) and not any(re.search("[./eE]", word) for word in words)


def keyword(document: InputDocument) -> str | None:
    """Return the word that a first comment holds alone, as LDData names the kind of a file."""
    found = _KEYWORD.match(document.head)
    return found[1].lower() if found else None


def declares(document: InputDocument, kind: str) -> bool:
    """Return whether a file is of one of LDData's kinds. Above decimals, "# sobol" is a remark."""
    return keyword(document) == kind and starts_with_whole_numbers(document)


class Parameters:
    """The lines of a parameter file: header values, one on a line, and then a line per axis.

    In an interlaced net each such axis is a component, and `factor` of them make a coordinate.
    """

    def __init__(self, document: InputDocument, text: str | None = None) -> None:
        self.document = document
        self.factor = 1
        self._lines = content_lines(document.text if text is None else text)
        self._last = 1
        self.upcoming = next(self._lines, None)

    def take(self) -> Line | None:
        """Return the upcoming line, if there is one, and move on."""
        line = self.upcoming
        self.upcoming = next(self._lines, None)
        if line:
            self._last = line.number
        return line

    def value(self, name: str, *, least: int = 1, most: int | None = None) -> int:
        """Return the next header value."""
        line = self.take()
        if line is None:
            raise InputError(f"line {self._last}: the file ends before it gives {name}")
        return integer(f"line {line.number}: {name}", line.only_integer(), least=least, most=most)

    def axes(self, promised: int | None, *, implicit: int = 0) -> list[Line]:
        """Return the lines of the axes that d asks for. The first `implicit` axes have none."""
        d = self.document.options.d
        joined = self.factor if self.document.options.interlace else 1
        wanted = d and d * joined
        kept = []
        present = implicit
        while line := self.take():
            present += 1
            if promised is not None and present > promised:
                raise InputError(f"line {line.number}: the header promises only {promised} axes")
            if wanted is None or present <= wanted:
                integer("the dimension", present, most=MAX_DIMENSION)
                kept.append(line)
        if present == 0:
            raise InputError(f"line {self._last}: the file ends before its first axis")
        if promised is not None and present < min(promised, wanted or promised):
            d = max(present // joined, 1)
            self.document.advise(f"--d {d} reads those", d=d)
            raise InputError(
                f"line {self._last}: the file is cut short: the header promises {promised} axes "
                f"and {present} follow"
            )
        if wanted is None:  # the first d axes are the same in a file that is cut short
            self.confirm(dimensions=[present, present // self.factor])
        return kept

    def confirm(self, **sizes: list[int]) -> None:
        """Refuse the file if a comment gives other sizes than it has."""
        confirm(comments(self.document.text), self.document, **sizes)
