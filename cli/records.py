"""Printing a result and recording it, for the commands that search and those that look up."""

from __future__ import annotations

from typing import Annotated, Any, TypeVar

import typer

from ..catalogs import (
    KINDS,
    VIEWS,
    BestSet,
    Catalog,
    Description,
    Record,
    describe,
    describe_set,
    is_improvement,
    value_text,
)
from ..common import InputError, printable
from .output import note, print_fields, print_json

R = TypeVar("R", bound=Record)

Base = Annotated[int, typer.Option("--base", metavar="B", help="The base of the bias and of D*.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Do not start from the catalog's record.")]

_OPTIMAL = {"proved": "yes", "reported": "reported, not proved", "open": "not proved best"}
_SIDES = {"lower": "lower bound", "upper": "upper bound", "reported": "reported bound"}


def print_record(record: Record, as_json: bool, **changes: Any) -> None:
    """Print a record; `changes` add to its fields or replace them."""
    print_description(describe(record).with_fields(**changes), as_json)


def print_set(found: BestSet, record: Record | None, as_json: bool, **more: Any) -> None:
    """Print a one-sided set; `record` is that of its `cell`, if it has one."""
    print_description(describe_set(found, record).with_fields(**more), as_json)


def print_description(described: Description, as_json: bool) -> None:
    """Print a result as JSON, or as labels and values."""
    if as_json:
        print_json(described.fields)
        return
    lines: list[tuple[str, object]] = [("cell", described.cell)] if described.cell else []
    if described.array is not None:
        lines.append(("array", described.array))
    elif described.net is not None:
        rows = described.net.matrices.transpose(1, 0, 2).tolist()
        beside = ("  ".join("".join(map(str, part)) for part in row) for row in rows)
        lines.append(("matrices", "\n".join(beside)))
    lines += [(f.label, value_text(f.value)) for f in described.figures if f.label]
    verdict = _OPTIMAL[described.optimality]
    if described.optimality == "proved" and described.scope:
        verdict += f", among {described.scope}"
    lines.append(("optimal", verdict))
    for bound in described.bounds:
        lines.append((_SIDES.get(bound.side, bound.side), "\n".join(map(str, bound.reasons))))
    if described.origin:
        lines.append(("made by", printable(described.origin.command)))
    print_fields([*lines, *((step.label, step.value) for step in described.account)])


def stored(record: R | None, what: str, m: int, d: int) -> R:
    """Return a record of the catalog, or say that there is none."""
    if record is None:
        raise InputError(f"the catalog has no {what} for m={m}, d={d}; see nnld catalog list")
    return record


def store(
    catalog: Catalog, before: Record | None, record: Record, workers: int | None = None
) -> None:
    """Add a result to the user's folder, and say how it compares with what was known before."""
    if before is None:
        note("new to the catalog")
    elif is_improvement(before, record):
        note(f"improved on the catalog, which had {before.standing}")
    elif VIEWS[record.key.kind].is_stored(record) or record != before:
        note(_comparison(before, record))
    else:
        note("this matches the best known result, which follows from other cells")
        return
    add_and_say(catalog, record, workers)


def _comparison(best: Record, record: Record) -> str:
    rank = KINDS[record.key.kind].rank
    if is_improvement(record, best) and rank(best) != rank(record):
        return f"short of the best known result: {best.standing}"
    return "this matches the best known result"


def add_and_say(catalog: Catalog, record: Record, workers: int | None) -> None:
    """Add a result to the user's folder, and say whether that changed its file."""
    path, is_new = catalog.folder / record.key.path, catalog.add(record, workers=workers)
    note(f"a verified copy is saved as {path}" if is_new else f"{path} is as good already")
