"""How a record is printed, and how every search ends: print, compare with the catalog, store."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..catalogs import KINDS, Catalog, Description, Record, is_improvement, value_text
from ..common import UndecidedError, printable
from .output import Result, labelled, note
from .progress import Meter, progress

_SIDES = {"lower": "lower bound", "upper": "upper bound", "reported": "reported bound"}

MATCH = "this matches the best known result"


def result_of(described: Description) -> Result:
    """Return what is printed of a cell."""
    return Result(described.fields, labelled(_rows(described)), described.notes)


def _rows(described: Description) -> Iterator[tuple[str, object]]:
    if described.cell:
        is_own = described.fields.get("kind") in (None, described.cell.kind)
        yield "cell" if is_own else "taken from", described.cell  # as the best set may be a net
    if described.array is not None:
        yield "array", described.array
    elif described.net is not None:
        rows = described.net.matrices.transpose(1, 0, 2).tolist()
        beside = ("  ".join("".join(map(str, part)) for part in row) for row in rows)
        yield "matrices", "\n".join(beside)
    for figure in described.figures:
        if figure.label:
            yield figure.label, value_text(figure.value)
    if described.optimality != "open" and described.scope:
        yield "optimality", f"{described.optimality}, among {described.scope}"
    else:
        yield "optimality", described.optimality
    for bound in described.bounds:
        yield _SIDES.get(bound.side, bound.side), "\n".join(map(str, bound.reasons))
    if described.origin:
        yield "made by", printable(described.origin.command)
    for step in described.account:
        yield step.label, step.value


@contextmanager
def searching(task: str) -> Iterator[Meter]:
    """Show the progress of a search, and say so if it is stopped before it has a result.

    A search that has a best result so far returns that instead, and ends like any other.
    """
    try:
        with progress(task) as meter:
            yield meter
    except KeyboardInterrupt:
        note("stopped before there was a result; nothing is recorded")
        raise
    except UndecidedError as error:
        raise UndecidedError(f"{error}; nothing is recorded") from None


@dataclass(frozen=True)
class Comparison:
    """How a result stands against the catalog, and the record to store, if any."""

    words: str
    record: Record | None = None
    improved: bool = False
    start: Record | None = None
    """The record that the search set out from, to be kept so that it can be repeated."""


def compare(before: Record | None, record: Record) -> Comparison:
    """Compare a record with the best that was known of its cell."""
    if before is None:
        return Comparison("new to the catalog", record, improved=True)
    if is_improvement(before, record):
        words = f"improved on the catalog, which had {before.standing}"
        return Comparison(words, record, improved=True)
    if record == before and not KINDS[record.key.kind].is_stored(record):
        return Comparison(f"{MATCH}, which follows from other cells")
    rank = KINDS[record.key.kind].rank
    if is_improvement(record, before) and rank(before) != rank(record):
        return Comparison(f"short of the best known result: {before.standing}", record)
    return Comparison(MATCH, record)


def end_search(
    result: Result,
    comparison: Comparison,
    catalog: Catalog,
    as_json: bool,
    workers: int | None = None,
) -> None:
    """Print a result and how it compares, and store its record in the user's folder."""
    try:
        # This comes first, so that a full disk does not cost the result.
        result.with_fields(improved=comparison.improved).print(as_json)
    finally:  # nor does a reader that has gone, as with "| head"
        note(comparison.words)
        if comparison.record is not None:
            store(catalog, comparison.record, comparison.start, workers)


def store(
    catalog: Catalog, record: Record, start: Record | None = None, workers: int | None = None
) -> None:
    """Add a record to the user's folder, and say whether that changed its file."""
    if start is not None:
        from ..search import keep_start

        keep_start(catalog, start)
    try:
        with progress("verifying the record"):
            is_new = catalog.add(record, workers=workers)
    except KeyboardInterrupt:
        note("stopped while the result was verified for the catalog; it may not be recorded")
        raise
    path = catalog.folder / record.key.path
    note(f"a verified copy is saved as {path}" if is_new else f"{path} is as good already")
