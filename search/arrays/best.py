"""The search for the best permutation array: largest rho first, then a tie-break."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from msgspec.structs import replace

from ...catalogs import (
    MAX_ARRAY_BASE,
    MAX_ARRAY_D,
    MAX_ARRAY_M,
    MAX_STAR_POINTS,
    STAR_SECONDS,
    ArrayRecord,
    Objective,
    ScoreBound,
    ScoreEvidence,
    array_record,
    greedy_array,
    in_reading_order,
    largest_bias_d,
    least_spectrum,
    origin,
    star_of_nnld,
)
from ...common import (
    InputError,
    InvariantError,
    UndecidedError,
    callback,
    choice,
    deadline_after,
    flag,
    instance,
    integer,
    seconds,
    time_left,
    worker_count,
)
from ...pointsets import ArrayLike, PermutationArray, as_array, largest_rho_array
from ...verify import array_bias, array_rho, best_permutation_rho, row_numbers, spectrum_terms
from ..pacing import Forecast, star_seconds_within, until, verifying_seconds
from .incumbent import Effort, Incumbent, Score
from .matching import RowTable, array_from_table, fill_by_matching, table_of_partial

_ENUMERABLE = 2 * 10**7  # tables
_PATIENCE = 300  # descents without a gain, where no time limit says when to stop
_PATIENCE_BEFORE_ENUMERATING = 3
_STEPS_PER_DESCENT = 15  # roughly
_FREE_EDGES = 100_000  # a matching with so few is found whatever the time


@dataclass(frozen=True)
class ArrayResult:
    """The best array that a search found, and how much of that is settled.

    Attributes
    ----------
    array : PermutationArray
        The best so far.
    objective : {"spectrum", "bias", "star"}
        What was minimised among the arrays of largest rho.
    rho_upper : int
        No array with the given columns, if any, has a larger rho.
    score : tuple or None
        The terms of the spectrum from A_{rho+1} on, or the bias, or D*. None if the search stopped
        before it was known.
    bound : tuple
        No array of largest rho has a score that comes before this.
    evidence : {"theorem", "exhaustive run", "solver's claim"}
        What `bound` rests on.
    extended : bool
        Whether columns were given.
    interrupted : bool
        Whether Ctrl-C ended the search.
    base : int
        The base of the bias or D*.
    enumerated : int
        How many arrays an unfinished enumeration has found no better.

    Examples
    --------
    >>> result = search_array(4, 2)
    >>> result.rho, result.optimal, result.evidence
    (4, True, 'theorem')
    """

    array: PermutationArray
    objective: Objective
    rho_upper: int
    score: Score | None
    bound: Score
    evidence: ScoreEvidence
    extended: bool = False
    interrupted: bool = False
    base: int = 2
    enumerated: int = 0

    @property
    def rho(self) -> int:
        """The strength m - t of the array's net, in any base."""
        return array_rho(self.array)

    @property
    def optimal(self) -> bool:
        """Whether both rho and the score meet their bounds."""
        return self.rho == self.rho_upper and self.score == self.bound

    def __str__(self) -> str:
        return f"{self.array}\nrho {self.rho}, {'optimal' if self.optimal else 'not proved best'}"

    def record(
        self, command: str, *, star_seconds: float = STAR_SECONDS, workers: int | None = None
    ) -> ArrayRecord:
        """Return the result as a record for the catalog.

        Parameters
        ----------
        command : str
            What the record gives as its origin.
        star_seconds : float
            D* is left out if it takes longer than this.
        workers : int, optional
            The cores for D*, by default all.

        Returns
        -------
        ArrayRecord
            Not yet verified. Under given columns it bears no bound.
        """
        made_by = origin(instance("command", command, str))
        bound = None
        star_seconds = seconds("star_seconds", star_seconds)
        workers = worker_count(workers)
        if self.bound and not self.extended:
            bound = ScoreBound([str(value) for value in self.bound], self.evidence, made_by)
        if self.objective == "star" and self.score:
            star: Fraction | None = Fraction(self.score[0])
        else:
            net = self.array.net(self.base)
            allowed = star_seconds_within(star_seconds, net.n, net.d)
            star = star_of_nnld(net, net.m, allowed, workers)
        record = array_record(self.array, self.objective, made_by, bound, star=star, base=self.base)
        return record if self.extended else replace(record, enumerated=self.enumerated)


def search_array(
    m: int,
    d: int,
    objective: Objective = "spectrum",
    *,
    extend: ArrayLike | None = None,
    start: ArrayLike | ArrayRecord | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    closed_form: bool = True,
    base: int = 2,
    steps: int | None = None,
    report: Callable[[ArrayResult], None] | None = None,
) -> ArrayResult:
    """Find an m by d array of largest rho, and among those one of least spectrum, bias or D*.

    Parameters
    ----------
    m, d : int
        The numbers of rows and of columns.
    objective : {"spectrum", "bias", "star"}
        What to minimise among the arrays of largest rho.
    extend : PermutationArray or rows of symbols, optional
        Columns to keep; the new ones follow them.
    start : PermutationArray, rows of symbols or ArrayRecord, optional
        A known m by d array to improve on. From a record for the same objective and base, the
        search also takes the bound, and resumes the enumeration.
    time_limit : float, optional
        In seconds. It, or Ctrl-C, returns the best array so far.
    workers : int, optional
        The cores to use, by default all.
    seed : int
        Of the solver and of the local search.
    closed_form : bool
        Whether the theorems on the largest rho and the least spectrum warm-start and bound the
        models. Without them CP-SAT has to prove both unaided, which it can for small sizes only.
    base : int
        The base of the bias and of D*, at most 256.
    steps : int, optional
        A limit on the effort. On one core, and with no time limit, the result then depends on the
        arguments alone.
    report : callable, optional
        Called now and then with the result so far.

    Returns
    -------
    ArrayResult
        Its `optimal` tells whether the search was complete.

    See Also
    --------
    nnld.Catalog.array : The best known array, with no search.

    Examples
    --------
    >>> result = search_array(9, 3)
    >>> result.rho, result.score[:4], result.optimal
    (6, (3, 6, 9, 3), True)
    """
    objective = choice("objective", objective, Objective)
    base = integer("base", base, least=2, most=MAX_ARRAY_BASE)
    m, d = check_array_size(m, d, objective, base)
    effort = Effort(
        deadline_after(time_limit), worker_count(workers), integer("seed", seed, least=0)
    )
    if steps is not None:
        effort.steps = integer("steps", steps)
    closed_form = flag("closed_form", closed_form)
    report = callback("report", report)
    given = None if extend is None else _table_of_given(as_array(extend), m, d)
    known = None
    if isinstance(start, ArrayRecord):
        known, start = start, start.array
    starts = [] if start is None else [as_array(start)]
    if starts and ((starts[0].m, starts[0].d) != (m, d) or given is not None):
        raise InputError(f"start must be an array of {m} by {d}, and cannot go with extend")

    fixed = np.zeros((d, m), np.int64) if given is None else given.copy()
    if closed_form and given is None:
        starts += [greedy_array(m, d), largest_rho_array(m, d)]
        best = Incumbent(starts[-1], best_permutation_rho(m, d))
    else:
        if given is None:
            fixed[0] = np.arange(1, m + 1)  # this only names the symbols
        fillings = (fill_by_matching(fixed, rho, until(math.inf)) for rho in range(m, 0, -1))
        first = array_from_table(next(table for table in fillings if table is not None))
        best = Incumbent(first, best_permutation_rho(m, d) if closed_form else m)
    if closed_form and given is None and objective == "spectrum":
        best.bound, best.evidence = least_spectrum(m, d), "theorem"
    elif known and objective != "spectrum" and (known.objective, known.base) == (objective, base):
        best.enumerated = known.enumerated
        if known.bound:
            best.bound, best.evidence = known.bound.score, known.bound.evidence

    def result(interrupted: bool = False) -> ArrayResult:
        array = in_reading_order(best.array.rows) if given is None else best.array
        return ArrayResult(
            array=array,
            objective=objective,
            rho_upper=best.rho_upper,
            score=best.score,
            bound=best.bound,
            evidence=best.evidence,
            extended=given is not None,
            interrupted=interrupted,
            base=base,
            enumerated=best.enumerated,
        )

    forecast = _forecast(m, d, effort, closed_form)

    def on_progress() -> None:
        forecast.report()
        if report:
            report(result())

    best.on_progress = on_progress
    try:
        with suppress(UndecidedError):
            if best.rho < best.rho_upper:
                from .models import maximise_rho

                maximise_rho(best, fixed, effort)
            tie_break = _TieBreak(best, given, starts, effort, forecast)
            if objective == "spectrum":
                tie_break.by_spectrum()
            else:
                tie_break.by_value(objective, base)
    except KeyboardInterrupt:
        return result(interrupted=True)
    if best.score is not None and best.bound > best.score:
        raise InvariantError(f"an array with score {best.score} beats the bound {best.bound}")
    return result()


def _forecast(m: int, d: int, effort: Effort, closed_form: bool) -> Forecast:
    smaller_way = "a time limit or Ctrl-C gives the best array so far"
    if not closed_form:
        smaller_way += ", and the theorems give the largest rho and the least spectrum at once"
    return Forecast(f"the search for a {m} by {d} array", smaller_way, effort.deadline)


def check_array_size(m: int, d: int, objective: str, base: int = 2) -> tuple[int, int]:
    """Return m and d as integers, if the search can take them with this objective."""
    choice("objective", objective, Objective)
    most_m = MAX_ARRAY_M
    if objective == "star":
        most_m = max(k for k in range(1, MAX_ARRAY_M) if base**k <= MAX_STAR_POINTS)
    m = integer("m", m, most=most_m)
    return m, integer("d", d, most=largest_bias_d(m, base) if objective == "bias" else MAX_ARRAY_D)


def _table_of_given(columns: PermutationArray, m: int, d: int) -> RowTable:
    if columns.m != m or columns.d > d:
        raise InputError(f"a {columns.m} by {columns.d} array does not extend to {m} by {d}")
    return np.pad(row_numbers(columns), [(0, d - columns.d), (0, 0)])


@dataclass(frozen=True)
class _TieBreak:
    best: Incumbent
    given: RowTable | None
    starts: list[PermutationArray]
    effort: Effort
    forecast: Forecast

    def _starts(self) -> list[PermutationArray]:
        arrays = dict.fromkeys([*self.starts, self.best.array])
        return [array for array in arrays if array_rho(array) >= self.best.rho]

    def by_spectrum(self) -> None:
        best = self.best
        m, d = best.array.m, best.array.d
        for array in self._starts():
            best.offer(array, spectrum_terms(array))
        if best.score == best.bound:  # the warm start meets the theorem's bound
            return
        from . import models

        if d == 1:
            best.bound, best.evidence = spectrum_terms(best.array), "exhaustive run"
        elif self.given is not None:
            models.minimise_spectrum_by_rows(best, self.given, self.effort)
        else:
            groups = models.possible_groups(m, d, best.rho)
            if groups:
                models.minimise_spectrum_by_groups(best, groups, self.effort)

    def by_value(self, objective: Objective, base: int) -> None:
        from . import models, screens, ties

        best = self.best
        effort = self.effort
        m, d = best.array.m, best.array.d
        is_enumerable = ties.enumeration_size(self._fixed(), best.rho) <= _ENUMERABLE
        if is_enumerable:
            patience: float = _PATIENCE_BEFORE_ENUMERATING
        else:
            patience = _PATIENCE if effort.deadline == effort.steps == math.inf else math.inf
        steps = min(effort.steps, patience * _STEPS_PER_DESCENT)
        if steps == math.inf:
            self.forecast.expect(0)  # it takes the time that it was given, which needs no notice
        elif not (best.bound or is_enumerable):
            self.forecast.expect(steps * _step_seconds(m, d, objective, base))

        screen: screens.Screen = screens.BiasScreen(base, effort.deadline, best.on_progress)
        if objective == "star":
            screen = screens.StarScreen(m, d, effort.deadline, effort.workers, base)
        best.measure = lambda array: (array_bias(array, base),)  # for what the solver offers
        for number, array in enumerate(self._starts()):
            if number == 0 or time_left(effort.deadline) > 0:
                best.offer(array, (screen.exact(row_numbers(array)),))
        if best.score == best.bound:
            return
        best.bound, best.evidence = (), "solver's claim"  # a bound that is not met helps no further
        is_linear = objective == "bias" and 2 <= d <= 3 and self.given is None
        groups = models.possible_groups(m, d, best.rho) if is_linear else None
        if groups:
            models.minimise_bias_by_groups(best, groups, base, effort)
        if best.bound:
            return
        if self.given is None:  # the local search needs the same names for the symbols
            best.array = in_reading_order(best.array.rows)
        ties.descend(best, screen, self._fixed(), effort, patience)
        if is_enumerable:
            ties.enumerate_all(best, screen, self._fixed(), effort)

    def _fixed(self) -> RowTable:
        """Return the given columns, or else the top rho // 2 rows.

        The symbols of those are distinct, so fixing them only names them. The names are in reading
        order, so that every search enumerates in the same order.
        """
        if self.given is not None:
            return self.given
        table = row_numbers(in_reading_order(self.best.array.rows))
        top = self.best.rho // 2 if len(table) > 1 else self.best.rho
        return np.where(table <= top, table, 0)


def _step_seconds(m: int, d: int, objective: Objective, base: int) -> float:
    """Return about how long the local search takes for one look at all neighbours of an array."""
    if objective == "star":
        return 0.1 * verifying_seconds(base**m, d)
    neighbours = d * m * m / 4
    return float(3e-3 + 3e-9 * neighbours * 2**d * m * d * (base - 1))


def complete_array(
    partial: Iterable[Iterable[int | None]], rho: int = 1, *, time_limit: float | None = None
) -> PermutationArray | None:
    """Fill in the open entries of an array so that it has at least a given rho.

    Columns are filled by bipartite matching, one after another. Where an early choice blocks a
    later column, CP-SAT decides.

    Parameters
    ----------
    partial : rows of symbols
        With None for each open entry.
    rho : int
        The strength to reach.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    PermutationArray or None
        None if there is no such completion.

    Raises
    ------
    UndecidedError
        If the time runs out.
    InputError
        If the given entries are no part of a permutation array.

    Examples
    --------
    >>> complete_array([[1, None], [2, None], [3, None]], rho=3).rows
    ((1, 3), (2, 2), (3, 1))
    """
    fixed = table_of_partial(partial)
    deadline = deadline_after(time_limit)
    rho = integer("rho", rho)
    if rho > fixed.shape[1]:
        return None
    table = fill_by_matching(fixed, rho, until(deadline, _FREE_EDGES))
    if table is None and np.count_nonzero(~fixed.all(axis=1)) > 1:
        from ..cpsat import Status
        from .models import solve_completion

        smaller_way = "with only one open column a matching decides at once"
        forecast = Forecast("CP-SAT's search for a completion", smaller_way, deadline)
        status, table = solve_completion(fixed, rho, forecast)
        if status is Status.UNKNOWN:
            raise UndecidedError("the time ran out before a completion was found or ruled out")
    return None if table is None else array_from_table(table)
