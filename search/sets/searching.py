"""The search for the NNLD or closed NPLD set whose bias is least in size."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from ...catalogs import (
    MAX_SET_D,
    MAX_SET_M,
    Catalog,
    SetRecord,
    Sign,
    origin,
    set_record,
    star_within,
)
from ...common import (
    Floats,
    UndecidedError,
    callback,
    choice,
    deadline_after,
    instance,
    integer,
    seconds,
    time_left,
    worker_count,
)
from ...pointsets import Rule
from ...verify import bias
from ..rules.candidates import changed, good_lattice, sobol_rule

if TYPE_CHECKING:
    from .draft import Draft

_FINER = 8  # binary digits of a coordinate, beyond the m that tell the points apart
_STEPS = 10
_FEW_POINTS = 64  # among so few, random points are as good a start as any
_STAR_SECONDS = 30.0
_DESCENTS = 4  # of a search with no time limit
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

    def drafts(self, deadline: float) -> Iterator[tuple[Draft, bool]]:
        """Yield the best draft after each step, and whether that step ended a descent."""
        from .descent import descend, mend_worst_first
        from .draft import Draft  # loads numba

        random = np.random.default_rng([self.seed, self.m, self.d])
        best = Draft.of(self.known.to_floats(), self.sign, is_tied=False) if self.known else None
        for number in itertools.count():
            # A fresh start costs more than a descent, and among many points it seldom wins.
            if best is None or (number % 2 == 1 and random.random() < 6 / self.m):
                start = Draft.of(self._start(random, best is None), self.sign, is_tied=False)
                mend_worst_first(start, deadline)
                first_step = max(self.m / 3, 1)
            else:
                start, first_step = best, math.exp(random.uniform(-1, math.log(self.m / 2 + 1)))
            best = best or start
            yield best, False
            for step, draft in enumerate(descend(start, first_step, _STEPS, deadline), 1):
                best = draft if draft.loss < best.loss else best
                yield best, step == _STEPS

    def _start(self, random: Generator, is_first: bool) -> Floats:
        n, kind = 2**self.m, random.random()
        if is_first and self.rule:
            return self.rule.points().to_floats()
        if n <= _FEW_POINTS and kind < 0.5 and not is_first:
            return random.random((n, self.d))
        rule: Rule = self.rule or sobol_rule(self.m, self.d)
        if kind > 0.25 and self.d > 2:
            rule = good_lattice(self.m, self.d, random)
        return (rule if is_first else changed(rule, random)).points().to_floats()

    def record(self, draft: Draft, command: str, deadline: float, workers: int) -> SetRecord:
        """Return the record of a draft that the verifier has accepted, or the known, if better."""
        from .rounding import on_grid, verified

        points = verified(draft, partial(on_grid, q=2 ** (self.m + _FINER)), deadline, workers)
        if self.known and abs(bias(points)) * points.n >= self.known.score:
            return self.known
        star = star_within(points, min(deadline, deadline_after(_STAR_SECONDS)), workers)
        return set_record(points, self.sign, origin(command), star)


def check_set_size(m: int, d: int) -> tuple[int, int]:
    """Return m and d if the search for sets can take them."""
    return integer("m", m, most=MAX_SET_M), integer("d", d, most=MAX_SET_D)


def search_set(
    m: int,
    d: int,
    sign: Sign,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    catalog: Catalog | None = None,
    report: Callable[[float], None] | None = None,
) -> SetRecord:
    """Search for 2^m points with a sign whose bias is least in size. Nothing is proved best.

    Each descent mends a start until it has the sign, and then moves the points back as far as the
    boxes allow. Starts are lattices, nets, and the best set so far.

    Parameters
    ----------
    m, d : int
        The set has 2^m points in d dimensions; m is at most 20, and d at most 10.
    sign : {"nnld", "npld"}
        "npld" is closed NPLD.
    time_limit : float, optional
        Seconds to search for; by default there are four descents. After it, or after Ctrl-C, the
        result is the best so far.
    seed : int
        Of the starts.
    workers : int, optional
        Threads for the verifier; by default one per core. A descent uses one.
    catalog : Catalog, optional
        To start from its set and its rule; by default the search starts from nothing.
    report : callable, optional
        Called now and then with n times the size of the least bias so far.

    Returns
    -------
    SetRecord
        Verified, and not stored: `Catalog.add` does that.

    Raises
    ------
    InputError
        For an argument of the wrong kind, or a size past the limits.
    UndecidedError
        If the search is stopped before it has any set.

    Examples
    --------
    >>> from nnld import is_npld
    >>> record = search_set(6, 3, "npld")
    >>> is_npld(record.points(), closed=True), float(record.score) < 2.5
    (True, True)
    """
    from .descent import load_kernel

    (m, d), sign = check_set_size(m, d), choice("sign", sign, Sign)
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    seed, workers = integer("seed", seed, least=0), worker_count(workers)
    report = callback("report", report) or (lambda loss: None)
    known = rule = None
    if catalog is not None:
        known = instance("catalog", catalog, Catalog).searched_set(m, d, sign)
        rule = catalog.rule(m, d)
    search = SetSearch(m, d, sign, known, rule.rule if rule else None, seed)

    load_kernel()
    best, descents, end = None, 0, deadline_after(_SEARCHING_SHARE * limit)
    with suppress(UndecidedError, KeyboardInterrupt):
        for best, ends_descent in search.drafts(end):
            report(best.loss)
            descents += ends_descent
            if time_left(end) == 0 or (descents == _DESCENTS and limit == math.inf):
                break
    if best is None:
        raise UndecidedError("the search stopped before its first start had been given the sign")
    # Verifying has no time limit: it takes far less time than the mending did.
    command = f"nnld search sets --m {m} --d {d} --sign {sign} --seed {seed}"
    return search.record(best, command, math.inf, workers)
