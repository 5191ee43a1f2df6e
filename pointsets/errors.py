"""The errors that nnld raises on purpose, and the checks of plain arguments."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class NnldError(Exception):
    """Base of every error that nnld raises on purpose."""


class InputError(NnldError, ValueError):
    """The caller's mistake: a bad argument or a bad file. Exit status 2."""


class LimitError(InputError):
    """Input that is past a stated limit. Exit status 2."""


class CheckError(NnldError):
    """A required property, a record or a proof failed its check. Exit status 1."""


class UndecidedError(NnldError):
    """The time ran out before the question was decided. Exit status 3."""


class InvariantError(NnldError):
    """A fault in nnld itself: two computations that must agree did not."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file name or a line in front of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def brief(value: object, width: int = 40) -> str:
    """Return ``repr(value)``, cut to a length that fits in a message."""
    try:
        text = repr(value)
    except ValueError:  # an integer too long for Python to print
        return "a number of thousands of digits"
    return text if len(text) <= width else text[: width - 3] + "..."


def printable(text: str) -> str:
    """Return `text` with control characters spelled out, so that it cannot drive a terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def integer(name: str, value: Any, *, least: int = 1, most: int | None = None) -> int:
    """Return a Python or NumPy integer as an ``int``, or say which rule it breaks.

    >>> integer("m", 0)
    Traceback (most recent call last):
    nnld.pointsets.errors.InputError: m must be at least 1, not 0
    """
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {brief(value)}") from None
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {brief(number)}")
    if most is not None and number > most:
        raise LimitError(f"{name} must be at most {most}, not {brief(number)}")
    return number
