"""A run as lines of text, for `nnld overnight` and `nnld status`."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

from ..common import duration, printable

if TYPE_CHECKING:
    from ..search import CellStatus, RunStatus


def headline(status: RunStatus) -> str:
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
        counts.insert(
            0,
            f"{busy} of {status.workers} workers busy"
            if status.workers
            else "waiting for a worker",
        )
    return ", ".join(counts)


def log_line(status: RunStatus) -> str:
    """Return the headline, and the progress of the cell that has the most workers."""
    busiest = max(status.cells, key=lambda cell: cell.workers)
    progress = progress_of(busiest, status.updated) if busiest.workers else ""
    return f"{headline(status)}; {busiest.key}: {progress}" if progress else headline(status)


def screen(status: RunStatus, height: int | None) -> list[str]:
    """Return the state of a run and a table of its cells, in about `height` lines if given."""
    lines = [_timing(status), headline(status)]
    if status.error:
        lines.append(f"error: {status.error}")
    left_out = cut(by_cause(status.left_out), height and 2)
    lines += [f"left out: {line}" for line in left_out]
    # What is running comes first, then the news, then whatever has had the most time.
    cells = sorted(
        status.cells, key=lambda c: (-c.workers, not c.cause, not c.improved, -c.seconds)
    )
    heading, *rows = _aligned([_HEADING, *(_row(cell, status.updated) for cell in cells)])
    room = height and max(2, height - len(lines) - 2)
    return [*map(printable, [*lines, "", heading, *cut(rows, room)])]


def cut(lines: list[str], most: int | None) -> list[str]:
    """Return at most `most` lines, of which the last may count those that are left off."""
    if most is None or len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"... and {len(lines) - most + 1} more; see nnld status --all"]


def by_cause(causes: Mapping[str, str]) -> list[str]:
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
        progress_of(cell, now),
        f"{bounds}; failed: {cell.cause}" if cell.cause else bounds,
    ]


def progress_of(cell: CellStatus, now: float) -> str:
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
