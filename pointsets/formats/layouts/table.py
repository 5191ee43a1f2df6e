"""Tables: CSV, TSV or spaces. A row is a point, a run of a design, or a row of an array."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from ....common import InputError, located
from ...arrays import PermutationArray
from ...pointset import PointSet
from ..columns import table_data
from ..coordinates import points_of
from ..digits import advise_on_integers
from ..document import InputDocument, Layout, Sureness
from ..lines import first_words
from ..numbers import is_number, parse_symbol

_SAMPLE = 100  # rows on which the advice is based

# A number from 2 on has such digits before its point, or else an exponent with no minus.
_MAYBE_TWO = re.compile(r"(?<![0-9.])0*(?:[2-9]|1[0-9])|[eEdDf]\+?[0-9]")


def _points(document: InputDocument) -> PointSet:
    d = document.options.d
    rows = [[x for x in row if is_number(x)] for row in first_words(document, _SAMPLE)]
    with suppress(InputError, ValueError):  # there is no advice unless all are whole
        advise_on_integers([[*map(parse_symbol, row[:d])] for row in rows if row], document)
        document.advise("if it is LDData's dnet, give --format dnet", format="dnet")
        if all(row[::2].count("0") + row[::2].count("1") == len(row) / 2 for row in rows):
            advice = "if the commas are decimal commas, give --separator semicolon"
            document.advice = {advice: {"separator": "semicolon"}}
    data, lines = table_data(document)
    places = list(data)
    columns = list(data.values())
    return points_of(columns, document, lambda i, j: f"line {lines[i]}, column {places[j]}")


def _array_sureness(document: InputDocument) -> Sureness:
    """An array is small, and from m = 2 on it holds a 2, which no point does."""
    if (
        document.text != document.head
        or document.options.box
        or not _MAYBE_TWO.search(document.text)
    ):
        return Sureness.NO
    try:
        return Sureness.LIKELY.only_if(_array(document.afresh(ignore_counts=True)).m > 1)
    except InputError:
        return Sureness.NO


def _array(document: InputDocument) -> PermutationArray:
    data, lines = table_data(replace(document, options=replace(document.options, format="array")))
    m = len(lines)
    rows = []
    seen: set[tuple[int, int]] = set()
    for line, *fields in zip(lines, *data.values(), strict=True):
        with located(f"line {line}"):
            rows.append([parse_symbol(field) for field in fields])
            for j, symbol in enumerate(rows[-1]):
                if (j, symbol) in seen or not 1 <= symbol <= m:
                    fault = "repeats" if (j, symbol) in seen else "holds"
                    raise InputError(
                        f"column {j + 1} is no permutation of 1..{m}: it {fault} {fields[j][:20]}"
                    )
                seen.add((j, symbol))
    return PermutationArray(rows)


LAYOUTS = [
    Layout("table", "a table", lambda document: Sureness.FALLBACK, _points),
    Layout("levels", "a design", lambda document: Sureness.NO, _points),
    Layout("array", "a permutation array", _array_sureness, _array),
]
