"""A table with a point in each row: CSV, TSV or spaces; decimals or fractions."""

from __future__ import annotations

import re

from ...pointset import PointSet
from ..columns import TableData, table_data
from ..coordinates import check_table, note_if_wide, points_of_text
from ..document import InputDocument, Layout, Sureness
from ..numeric import advice_on_integers

_SAMPLE = 100  # rows on which the advice is based


def read(document: InputDocument) -> PointSet:
    options, data = document.options, table_data(document)
    places, n = list(data.columns), len(data.lines)
    check_table(n, len(places), document)
    note_if_wide(n, len(places), document)
    # After d columns of coordinates anything may follow, such as weights. But whole numbers alone
    # may be matrices or decimal commas, and then all columns must show that they are points.
    is_whole = all(all(map(str.isdigit, column)) for column in data.columns.values())
    if not options.transpose and not is_whole:
        places = places[: options.d]

    def explain(i: int, j: int, cause: str) -> str:
        return f"line {data.lines[i]}, column {places[j]}: {cause}{_advice(data, i, j)}"

    return points_of_text([data.columns[j] for j in places], bool(options.transpose), explain)


def _advice(data: TableData, i: int, j: int) -> str:
    """Return the flag that may help when the field in row i and column j is no coordinate."""
    columns = [column[:_SAMPLE] for column in data.columns.values()]
    if all(re.fullmatch("[0-9]{1,400}", field) for column in columns for field in column):
        if len(columns) % 2 == 0 and all(set(column) <= {"0", "1"} for column in columns[::2]):
            return "; if the commas are decimal commas, give --separator semicolon"
        return "; " + advice_on_integers([[*map(int, row)] for row in zip(*columns, strict=True)])
    if not columns[j][min(i, _SAMPLE - 1)]:
        return ""
    if j == 0 and len(columns[0]) > 1 and not any(re.search("[.,/]", x) for x in columns[0]):
        return "; if the first column holds row names, give --index"
    if (
        j > 0
        and len(columns[j]) > 1
        and not any(re.match("[01]?[.,/]|[01]$", field) for field in columns[j])
    ):
        return f"; if only the columns before it are coordinates, give --d {j}"
    if i == 0 and (len(columns[0]) == 1 or not re.search("[./]", columns[j][0])):
        return "; if this row is a header, give --header"
    return ""


LAYOUT = Layout("table", "a table of points", lambda document: Sureness.FALLBACK, read)
