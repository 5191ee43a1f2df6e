"""One-sided sets in a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Self

import msgspec

from ...catalogs import Catalog, Key, SignLike, as_sign
from ...common import Sizes
from ..jobs import Job
from ..sections import Section, sizes_of, words_of
from .job import SetJob
from .searching import check_set_size


class Sets(Section, frozen=True):
    """The ``[[sets]]`` section of a plan: NNLD and closed NPLD sets of any points."""

    m: Sizes
    d: Sizes
    sign: SignLike | list[SignLike] = msgspec.field(default_factory=lambda: ["nnld", "closed-npld"])

    def cells(self) -> Iterator[Key]:
        signs = [as_sign("sign", word) for word in words_of("sign", self.sign, SignLike)]
        for m, d, sign in product(sizes_of("m", self.m), sizes_of("d", self.d), signs):
            check_set_size(m, d)
            yield Key("sets", d, m, sign)

    @classmethod
    def defaults(cls) -> list[Self]:
        largest_m = {3: 14, 4: 12, 5: 10, 6: 10}  # for each d
        return [cls(f"1..{m}", d) for d, m in largest_m.items()]

    @staticmethod
    def job(key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return SetJob(key, catalog.get(key), command, checkpoints)
