"""`nnld catalog report`, `site`, `plot` and `schema`: the catalog for other readers."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from ..catalogs import MAX_SET_D, MAX_STAR_D, Catalog, json_schema, results_page
from ..common import integer, parse_sizes
from .options import CatalogDir, Json
from .output import note, print_json, progress

app = typer.Typer()


@app.command()
def report(catalog: CatalogDir = None) -> None:
    """Print the main tables as a Markdown page."""
    sys.stdout.write(results_page(Catalog(catalog)))


@app.command()
def site(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="A folder of its own.")],
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Write the catalog as a static site, to open in a browser."""
    from ..web import write_site

    with progress("writing the site") as advance:
        index = write_site(output, Catalog(catalog), progress=advance)
    if as_json:
        print_json({"index": str(index)})
    else:
        print(f"written; open {index.resolve().as_uri()}")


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
    store = Catalog(catalog)
    plots.draw_catalog(output, kind, dimensions, store)
    for size in sorted(set(dimensions) - {key.d for key in store.cells(kind)}):
        note(f"note: the catalog has no sets for d={size}; nnld search sets finds some")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a catalog file."""
    print(json.dumps(json_schema(), indent=1))
