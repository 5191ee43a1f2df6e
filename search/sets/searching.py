"""The search for the NNLD or closed NPLD set whose bias is least in size."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.random import Generator

from ...catalogs import (
    MAX_SET_D,
    MAX_SET_M,
    SIGN_WORDS,
    Catalog,
    Checked,
    Origin,
    SetRecord,
    Sign,
    SignLike,
    as_sign,
    checked_set,
    origin,
)
from ...common import (
    Floats,
    Progress,
    UndecidedError,
    callback,
    deadline_after,
    instance,
    integer,
    seconds,
    time_left,
    worker_count,
)
from ...pointsets import Rule
from ...verify import bias
from ..pacing import Forecast, do_nothing
from ..rules.candidates import changed, good_lattice, sobol_rule

if TYPE_CHECKING:
    from .draft import Draft

STEPS_PER_DESCENT = 10

_FINER = 8  # binary digits of a coordinate, beyond the m that tell the points apart
_FEW_POINTS = 64  # among so few, random points are as good a start as any
_FRESH_UP_TO_M = 6  # every other descent has a fresh start; for larger m, ever fewer
_STEPS = 4 * STEPS_PER_DESCENT  # of a search with no other limit
_SEARCHING_SHARE = 0.85  # of a time limit; the rest is for the verifier


@dataclass(frozen=True)
class SetSearch:
    """The descents for one cell. They start from the known set, a rule, and fresh candidates."""

    m: int
    d: int
    sign: Sign
    known: SetRecord | None
    rule: Rule | None
    seed: int

    def drafts(
        self, deadline: float, on_wait: Callable[[], None] = do_nothing
    ) -> Iterator[tuple[int, Draft]]:
        """Yield the number of steps that are done, from 0, and the best draft after them.

        The deadline only ends this, by `UndecidedError`. The drafts are the same on any machine.
        """
        from .draft import Draft, descend, mend_worst_first  # loads numba
        from .portable import exp, log

        random = np.random.default_rng([self.seed, self.m, self.d])
        done = 0
        best = Draft.of(self.known.to_floats(), self.sign, is_tied=False) if self.known else None
        for number in itertools.count():
            # A fresh start costs more than a descent, and among many points it seldom wins.
            if best is None or (number % 2 == 1 and random.random() < _FRESH_UP_TO_M / self.m):
                floats = self._start(random, best is None, deadline)
                start = Draft.of(floats, self.sign, is_tied=False)
                mend_worst_first(start, deadline, on_wait)
                first_step = max(self.m / 3, 1)
            else:  # a step from 1/e to m/2 + 1, evenly on a logarithmic scale
                start = best
                first_step = exp(random.random() * (log(self.m / 2 + 1) + 1) - 1)
            best = best or start
            least = best.loss
            if number == 0:
                yield 0, best
            for draft in descend(start, float(first_step), STEPS_PER_DESCENT, deadline, on_wait):
                loss = draft.loss
                done += 1
                if loss < least:
                    best, least = draft, loss
                yield done, best
                if time_left(deadline) == 0:
                    raise UndecidedError("the time ran out between two steps")

    def _start(self, random: Generator, is_first: bool, deadline: float) -> Floats:
        n = 2**self.m
        kind = random.random()
        if is_first and self.rule:
            return self.rule.points().to_floats()
        if n <= _FEW_POINTS and kind < 0.5 and not is_first:
            return random.random((n, self.d))
        rule: Rule = self.rule or sobol_rule(self.m, self.d)
        if kind > 0.25 and self.d > 2:
            rule = good_lattice(self.m, self.d, random, deadline)
        return (rule if is_first else changed(rule, random, deadline)).points().to_floats()

    def improvement(
        self, draft: Draft, made_by: Origin, deadline: float, workers: int
    ) -> Checked | None:
        """Return the verified record of a draft, or None if it is no better than the known set."""
        from .draft import on_grid, roundings

        for points in roundings(draft, partial(on_grid, q=2 ** (self.m + _FINER)), deadline):
            if self.known and abs(bias(points)) * points.n >= self.known.score:
                break
            checked = checked_set(points, self.sign, made_by, deadline, workers)
            if checked:
                return checked
        return None


def check_set_size(m: int, d: int) -> tuple[int, int]:
    """Return m and d if the search for sets can take them."""
    return integer("m", m, most=MAX_SET_M), integer("d", d, most=MAX_SET_D)


def search_set(
    m: int,
    d: int,
    sign: SignLike,
    *,
    steps: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    catalog: Catalog | None = None,
    report: Callable[[float], None] | None = None,
    progress: Progress | None = None,
) -> SetRecord:
    """Search for 2^m points with a sign whose bias is least in size. Nothing is proved best.

    Each descent mends a start until it has the sign, and then moves the points back as far as the
    boxes allow. Starts are lattices, nets, and the best set so far.

    Parameters
    ----------
    m, d : int
        The set has 2^m points in d dimensions; m is at most 20, and d at most 10.
    sign : {"nnld", "closed-npld"}
        "npld" is taken for "closed-npld".
    steps : int, optional
        How long to search: a descent has 10 steps. By default 40, or with a time limit as many as
        fit. The same start, seed and steps give the same set on any machine.
    time_limit : float, optional
        Seconds. After them, or after Ctrl-C, the result is the best so far.
    seed : int
        Of the starts.
    workers : int, optional
        Threads for the verifier; by default one per core. A descent uses one.
    catalog : Catalog, optional
        To start from its set and its rule; by default the search starts from nothing.
    report : callable, optional
        Called now and then with the least ``n |bias|`` so far.
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

    Returns
    -------
    SetRecord
        Verified, and not stored: `Catalog.add` does that. Its `origin` has the steps that were
        done. If the catalog's set was not beaten, it is that record.

    Raises
    ------
    UndecidedError
        If the search is stopped before it has any set.

    See Also
    --------
    nnld.best_set : the best that is known, with no search.
    repair : gives a sign to points of your own.

    Examples
    --------
    >>> from nnld import is_npld
    >>> record = search_set(6, 3, "closed-npld")
    >>> is_npld(record.points(), closed=True), float(record.score) < 2.5
    (True, True)
    """
    from .draft import mending_seconds  # loads numba

    m, d = check_set_size(m, d)
    sign = as_sign("sign", sign)
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    steps = None if steps is None else integer("steps", steps, least=0)
    if steps is None and limit == math.inf:
        steps = _STEPS
    seed = integer("seed", seed, least=0)
    workers = worker_count(workers)
    report = callback("report", report)
    known = rule = None
    if catalog is not None:
        known = instance("catalog", catalog, Catalog).searched_set(m, d, sign)
        rule = catalog.rule(m, d)
    search = SetSearch(m, d, sign, known, rule.rule if rule else None, seed)

    job = f"the search for {2**m} points in dimension {d}"
    smaller_way = "a smaller m is far quicker, and so are fewer steps"
    forecast = Forecast(job, smaller_way, deadline_after(limit), progress)
    # Without steps it takes the time that it was given, which needs no notice.
    forecast.expect(0 if steps is None else mending_seconds(2**m, d, steps))

    best = None
    done = 0
    with suppress(UndecidedError, KeyboardInterrupt):
        for done, best in search.drafts(deadline_after(_SEARCHING_SHARE * limit), forecast.report):
            forecast.report()
            if report:
                report(best.loss)
            if done == steps:
                break
    if best is None:
        raise UndecidedError("the search stopped before its first start had been given the sign")
    forecast.finish()
    if known and done == 0 and steps != 0:  # it was stopped, and has nothing to verify
        return known
    command = f"nnld search sets --m {m} --d {d} --sign {SIGN_WORDS[sign]} --seed {seed}"
    command += f" --steps {done}"
    if catalog is None:
        command += " --fresh"
    made_by = origin(command, seed=seed, steps=done, started_from=known.digest if known else None)
    # Verifying has no time limit: it takes less time than one step did.
    checked = search.improvement(best, made_by, math.inf, workers)
    return cast(SetRecord, checked.record if checked else known)
