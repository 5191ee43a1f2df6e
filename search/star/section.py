"""Sets of small star discrepancy in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Self

from ...catalogs import MAX_STAR_D, MAX_STAR_N, SHIPPED, Catalog, Key
from ...common import InputError, Sizes
from ..jobs import Job
from ..sections import Section, sizes_of
from .costs import verifying_seconds
from .job import StarJob

_MOST_VERIFYING_SECONDS = 300.0  # every round that finds something ends with the verifier


class Stars(Section, frozen=True):
    """The ``[[star]]`` section of a plan: sets of any n points whose D* is small."""

    n: Sizes
    d: Sizes

    def cells(self) -> Iterator[Key]:
        for n, d in product(sizes_of("n", self.n, MAX_STAR_N), sizes_of("d", self.d, MAX_STAR_D)):
            if verifying_seconds(n, d) > _MOST_VERIFYING_SECONDS:
                raise InputError(
                    f"exact D* of {n} points in dimension {d} takes too long for the rounds of a "
                    "night; nnld search star takes this size"
                )
            yield Key("star", d, n)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls(key.n, key.d) for key in Catalog(SHIPPED).cells("star")]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return StarJob(key, catalog.get(key), command, checkpoints)
