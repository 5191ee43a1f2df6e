"""Tables as text, CSV, Markdown and LaTeX. Text from a record stays plain text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ...common import InputError, brief, choice, items, printable, to_decimal
from .latex import tabular

Style = Literal["text", "csv", "markdown", "latex"]


@dataclass(frozen=True)
class Table:
    """Column names and rows. Fractions are exact in CSV, and rounded elsewhere.

    Attributes
    ----------
    names : list of str
        The heads of the columns.
    rows : list of list
        A value for each column; None leaves the field empty.

    Examples
    --------
    >>> print(Table(["m", "bias"], [[2, Fraction(13, 64)]]))
    m  bias
    2  0.203125
    """

    names: list[str]
    rows: Sequence[Sequence[object]]

    def __post_init__(self) -> None:
        names = [str(name) for name in items("names", self.names)]
        rows = [items("each row", row) for row in items("rows", self.rows)]
        if any(len(row) != len(names) for row in rows):
            raise InputError(f"each row must have {len(names)} fields, one for each name")
        object.__setattr__(self, "names", names)
        object.__setattr__(self, "rows", rows)

    def with_columns(self, names: Iterable[str]) -> Table:
        """Return the table of some of the columns.

        Parameters
        ----------
        names : iterable of str
            The columns to keep, in the order wanted.

        Returns
        -------
        Table
            With all the rows.

        Raises
        ------
        InputError
            If there is no such column. The message lists those that there are.
        """
        wanted = items("names", names)
        if not wanted:
            raise InputError(f"name at least one of the columns {', '.join(self.names)}")
        for name in wanted:
            if not isinstance(name, str) or name not in self.names:
                raise InputError(f"there is no column {brief(name)}; use {', '.join(self.names)}")
        places = [self.names.index(name) for name in wanted]
        return Table(wanted, [[row[k] for k in places] for row in self.rows])

    def render(self, style: Style = "text") -> str:
        """Return the table as text.

        Parameters
        ----------
        style : {"text", "csv", "markdown", "latex"}
            LaTeX is a ``tabular`` that needs no package, with math heads and aligned numbers.

        Returns
        -------
        str
            With a newline at the end.
        """
        if choice("style", style, Style) == "latex":
            return tabular(self.names, self.rows)
        rows: list[Sequence[object]] = [self.names, *self.rows]
        lines = [[_text(value, style == "csv") for value in row] for row in rows]
        return _RENDERERS[style](lines)

    def __str__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def _text(value: object, exact: bool) -> str:
    if isinstance(value, Fraction) and not exact:
        return to_decimal(value)
    return "" if value is None else printable(str(value))


def _plain(lines: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in lines)


def _csv(lines: list[list[str]]) -> str:
    stream = io.StringIO()
    # A spreadsheet would run a field that starts like a formula. A negative fraction is safe.
    guarded = [
        [re.sub(r"^(?!-[0-9/]+\Z)(?=\s*[=+@-])", "'", field) for field in row] for row in lines
    ]
    csv.writer(stream, lineterminator="\n").writerows(guarded)
    return stream.getvalue()


def _markdown(lines: list[list[str]]) -> str:
    rows = [[re.sub(r"([\\`*_\[\]<>|~&$:@])", r"\\\1", field) for field in row] for row in lines]
    rows.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


_RENDERERS: dict[Style, Callable[[list[list[str]]], str]] = {
    "text": _plain,
    "csv": _csv,
    "markdown": _markdown,
}
