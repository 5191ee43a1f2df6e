"""Nets and their counts in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Self

from ...catalogs import MAX_COUNT_M, Catalog, Family, Key, derived_net
from ...common import Sizes
from ..jobs import Job
from ..sections import Section, sizes_of, words_of
from .count import CountJob
from .job import NetJob
from .target import check_net_size


class Nets(Section, frozen=True):
    """The ``[[nets]]`` section of a plan: NNLD nets in base 2."""

    m: Sizes
    d: Sizes
    family: Family | list[Family] = "any"

    def cells(self) -> Iterator[Key]:
        families = words_of("family", self.family, Family)
        for m, d, family in product(sizes_of("m", self.m), sizes_of("d", self.d), families):
            check_net_size(m, d)
            yield Key("nets", d, m, family)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls("1..17", "2..8")]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return NetJob(
            key, catalog.get(key), command, checkpoints, lambda: [derived_net(catalog, key)]
        )


class Counts(Section, frozen=True):
    """The ``[[count]]`` section of a plan: counts of two-dimensional NNLD nets."""

    m: Sizes

    def cells(self) -> Iterator[Key]:
        for m in sizes_of("m", self.m, MAX_COUNT_M):
            yield Key("count", 2, m)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls(f"1..{MAX_COUNT_M}")]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return CountJob(key, catalog.get(key), command, checkpoints)
