"""Arrays in a night, and the step from a known record to a better one that `search perm` shares."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self, cast

from msgspec.structs import replace

from ...catalogs import (
    STAR_SECONDS,
    ArrayRecord,
    Checked,
    Key,
    Objective,
    Origin,
    check_once,
    combine,
)
from ...common import InputError, Sizes, UndecidedError, time_left
from ...pointsets import PermutationArray
from ..jobs import Section, sizes_of, words_of
from ..pacing import sorting_seconds
from ..rounds import Round, RoundsJob
from .best import ArrayResult, check_array_size, search_array

_STAR_AFTER_CTRL_C = 0.5  # seconds


@dataclass(frozen=True)
class Attempt:
    """A search, its record with all that was known before, and why that is not fit to store."""

    result: ArrayResult
    record: ArrayRecord
    unfit: str | None


def improve_array(
    m: int,
    d: int,
    objective: Objective,
    known: ArrayRecord | None,
    made_by: Origin,
    *,
    base: int = 2,
    extend: PermutationArray | None = None,
    closed_form: bool = True,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    steps: int | None = None,
    report: Callable[[ArrayResult], None] | None = None,
) -> Attempt:
    """Run `search_array` from the known record, unless columns are given or no help is wanted."""
    start = known if extend is None and closed_form else None
    result = search_array(
        m,
        d,
        objective,
        extend=extend,
        start=start,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        closed_form=closed_form,
        base=base,
        steps=steps,
        report=report,
    )
    # The known array need not be measured again, nor take a new origin.
    is_same = start is not None and result.score in (None, start.score)
    star_seconds = min(STAR_SECONDS, math.inf if time_limit is None else max(time_limit / 4, 0.5))
    if result.interrupted:
        star_seconds = _STAR_AFTER_CTRL_C
    record = result.record("", star_seconds=0 if is_same else star_seconds, workers=workers)
    bound = record.bound and replace(record.bound, origin=made_by)
    record = replace(record, origin=made_by, bound=bound)
    if start is not None and is_same:
        record = combine(start, replace(start, bound=record.bound, enumerated=record.enumerated))
    unfit = None
    if record.rho < record.rho_upper:
        unfit = f"the catalog holds arrays with rho = {record.rho_upper}"
    elif result.score is None and not is_same:
        unfit = f"the search stopped before it had measured the {objective}"
    return Attempt(result, record, unfit)


class ArrayJob(RoundsJob):
    """Each round descends from the best known array, and resumes the enumeration."""

    def first_steps(self) -> int:
        return 32

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        key = this.key
        old = cast(ArrayRecord | None, this.start)
        attempt = improve_array(
            key.m,
            key.d,
            cast(Objective, key.variant),
            old,
            this.origin,
            time_limit=time_left(deadline),
            workers=1,
            seed=this.seed,
            steps=this.steps,
        )
        if attempt.result.interrupted:  # its origin would claim steps that were not made
            raise KeyboardInterrupt
        # A search for the least D* stops as soon as there is no time to sort the points again.
        least_seconds = sorting_seconds(key.n, key.d) if key.variant == "star" else 0.0
        if time_left(deadline) <= least_seconds and not attempt.result.optimal:
            raise UndecidedError("the time ran out before the last step of the round")
        if attempt.unfit or attempt.record == old:
            return None
        return check_once(attempt.record, workers=1, trusted=old)


class Arrays(Section, frozen=True):
    """The ``[[perm]]`` section of a plan: permutation arrays."""

    kind = "perm"
    job_type = ArrayJob

    m: Sizes
    d: Sizes
    objective: Objective | list[Objective] = "spectrum"

    def cells(self) -> Iterator[Key]:
        objectives = words_of("objective", self.objective, Objective)
        for m, d, objective in product(sizes_of("m", self.m), sizes_of("d", self.d), objectives):
            yield self._cell(m=m, d=d, objective=objective)

    @staticmethod
    def check(key: Key) -> None:
        if key.base != 2:
            raise InputError(
                f"rounds search arrays in base 2 only; nnld search perm takes base {key.base}"
            )
        check_array_size(key.m, key.d, key.variant)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls("1..32", "2..8"), cls("1..12", [3, 4], ["bias", "star"])]
