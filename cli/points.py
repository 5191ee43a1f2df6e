"""`nnld points` and `nnld convert`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, cast, get_args

import typer
from typer import Argument, Option

from .. import pointsets
from ..catalogs import (
    ArrayRecord,
    BestSet,
    Catalog,
    Key,
    Kind,
    Objective,
    Record,
    Sign,
    best_array,
    best_npld_product,
    best_set,
    cell_key,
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
    as_net_or_points,
    as_point_set,
    held_by,
    layout_for,
    parse_natural,
    render,
    write,
)
from .files import File, FileCommand, Reader, axes_from, read_noting
from .options import CatalogDir, Nonsingular, OptionalSign, catalog_to_query, with_group
from .output import Result, note, note_idle
from .progress import progress

app = typer.Typer()

R = TypeVar("R", bound=Record)

Construction = Literal[
    "hammersley", "shifted-hammersley", "perm", "rotation", "nets", "sobol", "lattice",
    "power-lattice", "diagonal", "grid", "product", "rule", "sets", "star", "npld-product",
]  # fmt: skip


@dataclass(frozen=True)
class _Projection:
    """Points on some axes of a set. They have the sign of that set, and are rounded to keep it."""

    points: PointSet
    sign: str | None


@dataclass(frozen=True)
class Destination:
    """Where and how a command writes. The fields are its options."""

    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default standard output.")
    ] = None
    to: Annotated[
        Output | None,
        Option(help="The layout to write; by default what the suffix names, else fractions."),
    ] = None
    digits: Annotated[int | None, Option(help="Write decimals, rounded to this many places.")] = (
        None
    )
    axes: Annotated[
        str | None, Option(metavar="J,K,...", help="Project on these coordinates, from 1.")
    ] = None
    reflect: Annotated[
        str | None, Option(metavar="J,K,...|all", help="Then replace x by 1 - x on these.")
    ] = None
    as_json: Annotated[
        bool, Option("--json", help="Print the points, or what was written, as JSON.")
    ] = False

    def write(
        self, value: Any, base: int | None = None, read_as: str | list[str] | None = None
    ) -> None:
        """Write whatever has points. An array's net is in `base`, and JSON repeats `read_as`."""
        d = held_by(value).d
        if self.axes:
            self.require_points("--axes")
            axes = axes_from("--axes", self.axes, d)
            value = _Projection(_points(value, base).project(axes), getattr(value, "sign", None))
            d = len(axes)
        if self.reflect:
            self.require_points("--reflect")
            value = _points(value, base).reflect(axes_from("--reflect", self.reflect, d))
        if self.output:
            with progress("writing"):
                notes = write(self.output, value, self.to, base=base, digits=self.digits)
            result = Result({"file": str(self.output), "d": d, "notes": notes}, [], notes)
        elif self.as_json:
            if self.to or self.digits is not None:
                raise InputError("--json prints exact points; with --to or --digits, give -o FILE")
            exact = _points(value, base)
            result = Result({"n": exact.n, "d": exact.d, "points": list(exact)}, [])
        else:
            if self.to == "npy" and sys.stdout.isatty():
                raise InputError("the format npy is binary: give -o FILE")
            with progress("writing"):
                rendered = render(value, self.to or "table", base=base, digits=self.digits)
            sys.stdout.flush()
            sys.stdout.buffer.write(rendered.content)
            result = Result({}, [], rendered.notes)
        if read_as:
            result = result.with_fields(read_as=read_as)
        result.print(self.as_json)

    def require_points(self, flag: str) -> None:
        """Refuse a flag that leaves only points, if matrices or an array are to be written."""
        layout = self.to or (layout_for(self.output) if self.output else "table")
        if layout not in ("table", "fractions", "decimals", "npy"):
            raise InputError(f"{flag} leaves only points, which the format {layout} cannot hold")


def _points(value: Any, base: int | None) -> PointSet:
    return as_point_set(as_net_or_points(value, base)[0])


def _hammersley(m: int) -> PermutationArray:
    return PermutationArray(row[::-1] for row in pointsets.hammersley_array(m).rows)


def _rotation(m: int, d: int, ordering: Ordering = "preferred") -> PermutationArray:
    if d < 1 or m % d:
        raise InputError(f"the paper's array needs d to divide m, not m={m} and d={d}")
    return pointsets.rotation_array(m // d, d, ordering=ordering)


def _lattice(n: int, generator: str) -> Lattice:
    with located(f"--generator {brief(generator)}"):
        vector = [parse_natural(part.strip()) for part in generator.split(",")]
    return Lattice(vector, n)


def _grid(n: int, d: int = 1, side: Endpoints = "left") -> PointSet:
    return pointsets.endpoint_grid(n, d, side=side)


@dataclass(frozen=True)
class _Recipe:
    """A construction: its function, and the flags that go to that under their own names."""

    build: Callable[..., Any]
    needs: tuple[str, ...]
    takes: tuple[str, ...] = ()
    is_array: bool = False
    """An array is the same in every base, and ``--base`` goes to its net."""


_RECIPES = {
    "hammersley": _Recipe(_hammersley, needs=("m",), is_array=True),
    "shifted-hammersley": _Recipe(pointsets.shifted_hammersley, needs=("m",), takes=("base",)),
    "rotation": _Recipe(_rotation, needs=("m", "d"), takes=("ordering",), is_array=True),
    "sobol": _Recipe(pointsets.sobol_net, needs=("m", "d")),
    "lattice": _Recipe(_lattice, needs=("n", "generator")),
    "power-lattice": _Recipe(pointsets.power_lattice, needs=("m", "d"), takes=("base",)),
    "diagonal": _Recipe(pointsets.diagonal, needs=("n", "d")),
    "grid": _Recipe(_grid, needs=("n",), takes=("d", "side")),
    "npld-product": _Recipe(best_npld_product, needs=("n", "d")),
}
_SIZED_BY_N = ("star", *(kind for kind, recipe in _RECIPES.items() if "n" in recipe.needs))
_OF_A_CELL = ("m", "n", "d", "base", "objective", "nonsingular", "sign")


def _refuse_others(kind: str, flags: dict[str, Any], taken: tuple[str, ...]) -> None:
    for name, value in flags.items():
        is_implied = name == "base" and value == 2
        if name not in taken and not is_implied:
            raise InputError(f"{kind} does not take --{name}")


def _construct(kind: Construction, flags: dict[str, Any]) -> Any:
    recipe = _RECIPES[kind]
    own = recipe.needs + recipe.takes
    _refuse_others(kind, flags, (*own, "base") if recipe.is_array else own)
    for name in recipe.needs:
        if name not in flags:
            raise InputError(f"{kind} needs --{name}")
    return recipe.build(**{name: flags[name] for name in own if name in flags})


def _product(files: list[Path] | None, flags: dict[str, Any]) -> tuple[PointSet, list[str]]:
    """Return the product of the points in some files, and what each file was read as."""
    _refuse_others("product", flags, ("base", "field"))
    if not files:
        raise InputError("product needs FILE arguments")
    sources = [read_noting(path, **flags) for path in files]
    return pointsets.cartesian_product(*sources), [source.read_as for source in sources]


def _entry(
    kind: Kind, flags: dict[str, Any], catalog: Catalog
) -> Record | BestSet | Rule | PointSet:
    """Return what `nnld catalog show` describes for the same flags."""
    _refuse_others(kind, flags, (*_OF_A_CELL, "nudged") if kind == "rule" else _OF_A_CELL)
    key = cell_key(kind, **{name: flags[name] for name in _OF_A_CELL if name in flags})
    if kind == "perm":
        return _best_array(catalog, key)
    if kind == "sets":
        return best_set(catalog, key.m, key.d, cast(Sign, key.variant))
    if kind == "star":
        way = f"nnld search star --n {key.n} --d {key.d} finds one"
        missing = f"set of small D* for n={key.n}, d={key.d}; {way}"
        return _stored(catalog.star(key.n, key.d), missing)
    size = f"m={key.m}, d={key.d}; see nnld catalog list"
    if kind == "nets":
        net = catalog.net(key.m, key.d, nonsingular=key.variant == "nonsingular")
        return _stored(net, f"net for {size}")
    record = _stored(catalog.rule(key.m, key.d), f"rule for {size}")
    return record.best_points() if "nudged" in flags else record.rule


def _best_array(catalog: Catalog, key: Key) -> ArrayRecord:
    objective = cast(Objective, key.plain_variant)
    record, is_stored = best_array(catalog, key.m, key.d, objective, base=key.base)
    if not (is_stored or record.optimal):
        note(f"note: {key} is not in the catalog; nnld search perm can lower the {objective}")
    return record


def _stored(record: R | None, what: str) -> R:
    if record is None:
        raise InputError(f"the catalog has no {what}")
    return record


def _first(n: int, value: Any, base: int | None) -> PointSet:
    """Return the first points of a construction, which need not have its sign."""
    whole, _ = as_net_or_points(value, base)
    if n > whole.n:
        raise InputError(f"--n asks for {n} points, but there are only {whole.n}")
    return whole.head(n)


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
                        [--objective]
    rotation            --m --d [--base]        the paper's permutation net; NNLD
                        [--ordering]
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
    if format and destination.to not in (None, format):
        raise InputError("--format is the same as --to; give one of them")
    destination = replace(destination, to=destination.to or format)
    sizes = {"m": m, "d": d, "n": n, "base": base}
    choices = {
        "generator": generator,
        "side": side,
        "ordering": ordering,
        "objective": objective,
        "sign": sign,
    }
    switches = {"nonsingular": nonsingular, "field": field, "nudged": nudged}
    flags: dict[str, Any] = {name: x for name, x in (sizes | choices).items() if x is not None}
    flags |= {name: True for name, is_on in switches.items() if is_on}
    first = None if kind in _SIZED_BY_N else flags.pop("n", None)

    if files and kind != "product":
        raise InputError(f"{kind} does not take FILE arguments")
    if catalog and kind not in get_args(Kind):
        note_idle("--catalog", f"on {kind}, which is not from the catalog")
    value: Any
    read_as = None
    if kind == "product":
        value, read_as = _product(files, flags)
    elif kind in _RECIPES:
        value = _construct(kind, flags)
    else:
        with progress("looking up"):
            value = _entry(cast(Kind, kind), flags, catalog_to_query(catalog))

    if first is not None:
        destination.require_points("--n")
        value = _first(first, value, base)
    destination.write(value, base, read_as)


@app.command(cls=FileCommand)
@with_group("destination", Destination)
@with_group("read", Reader)
def convert(file: File, read: Reader, destination: Destination) -> None:
    """Write a file in another format."""
    source = read.source(file)
    wants_points = destination.to is None and destination.output is None
    destination.write(source.points() if wants_points else source, read_as=source.read_as)
