"""Everything that `nnld verify` says about a point set."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal, get_args

from ...common import (
    Progress,
    UndecidedError,
    callback,
    choice,
    deadline_after,
    time_left,
    worker_count,
)
from ...pointsets import PointSet, PointsLike, as_point_set
from .boxes import box_at
from .extrema import enclose_rest
from .finding import Limits
from .results import Box, BoxKind, Enclosure
from .signs import box_above, box_below

Property = Literal["nnld", "npld", "closed-npld"]
Findings = dict[Property, Box | None]
"""For each property that is decided, a box that violates it, or None if it holds."""

_QUICK = 10**6  # n^(d/2), below which no verdict keeps the others waiting


class Verdict(Enum):
    """What is known of a property. The values are those of `Report.verdicts`."""

    HOLDS = True
    FAILS = False
    UNDECIDED = None


def _verdict_on(name: Property, found: Findings) -> Verdict:
    if name not in found:
        return Verdict.UNDECIDED
    return Verdict.HOLDS if found[name] is None else Verdict.FAILS


@dataclass(frozen=True)
class Report:
    """The extremes and the three verdicts on a point set.

    Attributes
    ----------
    enclosure : Enclosure
        What is proved about the extremes.
    verdicts : dict
        For "nnld", "npld" and "closed-npld": True, False, or None where the time ran out.
    violations : dict
        A box for each property that fails.

    Examples
    --------
    >>> report = verify_points([[1, 0.5]])
    >>> print(report.violations["closed-npld"])
    [0, 1] x [0, 1/2] holds 1 of 1 points and has volume 1/2
    """

    enclosure: Enclosure
    verdicts: dict[Property, bool | None]
    violations: dict[Property, Box]


def verify_points(
    points: PointsLike,
    *,
    require: Property | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    watch: Callable[[Report], None] | None = None,
    on_verdict: Callable[[Property, Box | None], None] | None = None,
) -> Report:
    """Decide NNLD, NPLD and closed NPLD, and then find the extremes.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.
    require : "nnld", "npld" or "closed-npld", optional
        The property that may use all the time. Each of the others gets half of what is left.
    time_limit : float, optional
        Seconds; by default there is no limit.
    workers : int, optional
        Threads; by default one per core.
    progress : callable, optional
        Called now and then with an estimate of the share of the search that is done.
    watch : callable, optional
        Called now and then with the report so far, once the search for the extremes has begun.
    on_verdict : callable, optional
        Called with each property as soon as it is decided, and with a violating box or None.

    Returns
    -------
    Report
        When the time runs out, it holds what is proved by then.

    See Also
    --------
    is_nnld, is_npld : One verdict alone, which is faster.
    extremes : The extremes alone.

    Examples
    --------
    >>> verify_points([[0, 0], [0.5, 0.5]]).verdicts
    {'nnld': True, 'npld': False, 'closed-npld': False}
    """
    deadline = deadline_after(time_limit)
    threads = worker_count(workers)
    exact = as_point_set(points)
    progress = callback("progress", progress)
    watch = callback("watch", watch)
    announce = callback("on_verdict", on_verdict) or (lambda name, box: None)
    found: Findings = {}
    for name, box in decide_signs(exact, require, deadline, threads, progress, share=0.5):
        found[name] = box
        announce(name, box)

    def report(enclosure: Enclosure) -> Report:
        enclosure = _with_violations(enclosure, found)
        known = found | _implied(exact, enclosure)
        for name in [name for name in known if name not in found]:
            found[name] = known[name]
            announce(name, known[name])
        return Report(enclosure, *verdicts_and_violations(known))

    # A sign that holds puts its extreme at 0, with no second search.
    at_zero: dict[BoxKind, Box] = {}
    if _verdict_on("nnld", found) is Verdict.HOLDS:
        at_zero["open"] = box_at(exact, [1] * exact.d, "open")
    if _verdict_on("npld", found) is Verdict.HOLDS:
        at_zero["limit"] = box_at(exact, [0] + [1] * (exact.d - 1), "limit")
    on_change = (lambda enclosure: watch(report(enclosure))) if watch else None
    return report(enclose_rest(exact, at_zero, Limits(deadline, threads, progress), on_change))


def decide_signs(
    points: PointSet,
    require: Property | None,
    deadline: float,
    workers: int,
    progress: Progress | None,
    *,
    share: float = 1.0,
) -> Iterator[tuple[Property, Box | None]]:
    """Yield each property as it is decided, with a violating box or None.

    `require` may use all the time until the deadline, and any other this share of what is left.
    """
    names: list[Property] = list(get_args(Property))
    require = None if require is None else choice("require", require, Property)
    attempts = [(name, 1.0 if name == require else share) for name in names]
    if points.n ** min(points.d / 2, 20) > _QUICK:
        # Most violations need no search, so they need not wait for a proof that takes hours.
        attempts.sort(key=lambda attempt: attempt[0] != require)
        attempts[:0] = [(name, 0.0) for name in names]
    found: Findings = {}
    tried: set[Property] = set()
    for name, part in attempts:
        seconds = part * time_left(deadline) if part else 0
        if name in found or (name in tried and seconds == 0):
            continue
        tried.add(name)
        open_box = found.get("npld")
        with suppress(UndecidedError):
            if name == "nnld":
                box = box_below(points, time_limit=seconds, workers=workers, progress=progress)
            elif name == "closed-npld" and open_box:
                box = box_at(points, open_box.corner, "closed")  # closing a box only adds points
            else:
                box = box_above(
                    points,
                    closed=name == "closed-npld",
                    time_limit=seconds,
                    workers=workers,
                    progress=progress,
                )
            found[name] = box
            yield name, box


def verdicts_and_violations(
    found: Findings,
) -> tuple[dict[Property, bool | None], dict[Property, Box]]:
    """Return these two fields of a `Report`."""
    verdicts = {name: _verdict_on(name, found).value for name in get_args(Property)}
    return verdicts, {name: box for name in verdicts if (box := found.get(name))}


def _implied(points: PointSet, enclosure: Enclosure) -> Findings:
    """Return what the extremes decide. Their boxes are the worst violations that are known."""
    found: Findings = {}
    if enclosure.nnld is not None:
        found["nnld"] = None if enclosure.nnld else enclosure.min_box
    if enclosure.npld is not None:
        found["npld"] = None if enclosure.npld else enclosure.max_box
    if enclosure.npld is False:
        found["closed-npld"] = box_at(points, enclosure.max_box.corner, "closed")
    return found


def _with_violations(enclosure: Enclosure, found: Findings) -> Enclosure:
    """Return the enclosure with the boxes of the verdicts, where it has none as bad yet."""
    below, above = found.get("nnld"), found.get("npld")
    if below and below.delta < enclosure.min_box.delta:
        enclosure = replace(enclosure, min_box=below)
    if above and above.delta > enclosure.max_box.delta:
        enclosure = replace(enclosure, max_box=above)
    return enclosure
