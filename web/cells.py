"""What the page of a cell has: its bounds with their reasons, its downloads and its checks."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass

from ..catalogs import (
    DEEP_EVIDENCE,
    KINDS,
    SIGN_WORDS,
    Bound,
    Description,
    Evidence,
    Figure,
    Key,
    Reason,
    Record,
    latex_of,
    value_text,
)
from ..pointsets import PointSet, format_json, render
from .addresses import anchor_of_term, name_of, page_of

_QUICK_TO_VERIFY = 2**14  # points
_SHORT = 2**14  # bytes
_FEW_POINTS = 2**10
_FEW_STORED_POINTS = 2**14  # where the record lists them: they have no shorter form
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
class LinkedReason:
    """A reason, with links to the guide and to the cell that it is about."""

    reason: Reason
    topic: str
    link: str | None


def lines_of(figures: list[Figure]) -> list[Line]:
    """Return the figures that are for people."""
    return [Line(f.label, value_text(f.value), anchor_of_term(f.term)) for f in figures if f.label]


def arguments_of(
    described: Description, pages: Container[Key]
) -> list[tuple[str, list[LinkedReason]]]:
    """Return the title and the steps of each bound."""

    def step(reason: Reason) -> LinkedReason:
        is_elsewhere = reason.cell in pages and reason.cell != described.cell
        topic = anchor_of_term(_TOPICS.get(reason.evidence, reason.evidence))
        return LinkedReason(reason, topic, page_of(reason.cell) if is_elsewhere else None)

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
    deep = {r.cell for r in starts if r.cell.kind == "nets" and r.evidence in DEEP_EVIDENCE}
    for cell, place in {reason.cell: reason.place for reason in starts}.items():
        command = f"nnld catalog check --kind {cell.kind} --d {cell.d} --{cell.size_name} {cell.m}"
        what = "The record" if cell == key else f"The record {place}"
        yield what, f"{command} --deep" if cell in deep else command


@dataclass(frozen=True)
class Download:
    """A file, and the words of its link."""

    name: str
    label: str
    content: bytes

    @property
    def short_text(self) -> str | None:
        """The content, if it is short enough to be in the page too; downloads.js says why."""
        return self.content.decode() if len(self.content) <= _SHORT else None


def downloads_of(record: Record, described: Description) -> dict[str, Download]:
    """Return the files of a cell, by their suffix."""
    kind = KINDS[record.key.kind]
    files = {}
    bulk = kind.bulk(record)
    if described.net is not None:
        files[".dnet"] = "Generator matrices (dnet)", render(described.net, "dnet").content
    is_few = record.key.n <= (_FEW_STORED_POINTS if bulk else _FEW_POINTS)
    points = kind.points(record) if is_few else None
    if points is not None:
        files[".txt"] = "Exact points", _exact_text(points)
    files[".json"] = "JSON", format_json(described.fields | bulk).encode()
    files[".tex"] = "LaTeX", latex_of(described).encode()
    return {suffix: Download(name_of(record.key, suffix), *file) for suffix, file in files.items()}


def _exact_text(points: PointSet) -> bytes:
    """Return decimals, which more programs read, unless the writer has had to round them."""
    decimals = render(points, "decimals")
    return render(points, "fractions").content if decimals.notes else decimals.content
