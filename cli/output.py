"""What commands print: a result on stdout, as text or JSON, and notes on stderr."""

from __future__ import annotations

import json
import logging
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..common import exact_text, printable

INTERRUPTED = 130
"""The exit status after Ctrl-C."""


@dataclass(frozen=True)
class Result:
    """What a command has found: the fields of its JSON object, its lines of text, and notes.

    Only one of the two forms is printed. So `lines`, and any list among the fields, may be an
    iterator, which does its work only if it is needed.
    """

    fields: Mapping[str, Any]
    lines: Iterable[str]
    notes: Sequence[str] = ()

    def with_fields(self, **more: Any) -> Result:
        """Return the result with further JSON fields."""
        return replace(self, fields={**self.fields, **more})

    def print(self, as_json: bool) -> None:
        """Print the result on stdout, and then its notes on stderr."""
        if as_json:
            print(json.dumps(self.fields, default=_json_form, allow_nan=False), flush=True)
        else:
            print_lines(self.lines)
        for remark in self.notes:
            note(f"note: {remark}")


def _json_form(value: object) -> object:
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, Iterator):
        return list(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def print_lines(lines: Iterable[str]) -> None:
    """Print lines on stdout at once. A control character cannot drive the terminal."""
    for line in lines:
        print(printable(line))
    sys.stdout.flush()


def labelled(rows: Iterable[tuple[str, object]], least_width: int = 0) -> Iterator[str]:
    """Yield labels and values in two columns. Nothing is wrapped or cut: people copy from it."""
    rows = list(rows)
    width = max([least_width, *(len(label) for label, _ in rows)]) + 2
    for label, value in rows:
        if isinstance(value, bool):
            value = "yes" if value else "no"
        text = exact_text(value) if isinstance(value, Fraction) else str(value)
        first, *others = text.split("\n")
        yield label.ljust(width) + first
        yield from (" " * width + line for line in others)


def note(text: str) -> None:
    """Print a remark on stderr. No work is given up because nobody reads that any more."""
    with suppress(OSError):
        # One write, so that the lines of two threads do not mix.
        sys.stderr.write("".join(f"{printable(line)}\n" for line in text.split("\n")))


def note_idle(flag: str, where: str) -> None:
    """Say that a flag was given in vain. One that would make the result mislead is an error."""
    note(f"note: {flag} has no effect {where}")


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
    handler = Once()
    logger = logging.getLogger("nnld")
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
