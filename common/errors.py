"""The errors that nnld raises on purpose, and helpers for their messages."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager


class NnldError(Exception):
    """The base of every error that nnld raises on purpose.

    Examples
    --------
    >>> import nnld
    >>> try:
    ...     nnld.hammersley(0)
    ... except nnld.NnldError as error:
    ...     print(error)
    m must be at least 1, not 0
    """


class InputError(NnldError, ValueError):
    """The caller's mistake: a bad argument or a bad file. A command exits with status 2.

    Examples
    --------
    >>> import nnld
    >>> nnld.is_nnld([[0.5, 1.5]])
    Traceback (most recent call last):
    nnld.common.errors.InputError: point 1, coordinate 2: 1.5 is outside [0, 1]
    """


class LimitError(InputError):
    """Input that is past a stated limit. A command exits with status 2.

    Examples
    --------
    >>> import nnld
    >>> nnld.hammersley(25)
    Traceback (most recent call last):
    nnld.common.errors.LimitError: 33554432 points are more than the limit of 16777216
    """


class CheckError(NnldError):
    """A required property, a record or a proof failed its check. A command exits with status 1.

    Examples
    --------
    >>> import nnld
    >>> try:
    ...     nnld.search.refute(m=2, d=2, rho=2)
    ... except nnld.CheckError:
    ...     print("such a net exists")
    such a net exists
    """


class UndecidedError(NnldError):
    """The time ran out before the question was decided. A command exits with status 3.

    Examples
    --------
    >>> import nnld
    >>> nnld.is_nnld(nnld.hammersley(12), time_limit=0)
    Traceback (most recent call last):
    nnld.common.errors.UndecidedError: the time ran out with no violation found and none ruled out
    """


class InvariantError(NnldError):
    """A fault in nnld: two computations that must agree did not. A command exits with status 4.

    Examples
    --------
    It is no `InputError`, so code that handles bad input does not hide it.

    >>> issubclass(InvariantError, InputError)
    False
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a file name or a line in front of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def warn_idle(option: str, cause: str) -> None:
    """Say that an argument has no effect, where the result is right all the same."""
    logging.getLogger("nnld").warning(f"{option} has no effect: {cause}")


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
