"""One cell: its description, and that as JSON, as a table and as LaTeX."""

from __future__ import annotations

from typing import Any

from ...pointsets import latex_of_matrices, render
from ..base import SIGN_WORDS, Description, Key
from ..kinds import VIEWS, Record
from ..queries import Catalog, beliefs_of
from .tables import Table


def describe(record: Record) -> Description:
    """Return all that is shown of a record."""
    return VIEWS[record.key.kind].describe(record)


def look_up(catalog: Catalog, key: Key, *, thorough: bool = False) -> Description:
    """Return what is known of a cell; raise `InputError` if nothing is, or its file is damaged."""
    catalog.get(key)
    return VIEWS[key.kind].look_up(key, beliefs_of(catalog), thorough=thorough)


def standing(record: Record | None) -> str:
    """Return one line that tells where a cell stands."""
    return "no record yet" if record is None else record.standing


def fields_of(record: Record) -> dict[str, Any]:
    """Return the record and what follows from it as JSON data, but no proof or list of points."""
    return describe(record).fields


def table_of(described: Description) -> Table:
    """Return the size and the numbers of a cell as a table of one row."""
    fields, names = described.fields, ("d", "m", "n", "sign")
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
