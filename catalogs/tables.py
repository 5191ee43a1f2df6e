"""Tables of records, as text, CSV, Markdown and LaTeX. Text from a record stays plain text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, get_args

from ..common import InputError, brief, printable
from .records import ArrayRecord, CountRecord, NetRecord, Record, RuleRecord

Style = Literal["text", "csv", "markdown", "latex"]

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {c: "\\" + c for c in "&%$#_{}"}


@dataclass(frozen=True)
class Table:
    """Column names and rows. Fractions are exact in CSV, and have six digits elsewhere."""

    names: list[str]
    rows: list[list[Any]]

    def render(self, style: Style = "text") -> str:
        """Return the table, with a newline at the end."""
        if style not in get_args(Style):
            raise InputError(f"style must be one of {get_args(Style)}, not {brief(style)}")
        cells = [
            [_text(value, style == "csv") for value in row] for row in [self.names, *self.rows]
        ]
        return _RENDERERS[style](cells)

    def __str__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")


def _text(value: Any, exact: bool) -> str:
    if isinstance(value, Fraction) and not exact:
        return f"{float(value):.6g}"
    return "" if value is None else printable(str(value))


def _plain(cells: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)


def _csv(cells: list[list[str]]) -> str:
    stream = io.StringIO()
    # A spreadsheet would run a cell that starts like a formula.
    guarded = [[re.sub(r"^(?=\s*[=+@-])", "'", cell) for cell in row] for row in cells]
    csv.writer(stream, lineterminator="\n").writerows(guarded)
    return stream.getvalue()


def _markdown(cells: list[list[str]]) -> str:
    rows = [[re.sub(r"([\\`*_\[\]<>|~&$:@])", r"\\\1", cell) for cell in row] for row in cells]
    rows.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _latex(cells: list[list[str]]) -> str:
    escapes = str.maketrans(_LATEX)
    head, *body = (" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in cells)
    opening = rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}"
    return "\n".join([opening, head, r"\hline", *body, r"\end{tabular}", ""])


_RENDERERS: dict[Style, Callable[[list[list[str]]], str]] = {
    "text": _plain,
    "csv": _csv,
    "markdown": _markdown,
    "latex": _latex,
}


def listing(records: Iterable[Record]) -> Table:
    """Return a row for each record. Columns that none of them fills are left out."""
    names = "kind variant d m rho rho_upper t bias star_discrepancy total score status evidence"
    rows = [_row(record) for record in records]
    used = [name for name in names.split() if not rows or any(name in row for row in rows)]
    return Table(used, [[row.get(name) for name in used] for row in rows])


def _row(record: Record) -> dict[str, Any]:
    row = record.key._asdict() | {"status": "settled" if record.optimal else "open"}
    if isinstance(record, CountRecord):
        return row | {"total": record.total, "evidence": "exhaustive run"}
    if isinstance(record, RuleRecord):
        return row | {"score": record.score}
    return row | {
        "rho": record.rho,
        "rho_upper": record.rho_upper,
        "t": record.m - record.rho,
        "bias": record.bias and Fraction(record.bias),
        "star_discrepancy": record.star_discrepancy and Fraction(record.star_discrepancy),
        "evidence": record.bound and record.bound.evidence,
    }


def grid(records: Iterable[Record], describe: Callable[[Any], Any] | None = None) -> Table:
    """Return an m-by-d grid with one record in each cell, by default shown by `rho_cell`."""
    show: Callable[[Any], Any] = describe or rho_cell
    cells = {(record.m, record.key.d): show(record) for record in records}
    sizes, dimensions = (sorted({place[k] for place in cells}) for k in (0, 1))
    rows = [[m, *(cells.get((m, d)) for d in dimensions)] for m in sizes]
    return Table(["m", *(f"d={d}" for d in dimensions)], rows)


RHO_LEGEND = "best rho; (+k): k more than any permutation net; a..b: open between these bounds"


def rho_cell(record: ArrayRecord | NetRecord) -> str:
    """Return rho as `RHO_LEGEND` describes."""
    span = f"{record.rho}" + f"..{record.rho_upper}" * (record.rho < record.rho_upper)
    lead = record.rho - record.permutation_rho if isinstance(record, NetRecord) else 0
    return span + f" (+{lead})" * (lead > 0)
