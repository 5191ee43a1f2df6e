"""`nnld overnight`."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..catalogs import KINDS, Catalog, standing
from ..common import InputError, counted, duration, printable
from .options import CatalogDir, Json, Time, Workers
from .output import note, print_json, status_lines
from .run_view import by_cause, cut, log_line, screen

if TYPE_CHECKING:
    from ..search import RunStatus, Summary

app = typer.Typer()

_LOG_SECONDS = 600.0  # between lines of progress in a log; a short run gets ten lines
_FIRST_LOG_SECONDS = 120.0  # by which an exhaustive search has its estimate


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
    seed: Annotated[
        int | None, typer.Option(min=0, help="Of all rounds; by default a fresh one.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say which cells would get the time, and why.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Improve the catalog until --time is up.

    The same command resumes after any stop.
    """
    from ..search import read_plan, run_overnight

    if time_limit is None:
        raise InputError("say how long to run, such as --time 8h")
    cells, store = read_plan(plan) if plan else None, Catalog(catalog, shipped=not fresh)
    if dry_run:
        say = note if as_json else print
        choice = run_overnight(
            cells, time_limit=time_limit, catalog=store, workers=workers, log=say, dry_run=True
        )
        if as_json:
            _print_json(choice)
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as on Ctrl-C
    try:
        with _watching(time_limit) as watch:
            summary = run_overnight(
                cells,
                time_limit=time_limit,
                catalog=store,
                workers=workers,
                scheduler=scheduler,
                log=lambda line: note(_stamped(line)),
                watch=watch,
                seed=seed,
            )
    finally:
        signal.signal(signal.SIGTERM, previous)
    if summary.error:
        note(f"error: {summary.error}")
    if as_json:
        _print_json(summary)
    else:
        _print_text(summary, store)
    raise typer.Exit(1 if summary.failed or summary.error else 0)


def _stamped(line: str) -> str:
    return f"{time.strftime('%H:%M:%S')} {line}"


@contextmanager
def _watching(time_limit: float) -> Iterator[Callable[[RunStatus], None]]:
    """Yield a function that shows a status: as a live table on a terminal, else as a log line."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(file=sys.stderr)
    if not sys.stderr.isatty() or console.is_dumb_terminal:
        show = status_lines(min(_LOG_SECONDS, time_limit / 10), first=_FIRST_LOG_SECONDS)
        yield lambda status: show(_stamped(log_line(status)))
        return
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:

        def draw(status: RunStatus) -> None:
            lines = screen(status, height=console.height - 6)  # the last events stay in sight
            live.update(Text("\n".join(lines), no_wrap=True, overflow="ellipsis"), refresh=True)

        yield draw


def _print_json(summary: Summary) -> None:
    improved = summary.improved.items()
    print_json(
        {
            "improved": [
                key.fields | {"before": old and standing(old), "after": standing(new)}
                for key, (old, new) in sorted(improved)
            ],
            "open": [k.fields | {"standing": standing(r)} for k, r in summary.open.items()],
            "failed": [key.fields | {"cause": cause} for key, cause in summary.failed.items()],
            "settled": summary.settled,
            "tasks": summary.tasks,
            "seconds": round(summary.seconds, 1),
            "interrupted": summary.interrupted,
            "left_out": [{"worker": name, "cause": c} for name, c in summary.left_out.items()],
            "error": summary.error,
            "seed": summary.seed,
            "ruled_out": [key.fields | {"what": what} for key, what in summary.ruled_out.items()],
            "first": [key.fields | {"seconds": s} for key, s in summary.first.items()],
            "too_long": [key.fields | {"seconds": s} for key, s in summary.too_long.items()],
        }
    )


def _print_text(summary: Summary, store: Catalog) -> None:
    """Print what improved and what failed, and count the rest, all within one screen."""
    improved = []
    # The catalog lists its kinds with the rarest news first, which is then the last to be cut.
    for key in sorted(summary.improved, key=lambda key: (list(KINDS).index(key.kind), key)):
        old, new = summary.improved[key]
        improved.append(f"{key}: {standing(old)} -> {standing(new)}")
    unfinished = [f"{key}: {what}" for key, what in summary.ruled_out.items()]
    failed = {str(key): cause for key, cause in summary.failed.items()}
    lines = [
        *_section("Improved", improved, 9),
        *_section("Not finished", unfinished, 3),
        *_section("Failed", by_cause(failed), 3),
        *_section("Workers left out", by_cause(summary.left_out), 2),
    ]
    ending = "Stopped" if summary.interrupted else "Failed" if summary.error else "Finished"
    lines.append(
        f"{ending} after {duration(summary.seconds)} and {summary.tasks} tasks: "
        f"{counted(len(summary.improved), 'cell')} improved, {summary.settled} settled, "
        f"{len(summary.open)} open. Results are in {store.folder}."
    )
    print(*map(printable, lines), sep="\n")


def _section(title: str, lines: list[str], most: int) -> list[str]:
    return [f"{title}:", *(f"  {line}" for line in cut(lines, most))] if lines else []
