"""Printing a record, for the commands that search and those that look up."""

from __future__ import annotations

from fractions import Fraction
from typing import Annotated, Any, TypeVar

import typer

from ..catalogs import (
    SIGN_NAMES,
    ArrayRecord,
    BestSet,
    Catalog,
    CountRecord,
    NetRecord,
    Record,
    RuleRecord,
    digest_of_record,
    fields_of,
    is_improvement,
)
from ..common import InputError, printable
from .numbers import Wording, decimal_text
from .output import note, print_fields, print_json

R = TypeVar("R", bound=Record)
Line = tuple[str, object]

Base = Annotated[int, typer.Option("--base", metavar="B", help="The base of the bias and of D*.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Do not start from the catalog's record.")]

_OPTIMAL = {"proved": "yes", "reported": "reported, not proved", "open": "not proved best"}


def print_record(record: Record, as_json: bool, **changes: Any) -> None:
    """Print a record; `changes` add to its fields or replace them."""
    fields = fields_of(record) | changes
    if as_json:
        print_json(fields)
        return
    lines: list[Line] = [("cell", record.key)]
    if isinstance(record, CountRecord):
        lines += [("total", record.total), ("permutations", record.permutation)]
        lines += [("others", record.total - record.permutation)]
    elif isinstance(record, ArrayRecord | NetRecord):
        lines += _array_lines(record) if isinstance(record, ArrayRecord) else _net_lines(record)
        lines += [("rho", record.rho), ("t", fields["t"]), ("rho at most", fields["rho_upper"])]
        if fields.get("rho_reported"):
            lines.append(("reported", f"rho at most {fields['rho_reported']}, not proved"))
        in_base = f" in base {fields['base']}" if fields.get("base", 2) != 2 else ""
        for label, value in (("bias", record.bias), ("D*", record.star_discrepancy)):
            lines.append((label + in_base, "not computed" if value is None else Fraction(value)))
        verdict = _OPTIMAL[fields["optimality"]]
        if isinstance(record, NetRecord) and record.optimal:
            verdict += ", among digital nets in base 2"
        lines.append(("optimal", verdict))
        reasons = fields.get("reasons", {}).items()
        lines += [(f"{side} bound", "\n".join(chain)) for side, chain in reasons if chain]
    elif isinstance(record, RuleRecord):
        lines += [("rule", record.rule), ("score", record.score)]
        if record.nudged:
            lines.append(("score, nudged", record.best_score))
        for axes, (low, high) in record.extremes.items():
            span = f"{float(low * 2**record.m):.4f} to {float(high * 2**record.m):.4f}"
            lines.append((f"n delta on {','.join(str(j + 1) for j in axes)}", span))
    evidence = [f"{claim}: {kind or 'none'}" for claim, kind in fields["evidence"].items()]
    print_fields(
        [*lines, ("evidence", "\n".join(evidence)), ("made by", printable(record.origin.command))]
    )


def print_set(found: BestSet, record: Record | None, as_json: bool, **more: Any) -> None:
    """Print a one-sided set; `record` is that of its `cell`, if it has one."""
    star, score = found.star_discrepancy, abs(found.bias) * found.n
    if as_json:
        size = {"kind": "sets", "m": found.m, "n": found.n, "d": found.d, "sign": found.sign}
        figures = {"bias": found.bias, "star_discrepancy": star, "score": score}
        source = {"description": found.description, "cell": record and record.key._asdict()}
        print_json(size | figures | source | {"digest": record and digest_of_record(record)} | more)
        return
    words = Wording()
    lines: list[Line] = [
        ("points", f"{found.n} in dimension {found.d}, {SIGN_NAMES[found.sign]}"),
        ("made of", found.description),
        ("bias", words.value(found.bias)),
        ("n |bias|", decimal_text(score)),
        ("D*", "not computed" if star is None else words.value(star)),
        ("optimal", "yes" if found.d == 1 else "not proved best"),
    ]
    if record:
        lines += [("cell", record.key), ("made by", printable(record.origin.command))]
    print_fields(lines)


def _array_lines(record: ArrayRecord) -> list[Line]:
    terms = " ".join(f"A{w}={count}" for w, count in record.spectrum.items())
    return [("array", record.array), ("spectrum", terms or "empty")]


def _net_lines(record: NetRecord) -> list[Line]:
    beside = "\n".join("  ".join(rows) for rows in zip(*record.matrices, strict=True))
    return [
        ("matrices", beside),
        ("distinct points", f"{record.distinct_points} of {2**record.m}"),
        ("permutation rho", record.permutation_rho),
    ]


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
    else:
        note("no improvement on the catalog")
    if isinstance(record, NetRecord) and record.reasons and record == before:
        note("not recorded: it follows from other cells")
        return
    add_and_say(catalog, record, workers)


def add_and_say(catalog: Catalog, record: Record, workers: int | None) -> None:
    """Add a result to the user's folder, and say whether that changed its file."""
    path, is_new = catalog.folder / record.key.path, catalog.add(record, workers=workers)
    note(f"verified, and recorded in {path}" if is_new else f"{path} is as good already")
