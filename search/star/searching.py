"""The search for n points of least star discrepancy."""

from __future__ import annotations

import math
import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePath

from ...catalogs import (
    MAX_STAR_D,
    MAX_STAR_N,
    Catalog,
    Origin,
    StarRecord,
    check_once,
    measure_star,
    origin,
)
from ...common import (
    Floats,
    InputError,
    Progress,
    UndecidedError,
    callback,
    ceil_div,
    deadline_after,
    instance,
    integer,
    seconds,
    time_left,
    worker_count,
)
from ...pointsets import PointSet, PointsLike, Source, as_point_set
from ...verify import StarEnclosure
from ..pacing import Forecast, verifying_seconds
from ..rounds import DIGEST_DIGITS
from .stages import Candidate, Stages, is_quick, search_seconds, usual_steps

_USUAL_RUNS = 4
_MOST_RUNS = 4096
_SAFETY = 4  # the verifier may take this many times as long as estimated
_MOST_VERIFYING_SHARE = 0.3  # of a time limit
_VERIFYING_SECONDS = 120.0  # without a time limit, where that may well be enough for D*
_BOUNDING_SECONDS = 5.0  # and where it is not
_LEAST_SECONDS = 0.1  # even after the time is up, so that the bounds say something


@dataclass(frozen=True)
class UnrecordedSet:
    """What `search_star` returns where it has no record: a set, with proved bounds on its D*.

    Either exact D* was out of reach, or the set is an unbeaten start whose coordinates have no
    common denominator up to 2^62. It has the attributes of a `StarRecord` that describe the set.

    Attributes
    ----------
    point_set : PointSet
        The exact points, which `points` returns too.
    lower, upper : Fraction
        ``lower <= D* <= upper``.
    origin : Origin
        What found the set.

    Examples
    --------
    >>> found = search_star(400, 30, steps=0, time_limit=0.1)
    >>> found.star_discrepancy, found.lower < found.upper, found.to_floats().shape
    (None, True, (400, 30))
    """

    point_set: PointSet
    lower: Fraction
    upper: Fraction
    origin: Origin

    @property
    def n(self) -> int:
        """The number of points."""
        return self.point_set.n

    @property
    def d(self) -> int:
        """The dimension."""
        return self.point_set.d

    @property
    def star_discrepancy(self) -> str | None:
        """D* as an exact fraction if the bounds meet, and else None."""
        return str(self.lower) if self.lower == self.upper else None

    def points(self) -> PointSet:
        """Return the exact points."""
        return self.point_set

    def to_floats(self) -> Floats:
        """Return the points as the nearest floats, in an array of shape (n, d)."""
        return self.point_set.to_floats()


def check_star_size(n: int, d: int) -> tuple[int, int]:
    """Return n and d if the search can take them."""
    return integer("n", n, most=MAX_STAR_N), integer("d", d, most=MAX_STAR_D)


def search_star(
    n: int,
    d: int,
    *,
    start: PointsLike | None = None,
    steps: int | None = None,
    runs: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    catalog: Catalog | None = None,
    progress: Progress | None = None,
    report: Callable[[str], None] | None = None,
) -> StarRecord | UnrecordedSet:
    """Search for n points whose star discrepancy is least. Nothing is proved best, unless d = 1.

    The search goes in stages of doubling length. In each, some runs set out from the best set so
    far. The start, `seed`, `steps` and `runs` decide the result, whatever the number of workers.

    Parameters
    ----------
    n, d : int
        The set has n points in d dimensions; n is at most 16,384, and d at most 100.
    start : PointSet, record, or (n, d) array-like, optional
        A set to improve. It is returned as it is, unless another is proved better.
    steps : int, optional
        How long to search; a step sweeps all axes once. By default there are as many as
        `time_limit` allows; without one, a run takes some seconds.
    runs : int, optional
        In each stage, side by side. By default 4, or with only a `time_limit` one per worker.
    time_limit : float, optional
        Seconds, verifying included. After it, or after Ctrl-C, the result is the best set of the
        stages that have ended. Its `origin` has the steps that find it again.
    seed : int
        Of the random numbers.
    workers : int, optional
        Threads; by default one per core.
    catalog : Catalog, optional
        To start from its set, if no `start` is given. By default the search starts from nothing.
    progress : callable, optional
        Called now and then with the share of the search that is done.
    report : callable, optional
        Called now and then with a few words on D* so far.

    Returns
    -------
    StarRecord or UnrecordedSet
        A record is verified, and not stored: `Catalog.add` does that. Where exact D* is out of
        reach there is none, and the set comes with proved bounds; its `star_discrepancy` is None.

    See Also
    --------
    search_set : Sets whose local discrepancy has one sign.
    Catalog.star : The best set that is stored.

    Examples
    --------
    >>> from nnld import sobol_net, star_discrepancy
    >>> sobol = sobol_net(5, 3)
    >>> record = search_star(32, 3, start=sobol, steps=2000)
    >>> star_discrepancy(record) < star_discrepancy(sobol) * 0.6
    True
    """
    n, d = check_star_size(n, d)
    seed = integer("seed", seed, least=0)
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    workers = worker_count(workers)
    advance = callback("progress", progress) or (lambda share: None)
    say = callback("report", report) or (lambda words: None)
    is_timed = steps is None and limit < math.inf
    if runs is None:
        runs = workers if is_timed else _USUAL_RUNS
    runs = integer("runs", runs, most=_MOST_RUNS)
    if steps is None:
        planned = math.inf if is_timed else usual_steps(n, d)
    else:
        planned = integer("steps", steps, least=0)
    known = None if catalog is None else instance("catalog", catalog, Catalog)
    given, record = _start_of(n, d, start, known, workers)

    def origin_after(done: int) -> Origin:
        words = f"nnld search star --n {n} --d {d} --seed {seed} --steps {done} --runs {runs}"
        digest = record.digest if record else None
        return origin(
            f"{words} {_flag_of(start, digest)}", seed=seed, steps=done, started_from=digest
        )

    stages = Stages(n, d, given, seed, runs)  # before the time starts: it may have to load SciPy
    deadline = deadline_after(limit)
    searching = limit - min(_SAFETY * verifying_seconds(n, d), _MOST_VERIFYING_SHARE * limit)
    end = deadline_after(searching)
    if not is_timed and min(n, d) > 1:
        _say_if_long(n, d, int(planned), ceil_div(runs, workers), deadline)

    def show(done: float) -> None:
        value = float(stages.best.value)
        say(f"D* {value:.6g}" if is_quick(n, d) else f"D* about {value:.3g}")
        advance(max(done / planned, _share_used(searching, end)))

    with suppress(UndecidedError):
        try:
            stages.follow(planned, end, workers, show)
        except KeyboardInterrupt:
            limit = math.inf
    if limit == math.inf:
        deadline = deadline_after(_verifying_limit(n, d))
    # Where the verifier is quick, a bound for want of a moment would serve nobody.
    verifier = _Verifier(origin_after, math.inf if is_quick(n, d) else deadline, workers, say)
    return verifier.better(stages.best, given, record)


def _say_if_long(n: int, d: int, steps: int, turns: int, deadline: float) -> None:
    job = f"the search for {n} points in dimension {d}"
    smaller_way = "fewer steps or runs are quicker, and a time limit gives the best set by then"
    verifying = min(verifying_seconds(n, d), _verifying_limit(n, d))
    Forecast(job, smaller_way, deadline).expect(search_seconds(n, d, steps, turns) + verifying)


def _verifying_limit(n: int, d: int) -> float:
    """Return the seconds that the verifier gets in a search with no time limit."""
    is_in_reach = verifying_seconds(n, d) <= _VERIFYING_SECONDS
    return _VERIFYING_SECONDS if is_in_reach else _BOUNDING_SECONDS


def _share_used(seconds: float, deadline: float) -> float:
    """Return the share that is used of the seconds that end at the deadline."""
    if seconds == math.inf:
        return 0.0
    left = time_left(deadline)
    return 1 - left / seconds if left else 1.0


def _start_of(
    n: int, d: int, start: PointsLike | None, catalog: Catalog | None, workers: int
) -> tuple[PointSet | None, StarRecord | None]:
    """Return the points to start from, if any; and their verified record, if they have one."""
    if start is None:
        record = catalog.star(n, d) if catalog else None
        return record.points() if record else None, record
    points = as_point_set(start)
    if (points.n, points.d) != (n, d):
        raise InputError(
            f"the start has {points.n} points in dimension {points.d}, not {n} in dimension {d}"
        )
    if not isinstance(start, StarRecord):
        return points, None
    check_once(start, workers)
    return points, start


def _flag_of(start: PointsLike | None, digest: str | None) -> str:
    if digest:
        return f"--from {digest[:DIGEST_DIGITS]}"
    if isinstance(start, Source):
        return f"--start {shlex.quote(PurePath(start.name).name)}"
    return "--fresh" if start is None else "--start FILE"


@dataclass
class _Verifier:
    """The last word on a search."""

    origin_after: Callable[[int], Origin]
    deadline: float
    workers: int
    say: Callable[[str], None]

    def better(
        self, best: Candidate, start: PointSet | None, record: StarRecord | None
    ) -> StarRecord | UnrecordedSet:
        """Return the best candidate if it is proved better than the start, and else the start."""
        if start is None or best.points is start:
            return record or self._measure(best.points, best.steps, share=1)
        # A lower bound on the start is all that it takes to beat it, and is found early.
        before = record or self._measure(start, 0, share=1 / 3)
        found = self._measure(best.points, best.steps, share=1)
        return found if _bounds(found)[1] < _bounds(before)[0] else before

    def _measure(self, points: PointSet, steps: int, share: float) -> StarRecord | UnrecordedSet:
        latest: list[StarEnclosure] = []

        def watch(bounds: StarEnclosure) -> None:
            latest[:] = [bounds]
            self.say(f"verifying, D* {float(bounds.lower):.4g} to {float(bounds.upper):.4g}")

        made_by = self.origin_after(steps)
        allowed = max(share * time_left(self.deadline), _LEAST_SECONDS)
        try:
            found, record = measure_star(points, made_by, allowed, self.workers, watch)
        except KeyboardInterrupt:
            if not latest:
                raise
            found = latest[0]
            record = None
            self.deadline = 0
        return record or UnrecordedSet(points, found.lower, found.upper, made_by)


def _bounds(result: StarRecord | UnrecordedSet) -> tuple[Fraction, Fraction]:
    if isinstance(result, UnrecordedSet):
        return result.lower, result.upper
    return Fraction(result.star_discrepancy), Fraction(result.star_discrepancy)
