"""A permutation array as a table: m rows of d symbols from 1 to m."""

from __future__ import annotations

from dataclasses import replace

from ....common import InputError, located
from ...arrays import PermutationArray
from ..columns import table_data
from ..document import InputDocument, Layout, Sureness
from ..numbers import parse_symbol


def sureness(document: InputDocument) -> Sureness:
    """An array is small, and from m = 2 on it holds a 2, which no point does."""
    if document.text != document.head:
        return Sureness.NO
    try:
        trial = replace(document, options=replace(document.options, ignore_counts=True), notes=[])
        return Sureness.LIKELY.only_if(read(trial).m > 1)
    except InputError:
        return Sureness.NO


def read(document: InputDocument) -> PermutationArray:
    data = table_data(replace(document, options=replace(document.options, format="array")))
    m, rows = len(data.lines), []
    seen: set[tuple[int, int]] = set()
    for line, *fields in zip(data.lines, *data.columns.values(), strict=True):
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


LAYOUT = Layout("array", "a permutation array", sureness, read)
