"""Sets of small star discrepancy in a night: their job, and their section of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Self

from ...catalogs import (
    SHIPPED,
    Catalog,
    Checked,
    Key,
    StarRecord,
    measure_star,
)
from ...common import InputError, Sizes, UndecidedError, time_left
from ..jobs import Section, sizes_of
from ..pacing import verifying_seconds
from ..rounds import Round, RoundsJob
from .searching import check_star_size
from .stages import Stages, search_seconds, usual_steps

_MOST_VERIFYING_SECONDS = 300.0  # every round that finds something ends with the verifier


class StarJob(RoundsJob):
    """A round is a search with one run in each stage."""

    def first_steps(self) -> int:
        return usual_steps(self.key.n, self.key.d)

    @staticmethod
    def round_seconds(this: Round) -> float:
        n, d = this.key.n, this.key.d
        return search_seconds(n, d, this.steps, 1) + verifying_seconds(n, d)

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        old = this.start if isinstance(this.start, StarRecord) else None
        stages = Stages(this.key.n, this.key.d, old.points() if old else None, this.seed, 1)
        stages.follow(this.steps, deadline, 1, lambda done: None)
        if old and stages.best.points is stages.start:
            return None
        _, record = measure_star(stages.best.points, this.origin, time_left(deadline), 1)
        if record is None:
            raise UndecidedError("the time ran out while the set was being verified")
        return Checked(record) if old is None or record.score < old.score else None


class Stars(Section, frozen=True):
    """The ``[[star]]`` section of a plan: sets of any n points whose D* is small."""

    kind = "star"
    job_type = StarJob

    n: Sizes
    d: Sizes

    def cells(self) -> Iterator[Key]:
        for n, d in product(sizes_of("n", self.n), sizes_of("d", self.d)):
            yield self._cell(n=n, d=d)

    @staticmethod
    def check(key: Key) -> None:
        n, d = check_star_size(key.n, key.d)
        if verifying_seconds(n, d) > _MOST_VERIFYING_SECONDS:
            raise InputError(
                f"exact D* of {n} points in dimension {d} takes too long for the rounds of a "
                "night; nnld search star takes this size"
            )

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls(key.n, key.d) for key in Catalog(SHIPPED).cells("star")]
