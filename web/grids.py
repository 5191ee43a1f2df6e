"""The tables of the first page: a grid for each kind of cell and each of its variants."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..catalogs import VIEWS, Catalog, Entry, Heading, Key, Optimality, Record, beliefs_of, by_size
from .addresses import anchor_of, page_of


@dataclass(frozen=True)
class Square:
    """One cell within a grid."""

    link: str
    entry: Entry
    optimality: Optimality
    spoken: str  # the same in words


@dataclass(frozen=True)
class Grid:
    """A table with a row for each size and a column for each d."""

    anchor: str
    heading: Heading
    names: list[str]
    rows: list[list[object]]  # the size, and then a `Square` or None for each d


def heading_of(key: Key) -> Heading:
    """Return what the cells of this kind and variant hold."""
    name, title, explanation = VIEWS[key.kind].headings[key.plain_variant]
    in_base = "" if key.base == 2 else f" in base {key.base}"
    return Heading(name + in_base, title + in_base, explanation)


def grids_of(records: Iterable[Record], catalog: Catalog) -> list[Grid]:
    """Return a grid for each kind and variant that has a record."""
    groups: dict[str, dict[Key, Square]] = defaultdict(dict)
    for record in sorted(records, key=lambda record: _place(record.key)):
        key, entry = record.key, VIEWS[record.key.kind].entry(record, beliefs_of(catalog))
        spoken = f"{key}: {record.standing}"
        groups[anchor_of(key)][key] = Square(page_of(key), entry, record.optimality, spoken)
    return [
        Grid(anchor, heading_of(next(iter(squares))), *by_size(squares))
        for anchor, squares in groups.items()
    ]


def _place(key: Key) -> tuple[int, int, int]:
    variants = list(VIEWS[key.kind].headings)
    return key.base, list(VIEWS).index(key.kind), variants.index(key.plain_variant)
