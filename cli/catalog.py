"""`nnld catalog`."""

from __future__ import annotations

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..catalogs import (
    RHO_LEGEND,
    Catalog,
    Kind,
    Objective,
    Record,
    Selector,
    Status,
    Style,
    best_array,
    fewest_points,
    fields_of,
    grid,
    is_fewest,
    json_schema,
    listing,
    read_document,
    results_page,
    select,
)
from ..common import CheckError, InputError, parse_sizes
from ..verify import Refutation
from ..verify import replay as replay_refutation
from .options import CatalogDir, Json, M, Nonsingular, TieBreak, Workers
from .output import note, print_json, progress
from .records import print_record, stored

app = typer.Typer(help="Query, check and merge the catalog of best results.", no_args_is_help=True)

OnlyKind = Annotated[Kind | None, Option(help="Only records of this kind.")]


@app.command()
def show(
    kind: Annotated[Kind, Argument(help="Arrays, nets, counts, or rules for the face bracket.")],
    m: M,
    d: Annotated[int | None, Option("--d", help="The dimension.")] = None,
    objective: TieBreak = "spectrum",
    nonsingular: Nonsingular = False,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Print the best known result of one cell, with its evidence."""
    store, is_stored = Catalog(catalog), True
    if kind == "count":
        if d not in (None, 2):
            raise InputError(f"counts are for d=2, not d={d}")
        record = stored(store.count(m), "count", m, 2)
    elif d is None:
        raise InputError("give the dimension with --d")
    elif kind == "perm":
        record, is_stored = best_array(store, m, d, objective)
    else:
        found = store.net(m, d, nonsingular=nonsingular) if kind == "nets" else store.rule(m, d)
        record = stored(found, kind.removesuffix("s"), m, d)
    print_record(record, as_json, stored=is_stored)
    if not is_stored:
        note(
            "note: this cell is not in the catalog; the array was built just now, with largest rho"
        )


@app.command("list")
def list_records(
    kind: OnlyKind = None,
    family: Annotated[Selector | None, Option(help="Arrays, or one family of nets.")] = None,
    objective: Annotated[Objective | None, Option(help="Arrays with this tie-break.")] = None,
    d: Annotated[str | None, Option("--d", metavar="SIZES", help="Such as 4 or 3..5.")] = None,
    m: Annotated[str | None, Option("--m", metavar="SIZES", help="Such as 8 or 1..12.")] = None,
    t: Annotated[str | None, Option("--t", metavar="SIZES", help="Such as 2 or 0..2.")] = None,
    min_rho: Annotated[int | None, Option(help="Only rho from this on.")] = None,
    is_open: Annotated[
        bool | None, Option("--open/--settled", help="Only open cells, or only settled ones.")
    ] = None,
    fewest: Annotated[
        bool, Option("--fewest", help="Of what passes, the fewest points in each dimension.")
    ] = False,
    as_grid: Annotated[
        bool, Option("--grid", help="An m-by-d grid of rho, for one family (by default any).")
    ] = False,
    style: Annotated[Style, Option("--format", help="The style of the table.")] = "text",
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """List records. For the fewest points with rho >= 6 in 4 dimensions:

    nnld catalog list --d 4 --min-rho 6 --fewest
    """
    store = Catalog(catalog)
    status: Status | None = None if is_open is None else "open" if is_open else "settled"
    if as_grid:
        if kind in ("count", "rule"):
            raise InputError(f"--grid shows rho, which a {kind} does not have")
        family = family or ("perm" if kind == "perm" or objective else "any")
        objective = objective or ("spectrum" if family == "perm" else None)
    records = select(
        store,
        kind=kind,
        family=family,
        objective=objective,
        d=None if d is None else parse_sizes("--d", d),
        m=None if m is None else parse_sizes("--m", m),
        t=None if t is None else parse_sizes("--t", t),
        min_rho=min_rho,
        status=status,
    )
    if fewest:
        records = fewest_points(records)
    if as_json:
        print_json({"records": [fields_of(record) for record in records]})
    else:
        sys.stdout.write((grid(records) if as_grid else listing(records)).render(style))
    if not records:
        note("note: no record passes these filters")
    elif as_grid and not as_json:
        note(RHO_LEGEND)
    if fewest and min_rho and family != "perm":
        _note_minimality(store, records, min_rho, family)


def _note_minimality(
    store: Catalog, records: list[Record], rho: int, family: Selector | None
) -> None:
    for d, m in sorted({(record.key.d, record.m) for record in records}):
        is_proved = is_fewest(store, d, m, rho, "nonsingular" if family == "nonsingular" else "any")
        claim = "no base-2 net of the family has fewer" if is_proved else "fewer are not ruled out"
        note(f"d={d}: 2^{m} = {2**m} points reach rho >= {rho}; {claim}")


@app.command()
def check(
    kind: OnlyKind = None,
    max_m: Annotated[int | None, Option(help="Skip larger records, which take longest.")] = None,
    workers: Workers = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Recompute everything that records state, and replay their refutations.

    With --catalog it checks that folder alone; without, yours and the shipped one.
    """
    if catalog and not catalog.exists():
        raise InputError(f"{catalog}: there is no such catalog folder")
    with progress("checking") as advance:
        outcome = Catalog(catalog, shipped=catalog is None).check(
            kind=kind, max_m=max_m, workers=workers, progress=advance
        )
    if as_json:
        print_json({"ok": not outcome.failures, **asdict(outcome)})
    else:
        print(
            f"{outcome.passed} records pass, {len(outcome.failures)} fail, "
            f"{outcome.skipped} skipped.\n{outcome.on_trust} of those that pass have a bound from "
            "an exhaustive run or a solver, which only a new search can confirm."
        )
    if outcome.failures:
        raise CheckError("\n".join(outcome.failures))


@app.command()
def merge(
    sources: Annotated[list[Path], Argument(help="Catalog folders to take from.")],
    workers: Workers = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Take what is better in other catalogs into yours, verifying each record that is taken."""
    store, changed = Catalog(catalog), []
    for source in sources:
        with progress(f"merging {source}") as advance:
            changed += store.merge(source, workers=workers, progress=advance)
    if as_json:
        print_json({"improved": [key._asdict() for key in sorted(set(changed))]})
    else:
        print(*sorted(set(changed)), f"{len(set(changed))} cells improved", sep="\n")


@app.command()
def replay(
    file: Annotated[Path, Argument(help="Written by nnld search refute.")], as_json: Json = False
) -> None:
    """Replay a refutation from a file."""
    proof: Refutation = read_document(file, Refutation, trusting=True)
    replay_refutation(proof)
    claim = {name: getattr(proof, name) for name in ("m", "d", "rho", "nonsingular")}
    if as_json:
        print_json({"ok": True, **claim})
    else:
        family = "nonsingular " * proof.nonsingular
        print(f"proved: no {family}NNLD base-2 net has m={proof.m}, d={proof.d}, rho={proof.rho}")


@app.command()
def report(catalog: CatalogDir = None) -> None:
    """Print the main tables as a Markdown page."""
    sys.stdout.write(results_page(Catalog(catalog)))


@app.command()
def schema() -> None:
    """Print the JSON Schema of a catalog file."""
    print(json.dumps(json_schema(), indent=1))
