"""`nnld catalog`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..catalogs import (
    MAX_ARRAY_BASE,
    RHO_LEGEND,
    VIEWS,
    Catalog,
    Key,
    Kind,
    Objective,
    Record,
    Selector,
    Status,
    Style,
    fewest_points,
    fields_of,
    grid,
    is_fewest,
    latex_of,
    listing,
    look_up,
    select,
    table_of,
)
from ..common import CheckError, InputError, counted, integer, parse_sizes
from . import publishing, replay
from .options import CatalogDir, Json, Nonsingular, OptionalSign, TieBreak, Workers
from .output import note, print_json, progress
from .records import print_description

app = typer.Typer(help="Query, check and merge the catalog of best results.", no_args_is_help=True)

OnlyKind = Annotated[Kind | None, Option(help="Only records of this kind.")]


@app.command()
def show(
    kind: Annotated[Kind, Argument(help="The kind of record.")],
    m: Annotated[int | None, Option("--m", help="The set has 2^m points.")] = None,
    n: Annotated[int | None, Option("--n", help="The points, for a kind of any size.")] = None,
    d: Annotated[int | None, Option("--d", help="The dimension.")] = None,
    objective: TieBreak = "spectrum",
    base: Annotated[
        int | None, Option(metavar="B", help="Give the bias and D* of an array in this base.")
    ] = None,
    nonsingular: Nonsingular = False,
    sign: OptionalSign = None,
    style: Annotated[
        Style, Option("--format", help="LaTeX has the array or the matrices too.")
    ] = "text",
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Print the best known result of one cell, with its evidence."""
    family = "nonsingular" if nonsingular else "any"
    variants = {"objective": objective, "family": family, "sign": sign}
    key = _cell(kind, d, {"m": m, "n": n}, variants, 2 if base is None else base)
    found = look_up(Catalog(catalog), key, thorough=base is not None)
    if as_json or style == "text":
        print_description(found, as_json)
    else:
        sys.stdout.write(latex_of(found) if style == "latex" else table_of(found).render(style))
    for remark in found.notes:
        note(f"note: {remark}")


def _cell(
    kind: Kind,
    d: int | None,
    sizes: Mapping[str, int | None],
    variants: Mapping[str, str | None],
    base: int,
) -> Key:
    """Return the cell that the flags name, or say which flag is missing or out of place."""
    view, size_name = VIEWS[kind], Key(kind, 1, 1).size_name
    size, variant = sizes[size_name], variants.get(view.variant_name, "")
    d = view.only_d if d is None else d
    if d is None:
        raise InputError("give the dimension with --d")
    if view.only_d not in (None, d):
        raise InputError(f"every {view.noun} is for d={view.only_d}, not d={d}")
    if size is None or None not in sizes.values():
        raise InputError(f"give the size with --{size_name} alone")
    if base != 2 and not view.serves_any_base:
        raise InputError(f"only permutation arrays serve base {base}; a {view.noun} is in base 2")
    if variant is None:
        raise InputError("give the sign with --sign nnld or --sign closed-npld")
    if variants["sign"] and view.variant_name != "sign":
        raise InputError(f"--sign does not apply to the kind {kind}")
    base = integer("base", base, least=2, most=MAX_ARRAY_BASE)
    return Key(kind, d, integer(size_name, size), variant, base=base)


@app.command("list")
def list_records(
    kind: OnlyKind = None,
    family: Annotated[Selector | None, Option(help="Arrays, or one family of nets.")] = None,
    objective: Annotated[Objective | None, Option(help="Arrays with this tie-break.")] = None,
    d: Annotated[str | None, Option("--d", metavar="SIZES", help="Such as 4 or 3..5.")] = None,
    m: Annotated[str | None, Option("--m", metavar="SIZES", help="Such as 8 or 1..12.")] = None,
    n: Annotated[str | None, Option("--n", metavar="SIZES", help="Numbers of points.")] = None,
    base: Annotated[int | None, Option(metavar="B", help="Only records for this base.")] = None,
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
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="Only these columns, such as m,rho,bias.")
    ] = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """List the records that pass some filters.

    For the fewest points with rho >= 6 in 4 dimensions:

    nnld catalog list --d 4 --min-rho 6 --fewest
    """
    store = Catalog(catalog)
    status: Status | None = None if is_open is None else "open" if is_open else "settled"
    if as_grid:
        if kind not in (None, "perm", "nets"):
            raise InputError(f"--grid shows rho, which a {VIEWS[kind].noun} does not have")
        base = base or 2  # arrays for other bases have the same rho
        family = family or ("perm" if kind == "perm" or objective else "any")
        objective = objective or ("spectrum" if family == "perm" else None)
    records = select(
        store,
        kind=kind,
        family=family,
        objective=objective,
        d=None if d is None else parse_sizes("--d", d),
        m=None if m is None else parse_sizes("--m", m),
        n=None if n is None else parse_sizes("--n", n),
        base=base,
        t=None if t is None else parse_sizes("--t", t),
        min_rho=min_rho,
        status=status,
    )
    if fewest:
        records = fewest_points(records)
    if as_json:
        print_json({"records": [fields_of(record) for record in records]})
    else:
        names = None if columns is None else [name.strip() for name in columns.split(",")]
        table = grid(records) if as_grid else listing(records, names)
        sys.stdout.write((table.with_columns(names) if names else table).render(style))
    if not records:
        note("note: no record passes these filters")
    elif as_grid and not as_json:
        note(RHO_LEGEND)
    if fewest and min_rho and family != "perm":
        _note_minimality(store, records, min_rho, family)


def _note_minimality(
    store: Catalog, records: list[Record], rho: int, family: Selector | None
) -> None:
    for d, m in sorted({(record.key.d, record.key.m) for record in records}):
        is_proved = is_fewest(store, d, m, rho, "nonsingular" if family == "nonsingular" else "any")
        claim = "fewer are not ruled out"
        if is_proved:
            claim = "no NNLD digital net of the family in base 2 has fewer"
        note(f"d={d}: 2^{m} = {2**m} points reach rho >= {rho}; {claim}")


@app.command()
def check(
    kind: OnlyKind = None,
    max_m: Annotated[int | None, Option(help="Skip larger records, which take longest.")] = None,
    d: Annotated[int | None, Option("--d", help="Only records of this dimension.")] = None,
    m: Annotated[int | None, Option("--m", help="Only records of 2^m points.")] = None,
    n: Annotated[int | None, Option("--n", help="Only records of n points.")] = None,
    deep: Annotated[
        bool, Option("--deep", help="Also write and replay the refutations too large to store.")
    ] = False,
    workers: Workers = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Recompute all that records state, and replay their proofs.

    With --catalog it checks that folder alone; without, yours and the shipped one.
    """
    prover = None
    if deep:
        from ..search import refutation_steps

        prover = refutation_steps
    with progress("checking") as advance:
        outcome = (_folder_alone(catalog) if catalog else Catalog()).check(
            kind=kind, max_m=max_m, d=d, m=m, n=n, workers=workers, progress=advance, prover=prover
        )
    if as_json:
        print_json({"ok": not outcome.failures, **asdict(outcome)})
    else:
        passed = "1 record passes" if outcome.passed == 1 else f"{outcome.passed} records pass"
        print(f"{passed}, {len(outcome.failures)} fail, {outcome.skipped} skipped.")
        if outcome.on_trust:
            print(
                f"{outcome.on_trust} of those that pass have a bound from a long run or a solver, "
                "which this check did not repeat."
            )
        for claim in outcome.streamed:
            print(f"proved by a streamed refutation: {claim}")
    if outcome.failures:
        raise CheckError("\n".join(outcome.failures))


def _folder_alone(folder: Path) -> Catalog:
    if not folder.exists():
        raise InputError(f"{folder}: there is no such catalog folder")
    return Catalog(folder, shipped=False)


@app.command()
def prune(catalog: CatalogDir = None, as_json: Json = False) -> None:
    """Remove beaten bounds, and what follows from other cells."""
    changed = _folder_alone(Catalog(catalog).folder).prune()
    if as_json:
        print_json({"pruned": [key.fields for key in changed]})
    else:
        print(*changed, f"{counted(len(changed), 'cell')} pruned", sep="\n")


@app.command()
def merge(
    sources: Annotated[list[Path], Argument(help="Catalog folders to take from.")],
    workers: Workers = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Verify and take what is better in other catalogs."""
    store, changed = Catalog(catalog), []
    for source in sources:
        with progress(f"merging {source}") as advance:
            changed += store.merge(source, workers=workers, progress=advance)
    if as_json:
        print_json({"improved": [key.fields for key in sorted(set(changed))]})
    else:
        print(*sorted(set(changed)), f"{counted(len(set(changed)), 'cell')} improved", sep="\n")


app.add_typer(replay.app)
app.add_typer(publishing.app)
