"""Tables of records, as text, CSV, Markdown and LaTeX. Text from a record stays plain text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeVar

from ..common import InputError, brief, callback, choice, items, printable
from .checks import as_record
from .latex import tabular
from .records import ArrayRecord, CountRecord, NetRecord, Record, RuleRecord, SetRecord

Style = Literal["text", "csv", "markdown", "latex"]

R = TypeVar("R", bound=Record)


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
        return f"{float(value):.6g}"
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

# Columns are only ever added at the end, for programs that read them by position.
_COLUMNS = (
    *("kind", "variant", "d", "m", "rho", "rho_upper", "t", "bias", "star_discrepancy", "total"),
    *("score", "status", "evidence", "optimality", "rho_reported"),
)


def listing(records: Iterable[Record], columns: Iterable[str] | None = None) -> Table:
    """Return a table with a row for each record.

    Parameters
    ----------
    records : iterable of Record
        Such as `select` returns.
    columns : iterable of str, optional
        The names of the columns, in the order wanted. By default, all that some record fills.

    Returns
    -------
    Table
        Its column "optimality" tells a proved optimum from a reported one.

    Raises
    ------
    InputError
        If an item is no record, or there is no such column.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> print(listing([Catalog().net(8, 3)], ["d", "m", "rho", "optimality"]))
    d  m  rho  optimality
    3  8  6    proved
    """
    rows = [_row(as_record("each record", record)) for record in items("records", records)]
    if columns is None:
        columns = [name for name in _COLUMNS if not rows or any(name in row for row in rows)]
    whole = Table([*_COLUMNS], [[row.get(name) for name in _COLUMNS] for row in rows])
    return whole.with_columns(columns)


def _row(record: Record) -> dict[str, object]:
    row: dict[str, object] = record.key._asdict()
    row |= {"status": "settled" if record.optimal else "open", "optimality": record.optimality}
    if isinstance(record, CountRecord):
        return row | {"total": record.total, "evidence": "exhaustive run"}
    if isinstance(record, RuleRecord):
        return row | {"score": record.score}
    row["bias"] = record.bias and Fraction(record.bias)
    row["star_discrepancy"] = record.star_discrepancy and Fraction(record.star_discrepancy)
    if isinstance(record, SetRecord):
        return row | {"score": record.score}
    if isinstance(record, NetRecord) and record.rho_reported:
        row["rho_reported"] = record.rho_reported
    bound = record.bound if isinstance(record, NetRecord) else record.best_bound
    return row | {
        "rho": record.rho,
        "rho_upper": record.rho_upper,
        "t": record.m - record.rho,
        "evidence": bound and bound.evidence,
    }


def grid(records: Iterable[R], describe: Callable[[R], object] | None = None) -> Table:
    """Return a table with a row for each m and a column for each d.

    Parameters
    ----------
    records : iterable of Record
        One for each (m, d); of several, the last is shown.
    describe : callable, optional
        Turns a record into what is shown. By default that is rho: "5..6" if it is open between
        these bounds, "(+1)" for its lead over the permutation nets, and "[5?]" for an upper bound
        that is only reported.

    Returns
    -------
    Table
        With the columns "m", "d=2", "d=3" and so on.

    Raises
    ------
    InputError
        If an item is no record, or has no rho to show.

    Examples
    --------
    >>> from nnld.catalogs import Catalog, select
    >>> print(grid(select(Catalog(), family="any", d=[3, 4], m=8)))
    m  d=3     d=4
    8  6 (+1)  5 (+1)
    """
    show = callback("describe", describe) or rho_cell
    shown = {}
    for record in items("records", records):
        key = as_record("each record", record).key
        shown[key.m, key.d] = show(record)
    sizes, dimensions = (sorted({place[k] for place in shown}) for k in (0, 1))
    rows = [[m, *(shown.get((m, d)) for d in dimensions)] for m in sizes]
    return Table(["m", *(f"d={d}" for d in dimensions)], rows)


RHO_LEGEND = (
    "best rho; a..b: open between these proved bounds; (+k): k more than any permutation net; "
    "[c?]: at most c is reported, but not proved"
)


def rho_cell(record: Record) -> str:
    """Return rho as `RHO_LEGEND` describes."""
    if not isinstance(record, ArrayRecord | NetRecord):
        raise InputError(f"{record.key} has no rho to show")
    text = str(record.rho)
    if record.rho < record.rho_upper:
        text += f"..{record.rho_upper}"
    if isinstance(record, NetRecord):
        if record.rho > record.permutation_rho:
            text += f" (+{record.rho - record.permutation_rho})"
        if record.rho_reported:
            text += f" [{record.rho_reported}?]"
    return text
