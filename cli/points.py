"""`nnld points` and `nnld convert`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from .. import pointsets
from ..catalogs import (
    ArrayRecord,
    BestSet,
    Catalog,
    NetRecord,
    Objective,
    Sign,
    StarRecord,
    best_array,
    best_npld_product,
    best_set,
)
from ..common import InputError, brief, located
from ..pointsets import (
    Endpoints,
    Lattice,
    Ordering,
    Output,
    PermutationArray,
    PointSet,
    Rule,
    Source,
    as_net_or_points,
    parse_natural,
)
from .files import Destination, File, FileCommand, Reader, read_noting, reading
from .options import CatalogDir, Nonsingular, OptionalSign, with_group
from .output import note
from .records import stored

app = typer.Typer()

Construction = Literal[
    "hammersley", "shifted-hammersley", "perm", "rotation", "nets", "sobol", "lattice",
    "power-lattice", "diagonal", "grid", "product", "rule", "sets", "star", "npld-product",
]  # fmt: skip


def _hammersley(m: int, base: int = 2) -> PermutationArray:
    return PermutationArray(row[::-1] for row in pointsets.hammersley_array(m).rows)


def _perm(
    m: int, d: int, base: int = 2, objective: Objective = "spectrum", catalog: Path | None = None
) -> ArrayRecord:
    record, is_stored = best_array(Catalog(catalog), m, d, objective)
    if not (is_stored or record.optimal):
        note("note: this size is not in the catalog; the array has largest rho, with no tie-break")
    return record


def _rotation(m: int, d: int, base: int = 2, ordering: Ordering = "preferred") -> PermutationArray:
    if d < 1 or m % d:
        raise InputError(f"the paper's array needs d to divide m, not m={m} and d={d}")
    return pointsets.rotation_array(m // d, d, ordering=ordering)


def _nets(m: int, d: int, nonsingular: bool = False, catalog: Path | None = None) -> NetRecord:
    return stored(Catalog(catalog).net(m, d, nonsingular=nonsingular), "net", m, d)


def _rule(m: int, d: int, nudged: bool = False, catalog: Path | None = None) -> Rule | PointSet:
    record = stored(Catalog(catalog).rule(m, d), "rule", m, d)
    return record.best_points() if nudged else record.rule


def _sets(m: int, d: int, sign: Sign, catalog: Path | None = None) -> BestSet:
    return best_set(Catalog(catalog), m, d, sign)


def _star(n: int, d: int, catalog: Path | None = None) -> StarRecord:
    record = Catalog(catalog).star(n, d)
    if record is None:
        way = f"nnld search star --n {n} --d {d} finds one"
        raise InputError(f"the catalog has no set of small D* for n={n}, d={d}; {way}")
    return record


def _lattice(n: int, generator: str) -> Lattice:
    with located(f"--generator {brief(generator)}"):
        vector = [parse_natural(part.strip()) for part in generator.split(",")]
    return Lattice(vector, n)


def _product(files: list[Source]) -> PointSet:
    return pointsets.cartesian_product(*files)


def _first(n: int, value: Any, base: int | None) -> PointSet:
    """Return the first points of a construction, which need not have its sign."""
    whole, _ = as_net_or_points(value, base)
    if n > whole.n:
        raise InputError(f"--n asks for {n} points, but there are only {whole.n}")
    return whole.head(n)


_BUILDERS: dict[Construction, Callable[..., Any]] = {
    "hammersley": _hammersley,
    "shifted-hammersley": pointsets.shifted_hammersley,
    "perm": _perm,
    "rotation": _rotation,
    "nets": _nets,
    "sobol": pointsets.sobol_net,
    "lattice": _lattice,
    "power-lattice": pointsets.power_lattice,
    "diagonal": pointsets.diagonal,
    "grid": lambda n, d=1, side="left": pointsets.endpoint_grid(n, d, side=side),
    "product": _product,
    "rule": _rule,
    "sets": _sets,
    "star": _star,
    "npld-product": best_npld_product,
}


@app.command()
@with_group("destination", Destination)
def points(
    kind: Annotated[Construction, Argument(metavar="KIND", help="The construction.")],
    destination: Destination,
    files: Annotated[list[Path] | None, Argument(help="The factors of a product.")] = None,
    m: Annotated[int | None, Option("--m", help="The set has base^m points.")] = None,
    d: Annotated[int | None, Option("--d", help="The dimension.")] = None,
    n: Annotated[
        int | None,
        Option("--n", help="Points; for a grid, per axis. Other kinds give their first n."),
    ] = None,
    base: Annotated[int | None, Option(help="Any base from 2 on; by default 2.")] = None,
    generator: Annotated[str | None, Option(metavar="G1,G2,...", help="Of a lattice.")] = None,
    side: Annotated[Endpoints | None, Option(help="A grid's endpoints.")] = None,
    ordering: Annotated[Ordering | None, Option(help="Of the paper's array.")] = None,
    objective: Annotated[Objective | None, Option(help="Which best array.")] = None,
    nonsingular: Nonsingular = False,
    sign: OptionalSign = None,
    field: Annotated[bool, Option("--field", help="Factors have digits in GF(base).")] = False,
    nudged: Annotated[bool, Option("--nudged", help="A rule as brackets use it.")] = False,
    catalog: CatalogDir = None,
    format: Annotated[Output | None, Option(metavar="NAME", help="The same as --to.")] = None,
) -> None:
    """Write a construction or a catalog entry.

    \b
    hammersley          --m [--base]            NNLD
    shifted-hammersley  --m [--base]            closed NPLD
    perm                --m --d [--base]        the catalog's best permutation net; NNLD
    rotation            --m --d [--ordering]    the paper's permutation net; NNLD
    nets                --m --d [--nonsingular] the catalog's best NNLD net in base 2
    sets                --m --d --sign          the least bias that is known; NNLD or closed NPLD
    star                --n --d                 the least star discrepancy in the catalog
    npld-product        --n --d                 the paper's best product, of at most n points
    power-lattice       --m --d [--base]        NNLD
    diagonal            --n --d                 NNLD
    grid                --n [--d] [--side]      left: NNLD; right: closed NPLD
    lattice             --n --generator         any rank-1 lattice
    sobol               --m --d                 unscrambled Sobol' points
    product             FILE FILE ... [--base]  the Cartesian product
    rule                --m --d [--nudged]      the catalog's rule for the face bracket
    """
    # A kind takes the options that its builder has as parameters, and needs those with no default.
    values = dict(locals(), files=files or None, nonsingular=nonsingular or None)
    values |= {"nudged": nudged or None, "field": field or None}
    ours = ("kind", "destination", "format")
    given: dict[str, Any] = {
        name: value for name, value in values.items() if value is not None and name not in ours
    }
    accepted = inspect.signature(_BUILDERS[kind]).parameters
    sources: list[Source] = []
    if kind == "product" and files:
        options = {name: given.pop(name) for name in ("base", "field") if name in given}
        sources = given["files"] = [read_noting(path, **options) for path in files]
    first = None if "n" in accepted else given.pop("n", None)
    for name in [*given, *accepted]:
        flag = "FILE arguments" if name == "files" else f"--{name}"
        if name not in accepted and (name, given[name]) not in (("base", 2), ("catalog", catalog)):
            raise InputError(f"{kind} does not take {flag}")
        if name not in given and accepted[name].default is inspect.Parameter.empty:
            raise InputError(f"{kind} needs {flag}")
    value = _BUILDERS[kind](**{name: given[name] for name in given if name in accepted})
    replace(destination, to=destination.to or format).write(
        value if first is None else _first(first, value, base),
        base,
        [source.read_as for source in sources],
    )


@app.command(cls=FileCommand)
@with_group("destination", Destination)
@with_group("read", reading)
def convert(file: File, read: Reader, destination: Destination) -> None:
    """Write a file in another format."""
    source = replace(read, on_stdout=False)(file)
    wants_points = destination.to is None and destination.output is None
    destination.write(source.points() if wants_points else source, read_as=source.read_as)
