"""The tables of the first page: a grid for each kind of cell, and the fewest points for a rho."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ..catalogs import (
    SIGN_NAMES,
    ArrayRecord,
    Catalog,
    CountRecord,
    Key,
    NetRecord,
    Optimality,
    Record,
    RuleRecord,
    SetRecord,
    papers_score,
)
from .addresses import page_of

Records = dict[Key, Record]

_RHO = "The best strength ρ = m − t."
_SCORE = "n times the size of the bias; smaller is better. Beside it, that of"
_HEADS = {  # in the order of the page: a short name, a title, and what the figure is
    ("nets", "any"): ("Any matrices", "NNLD digital nets of any matrices", _RHO),
    ("nets", "nonsingular"): (
        "Nonsingular",
        "NNLD digital nets of nonsingular matrices",
        f"{_RHO} By a theorem it is that of the permutation nets.",
    ),
    ("perm", "spectrum"): (
        "Arrays",
        "Permutation arrays Π",
        f"{_RHO} Each array also has the least spectrum, and gives an NNLD net in any base.",
    ),
    ("sets", "nnld"): ("NNLD sets", "NNLD sets of any points", f"{_SCORE} the best net."),
    ("sets", "npld"): (
        "NPLD sets",
        "Closed NPLD sets of any points",
        f"{_SCORE} the best product of shifted Hammersley sets.",
    ),
    ("perm", "bias"): ("Least bias", "Arrays of least bias", "The bias, at the largest ρ."),
    ("perm", "star"): ("Least D*", "Arrays of least D*", "The star discrepancy, at the largest ρ."),
    ("rule", ""): (
        "Rules",
        "Rules for the face bracket",
        "n times the range of the local discrepancy; smaller is better.",
    ),
    ("count", ""): (
        "Counts",
        "Two-dimensional NNLD nets",
        "How many nonsingular matrices C make the net (I, C) NNLD.",
    ),
}


@dataclass(frozen=True)
class Entry:
    """What a grid shows of one cell."""

    link: str
    text: str
    optimality: Optimality
    spoken: str  # the same in words
    lead: int = 0  # in rho, over the permutation nets
    remark: str = ""


@dataclass(frozen=True)
class Grid:
    """A table with a row for each m and a column for each d."""

    anchor: str
    name: str
    title: str
    explanation: str
    dimensions: list[int]
    rows: dict[int, list[Entry | None]]


def title_of(key: Key) -> str:
    """Return what the cells of this kind and variant hold."""
    return _head(key.kind, key.variant)[1]


def anchor_of(key: Key) -> str:
    """Return where the grid of a cell is on the first page."""
    return f"{key.kind}-{key.variant}".rstrip("-")


def _head(kind: str, variant: str) -> tuple[str, str, str]:
    objective, _, base = variant.partition("-base")
    name, title, explanation = _HEADS[kind, objective]
    in_base = f" in base {base}" if base else ""
    return name + in_base, title + in_base, explanation


def grids_of(records: Records, catalog: Catalog) -> list[Grid]:
    """Return a grid for each kind and variant that has a record."""
    groups: dict[tuple[str, str], list[Key]] = {group: [] for group in _HEADS}
    for key in records:
        groups.setdefault((key.kind, key.variant), []).append(key)
    grids = []
    for group, keys in groups.items():
        if keys:
            entries = {(key.m, key.d): _entry(records[key], catalog) for key in keys}
            sizes, dimensions = (sorted({place[k] for place in entries}) for k in (0, 1))
            rows = {m: [entries.get((m, d)) for d in dimensions] for m in sizes}
            grids.append(Grid(anchor_of(keys[0]), *_head(*group), dimensions, rows))
    return grids


def _entry(record: Record, catalog: Catalog) -> Entry:
    lead, remark, doubt = 0, "", " ?" if record.optimality == "open" else ""
    match record:
        case NetRecord():
            text = str(record.rho) if record.optimal else f"{record.rho}–{record.rho_upper}"
            lead = record.rho - record.permutation_rho
            if record.rho_reported and record.optimality == "open":
                remark = f"≤ {record.rho_reported} †"
        case ArrayRecord() if record.objective == "spectrum":
            text = str(record.rho)
        case ArrayRecord():
            text = f"{float(record.score[0]):.4g}{doubt}"
        case SetRecord():
            text = f"{float(record.score):.2f}{doubt}"
            remark = f"({float(papers_score(catalog, record)):.2f})"
        case RuleRecord():
            low, high = record.best_extremes[tuple(range(record.d))]
            text = f"{float((high - low) * 2**record.m):.1f}{doubt}"
        case CountRecord():
            text = str(record.total)
    spoken = f"{record.key}: {record.standing}"
    return Entry(page_of(record.key), text, record.optimality, spoken, lead, remark)


def sign_of(record: Record) -> str:
    """Return the sign that the points of a record have, or "" if none."""
    if isinstance(record, SetRecord):
        return SIGN_NAMES[record.sign]
    return "NNLD" if isinstance(record, ArrayRecord | NetRecord) else ""


@dataclass(frozen=True)
class Fewest:
    """The smallest known net of a family with some rho or more."""

    m: int
    rho: int
    link: str
    is_proved: bool  # that no smaller digital net of the family has it


def fewest_points(records: Iterable[Record]) -> dict[str, dict[int, list[Fewest]]]:
    """Return by family and by d the answers for rho = 1, 2, ..., as far as any net reaches."""
    nets = {record.key: record for record in records if isinstance(record, NetRecord)}
    answers: dict[str, dict[int, list[Fewest]]] = defaultdict(lambda: defaultdict(list))
    for key, net in sorted(nets.items()):
        found, smaller = answers[key.variant][key.d], nets.get(key._replace(m=key.m - 1))
        for rho in range(len(found) + 1, net.rho + 1):
            is_proved = key.m == rho or (smaller is not None and smaller.rho_upper < rho)
            found.append(Fewest(key.m, net.rho, page_of(key), is_proved))
    return answers
