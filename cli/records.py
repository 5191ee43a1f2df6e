"""Printing a record, for the commands that search and those that look up."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ..catalogs import ArrayRecord, Catalog, Checked, CountRecord, NetRecord, Record, fields_of
from ..common import InputError, printable
from .output import note, print_fields, print_json


def print_record(record: Record, as_json: bool, **changes: Any) -> None:
    """Print a record; `changes` add to its fields or replace them."""
    fields = fields_of(record) | changes
    if as_json:
        print_json(fields)
        return
    rows: list[tuple[str, object]] = [("cell", record.key)]
    if isinstance(record, CountRecord):
        rows += [("total", record.total), ("permutations", record.permutation)]
        rows += [("others", record.total - record.permutation)]
    elif isinstance(record, ArrayRecord | NetRecord):
        rows += _array_rows(record) if isinstance(record, ArrayRecord) else _net_rows(record)
        rows += [("rho", record.rho), ("t", fields["t"]), ("rho at most", fields["rho_upper"])]
        for label, value in (("bias", record.bias), ("D*", record.star_discrepancy)):
            rows.append((label, "not computed" if value is None else Fraction(value)))
        rows.append(("optimal", "yes" if fields["optimal"] else "not proved best"))
    else:
        rows += [("rule", record.rule), ("score", record.score)]
        for axes, (low, high) in record.extremes.items():
            span = f"{float(low * 2**record.m):.4f} to {float(high * 2**record.m):.4f}"
            rows.append((f"n delta on {','.join(str(j + 1) for j in axes)}", span))
    evidence = [f"{claim}: {kind or 'none'}" for claim, kind in fields["evidence"].items()]
    print_fields(
        [*rows, ("evidence", "\n".join(evidence)), ("made by", printable(record.origin.command))]
    )


def _array_rows(record: ArrayRecord) -> list[tuple[str, object]]:
    terms = " ".join(f"A{w}={count}" for w, count in record.spectrum.items())
    return [("array", record.array), ("spectrum", terms or "empty")]


def _net_rows(record: NetRecord) -> list[tuple[str, object]]:
    beside = "\n".join("  ".join(rows) for rows in zip(*record.matrices, strict=True))
    return [("matrices", beside), ("permutation rho", record.permutation_rho)]


def stored(record: Any, what: str, m: int, d: int) -> Any:
    """Return a record of the catalog, or say that there is none."""
    if record is None:
        raise InputError(f"the catalog has no {what} for m={m}, d={d}; see nnld catalog list")
    return record


def store(catalog: Catalog, record: Record | Checked, workers: int | None = None) -> None:
    """Add a result to the user's catalog, and say what became of it."""
    path = catalog.folder / (record.record if isinstance(record, Checked) else record).key.path
    is_new = catalog.add(record, workers=workers)
    note(f"verified, and recorded in {path}" if is_new else f"{path} is as good already")
