"""Checks of plain arguments. Each returns the value in its plain form, or raises `InputError`.

All take the name of the argument first, for the message. NumPy's scalars count as Python's.
"""

from __future__ import annotations

import math
import numbers
import operator
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from .errors import InputError, LimitError, brief

T = TypeVar("T")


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
