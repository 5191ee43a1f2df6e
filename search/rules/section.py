"""Rules in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Self

from ...catalogs import MAX_RULE_D, MAX_RULE_M, Catalog, Key
from ...common import Sizes
from ..jobs import Job
from ..sections import Section, sizes_of
from .job import RuleJob


class Rules(Section, frozen=True):
    """The ``[[rule]]`` section of a plan: rules for the face bracket."""

    m: Sizes
    d: Sizes

    def cells(self) -> Iterator[Key]:
        for m, d in product(sizes_of("m", self.m, MAX_RULE_M), sizes_of("d", self.d, MAX_RULE_D)):
            yield Key("rule", d, m)

    @classmethod
    def defaults(cls) -> list[Self]:
        largest_m = {1: 20, 2: 20, 3: 20, 4: 17, 5: 14, 6: 12, 7: 9, 8: 9}  # for each d
        return [cls(f"4..{m}", d) for d, m in largest_m.items()]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return RuleJob(key, catalog.get(key), command, checkpoints)
