"""Records as JSON, tables and LaTeX; the page of results; and the schema of a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import msgspec

from ..common import InputError, callback, choice, items
from ..pointsets import latex_of_matrices, render
from .catalog import Catalog, beliefs_of
from .checking import as_record
from .figures import Description, by_size, rho_text
from .keys import Key
from .kinds import KINDS, Record
from .record import SIGN_WORDS
from .storage import Document
from .table import Style, Table

R = TypeVar("R", bound=Record)

# The columns that are shown unasked. They are only ever added at the end, for programs that read
# them by position.
_COLUMNS = (
    *("kind", "variant", "d", "m", "rho", "rho_upper", "t", "bias", "star_discrepancy", "total"),
    *("score", "status", "evidence", "optimality", "rho_reported"),
)

_OPENING = """# Results

`nnld catalog report` prints this page from the catalog. All numbers are for base 2.
"""


def describe(record: Record) -> Description:
    """Return all that is shown of a record."""
    return KINDS[record.key.kind].describe(record)


def look_up(catalog: Catalog, key: Key, *, thorough: bool = False) -> Description:
    """Return what is known of a cell; raise `InputError` if nothing is, or its file is damaged."""
    catalog.get(key)
    return KINDS[key.kind].look_up(key, beliefs_of(catalog), thorough=thorough)


def standing(record: Record | None) -> str:
    """Return one line that tells where a cell stands."""
    return "no record yet" if record is None else record.standing


def fields_of(record: Record) -> dict[str, Any]:
    """Return the record and what follows from it as JSON data, but no proof or list of points."""
    return describe(record).fields


def table_of(described: Description) -> Table:
    """Return the size and the numbers of a cell as a table of one row."""
    fields = described.fields
    names = ("d", "m", "n", "sign")
    row: dict[str, object] = {name: fields[name] for name in names if name in fields}
    if "sign" in row:
        row["sign"] = SIGN_WORDS[fields["sign"]]
    for figure in described.figures:
        if isinstance(figure.value, tuple):
            row[f"{figure.label}, min"], row[f"{figure.label}, max"] = figure.value
        elif figure.label and not isinstance(figure.value, str):
            row[figure.label] = figure.value
    row["optimality"] = described.optimality
    return Table([*row], [[*row.values()]])


def latex_of(described: Description) -> str:
    """Return the figures of a cell, and its array or matrices, as LaTeX that needs no package."""
    parts = [table_of(described).render("latex")]
    if described.array is not None:
        parts.append(f"\\[\n\\Pi = {render(described.array, 'latex').content.decode()}\\]\n")
    elif described.net is not None:
        parts.append(latex_of_matrices(described.net))
    return "\n".join(parts)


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
        Its column "optimality" is "proved", "reported" or "open". "status" is "settled" where
        a record is `optimal`; unless `columns` names it, only CSV shows it.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> print(listing([Catalog().net(8, 3)], ["d", "m", "rho", "optimality"]))
    d  m  rho  optimality
    3  8  6    proved
    """
    rows = [_row(as_record("each record", record)) for record in items("records", records)]
    filled = [name for row in rows for name in row]
    names = list(dict.fromkeys([*_COLUMNS, "n", "base", *filled]))
    table = Table(names, [[row.get(name) for name in names] for row in rows])
    if columns is not None:
        return table.with_columns(columns)
    usual = [name for name in _COLUMNS if not rows or name in filled]
    if any("m" not in row for row in rows):  # cells that go by n
        usual.insert(len(usual) if "m" in usual else usual.index("d") + 1, "n")
    return _Listing(usual, table.with_columns(usual).rows)


class _Listing(Table):
    """People are not shown the column "status", whose "settled" includes some reported optima."""

    def render(self, style: Style = "text") -> str:
        hidden = [] if choice("style", style, Style) == "csv" else ["status"]
        return self.with_columns(name for name in self.names if name not in hidden).render(style)


def _row(record: Record) -> dict[str, object]:
    key = record.key
    kind = KINDS[key.kind]
    row = key.fields | {"n": key.n, "base": key.base, "optimality": record.optimality}
    row["status"] = "settled" if record.optimal else "open"
    for figure in kind.figures(record):
        if figure.name and (figure.label or figure.value is not None):
            row[figure.name] = figure.value
    evidence = kind.evidence(record)
    # The last claim is the one that decides the optimality.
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
    text = rho_text(KINDS[record.key.kind].figures(record))
    if text is None:
        raise InputError(f"{record.key} has no rho to show")
    return text


def results_page(catalog: Catalog) -> str:
    """Return the page of results, docs/results.md, as Markdown."""
    parts = [part for view in KINDS.values() for part in view.results(beliefs_of(catalog))]
    texts = (
        f"{part}\n" if isinstance(part, str) else Table(*part).render("markdown") for part in parts
    )
    return "\n".join([_OPENING, *texts])


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a file, from the types that read it. schema.json is its copy."""
    document: Any = Document
    (envelope,), parts = msgspec.json.schema_components([document[Record]])
    root = parts.pop(envelope["$ref"].rpartition("/")[2]) | {"title": "nnld catalog file"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": parts}
