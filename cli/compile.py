"""`nnld compile`."""

from __future__ import annotations

import time

import typer

from ..common import InputError
from .options import Json
from .output import Result, labelled
from .progress import progress

app = typer.Typer()


@app.command("compile")
def compile_kernels(as_json: Json = False) -> None:
    """Compile all kernels now, so that no later job has to.

    Run it once when you build an image for a cluster. The kernels go to $NUMBA_CACHE_DIR if that is
    set, else into the installed package, else to ~/.cache/numba. They are read from there even if
    the folder is then read-only. They fit one kind of processor; for several, set
    NUMBA_CPU_NAME=x86-64-v3 and an empty NUMBA_CPU_FEATURES, both now and when the jobs run.
    """
    started = time.monotonic()
    from ..common.compiled import storing
    from ..search import load_all_kernels

    with progress("compiling", time.monotonic):
        load_all_kernels()
    if storing.failures:
        raise InputError(f"the kernels could not be stored in {storing.failures[0]}")
    folders = sorted(map(str, storing.used_folders))
    seconds = round(time.monotonic() - started, 1)
    rows = [("stored in", "\n".join(folders)), ("seconds", seconds)]
    Result({"folders": folders, "seconds": seconds}, labelled(rows)).print(as_json)
