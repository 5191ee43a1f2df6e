"""What the page of a cell says: its bounds with their reasons, and the commands that check it."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass

from ..catalogs import (
    KINDS,
    SIGN_WORDS,
    Bound,
    Description,
    Evidence,
    Figure,
    Key,
    Reason,
    Record,
    value_text,
)
from .addresses import anchor_of_term, name_of, page_of

_QUICK_TO_VERIFY = 2**14  # points
_TITLES = {
    "lower": "Lower bound",
    "upper": "Upper bound",
    "exact": "Exact",
    "reported": "Reported, not proved",
}
_TOPICS: dict[Evidence, str] = {  # where the guide explains an evidence, if not under its own name
    "replayed refutation": "refutation",
    "streamed refutation": "refutation",
    "exhaustive run": "reported",
    "solver's claim": "reported",
}


@dataclass(frozen=True)
class Line:
    """A figure as a row of a table."""

    label: str
    text: str
    topic: str  # an anchor in the guide, or ""


@dataclass(frozen=True)
class Step:
    """A reason, with links to the guide and to the cell that it is about."""

    reason: Reason
    topic: str
    link: str | None


def lines_of(figures: list[Figure]) -> list[Line]:
    """Return the figures that are for people."""
    return [Line(f.label, value_text(f.value), anchor_of_term(f.term)) for f in figures if f.label]


def arguments_of(described: Description, pages: Container[Key]) -> list[tuple[str, list[Step]]]:
    """Return the title and the steps of each bound."""

    def step(reason: Reason) -> Step:
        is_elsewhere = reason.cell in pages and reason.cell != described.cell
        topic = anchor_of_term(_TOPICS.get(reason.evidence, reason.evidence))
        return Step(reason, topic, page_of(reason.cell) if is_elsewhere else None)

    return [(_title(b, described.scope), [*map(step, b.reasons)]) for b in described.bounds]


def _title(bound: Bound, scope: str) -> str:
    among = f", for {scope}" if scope and bound.side == "upper" else ""
    return f"{_TITLES[bound.side]}{among}: {bound.reasons[-1].claim}"


def checks_of(
    record: Record, described: Description, suffixes: Container[str]
) -> Iterator[tuple[str, str]]:
    """Yield the commands that check a cell's claims, each with what it shows."""
    key = record.key
    source = next((name_of(key, end) for end in (".dnet", ".txt") if end in suffixes), None)
    if source and record.sign and key.n <= _QUICK_TO_VERIFY:
        yield "The sign", f"nnld verify {source} --signs --require {SIGN_WORDS[record.sign]}"
    if source and not record.sign:
        yield "The extremes of delta, and D*", f"nnld verify {source}"
    if ".dnet" in suffixes:
        yield "rho and t", f"nnld tvalue {source}"
    # A chain starts at a theorem, or at the stored cell that all the rest follows from.
    starts = [b.reasons[0] for b in described.bounds if b.reasons[0].evidence != "theorem"]
    deep = {r.cell for r in starts if r.evidence in KINDS[r.cell.kind].deep_evidence}
    for cell, place in {reason.cell: reason.place for reason in starts}.items():
        command = f"nnld catalog check --kind {cell.kind} --d {cell.d} --{cell.size_name} {cell.m}"
        what = "The record" if cell == key else f"The record {place}"
        yield what, f"{command} --deep" if cell in deep else command
