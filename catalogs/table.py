"""Tables as text, CSV, Markdown and LaTeX. Text from a record stays plain text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ..common import InputError, brief, choice, items, printable, to_decimal

Style = Literal["text", "csv", "markdown", "latex"]

_LATEX_HEADS = {
    "rho": r"$\rho$",
    "rho_upper": r"$\rho \le$",
    "rho at most": r"$\rho \le$",
    "rho_reported": r"$\rho \le$ (reported)",
    "star_discrepancy": "$D^*$",
    "D*": "$D^*$",
    "n D*": "$n D^*$",
}
_LATEX_ESCAPES = str.maketrans(
    {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {character: "\\" + character for character in "&%$#_{}"}
)
_SIGNIFICANT = 4  # digits of the smallest fraction in a column
_MOST_DECIMALS = 8  # a column that needs more is written with powers of ten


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
            return _latex(self.names, self.rows)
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


def _latex(names: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Return the table, with symbols for the heads that have one, and aligned numbers."""
    columns = [_latex_column([row[k] for row in rows]) for k in range(len(names))]
    lines = [
        [_latex_head(name) for name in names],
        *zip(*(fields for _, fields in columns), strict=True),
    ]
    head, *body = (" & ".join(line) + r" \\" for line in lines)
    opening = rf"\begin{{tabular}}{{{''.join(alignment for alignment, _ in columns)}}}"
    return "\n".join([opening, head, r"\hline", *body, r"\end{tabular}", ""])


def _latex_head(name: str) -> str:
    is_formula = re.fullmatch(r"[dmnt](=[0-9]+)?", name)
    return f"${name}$" if is_formula else _LATEX_HEADS.get(name) or _latex_text(name)


def _latex_text(value: object) -> str:
    return "" if value is None else printable(str(value)).translate(_LATEX_ESCAPES)


def _latex_column(values: list[object]) -> tuple[str, list[str]]:
    """Return the alignment and the fields. Numbers get equally many decimals, and go right."""
    numbers = [value for value in values if isinstance(value, int | Fraction)]
    if numbers and len(numbers) + values.count(None) == len(values):
        decimals = max(map(_decimals_needed, numbers))
        shown = iter(f"${_latex_number(x, decimals)}$" for x in numbers)
        return "r", ["" if value is None else next(shown) for value in values]
    # Text such as "9 (+1)" and "10..11" is aligned at the end of its leading number.
    fields = [_latex_text(value) for value in values]
    leads = [len(field) - len(field.lstrip("0123456789")) for field in fields]
    return "l", [
        rf"\phantom{{{'0' * (max(leads) - lead)}}}{field}" if 0 < lead < max(leads) else field
        for field, lead in zip(fields, leads, strict=True)
    ]


def _latex_number(value: int | Fraction, decimals: int) -> str:
    if decimals <= _MOST_DECIMALS:
        return f"{float(value):.{decimals}f}" if decimals else str(value)
    digits, _, power = f"{float(value):.{_SIGNIFICANT - 1}e}".partition("e")
    return rf"{digits} \cdot 10^{{{int(power)}}}"


def _decimals_needed(number: int | Fraction) -> int:
    if number.denominator == 1:
        return 0
    return max(_SIGNIFICANT - 1 - math.floor(math.log10(abs(float(number)))), 1)
