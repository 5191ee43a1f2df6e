"""What a kind of cell must say to take part in a night: its section of a plan, and its job."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

import msgspec

from ..catalogs import Catalog, Key
from ..common import InputError, Sizes, choice, integer, items, parse_sizes
from .jobs import Job


class Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A section of a plan. Its fields are the keys of the TOML table."""

    def cells(self) -> Iterator[Key]:
        """Yield the cells of this section; refuse sizes that its search cannot take."""
        raise NotImplementedError

    @classmethod
    def defaults(cls) -> list[Self]:
        """Return the sections of the default plan."""
        raise NotImplementedError

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        """Return the job for a cell, starting from the catalog's record."""
        raise NotImplementedError


def _one_or_more(name: str, value: object) -> list[object]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    values = items(name, value)
    if values:
        return values
    raise InputError(f"{name} is an empty list")


def sizes_of(name: str, sizes: Sizes, most: int | None = None) -> list[int]:
    """Return the sizes that a number, a list or a text such as "4..12" stands for."""
    values = parse_sizes(name, sizes) if isinstance(sizes, str) else _one_or_more(name, sizes)
    return [integer(name, value, most=most) for value in values]


def words_of(name: str, words: object, literal: object) -> list[Any]:
    """Return one or more of the words of a `typing.Literal`, in any letter case."""
    return [choice(name, str(word).lower(), literal) for word in _one_or_more(name, words)]
