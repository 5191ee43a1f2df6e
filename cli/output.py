"""What commands print: JSON and plain tables on stdout, notes and progress on stderr."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ..common import printable


def _plain(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def note(text: str) -> None:
    """Print a remark on stderr."""
    print(_plain(text), file=sys.stderr)


def print_json(fields: Mapping[str, Any]) -> None:
    """Print one JSON object. Fractions become strings such as "11/64"."""
    print(json.dumps(fields, default=_exact_string, allow_nan=False))


def _exact_string(value: object) -> str:
    if isinstance(value, Fraction):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def exact_and_decimal(value: Fraction) -> str:
    """Return a fraction followed by its rough size, such as ``11/64 (0.171875)``."""
    return str(value) if value.denominator == 1 else f"{value} ({float(value):.6g})"


def print_fields(fields: Iterable[tuple[str, object]]) -> None:
    """Print labels and values in two columns. Nothing is wrapped or cut: people copy from it."""
    rows = list(fields)
    width = max(len(label) for label, _ in rows) + 2
    for label, value in rows:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        text = exact_and_decimal(value) if isinstance(value, Fraction) else _plain(str(value))
        print(label.ljust(width) + text.replace("\n", "\n" + " " * width))


@contextmanager
def progress(task: str, *, log_every: float = 30) -> Iterator[Callable[[float], None]]:
    """Yield a function that reports the fraction done: a bar on a terminal, else log lines."""
    if not sys.stderr.isatty():
        show = status_lines(log_every)
        yield lambda done: show(f"{task}: {done:.1%}")
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        row = bar.add_task(escape(printable(task)), total=1.0)
        yield lambda done: bar.update(row, completed=done)


def status_lines(interval: float = 10) -> Callable[[str], None]:
    """Return a function that prints its line on stderr, but at most once in `interval` seconds."""
    last = time.monotonic()

    def show(line: str) -> None:
        nonlocal last
        if time.monotonic() - last >= interval:
            last = time.monotonic()
            note(line)

    return show
