"""`nnld overnight` and `nnld status`, and a run as lines of text."""

from __future__ import annotations

import shutil
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from ..catalogs import KINDS, Catalog, standing
from ..common import InputError, counted, duration, printable
from .options import CatalogDir, Json, Time, Workers
from .output import Result, note, note_idle

if TYPE_CHECKING:
    from ..search import CellStatus, RunStatus, Summary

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
    cells = read_plan(plan) if plan else None
    store = Catalog(catalog, shipped=not fresh)
    if dry_run:
        if scheduler:
            note_idle("--scheduler", "with --dry-run; give the cores of the cluster as --workers")
        lines: list[str] = []
        choice = run_overnight(
            cells,
            time_limit=time_limit,
            catalog=store,
            workers=workers,
            log=note if as_json else lines.append,
            seed=seed,
            dry_run=True,
        )
        Result(_summary_fields(choice), lines).print(as_json)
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
    Result(_summary_fields(summary), _summary_lines(summary, store)).print(as_json)
    raise typer.Exit(1 if summary.failed or summary.error else 0)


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
    newest, *others = msgspec.to_builtins(runs) or [{"state": None, "workers": 0, "cells": []}]
    fields = {"active": newest["state"] == "running", **newest, "other_runs": others}
    Result(fields, _status_lines(runs, store, show_all)).print(as_json)


def _status_lines(runs: list[RunStatus], store: Catalog, show_all: bool) -> Iterator[str]:
    if not runs:
        yield f"No run is active, and none is on record in {store.folder}."
        return
    is_cut = sys.stdout.isatty() and not show_all
    height = (shutil.get_terminal_size().lines - 2) // len(runs) if is_cut else None
    yield from screen(runs[0], height)
    for run in runs[1:]:
        yield ""
        yield from screen(run, height)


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
        yield _logger(min(_LOG_SECONDS, time_limit / 10))
        return
    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:

        def draw(status: RunStatus) -> None:
            lines = screen(status, height=console.height - 6)  # the last events stay in sight
            live.update(Text("\n".join(lines), no_wrap=True, overflow="ellipsis"), refresh=True)

        yield draw


def _logger(gap: float) -> Callable[[RunStatus], None]:
    """Return a function that logs a status, but at most once in `gap` seconds."""
    due = time.monotonic() + min(gap, _FIRST_LOG_SECONDS)

    def log(status: RunStatus) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + gap
            note(_stamped(_log_line(status)))

    return log


def _summary_fields(summary: Summary) -> dict[str, object]:
    improved = summary.improved.items()
    return {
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


def _summary_lines(summary: Summary, store: Catalog) -> list[str]:
    """Return what improved and what failed, and count the rest, all within one screen."""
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
        *_section("Failed", _by_cause(failed), 3),
        *_section("Workers left out", _by_cause(summary.left_out), 2),
    ]
    ending = "Failed" if summary.error else "Finished"
    if summary.interrupted:
        ending = "Stopped"
    lines.append(
        f"{ending} after {duration(summary.seconds)} and {summary.tasks} tasks: "
        f"{counted(len(summary.improved), 'cell')} improved, {summary.settled} settled, "
        f"{len(summary.open)} open. Results are in {store.folder}."
    )
    return lines


def _section(title: str, lines: list[str], most: int) -> list[str]:
    return [f"{title}:", *(f"  {line}" for line in _cut(lines, most))] if lines else []


def _headline(status: RunStatus) -> str:
    """Return how far a run has come, in one line."""
    states = Counter(cell.state for cell in status.cells)
    busy = sum(cell.workers for cell in status.cells)
    counts = [
        f"{status.tasks} tasks",
        f"cells: {sum(cell.improved for cell in status.cells)} improved",
        f"{states['settled']} settled",
        f"{states['running'] + states['open']} open",
    ]
    if states["failed"]:
        counts.append(f"{states['failed']} failed")
    if status.compiling and status.state == "running":
        counts.append("compiling kernels, which does not count against the time")
    if status.state == "running":
        at_work = f"{busy} of {status.workers} workers busy"
        counts.insert(0, at_work if status.workers else "waiting for a worker")
    return ", ".join(counts)


def _log_line(status: RunStatus) -> str:
    """Return the headline, and the progress of the cell that has the most workers."""
    busiest = max(status.cells, key=lambda cell: cell.workers)
    progress = _progress_of(busiest, status.updated) if busiest.workers else ""
    return f"{_headline(status)}; {busiest.key}: {progress}" if progress else _headline(status)


def screen(status: RunStatus, height: int | None) -> list[str]:
    """Return the state of a run and a table of its cells, in about `height` lines if given."""
    lines = [_timing(status), _headline(status)]
    if status.error:
        lines.append(f"error: {status.error}")
    left_out = _cut(_by_cause(status.left_out), None if height is None else 2)
    lines += [f"left out: {line}" for line in left_out]
    # What is running comes first, then the news, then whatever has had the most time.
    cells = sorted(
        status.cells, key=lambda c: (-c.workers, not c.cause, not c.improved, -c.seconds)
    )
    heading, *rows = _aligned([_HEADING, *(_row(cell, status.updated) for cell in cells)])
    room = None if height is None else max(2, height - len(lines) - 2)
    return [*map(printable, [*lines, "", heading, *_cut(rows, room)])]


def _cut(lines: list[str], most: int | None) -> list[str]:
    """Return at most `most` lines, of which the last may count those that are left off."""
    if most is None or len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"... and {len(lines) - most + 1} more; see nnld status --all"]


def _by_cause(causes: Mapping[str, str]) -> list[str]:
    """Return a line for each cause, with the first of the names that have it."""
    names = defaultdict(list)
    for name, cause in causes.items():
        names[cause].append(name)
    return [
        f"{first} and {len(others)} more: {cause}" if others else f"{first}: {cause}"
        for cause, (first, *others) in names.items()
    ]


def _timing(status: RunStatus) -> str:
    used = duration(status.updated - status.started if status.seconds is None else status.seconds)
    if status.state == "killed":
        return f"No run is active. The last was killed after {used}, at {_date(status.updated)}."
    if status.state != "running":
        return (
            f"No run is active. The last {status.state} after {used}, at {_date(status.updated)}."
        )
    if status.until is None:
        return f"Running on {status.host} for {used}."
    left = duration(status.until - status.updated)
    return f"Running on {status.host} for {used}; {left} left, until {_date(status.until)}."


def _date(moment: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(moment))


_HEADING = ["cell", "workers", "time", "progress", "bounds"]


def _row(cell: CellStatus, now: float) -> list[str]:
    bounds = f"* {cell.standing}" if cell.improved else cell.standing
    return [
        str(cell.key),
        str(cell.workers or ""),
        duration(cell.total_seconds),
        _progress_of(cell, now),
        f"{bounds}; failed: {cell.cause}" if cell.cause else bounds,
    ]


def _progress_of(cell: CellStatus, now: float) -> str:
    """Return the share done and the time left, or else the gain so far and when it last came."""
    parts = []
    if cell.estimated_share_done is not None:
        share = min(cell.estimated_share_done, 0.99)
        parts.append(f"~{share:.0%} done" if share >= 0.01 else f"~{100 * share:.1g}% done")
    if cell.estimated_seconds_left is not None:
        parts.append(f"~{duration(cell.estimated_seconds_left / max(cell.workers, 1))} left")
    if cell.gain:
        parts.append(f"gained {100 * cell.gain:.2g}%")
    elif cell.gain is not None and cell.seconds and not cell.improved:
        parts.append("no gain")
    if cell.gain is not None and cell.last_gain:
        parts.append(f"last {duration(now - cell.last_gain)} ago")
    return ", ".join(parts)


def _aligned(rows: list[list[str]]) -> list[str]:
    """Pad the first column on the right, and the numbers after it on the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), text])
        for name, *numbers, text in rows
    ]
