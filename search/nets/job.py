"""Closing in on the best rho of NNLD digital nets in base 2, from both sides."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Self, cast

from msgspec.structs import replace

from ...catalogs import (
    Catalog,
    Family,
    Key,
    NetRecord,
    Record,
    RhoBound,
    cell_key,
    check_once,
    claim_of,
    combine,
    derived_net,
    origin,
    served_by,
)
from ...common import CheckError, Sizes, UndecidedError, callback, deadline_after, instance
from ..jobs import Job, Outcome, Section, Task, sizes_of, words_of
from ..shards import KnownRows, Shard, ShardTree
from .bounding import proved, refute_command, with_bound, with_certified
from .bounding import refute as refute
from .estimating import QUICK_WORK, TreeForecast, estimate_of
from .target import Target, cell_flags, check_net_size
from .witnesses import Found, block_forecast, constructed

_HARD = 3.0  # seconds on one rho, before a rank bound and the next rho are tried too
_LONG = 20.0  # seconds on one rho, before its whole tree is estimated
_LONGEST_PROOF = 270.0  # seconds in which a night stores nothing; a deep check does longer ones
_PROOF_PER_SEARCH = 2.0  # the time of searching and checking, over that of searching alone
_QUICK_PROGRAM = 3000  # prefixes in a linear program that takes a few seconds


class NetJob(Job):
    """Starts from the best net that needs no tree, and asks for more rho until none exists.

    `neighbours` yields records, of any cells, whose nets may serve here. It is asked only for the
    first record: from then on the catalog's own record of the cell has all that reductions give.
    """

    def __init__(
        self,
        key: Key,
        record: Record | None,
        command: str,
        checkpoints: Path | None = None,
        neighbours: Callable[[], Iterable[NetRecord]] = tuple,
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        self.longest_proof = _LONGEST_PROOF
        self._neighbours = neighbours
        self._offered: set[tuple[str, int]] = set()  # the side tasks that need not run again

    def share_done(self) -> float | None:
        """Estimate the share of the nodes of the next question that have been visited."""
        estimate = cast(NetRecord, self.record).estimate if self.record else None
        if not estimate or not self._current or self._current[0].visited >= estimate.nodes:
            return super().share_done()
        return self._current[0].visited / estimate.nodes

    def seconds_left(self) -> float | None:
        """Estimate the time of one core that the next question still needs."""
        if self._current and self._current[0].seconds >= _HARD:
            return super().seconds_left()
        estimate = cast(NetRecord, self.record).estimate if self.record else None
        return float(estimate.seconds) if estimate else None

    def ruled_out(self) -> str | None:
        """Return how far the search for the next rho has come."""
        if self.is_settled or not self._current or not self._current[0].visited:
            return None
        rho = cast(NetRecord, self.record).rho + 1
        share = self.share_done()
        part = f", about {share:.1%} of the tree" if share else ""
        return f"no net with rho={rho} among {self._current[0].visited:,} nodes{part}"

    def _next_task(self) -> Task | None:
        key = self.key
        record = cast(NetRecord | None, self.record)
        if record is None:
            return Task(partial(_offer_start, key, served_by(key, self._neighbours())))
        searches: list[tuple[Target, ShardTree]] = []
        for rho in range(record.rho + 1, record.rho_upper + 1):
            own = self._searches(rho)
            for target, tree in own:
                if tree.witness:
                    return Task(partial(_offer_net, key, target, tree.witness))
            finished = [tree for _, tree in own if tree.is_exhausted]
            seconds = own[0][1].seconds
            if finished and (record.rho_reported or math.inf) < rho:
                break  # concluded already, and too large to prove within a task
            if finished:
                is_short = _PROOF_PER_SEARCH * seconds <= self.longest_proof
                limit = self.longest_proof if is_short else 0.0
                nodes = finished[0].merged().visited
                return Task(partial(_offer_bound, record, rho, nodes, limit))
            searches += own
            if seconds < _HARD:
                break
            side_task = self._side_task(record, rho, seconds)
            if side_task:
                return side_task
            # This rho is hard. So go on to the next one too, which is easier to refute.
        for target, tree in sorted(searches, key=lambda search: search[1].seconds):
            shard = tree.take()
            if shard:
                return Task(partial(_search, target, shard), tree, shard)
        return None

    def _searches(self, rho: int) -> list[tuple[Target, ShardTree]]:
        """Return the search for a rho; and then that of an earlier format, if one was begun."""
        nonsingular = self.key.variant == "nonsingular"
        target = Target(self.key.m, self.key.d, rho, nonsingular)
        searches = [(target, self._tree(target.root()))]
        inherited = Target(self.key.m, self.key.d, rho, nonsingular, is_inherited=True)
        old_tree = self._tree(inherited.root())
        if old_tree.visited or old_tree.is_exhausted:
            searches.append((inherited, old_tree))
        else:
            self._current.remove(old_tree)
        return searches

    def _side_task(self, record: NetRecord, rho: int, seconds: float) -> Task | None:
        """Return a rank bound or an estimate for a hard rho, each only once."""
        is_quick = math.comb(rho + record.d, record.d) <= _QUICK_PROGRAM
        if is_quick and ("bound", rho) not in self._offered:
            self._offered.add(("bound", rho))
            return Task(partial(_offer_rank_bound, record, rho))
        is_wanted = rho == record.rho + 1 and seconds >= _LONG and not record.estimate
        if is_wanted and ("estimate", rho) not in self._offered:
            self._offered.add(("estimate", rho))
            return Task(partial(_offer_estimate, record))
        return None


def _search(target: Target, shard: Shard, seconds: float) -> Outcome:
    from .exhaust import search_shard

    return Outcome(result=search_shard(target, shard, seconds))


def _offer_start(key: Key, known: NetRecord | None, seconds: float) -> Outcome:
    """Offer the best of a known net, the best permutation net and the best block net."""
    record = constructed(key, block_forecast(key, deadline_after(seconds / 3))).record(seconds)
    return Outcome(check_once(combine(known, record), workers=1))


def _offer_net(key: Key, target: Target, rows: KnownRows, seconds: float) -> Outcome:
    from .tree import Tree

    way = () if target.is_inherited else Tree(target, deadline_after(seconds)).way_of(rows)
    record = Found(key, target.net(rows), target.rho, way).record(seconds)
    if target.is_inherited:  # no way down today's tree is known
        record = replace(record, origin=origin(f"nnld search nets {cell_flags(key)}"))
    return Outcome(check_once(record, workers=1))


def _offer_bound(record: NetRecord, rho: int, nodes: int, limit: float, seconds: float) -> Outcome:
    """Offer the bound of a finished search, with the strongest evidence that the time allows."""
    bound = RhoBound(rho - 1, "exhaustive run", origin(refute_command(record.key, rho)))
    with suppress(UndecidedError):
        bound = proved(record.key, rho, min(0.9 * seconds, limit))
    bounded = with_bound(record, replace(bound, nodes=nodes))
    return Outcome(check_once(bounded, workers=1, trusted=record))


def _offer_rank_bound(record: NetRecord, rho: int, seconds: float) -> Outcome:
    bounded = with_certified(record, rho, seconds)
    return Outcome(check_once(bounded, workers=1, trusted=record))


def _offer_estimate(record: NetRecord, seconds: float) -> Outcome:
    with suppress(CheckError):  # the sample has a net, which the search will find too
        estimate = estimate_of(record.key, record.rho + 1, 0, QUICK_WORK, seconds)
        record = replace(record, estimate=estimate)
    return Outcome(check_once(record, workers=1, trusted=record))


def search_net(
    m: int,
    d: int,
    *,
    nonsingular: bool = False,
    time_limit: float | None = None,
    report: Callable[[Job], None] | None = None,
    catalog: Catalog | None = None,
) -> NetRecord:
    """Find the best rho of NNLD digital nets in base 2, by complete search.

    Parameters
    ----------
    m, d : int
        The nets have 2^m points in d dimensions, with m at most 32; for d > 8, at most 16.
    nonsingular : bool
        Whether all matrices must be nonsingular. A theorem then settles the cell at once.
    time_limit : float, optional
        In seconds. It, or Ctrl-C, returns the best net and the best upper bound so far.
    report : callable, optional
        Called after each step, with the job, whose `record` is the best so far.
    catalog : Catalog, optional
        The search starts from the net and the bound that its cells give. Nothing is stored.

    Returns
    -------
    NetRecord
        Verified.

    See Also
    --------
    estimate_search : About how long that would take.
    search_block_net : A good net in seconds, with no upper bound.

    Examples
    --------
    >>> record = search_net(3, 4)
    >>> record.rho, record.rho_upper, record.permutation_rho
    (2, 2, 1)
    """
    m, d = check_net_size(m, d)
    deadline = deadline_after(time_limit)
    report = callback("report", report)
    key = cell_key("nets", m=m, d=d, nonsingular=nonsingular)
    known = None if catalog is None else derived_net(instance("catalog", catalog, Catalog), key)
    job = NetJob(key, known, "")
    job.longest_proof = math.inf
    forecasts: dict[int, TreeForecast] = {}  # by the rho that is searched for

    def after_task(_: Job) -> None:
        if report:
            report(job)
        best = cast(NetRecord | None, job.record)
        if best is None or best.optimal:
            return
        rho = best.rho + 1
        if rho not in forecasts:
            forecasts[rho] = TreeForecast(Target(*claim_of(key, best.rho)), deadline)
        if best.estimate:
            forecasts[rho].expect(best.estimate.seconds)
        forecasts[rho].report()

    job.run(deadline, after_task)
    if job.record is None:  # stopped before even the permutation net was verified
        raise KeyboardInterrupt
    return cast(NetRecord, job.record)


class Nets(Section, frozen=True):
    """The ``[[nets]]`` section of a plan: NNLD nets in base 2."""

    kind = "nets"
    job_type = NetJob

    m: Sizes
    d: Sizes
    family: Family | list[Family] = "any"

    def cells(self) -> Iterator[Key]:
        families = words_of("family", self.family, Family)
        for m, d, family in product(sizes_of("m", self.m), sizes_of("d", self.d), families):
            yield self._cell(m=m, d=d, nonsingular=family == "nonsingular")

    @staticmethod
    def check(key: Key) -> None:
        check_net_size(key.m, key.d)

    @classmethod
    def defaults(cls) -> list[Self]:
        return [cls("1..17", "2..8")]

    @classmethod
    def job(cls, key: Key, catalog: Catalog, command: str, checkpoints: Path) -> Job:
        return NetJob(
            key, catalog.get(key), command, checkpoints, lambda: [derived_net(catalog, key)]
        )
