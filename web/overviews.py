"""The pages about all cells: the grids, the fewest points for a rho, and the open problems."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..catalogs import (
    KINDS,
    SIGN_WORDS,
    Catalog,
    Entry,
    Heading,
    Key,
    NetRecord,
    Optimality,
    Record,
    beliefs_of,
    by_size,
    fewest_points,
    is_fewest,
)
from .addresses import anchor_of, page_of

Answers = dict[str, dict[int, list[dict[str, object]]]]


@dataclass(frozen=True)
class Square:
    """One cell within a grid."""

    link: str
    entry: Entry
    optimality: Optimality
    spoken: str  # the same in words


@dataclass(frozen=True)
class CellGrid:
    """A table with a row for each size and a column for each d."""

    anchor: str
    heading: Heading
    names: list[str]
    rows: list[list[object]]  # the size, and then a `Square` or None for each d


def heading_of(key: Key) -> Heading:
    """Return what the cells of this kind and variant hold."""
    name, title, explanation = KINDS[key.kind].headings[key.plain_variant]
    in_base = "" if key.base == 2 else f" in base {key.base}"
    return Heading(name + in_base, title + in_base, explanation)


def grids_of(records: Iterable[Record], catalog: Catalog) -> list[CellGrid]:
    """Return a grid for each kind and variant that has a record."""
    groups: dict[str, dict[Key, Square]] = defaultdict(dict)
    for record in sorted(records, key=lambda record: _place(record.key)):
        key = record.key
        entry = KINDS[record.key.kind].entry(record, beliefs_of(catalog))
        spoken = f"{key}: {record.standing}"
        groups[anchor_of(key)][key] = Square(page_of(key), entry, record.optimality, spoken)
    return [
        CellGrid(anchor, heading_of(next(iter(squares))), *by_size(squares))
        for anchor, squares in groups.items()
    ]


def _place(key: Key) -> tuple[int, int, int]:
    variants = list(KINDS[key.kind].headings)
    return key.base, list(KINDS).index(key.kind), variants.index(key.plain_variant)


def answers_of(catalog: Catalog) -> Answers:
    """Return by family and by d the fewest points for rho = 1, 2, ..., as far as nets reach."""
    nets = [record for record in catalog.records("nets") if isinstance(record, NetRecord)]
    answers: Answers = defaultdict(lambda: defaultdict(list))
    for family in sorted({net.family for net in nets}):
        for rho in range(1, max(net.rho for net in nets) + 1):
            for net in fewest_points(n for n in nets if n.family == family and n.rho >= rho):
                is_proved = is_fewest(catalog, net.d, net.m, rho, family)
                answer = {"m": net.m, "rho": net.rho, "link": page_of(net.key)}
                answers[family][net.d].append(answer | {"is_proved": is_proved})
    return answers


@dataclass(frozen=True)
class PlannedProblem:
    """A question about one cell or a column of cells."""

    name: str  # of the plan's file
    question: str
    links: dict[str, str]  # the pages of its cells
    plan: str


def problems_of(records: Iterable[Record]) -> dict[str, list[PlannedProblem]]:
    """Return the problems by topic. Each open cell that a night can work on is in one of them."""
    still_open = [record for record in records if not record.optimal]
    topics: dict[str, list[PlannedProblem]] = defaultdict(list)
    for name, kind in KINDS.items():
        for question, keys in kind.problems(r for r in still_open if r.key.kind == name):
            topics[heading_of(keys[0]).title].append(_problem(keys, question))
    return topics


def _problem(keys: list[Key], question: str) -> PlannedProblem:
    first = keys[0]
    sizes = [key.m for key in keys]
    size_name = first.size_name
    is_single = len(keys) == 1
    lines = [
        f"[[{first.kind}]]",
        f"d = {first.d}",
        f"{size_name} = {first.m if is_single else sizes}",
    ]
    if first.variant:
        word = SIGN_WORDS.get(first.variant, first.variant)
        lines.append(f'{KINDS[first.kind].variant_name} = "{word}"')
    size = f"{size_name}{first.m:02}" if is_single else ""
    name = "-".join(filter(None, ["plan", first.kind, f"d{first.d:02}", size, first.variant]))
    links = {"Its page" if is_single else f"{size_name} = {key.m}": page_of(key) for key in keys}
    return PlannedProblem(f"{name}.toml", question, links, "\n".join(lines) + "\n")
