"""`nnld status`."""

from __future__ import annotations

import shutil
import sys
from typing import Annotated

import msgspec
import typer

from ..catalogs import Catalog
from ..common import printable
from .options import CatalogDir, Json
from .output import print_json
from .run_view import screen

app = typer.Typer()


@app.command()
def status(
    catalog: CatalogDir = None,
    show_all: Annotated[
        bool, typer.Option("--all", help="List every cell, even if the terminal is too short.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Show the overnight run that is active, or else the last one."""
    from ..search import read_status

    store = Catalog(catalog)
    runs = read_status(store)
    if as_json:
        newest, *others = msgspec.to_builtins(runs) or [{"state": None, "workers": 0, "cells": []}]
        print_json({"active": newest["state"] == "running", **newest, "other_runs": others})
    elif not runs:
        print(printable(f"No run is active, and none is on record in {store.folder}."))
    else:
        is_cut = sys.stdout.isatty() and not show_all
        height = (shutil.get_terminal_size().lines - 2) // len(runs) if is_cut else None
        print("\n\n".join("\n".join(screen(run, height)) for run in runs))
