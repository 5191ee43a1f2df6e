"""What commands print: JSON and plain tables on stdout, notes and progress on stderr."""

from __future__ import annotations

import json
import logging
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

from ..common import Progress, exact_text, printable

INTERRUPTED = 130
"""The exit status after Ctrl-C."""


def _plain(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def note(text: str) -> None:
    """Print a remark on stderr. No work is given up because nobody reads that any more."""
    with suppress(OSError):
        print(_plain(text), file=sys.stderr)


def print_json(fields: Mapping[str, Any]) -> None:
    """Print one JSON object. Fractions become strings such as "11/64"."""
    print(json.dumps(fields, default=_exact_string, allow_nan=False))


def _exact_string(value: object) -> str:
    if isinstance(value, Fraction):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def print_fields(fields: Iterable[tuple[str, object]], least_width: int = 0) -> None:
    """Print labels and values in two columns. Nothing is wrapped or cut: people copy from it."""
    rows = list(fields)
    width = max(least_width, *(len(label) for label, _ in rows)) + 2
    for label, value in rows:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        text = exact_text(value) if isinstance(value, Fraction) else _plain(str(value))
        print(label.ljust(width) + text.replace("\n", "\n" + " " * width), flush=True)


@contextmanager
def progress(task: str, *, log_every: float = 30) -> Iterator[Progress]:
    """Yield a function that reports the share done: a bar on a terminal, else log lines."""
    with progress_with_status(task, log_every=log_every) as (advance, _):
        yield advance


@contextmanager
def progress_with_status(
    task: str, *, log_every: float = 10
) -> Iterator[tuple[Progress, Callable[[str], None]]]:
    """Like `progress`; a second function sets a few words that are shown beside the share."""
    if not sys.stderr.isatty():
        show, status = status_lines(log_every), [task]

        def set_status(text: str) -> None:
            status[0] = f"{task}: {text}; done"

        yield lambda done: show(f"{status[0]}: {done:.1%}"), set_status
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    words = TextColumn("{task.description}", markup=False)
    columns = words, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    # Lines for the same terminal must go above the bar; any others stay on their own stream.
    console, shares_screen = Console(stderr=True, soft_wrap=True), sys.stdout.isatty()
    with Bar(*columns, console=console, transient=True, redirect_stdout=shares_screen) as bar:
        row = bar.add_task(printable(task), total=1.0)
        yield (
            lambda done: bar.update(row, completed=done),
            lambda text: bar.update(row, description=printable(f"{task}: {text}")),
        )


@contextmanager
def notices() -> Iterator[None]:
    """Print warnings as plain lines, and each different message of nnld's log once."""

    class Once(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()
            if message not in seen:
                seen.add(message)
                note(f"note: {message}")

    seen: set[str] = set()
    logger, handler = logging.getLogger("nnld"), Once()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def status_lines(interval: float = 10, *, first: float = math.inf) -> Callable[[str], None]:
    """Return a function that prints its line on stderr, but at most once in `interval` seconds.

    The first line may come sooner, after `first` seconds.
    """
    last = time.monotonic() - max(interval - first, 0)

    def show(line: str) -> None:
        nonlocal last
        if time.monotonic() - last >= interval:
            last = time.monotonic()
            note(line)

    return show
