"""`nnld overnight`."""

from __future__ import annotations

import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..catalogs import Catalog, standing
from ..common import InputError
from .options import CatalogDir, Json, Time, Workers
from .output import note, print_json, progress

if TYPE_CHECKING:
    from ..search import Summary

app = typer.Typer()


@app.command()
def overnight(
    plan: Annotated[
        Path | None, typer.Argument(help="A TOML plan; by default all open cells.")
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    catalog: CatalogDir = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Ignore the shipped catalog, and find it all again.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Improve the catalog until --time is up. The same command resumes after any stop."""
    from ..search import read_plan, run_overnight

    if time_limit is None:
        raise InputError("say how long to run, such as --time 8h")
    cells, store = read_plan(plan) if plan else None, Catalog(catalog, shipped=not fresh)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as on Ctrl-C
    try:
        with progress("overnight", log_every=600) as report:
            summary = run_overnight(
                cells,
                time_limit=time_limit,
                catalog=store,
                workers=workers,
                scheduler=scheduler,
                log=lambda line: note(f"{time.strftime('%H:%M:%S')} {line}"),
                progress=report,
            )
    finally:
        signal.signal(signal.SIGTERM, previous)
    _print_json(summary) if as_json else _print_text(summary, store)
    raise typer.Exit(1 if summary.failed else 0)


def _print_json(summary: Summary) -> None:
    improved = summary.improved.items()
    print_json(
        {
            "improved": [
                key._asdict() | {"before": old and standing(old), "after": standing(new)}
                for key, (old, new) in sorted(improved)
            ],
            "open": [k._asdict() | {"standing": standing(r)} for k, r in summary.open.items()],
            "failed": [key._asdict() | {"cause": cause} for key, cause in summary.failed.items()],
            "settled": summary.settled,
            "tasks": summary.tasks,
            "seconds": round(summary.seconds, 1),
            "interrupted": summary.interrupted,
        }
    )


def _print_text(summary: Summary, store: Catalog) -> None:
    sections = {
        "Improved": {
            key: standing(new) + (f"; was {standing(old)}" if old else "")
            for key, (old, new) in summary.improved.items()
        },
        "Still open": {key: standing(record) for key, record in summary.open.items()},
        "Failed": summary.failed,
    }
    for title, lines in sections.items():
        if lines:
            print(f"{title}:", *(f"  {key}: {lines[key]}" for key in sorted(lines)), sep="\n")
    print(
        f"{'Stopped' if summary.interrupted else 'Finished'} after {summary.seconds:.0f} s and "
        f"{summary.tasks} tasks: {len(summary.improved)} cells improved, {summary.settled} "
        f"settled, {len(summary.open)} open. Results are in {store.folder}."
    )
