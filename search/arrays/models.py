"""The CP-SAT models: one over the rows of each symbol in each column, one over groups."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...catalogs import Group, array_of, groups_of
from ...common import InvariantError
from ...verify import row_numbers, spectrum
from ..cpsat import MAX_COEFFICIENT_SUM, Status, Values, solve
from ..pacing import Forecast, until
from .incumbent import Effort, Incumbent
from .matching import RowTable, array_from_table

_WORK_OF_A_STEP = 0.05  # in CP-SAT's deterministic time, whose unit is about a second
_FREE_SUMS = 10_000  # a model of so few is built whatever the time
_MOST_GROUPS = 100_000
_MOST_PAIRS = 100_000  # (symbol, two columns, weight) indicators in the model over rows


def _solve(
    best: Incumbent, model: CpModel, take: Callable[[Values], None], effort: Effort
) -> Status:
    work = effort.steps * _WORK_OF_A_STEP
    return solve(model, take, effort.deadline, effort.workers, effort.seed, best.on_progress, work)


class RowModel:
    """A variable for the row of each symbol in each column; non-zero entries of `fixed` stay."""

    def __init__(self, fixed: RowTable, deadline: float) -> None:
        self.model = CpModel()
        self._pace = until(deadline, _FREE_SUMS)
        m = fixed.shape[1]
        self.rows = [
            [self.model.new_int_var(row or 1, row or m, "") for row in column]
            for column in fixed.tolist()
        ]
        for column in self.rows:
            self.model.add_all_different(column)
        self.sums: list[LinearExpr] = []
        for first, second in combinations(self.rows, 2):
            self._pace(m)
            self.sums += [a + b for a, b in zip(first, second, strict=True)]

    def table(self, value: Values) -> RowTable:
        """Read a solution."""
        return np.array([[value(row) for row in column] for column in self.rows])

    def hint(self, table: RowTable) -> None:
        """Suggest a solution."""
        self.model.clear_hints()  # type: ignore[no-untyped-call]
        for variables, rows in zip(self.rows, table.tolist(), strict=True):
            for variable, row in zip(variables, rows, strict=True):
                self.model.add_hint(variable, row)

    def require_rho(self, rho: int | IntVar) -> None:
        """Keep every symbol out of any rho leading rows of two columns."""
        for total in self.sums:
            self._pace(1)
            self.model.add(total >= rho + 1)


def maximise_rho(best: Incumbent, fixed: RowTable, effort: Effort) -> None:
    """Raise the incumbent's rho; lower its `rho_upper` to that if the solver proves it best."""
    rows = RowModel(fixed, effort.deadline)
    rho = rows.model.new_int_var(best.rho, best.rho_upper, "rho")
    rows.require_rho(rho)
    rows.hint(row_numbers(best.array))
    rows.model.add_hint(rho, best.rho)
    rows.model.maximize(rho)

    def take(value: Values) -> None:
        if value(rho) > best.rho:
            best.offer(array_from_table(rows.table(value)))

    if _is_proved(_solve(best, rows.model, take, effort)):
        best.rho_upper = best.rho


def _is_proved(status: Status) -> bool:
    if status is Status.INFEASIBLE:
        raise InvariantError("CP-SAT calls a model infeasible that has a known solution")
    return status is Status.OPTIMAL


def _minimise_terms(best: Incumbent, minimise: Callable[[int, int], Status | None]) -> None:
    """Settle A_w for one w after another. ``minimise(w, most)`` also keeps A_w <= most for good."""
    for w in range(best.rho + 1, 2 * best.array.m + 1):
        status = minimise(w, spectrum(best.array).get(w, 0))
        if status is not None and not _is_proved(status):
            return
        best.bound = (*best.bound, spectrum(best.array).get(w, 0))


def minimise_spectrum_by_rows(best: Incumbent, fixed: RowTable, effort: Effort) -> None:
    """Break ties by spectrum, with some entries fixed."""
    d, m = fixed.shape
    if math.comb(d, 2) * m * (2 * m - best.rho) > _MOST_PAIRS:
        return
    rows = RowModel(fixed, effort.deadline)
    rows.require_rho(best.rho)
    model = rows.model

    def take(value: Values) -> None:
        best.offer(array_from_table(rows.table(value)))

    def minimise(w: int, most: int) -> Status | None:
        hits = [model.new_bool_var("") for _ in rows.sums]
        for total, hit in zip(rows.sums, hits, strict=True):
            model.add(total == w).only_enforce_if(hit)
            model.add(total != w).only_enforce_if(~hit)
        model.minimize(sum(hits))
        model.add(sum(hits) <= most)
        rows.hint(row_numbers(best.array))
        status = _solve(best, model, take, effort) if most else None
        model.add(sum(hits) <= spectrum(best.array).get(w, 0))
        return status

    _minimise_terms(best, minimise)


class GroupModel:
    """How many symbols have each group: a set partitioning problem with a strong relaxation."""

    def __init__(self, best: Incumbent, groups: Iterable[Group]) -> None:
        self.model = CpModel()
        self._best = best
        d = best.array.d
        self.uses: dict[Group, IntVar] = {}
        by_row: dict[int, list[LinearExpr]] = defaultdict(list)
        current = Counter(groups_of(best.array))
        for group in groups:
            rows = Counter(group)
            self.uses[group] = uses = self.model.new_int_var(0, d // max(rows.values()), "")
            self.model.add_hint(uses, current[group])
            for row, times in rows.items():
                by_row[row].append(times * uses)
        for terms in by_row.values():
            self.model.add(LinearExpr.sum(terms) == d)

    def weighted(self, weights: dict[Group, int]) -> LinearExpr:
        """Return the sum over the symbols of the weight of their group."""
        kept = [group for group in self.uses if weights.get(group)]
        return LinearExpr.weighted_sum([self.uses[g] for g in kept], [weights[g] for g in kept])

    def minimise(self, weights: dict[Group, int], effort: Effort) -> Status:
        """Minimise a weighted sum, offering each better solution to the incumbent."""
        least = sum(weights.get(group, 0) for group in groups_of(self._best.array))
        objective = self.weighted(weights)
        self.model.add(objective <= least)
        self.model.minimize(objective)

        def take(value: Values) -> None:
            chosen = [group for group, uses in self.uses.items() for _ in range(value(uses))]
            if sum(weights.get(group, 0) for group in chosen) < least:
                self._best.offer(array_of(chosen))

        # One worker keeps to the relaxation.
        return _solve(self._best, self.model, take, replace(effort, workers=1))


def possible_groups(m: int, d: int, rho: int) -> list[Group] | None:
    """Return the groups that keep rho, or None if they are too many for a model."""
    starts = [(head, max(head, rho + 1 - head)) for head in range(1, m + 1)]
    if sum(math.comb(max(m - low + d - 1, 0), d - 1) for _, low in starts) > _MOST_GROUPS:
        return None
    return [
        (head, *rest)
        for head, low in starts
        for rest in combinations_with_replacement(range(low, m + 1), d - 1)
    ]


def minimise_spectrum_by_groups(best: Incumbent, groups: list[Group], effort: Effort) -> None:
    """Break ties by spectrum, with nothing fixed."""
    pairs: dict[int, dict[Group, int]] = defaultdict(dict)
    for group in groups:
        for w, times in Counter(a + b for a, b in combinations(group, 2)).items():
            pairs[w][group] = times

    def minimise(w: int, most: int) -> Status | None:
        groups[:] = [group for group in groups if pairs[w].get(group, 0) <= most]
        if most == 0:
            return None
        model = GroupModel(best, groups)
        settled = spectrum(best.array)
        for earlier in range(best.rho + 1, w):
            model.model.add(model.weighted(pairs[earlier]) == settled.get(earlier, 0))
        return model.minimise(pairs[w], effort)

    _minimise_terms(best, minimise)


def minimise_bias_by_groups(
    best: Incumbent, groups: list[Group], base: int, effort: Effort
) -> None:
    """Break ties by bias for d <= 3, where it rises with the sum of A_w / base^w alone."""
    m, d = best.array.m, best.array.d
    weights = {g: sum(base ** (2 * m - a - b) for a, b in combinations(g, 2)) for g in groups}
    if d * sum(weights.values()) < MAX_COEFFICIENT_SUM:
        status = GroupModel(best, groups).minimise(weights, effort)
        if _is_proved(status) and best.score:
            best.bound = best.score


def solve_completion(
    fixed: RowTable, rho: int, forecast: Forecast
) -> tuple[Status, RowTable | None]:
    """Look for any way to fill in a table that keeps rho."""
    rows = RowModel(fixed, forecast.deadline)
    rows.require_rho(rho)
    found: list[RowTable] = []

    def take(value: Values) -> None:
        found.append(rows.table(value))

    status = solve(rows.model, take, forecast.deadline, workers=1, on_wait=forecast.report)
    return status, found[0] if found else None
