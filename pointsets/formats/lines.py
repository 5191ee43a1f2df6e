"""Files made of lines of whole numbers, with # comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...common import MAX_DIGITS, MAX_DIMENSION, InputError, LimitError, integer, located
from .numbers import parse_natural

_LINE = re.compile(r"^[^\n]*$", re.MULTILINE)
_SEPARATORS = str.maketrans(',;"', "   ")


class Line(NamedTuple):
    """A line with content. `after_gap` tells whether a blank or comment line comes before it."""

    number: int
    words: list[str]
    after_gap: bool

    def integers(self) -> list[int]:
        """Return the numbers on the line."""
        with located(f"line {self.number}"):
            return [parse_natural(word) for word in self.words]


def content_lines(text: str) -> Iterator[Line]:
    """Yield the lines that hold more than a comment, lazily."""
    after_gap = False
    for number, match in enumerate(_LINE.finditer(text), 1):
        words = match[0].partition("#")[0].translate(_SEPARATORS).split(None, MAX_DIGITS + 3)
        if len(words) > MAX_DIGITS + 3:
            raise LimitError(f"line {number}: more than the limit of {MAX_DIGITS} columns")
        if words:
            yield Line(number, words, after_gap)
        after_gap = not words


class Parameters:
    """The lines of a parameter file: header values, one on a line, and then a line per axis."""

    def __init__(self, text: str) -> None:
        self._lines = content_lines(text)
        self._last = 1

    def value(self, name: str, *, least: int = 1, most: int | None = None) -> int:
        """Return the next header value."""
        line = next(self._lines, None)
        if line is None:
            raise InputError(f"line {self._last}: the file ends before it gives {name}")
        self._last, values = line.number, line.integers()
        with located(f"line {line.number}"):
            if len(values) != 1:
                raise InputError(f"expected {name} alone, but found {len(values)} numbers")
            return integer(name, values[0], least=least, most=most)

    def axes(self, promised: int | None, wanted: int | None, *, implicit: int = 0) -> list[Line]:
        """Return the lines of the first `wanted` axes, or of all. `implicit` axes have no line."""
        kept, present = [], implicit
        for line in self._lines:
            self._last, present = line.number, present + 1
            if promised is not None and present > promised:
                raise InputError(f"line {line.number}: the header promises only {promised} axes")
            if wanted is None or present <= wanted:
                integer("the dimension", present, most=MAX_DIMENSION)
                kept.append(line)
        if present == 0:
            raise InputError(f"line {self._last}: the file ends before its first axis")
        if promised is not None and present < min(promised, wanted or promised):
            raise InputError(
                f"line {self._last}: the file is cut short: the header promises {promised} axes "
                f"and {present} follow; --d {present} reads those"
            )
        return kept
