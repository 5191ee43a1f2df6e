"""Checks of plain arguments, and of durations and sizes as people write them.

Each returns the value in its plain form, or raises `InputError`. Those that serve many arguments
take its name first, for the message. NumPy's scalars count as Python's.
"""

from __future__ import annotations

import math
import numbers
import operator
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from .errors import InputError, LimitError, brief

T = TypeVar("T")

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400}
_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"
_PART = rf"({_NUMBER})(ms|s|m|h|d)"

Sizes = int | str | list[int]
"""One size, a list, or a text such as "4..12" or "3,5..7"."""


def integer(name: str, value: Any, *, least: int = 1, most: int | None = None) -> int:
    """Return an integer from `least` to `most`. One above `most` is a `LimitError`.

    >>> integer("m", 0)
    Traceback (most recent call last):
    nnld.common.errors.InputError: m must be at least 1, not 0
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


def flag(name: str, value: object) -> bool:
    """Return True or False. 0, 1 and None stand for them too; a word such as "no" does not.

    >>> flag("closed", np.True_)
    True
    """
    if value is None or (isinstance(value, int | np.bool_ | np.integer) and value in (0, 1)):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {brief(value)}")


def choice(name: str, value: T, literal: object) -> T:
    """Return one of the words of a `typing.Literal`, as a plain string.

    >>> from typing import Literal
    >>> choice("side", "up", Literal["left", "right"])
    Traceback (most recent call last):
    nnld.common.errors.InputError: side must be one of 'left', 'right', not 'up'
    """
    words: tuple[T, ...] = get_args(literal)
    if not (isinstance(value, str) and value in words):
        raise InputError(f"{name} must be one of {', '.join(map(repr, words))}, not {brief(value)}")
    return words[words.index(value)]


def seconds(name: str, value: object) -> float:
    """Return a number of seconds from 0 on. It may be infinite."""
    if not (isinstance(value, numbers.Real) and value == value and not value < 0):
        raise InputError(f"{name} must be a number of seconds, not {brief(value)}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def instance(name: str, value: object, kind: type[T]) -> T:
    """Return an object of the class `kind`."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {brief(value)}")
    return value


def callback(name: str, value: T) -> T:
    """Return a function, or None."""
    if value is not None and not callable(value):
        raise InputError(f"{name} must be a function, not {brief(value)}")
    return value


def items(name: str, value: Iterable[T]) -> list[T]:
    """Return the items of a list, an array or any other iterable but a string."""
    try:
        if isinstance(value, str | bytes):
            raise TypeError
        iterator = iter(value)
    except TypeError:
        raise InputError(f"{name} must be a sequence, not {brief(value)}") from None
    return list(iterator)


def path_of(name: str, value: object) -> Path:
    """Return the path that a string or a path-like object names."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{name} must be the name of a file or folder, not {brief(value)}")
    return Path(text)


def parse_duration(text: str) -> float:
    """Return the seconds in a positive duration such as 90s, 20m, 8h or 1h30m.

    A bare number is seconds.

    >>> parse_duration("1h30m")
    5400.0
    """
    compact = text.strip().lower()
    if re.fullmatch(_NUMBER, compact):
        compact += "s"
    if re.fullmatch(f"(?:{_PART})+", compact):
        total = sum(float(size) * _SECONDS[unit] for size, unit in re.findall(_PART, compact))
        if total > 0:
            return total
    raise InputError(f"a duration must be positive and read like 90s, 20m or 8h, not {brief(text)}")


def worker_count(workers: int | None) -> int:
    """Return `workers`, or by default the number of cores that this process may use."""
    if workers is not None:
        return integer("workers", workers, most=4096)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parse_sizes(name: str, sizes: Sizes) -> list[int]:
    """Return the sizes as a list.

    >>> parse_sizes("m", "3,5..7")
    [3, 5, 6, 7]
    """
    if not isinstance(sizes, str):
        return list(sizes) if isinstance(sizes, list) else [sizes]
    values: list[int] = []
    for part in sizes.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})(?:\s*(?:\.\.|-)\s*([0-9]{1,4}))?\s*", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(f"{name} must read like 5, 4..12 or 3,5..7, not {brief(sizes)}")
        values += span
    return sorted(set(values))
