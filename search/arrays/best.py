"""The search for the best permutation array: largest rho first, then a tie-break."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

import numpy as np

from ...catalogs import (
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    STAR_SECONDS,
    ArrayRecord,
    Objective,
    ScoreBound,
    array_record,
    origin,
    star_of_nnld,
)
from ...common import (
    InputError,
    InvariantError,
    UndecidedError,
    brief,
    deadline_after,
    integer,
    worker_count,
)
from ...pointsets import PermutationArray, largest_rho_array
from ...verify import (
    MAX_BIAS_DIMENSION,
    array_bias,
    array_rho,
    best_permutation_rho,
    row_numbers,
    spectrum_terms,
)
from .groups import array_of, good_groups, in_reading_order
from .incumbent import Incumbent, Score
from .matching import Table, array_from_table, fill_by_matching, table_of_partial

_MAX_STAR_M = 20
_ENUMERABLE = 2 * 10**7  # tables
_PATIENCE = 300  # descents without a gain, where no time limit says when to stop


@dataclass(frozen=True)
class ArrayResult:
    """The best array that a search found, and how much of that is proved.

    Attributes
    ----------
    rho_upper : int
        No array with the given columns, if any, has a larger rho.
    score : tuple, or None if the search stopped before it was known
        The terms of the spectrum from A_{rho+1} on, or the bias, or D*.
    bound : tuple
        No array of largest rho has a score that comes before this, by the given `evidence`.
    """

    array: PermutationArray
    objective: Objective
    rho_upper: int
    score: Score | None
    bound: Score
    evidence: Literal["exhaustive run", "solver's claim"]
    extended: bool = False
    interrupted: bool = False

    @property
    def rho(self) -> int:
        """Of the array."""
        return array_rho(self.array)

    @property
    def optimal(self) -> bool:
        """Whether both rho and the tie-break are proved best."""
        return self.rho == self.rho_upper and self.score == self.bound

    def __str__(self) -> str:
        return f"{self.array}\nrho {self.rho}, {'optimal' if self.optimal else 'not proved best'}"

    def record(
        self, command: str, *, star_seconds: float = STAR_SECONDS, workers: int | None = None
    ) -> ArrayRecord:
        """Return the record, with D* if that is quick. Under given columns it bears no bound."""
        made_by, bound = origin(command), None
        if self.bound and not self.extended:
            bound = ScoreBound([str(value) for value in self.bound], self.evidence, made_by)
        if self.objective == "star" and self.score:
            star: Fraction | None = Fraction(self.score[0])
        else:
            star = star_of_nnld(self.array, self.array.m, star_seconds, workers)
        return array_record(self.array, self.objective, made_by, bound, star=star)


def search_array(
    m: int,
    d: int,
    objective: Objective = "spectrum",
    *,
    extend: PermutationArray | None = None,
    start: PermutationArray | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    closed_form: bool = True,
) -> ArrayResult:
    """Find an m by d array of largest rho, and among those one of least spectrum, bias or D*.

    A time limit or Ctrl-C returns the best array so far, not marked optimal.

    Parameters
    ----------
    extend : PermutationArray, optional
        Columns to keep; the new ones follow them.
    start : PermutationArray, optional
        A known m by d array to improve on.
    closed_form : bool
        Whether the formula for the largest rho bounds and warm-starts the model. Without it
        CP-SAT has to prove the bound, which it can for small sizes only.

    Examples
    --------
    >>> result = search_array(9, 3)
    >>> result.rho, result.score[:4], result.optimal
    (6, (3, 6, 9, 3), True)
    """
    m, d = check_array_size(m, d, objective)
    deadline, threads = deadline_after(time_limit), worker_count(workers)
    fixed = np.zeros((d, m), np.int64)
    if extend is not None:
        if extend.m != m or extend.d > d:
            raise InputError(f"a {extend.m} by {extend.d} array does not extend to {m} by {d}")
        fixed[: extend.d] = row_numbers(extend)
    if start is not None and ((start.m, start.d) != (m, d) or extend is not None):
        raise InputError(f"start must be an array of {m} by {d}, and cannot go with extend")
    if closed_form and extend is None:
        best = Incumbent(largest_rho_array(m, d), best_permutation_rho(m, d))
    else:
        fixed[0] = fixed[0] if extend else np.arange(1, m + 1)  # the names of the symbols
        fillings = (fill_by_matching(fixed, rho) for rho in range(m, 0, -1))
        first = array_from_table(next(table for table in fillings if table is not None))
        best = Incumbent(first, best_permutation_rho(m, d) if closed_form else m)

    interrupted = False
    try:
        from .models import maximise_rho

        maximise_rho(best, fixed, deadline, threads)
        with suppress(UndecidedError):
            ties = _TieBreak(best, fixed if extend else None, start, deadline, threads, seed)
            ties.by_spectrum() if objective == "spectrum" else ties.by_value(objective)
    except KeyboardInterrupt:
        interrupted = True
    if best.score is not None and best.bound > best.score:
        raise InvariantError(f"an array with score {best.score} beats the bound {best.bound}")
    array = best.array if extend else in_reading_order(best.array.rows)
    proof = best.rho_upper, best.score, best.bound, best.evidence
    return ArrayResult(array, objective, *proof, extend is not None, interrupted)


def check_array_size(m: int, d: int, objective: str) -> tuple[int, int]:
    """Return m and d as integers, if the search can take them with this objective."""
    if objective not in get_args(Objective):
        raise InputError(f"objective must be spectrum, bias or star, not {brief(objective)}")
    return (
        integer("m", m, most=_MAX_STAR_M if objective == "star" else MAX_ARRAY_M),
        integer("d", d, most=MAX_BIAS_DIMENSION if objective == "bias" else MAX_ARRAY_D),
    )


@dataclass(frozen=True)
class _TieBreak:
    best: Incumbent
    given: Table | None
    start: PermutationArray | None
    deadline: float
    workers: int
    seed: int

    def _starts(self) -> list[PermutationArray]:
        array = self.best.array
        if self.given is not None:
            return [array]
        greedy = array_of(good_groups(array.m, array.d, self.deadline))
        return [a for a in (self.start, array, greedy) if a and array_rho(a) >= self.best.rho]

    def by_spectrum(self) -> None:
        from . import models

        best, (m, d) = self.best, (self.best.array.m, self.best.array.d)
        for array in self._starts():
            best.offer(array, spectrum_terms(array))
        if d == 1:
            best.bound, best.evidence = spectrum_terms(best.array), "exhaustive run"
        elif self.given is not None:
            models.minimise_spectrum_by_rows(best, self.given, self.deadline, self.workers)
        elif groups := models.possible_groups(m, d, best.rho):
            models.minimise_spectrum_by_groups(best, groups, self.deadline)

    def by_value(self, objective: Objective) -> None:
        from . import descent, models, screens

        best, (m, d), deadline = self.best, (self.best.array.m, self.best.array.d), self.deadline
        is_star = objective == "star"
        screen = (
            screens.StarScreen(m, d, deadline, self.workers) if is_star else screens.BiasScreen()
        )
        best.measure = lambda array: (array_bias(array),)  # for what the solver offers
        for array in self._starts():
            best.offer(array, (screen.exact(row_numbers(array)),))
        fixed = self._top_rows() if self.given is None else self.given
        is_linear = not is_star and 2 <= d <= 3 and self.given is None
        if is_linear and (groups := models.possible_groups(m, d, best.rho)):
            models.minimise_bias_by_groups(best, groups, deadline)
        if best.bound:
            return
        if descent.enumeration_size(fixed, best.rho) <= _ENUMERABLE:
            descent.descend(best, screen, fixed, self.seed, deadline, patience=3)
            descent.enumerate_all(best, screen, fixed, deadline)
        else:
            patience = _PATIENCE if deadline == math.inf else math.inf
            descent.descend(best, screen, fixed, self.seed, deadline, patience)

    def _top_rows(self) -> Table:
        """Fix the top rho // 2 rows. Their symbols are distinct, so this only names them."""
        table = row_numbers(self.best.array)
        return np.where(
            table <= (self.best.rho // 2 if len(table) > 1 else self.best.rho), table, 0
        )


def complete_array(
    partial: Iterable[Iterable[int | None]], rho: int = 1, *, time_limit: float | None = None
) -> PermutationArray | None:
    """Fill in the entries that are None so that rho is at least `rho`; None if nothing does.

    Columns are filled by bipartite matching, one after another. Where an early choice blocks a
    later column, CP-SAT decides, or raises `UndecidedError` after `time_limit` seconds.

    >>> complete_array([[1, None], [2, None], [3, None]], rho=3).rows
    ((1, 3), (2, 2), (3, 1))
    """
    fixed, deadline = table_of_partial(partial), deadline_after(time_limit)
    if integer("rho", rho) > fixed.shape[1]:
        return None
    table = fill_by_matching(fixed, rho)
    if table is None and np.count_nonzero(~fixed.all(axis=1)) > 1:
        from .models import solve_completion
        from .solver import Status

        status, table = solve_completion(fixed, rho, deadline)
        if status is Status.UNKNOWN:
            raise UndecidedError("the time ran out before a completion was found or ruled out")
    return None if table is None else array_from_table(table)
