"""`nnld catalog`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
import typer
from typer import Argument, Option

from ..catalogs import (
    KINDS,
    MAX_SET_D,
    MAX_STAR_D,
    RHO_LEGEND,
    Catalog,
    CheckReport,
    Key,
    Kind,
    Objective,
    Record,
    Selector,
    Status,
    Style,
    cell_key,
    fewest_points,
    fields_of,
    grid,
    is_fewest,
    json_schema,
    latex_of,
    listing,
    look_up,
    read_document,
    results_page,
    select,
    table_of,
)
from ..common import CheckError, InputError, counted, integer, parse_sizes
from ..verify import Certificate, Refutation, check_certificate
from ..verify import replay as replay_refutation
from .options import CatalogDir, Json, Nonsingular, OptionalSign, Workers, catalog_to_query
from .output import Result, note, note_idle, print_lines
from .progress import progress
from .records import result_of
from .wording import certificate_fields

app = typer.Typer(help="Query, check and merge the catalog of best results.", no_args_is_help=True)

OnlyKind = Annotated[Kind | None, Option(help="Only records of this kind.")]


@app.command()
def show(
    kind: Annotated[Kind, Argument(help="The kind of record.")],
    m: Annotated[int | None, Option("--m", help="The set has 2^m points.")] = None,
    n: Annotated[int | None, Option("--n", help="The points, for a kind of any size.")] = None,
    d: Annotated[int | None, Option("--d", help="The dimension.")] = None,
    objective: Annotated[
        Objective | None,
        Option(help="What is least among arrays of largest rho; by default the spectrum."),
    ] = None,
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
    key = cell_key(
        kind, m=m, n=n, d=d, base=base, objective=objective, nonsingular=nonsingular, sign=sign
    )
    with progress("looking up"):  # a record from elsewhere is verified when it is first needed
        found = look_up(catalog_to_query(catalog), key, thorough=base is not None)
    result = result_of(found)
    if style != "text" and as_json:
        note_idle("--format", "with --json")
    elif style != "text":
        text = latex_of(found) if style == "latex" else table_of(found).render(style)
        result = replace(result, lines=text.splitlines())
    result.print(as_json)


@app.command("list")
def list_records(
    kind: OnlyKind = None,
    family: Annotated[Selector | None, Option(help="Arrays, or one family of nets.")] = None,
    objective: Annotated[Objective | None, Option(help="Arrays with this tie-break.")] = None,
    sign: OptionalSign = None,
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
    store = catalog_to_query(catalog)
    status: Status | None = None
    if is_open is not None:
        status = "open" if is_open else "settled"
    if as_grid:
        if kind not in (None, "perm", "nets"):
            raise InputError(f"--grid shows rho, which a {KINDS[kind].noun} does not have")
        if sign is not None:
            raise InputError("--sign does not go with --grid, which shows the rho of nets")
        # A place in the grid has room for one record. Arrays of one size all have the same rho.
        if base is None:
            base = 2
        if family is None:
            wants_arrays = kind == "perm" or (kind is None and objective is not None)
            family = "perm" if wants_arrays else "any"
        if family == "perm" and objective is None:
            objective = "spectrum"
    with progress("looking up"):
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
            sign=sign,
        )
    if fewest:
        records = fewest_points(records)
    if as_json and style != "text":
        note_idle("--format", "with --json")
    if as_json and columns is not None:
        note_idle("--columns", "with --json")
    if as_json and as_grid:
        note_idle("--grid", "on the form of --json, which lists the records of the grid")
    lines = _table_lines(records, as_grid, columns, style)
    Result({"records": map(fields_of, records)}, lines).print(as_json)
    if not records:
        note("note: no record passes these filters; show also answers some cells that have none")
    elif as_grid and not as_json:
        note(RHO_LEGEND)
    if fewest and min_rho and family != "perm":
        _note_minimality(store, records, min_rho, family)


def _table_lines(
    records: list[Record], as_grid: bool, columns: str | None, style: Style
) -> Iterator[str]:
    names = None if columns is None else [name.strip() for name in columns.split(",")]
    table = grid(records) if as_grid else listing(records, names)
    yield from (table.with_columns(names) if names else table).render(style).splitlines()


def _note_minimality(
    store: Catalog, records: list[Record], rho: int, family: Selector | None
) -> None:
    family = "nonsingular" if family == "nonsingular" else "any"
    sizes = {(record.key.d, record.key.m) for record in records if record.key.base == 2}
    for d, m in sorted(sizes):
        claim = "fewer are not ruled out"
        if is_fewest(store, d, m, rho, family):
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
    store = _folder_alone(catalog) if catalog else Catalog()
    with progress("checking") as meter:
        outcome = store.check(
            kind=kind,
            max_m=max_m,
            d=d,
            m=m,
            n=n,
            workers=workers,
            progress=meter.advance,
            prover=prover,
        )
    Result({"ok": not outcome.failures, **asdict(outcome)}, _check_lines(outcome)).print(as_json)
    if outcome.failures:
        raise CheckError("\n".join(outcome.failures))


def _check_lines(outcome: CheckReport) -> Iterator[str]:
    passed = "1 record passes" if outcome.passed == 1 else f"{outcome.passed} records pass"
    yield f"{passed}, {len(outcome.failures)} fail, {outcome.skipped} skipped."
    if outcome.on_trust:
        yield (
            f"{outcome.on_trust} of those that pass have a bound from a long run or a solver, "
            "which this check did not repeat."
        )
    for claim in outcome.streamed:
        yield f"proved by a streamed refutation: {claim}"


def _folder_alone(folder: Path) -> Catalog:
    if not folder.exists():
        raise InputError(f"{folder}: there is no such catalog folder")
    return Catalog(folder, shipped=False)


@app.command()
def prune(catalog: CatalogDir = None, as_json: Json = False) -> None:
    """Remove beaten bounds, and what follows from other cells."""
    store = _folder_alone(Catalog(catalog).folder)
    with progress("pruning"):
        changed = store.prune()
    _changes(changed, "pruned").print(as_json)


def _changes(cells: list[Key], how: str) -> Result:
    lines = [*map(str, cells), f"{counted(len(cells), 'cell')} {how}"]
    return Result({how: [key.fields for key in cells]}, lines)


@app.command()
def merge(
    sources: Annotated[list[Path], Argument(help="Catalog folders to take from.")],
    workers: Workers = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Verify and take what is better in other catalogs."""
    store = Catalog(catalog)
    changed: set[Key] = set()
    for source in sources:
        with progress(f"merging {source}") as meter:
            changed.update(store.merge(source, workers=workers, progress=meter.advance))
    _changes(sorted(changed), "improved").print(as_json)


@app.command()
def replay(
    file: Annotated[Path, Argument(help="Written by nnld search refute or bound.")],
    as_json: Json = False,
) -> None:
    """Check a refutation or a rank certificate from a file."""
    proof = _read_proof(file)
    read_as = "a refutation" if isinstance(proof, Refutation) else "a rank certificate"
    if as_json:
        note(f"read as {read_as}")
    else:
        print_lines([f"read as {read_as}"])
    with progress("replaying"):
        if isinstance(proof, Refutation):
            replay_refutation(proof)
            fields = proof.claim._asdict()
        else:
            check_certificate(proof)
            fields = certificate_fields(proof)
    Result({"ok": True, **fields, "read_as": read_as}, [f"proved: {proof.claim}"]).print(as_json)


def _read_proof(file: Path) -> Refutation | Certificate:
    # The digest is ignored: a proof is checked whole, whoever wrote it.
    sources = "proofs come from nnld search refute -o and nnld search bound -o"
    try:
        content = read_document(file, dict[str, Any], trusting=True)
        if "kind" in content:
            raise InputError(f"{file}: is a record, for nnld catalog check; {sources}")
        if content.keys() & {"submodular", "monotone", "lemma"}:
            return msgspec.convert(content, Certificate)
        return msgspec.convert(content, Refutation)
    except (InputError, msgspec.ValidationError) as error:
        # A file that is missing, or of a newer format, has a message of its own.
        fault = error if isinstance(error, msgspec.ValidationError) else error.__context__
        if not isinstance(fault, InputError | msgspec.ValidationError):
            raise
        raise InputError(f"{file}: is no proof, or a damaged one ({fault}); {sources}") from None


@app.command()
def report(catalog: CatalogDir = None) -> None:
    """Print the main tables as a Markdown page."""
    with progress("looking up"):
        page = results_page(catalog_to_query(catalog))
    print_lines(page.splitlines())


@app.command()
def site(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="A folder of its own.")],
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Write the catalog as a static site, to open in a browser."""
    from ..web import write_site

    with progress("writing the site") as meter:
        index = write_site(output, catalog_to_query(catalog), progress=meter.advance)
    Result({"index": str(index)}, [f"written; open {index.resolve().as_uri()}"]).print(as_json)


@app.command()
def plot(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Such as bias.png.")],
    d: Annotated[str, Option("--d", metavar="SIZES", help="A panel for each.")] = "3,4",
    kind: Annotated[
        Literal["sets", "star"], Option(help="sets: the bias; star: n D*, beside Sobol' points.")
    ] = "sets",
    catalog: CatalogDir = None,
) -> None:
    """Draw the bias or the D* of the catalog's sets against n."""
    from . import plots

    plots.check_target(output)
    most = MAX_SET_D if kind == "sets" else MAX_STAR_D
    dimensions = [integer("--d", size, most=most) for size in parse_sizes("--d", d)]
    store = catalog_to_query(catalog)
    with progress("drawing"):
        plots.draw_catalog(output, kind, dimensions, store)
    for size in sorted(set(dimensions) - {key.d for key in store.cells(kind)}):
        note(f"note: the catalog has no sets for d={size}; nnld search {kind} finds some")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a catalog file."""
    print_lines(json.dumps(json_schema(), indent=1).splitlines())
