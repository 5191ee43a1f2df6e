"""Permutation arrays in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Self

from ...catalogs import Catalog, Key, Objective
from ...common import Sizes
from ..jobs import Job
from ..sections import Section, sizes_of, words_of
from .best import check_array_size
from .job import ArrayJob


class Arrays(Section, frozen=True):
    """The ``[[perm]]`` section of a plan: permutation arrays."""

    m: Sizes
    d: Sizes
    objective: Objective | list[Objective] = "spectrum"

    def cells(self) -> Iterator[Key]:
        objectives = words_of("objective", self.objective, Objective)
        for m, d, objective in product(sizes_of("m", self.m), sizes_of("d", self.d), objectives):
            check_array_size(m, d, objective)
            yield Key("perm", d, m, objective)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls("1..32", "2..8"), cls("1..12", [3, 4], ["bias", "star"])]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return ArrayJob(key, catalog.get(key), command, checkpoints)
