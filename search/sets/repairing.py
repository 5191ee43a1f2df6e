"""Giving any set a sign, by small moves of its points."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ...catalogs import SIGN_NAMES, Sign, SignLike, as_sign, violation
from ...common import (
    InputError,
    Progress,
    UndecidedError,
    deadline_after,
    flag,
    integer,
    seconds,
    time_left,
    worker_count,
)
from ...pointsets import PointSet, PointsLike, as_point_set
from ...verify import bias, enclose
from ..pacing import Forecast
from .warps import lowered, raised

_FIRST_STEP = 1.0
_STEPS = 6
_MENDING_SHARE = 0.8  # of a time limit; the rest is for the verifier

# However short the time limit, the verifier gets so many seconds to confirm a sign. Without its
# verdict, a set that needs nothing more would be given up for a far worse one.
_VERDICT_SECONDS = 10.0
_AFTER_CTRL_C = 2.0  # seconds for verifying, and as many for the bounds that the theorem needs


@dataclass(frozen=True)
class Repair:
    """A set that has been given a sign, and what that cost.

    Attributes
    ----------
    points : PointSet
        In the order of the given points.
    sign : {"nnld", "npld"}
        What the points are: NNLD, or closed NPLD.
    moved : int
        How many points differ from the given ones.
    bias, bias_before : Fraction
        The integral of the local discrepancy. Points move one way only, so the difference is also
        the L1 distance between the two local discrepancies.
    is_complete : bool
        False if a time limit or Ctrl-C cut the work short. The set has its sign even then.
    by_theorem : bool
        Whether there was no time to mend and verify. The sign then follows by a theorem from the
        verifier's bounds on the local discrepancy, and the set is far worse than it need be.
    is_success : bool
        False if `by_theorem`. Look at it whenever there is a time limit.

    Examples
    --------
    >>> found = repair([[0, 0], [0.5, 0.75]], "nnld")
    >>> found.points[1], found.moved, found.bias - found.bias_before
    ((Fraction(1, 2), Fraction(1, 2)), 1, Fraction(1, 16))
    """

    points: PointSet
    sign: Sign
    moved: int
    bias: Fraction
    bias_before: Fraction
    is_complete: bool
    by_theorem: bool

    @property
    def is_success(self) -> bool:
        """Whether the set was mended and verified, or needed no mending."""
        return not self.by_theorem


def repair(
    points: PointsLike,
    sign: SignLike,
    *,
    floats: bool = False,
    digits: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Repair:
    """Turn any set into an NNLD or a closed NPLD one of the same size, at a small cost in bias.

    Points move only down for NNLD, and only up for NPLD. A coordinate that does not move keeps its
    exact value, and a set that has the sign comes back unchanged. The cost is not proved least.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    sign : {"nnld", "closed-npld"}
        A lower bound on an integral needs closed NPLD. "npld" is taken for it.
    floats : bool
        Make every coordinate a float64, rounded to the safe side. The nearest floats of an exact
        result may lack its sign.
    digits : int, optional
        The same for decimals of this many places, up to 100.
    time_limit : float, optional
        Seconds; by default there is no limit. After it, or Ctrl-C, the result still has its sign.
        A verdict on the sign may take 10 seconds, however short the limit; and making the exact
        result takes a second or two for each million coordinates.
    workers : int, optional
        Threads for the verifier; by default one per core.
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

    Returns
    -------
    Repair
        The exact points, how many of them moved, and the bias before and after.

    Raises
    ------
    UndecidedError
        If the time runs out before it is known whether the given points have the sign.

    Warns
    -----
    RuntimeWarning
        If there was no time to mend the set, so that the result is far worse: see `is_success`.

    See Also
    --------
    search_set : looks for the best set of a size, from starts of its own.

    Examples
    --------
    >>> from nnld import is_npld, sobol_net
    >>> found = repair(sobol_net(6, 3), "closed-npld")
    >>> found.points.n, is_npld(found.points, closed=True)
    (64, True)
    """
    given = as_point_set(points)
    sign = as_sign("sign", sign)
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    floats = flag("floats", floats)
    digits = None if digits is None else integer("digits", digits, most=100)
    if floats and digits:
        raise InputError("the points can be floats or decimals, but not both")
    threads = worker_count(workers)
    job = f"the repair of {given.n} points in dimension {given.d}"
    smaller_way = "fewer points are far quicker, and a time limit or Ctrl-C gives a cruder repair"
    forecast = Forecast(job, smaller_way, deadline_after(limit), progress)
    result = given
    is_complete = True
    by_theorem = False
    if not _has_sign_already(given, sign, max(limit, _VERDICT_SECONDS), threads):
        work = _Work(given, sign, threads)
        result = work.run(forecast)
        is_complete = work.is_complete
        by_theorem = work.by_theorem
    forecast.finish()
    if floats:
        result = _as_floats(result, sign)
    elif digits:
        result = _as_decimals(result, sign, digits)
    moved = _moved(given, result)
    found = Repair(result, sign, moved, bias(result), bias(given), is_complete, by_theorem)
    if by_theorem:
        warnings.warn(
            f"there was no time to mend the set. A far cruder method gave it its sign: it moved "
            f"{moved} of {given.n} points, and took the bias from {float(found.bias_before):.3g} "
            f"to {float(found.bias):.3g}",
            RuntimeWarning,
            stacklevel=2,
        )
    return found


def _has_sign_already(points: PointSet, sign: Sign, time_limit: float, workers: int) -> bool:
    try:
        return violation(points, sign, time_limit, workers) is None
    except UndecidedError:
        raise UndecidedError(
            "the time ran out with no box found that keeps the set from being "
            f"{SIGN_NAMES[sign]}. It may need no repair, so no point was moved; give it more time"
        ) from None


class _Work:
    """The repair of a set without its sign. At every moment it knows the best it could hand in."""

    def __init__(self, given: PointSet, sign: Sign, workers: int) -> None:
        from .draft import Draft  # loads numba

        self._given = given
        self._sign = sign
        self._workers = workers
        self._draft = Draft.of(given.to_floats(), sign, is_tied=True)
        self._is_mended = self.is_complete = self.by_theorem = False

    def run(self, forecast: Forecast) -> PointSet:
        from .draft import mending_seconds

        forecast.expect(mending_seconds(self._given.n, self._given.d, _STEPS))
        deadline = forecast.deadline
        try:
            with suppress(UndecidedError):
                self._mend(deadline_after(_MENDING_SHARE * time_left(deadline)), forecast.report)
            return self._finish(max(deadline, deadline_after(_VERDICT_SECONDS)), deadline)
        except KeyboardInterrupt:
            self.is_complete = False
            return self._finish(deadline_after(_AFTER_CTRL_C), deadline_after(2 * _AFTER_CTRL_C))

    def _mend(self, deadline: float, on_wait: Callable[[], None]) -> None:
        from .draft import descend, mend_worst_first

        mend_worst_first(self._draft, deadline, on_wait)
        self._is_mended = True
        for draft in descend(self._draft, _FIRST_STEP, _STEPS, deadline, on_wait):
            if draft.loss < self._draft.loss - draft.margin:
                self._draft = draft
            on_wait()
        self.is_complete = True

    def _finish(self, verify_by: float, end: float) -> PointSet:
        from .draft import beside_original, roundings

        rounding = partial(beside_original, original=self._given)
        if self._is_mended:
            with suppress(UndecidedError):
                for points in roundings(self._draft, rounding, verify_by):
                    if not violation(points, self._sign, time_left(verify_by), self._workers):
                        return points
        self.is_complete = False
        self.by_theorem = True
        points = rounding(self._draft, False)
        found = enclose(points, time_left(end), self._workers)
        shortage, excess = -found.min_lower * points.n, found.max_upper * points.n
        if self._sign == "nnld":
            return lowered(points, shortage)
        return raised(points, shortage, excess)


def _as_floats(points: PointSet, sign: Sign) -> PointSet:
    """Return the nearest floats on the side that keeps the sign."""
    floats = points.to_floats()
    errors = np.asarray(as_point_set(floats)) - np.asarray(points)
    is_unsafe, safe_end = (errors > 0, 0.0) if sign == "nnld" else (errors < 0, 1.0)
    return as_point_set(np.where(is_unsafe, np.nextafter(floats, safe_end), floats))


def _as_decimals(points: PointSet, sign: Sign, digits: int) -> PointSet:
    """Return the nearest decimals of so many places on the side that keeps the sign."""
    scaled = points.numerators.astype(object) * 10**digits
    scales = np.array(points.denominators, object)
    if sign == "npld":
        scaled += scales - 1
    return PointSet(scaled // scales, 10**digits)


def _moved(before: PointSet, after: PointSet) -> int:
    old, new = (
        points.numerators.astype(object) * np.array(other.denominators, object)
        for points, other in ((before, after), (after, before))
    )
    return int((old != new).any(axis=1).sum())
