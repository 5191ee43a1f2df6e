"""Many records in one table: a row for each, or a grid of m by d."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from ...common import InputError, callback, items
from ..base import by_size, rho_text
from ..kinds import VIEWS, Record
from ..trust import as_record
from .tables import Table

R = TypeVar("R", bound=Record)

# The columns that are shown unasked. They are only ever added at the end, for programs that read
# them by position.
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
    filled = [name for row in rows for name in row]
    if columns is None:
        columns = [name for name in _COLUMNS if not rows or name in filled]
        if any("m" not in row for row in rows):  # cells that go by n
            columns.insert(len(columns) if "m" in columns else columns.index("d") + 1, "n")
    names = list(dict.fromkeys([*_COLUMNS, "n", "base", *filled]))
    return Table(names, [[row.get(name) for name in names] for row in rows]).with_columns(columns)


def _row(record: Record) -> dict[str, object]:
    key, view = record.key, VIEWS[record.key.kind]
    row = key.fields | {"n": key.n, "base": key.base, "optimality": record.optimality}
    row["status"] = "settled" if record.optimal else "open"
    for figure in view.figures(record):
        if figure.name and (figure.label or figure.value is not None):
            row[figure.name] = figure.value
    evidence = view.evidence(record)
    # The last claim is the one that decides whether the cell is settled.
    return row | {"evidence": [*evidence.values()][-1]} if len(evidence) > 1 else row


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
    listed = items("records", records)
    return Table(
        *by_size({as_record("each record", record).key: show(record) for record in listed})
    )


def rho_cell(record: Record) -> str:
    """Return rho as `RHO_LEGEND` describes."""
    text = rho_text(VIEWS[record.key.kind].figures(record))
    if text is None:
        raise InputError(f"{record.key} has no rho to show")
    return text
