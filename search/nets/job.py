"""Closing in on the best rho of NNLD digital nets in base 2, from both sides."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import cast

from msgspec.structs import replace

from ...catalogs import (
    Catalog,
    Key,
    NetRecord,
    Record,
    RhoBound,
    check_once,
    check_stream,
    claim_of,
    combine,
    derived_net,
    origin,
    served_by,
)
from ...common import (
    CheckError,
    InputError,
    LimitError,
    UndecidedError,
    brief,
    callback,
    deadline_after,
    flag,
    instance,
    integer,
    items,
    time_left,
)
from ...pointsets import DigitalNet
from ...verify import MAX_D, MAX_M, Claim, Refutation, Step, replay
from ..jobs import Job, Outcome, Task
from ..shards import Shard, ShardTree
from .target import Target
from .witnesses import constructed, new_record

_STORED_NUMBERS = 30_000  # in a stored refutation: about 120 kB
_PROVED_NODES = 1_000_000  # a larger search is left to `check --deep`, which has no time limit
_HARD = 3.0  # seconds on one rho before other ways to the cell are tried too
_SPARSE_SUMS = (1, 2, 3, 4, 6, 8, 12, 16)


class NetJob(Job):
    """Starts from the best net that needs no tree, and asks for more rho until none exists.

    `neighbours` yields records, of any cells, whose nets may serve here. It is asked only for the
    first record: from then on the catalog's own record of the cell has all that the rules give.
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
        self._neighbours = neighbours

    def _next_task(self) -> Task | None:
        key, record = self.key, cast(NetRecord | None, self.record)
        if record is None:
            known = served_by(key, self._neighbours())
            return Task(partial(_offer_start, key, self.command, known))
        searches: list[tuple[Target, ShardTree]] = []
        for rho in range(record.rho + 1, record.rho_upper + 1):
            target = Target(key.m, key.d, rho, key.variant == "nonsingular")
            tree = self._tree(target.root())
            if tree.is_exhausted and not tree.witness:
                if (record.rho_reported or math.inf) < rho:
                    break  # concluded already, and too large to prove within a task
                nodes = tree.merged().visited
                return Task(partial(_offer_bound, record, self.command, rho - 1, nodes))
            searches.append((target, tree))
            if tree.seconds < _HARD:
                break
            # This rho is hard. So look among the sparse nets too, and go on to the next rho, which
            # is easier to refute.
            if rho == record.rho + 1:
                searches += self._sparse_search(target)
        for target, tree in searches:
            if tree.witness:
                return Task(partial(_offer_net, key, self.command, target.net(tree.witness)))
        for target, tree in sorted(searches, key=lambda search: search[1].seconds):
            if shard := tree.take():
                return Task(partial(_search, target, shard), tree, shard)
        return None

    def _sparse_search(self, target: Target) -> list[tuple[Target, ShardTree]]:
        """Return the search among the sparsest nets that are not yet ruled out, if there is one."""
        for sums in _SPARSE_SUMS:
            sparse = Target(target.m, target.d, target.rho, target.nonsingular, sums)
            tree = self._tree(sparse.root())
            if tree.witness or not tree.is_exhausted:
                return [(sparse, tree)]
        return []


def _search(target: Target, shard: Shard, seconds: float) -> Outcome:
    from .exhaust import search_shard

    return Outcome(result=search_shard(target, shard, seconds))


def _offer_start(key: Key, command: str, known: NetRecord | None, seconds: float) -> Outcome:
    """Offer the best of a known net, the best permutation net and the best block net."""
    record = new_record(key, command, constructed(key, deadline_after(seconds / 3)), seconds)
    return Outcome(check_once(combine(known, record), workers=1))


def _offer_net(key: Key, command: str, net: DigitalNet, seconds: float) -> Outcome:
    return Outcome(check_once(new_record(key, command, net, seconds), workers=1))


def _offer_bound(record: NetRecord, command: str, rho: int, nodes: int, seconds: float) -> Outcome:
    """Offer the bound of a finished search, with the strongest evidence that the time allows."""
    bound = RhoBound(rho, "exhaustive run", origin(command), nodes)
    if nodes <= _PROVED_NODES:
        with suppress(UndecidedError):
            bound = replace(_proved(record.key, rho, command, 0.9 * seconds), nodes=nodes)
    return Outcome(check_once(_with_bound(record, bound), workers=1, trusted=record))


def _proved(key: Key, rho: int, command: str, time_limit: float | None) -> RhoBound:
    """Refute rho + 1. A refutation too large to keep is streamed through the checker."""
    from .refuting import walk, write_refutation

    claim, deadline = claim_of(key, rho), deadline_after(time_limit)
    with suppress(LimitError):
        proof = write_refutation(claim, time_limit, _STORED_NUMBERS)
        return RhoBound(rho, "replayed refutation", origin(command), refutation=proof)
    check_stream(claim, walk(claim, time_left(deadline)))
    return RhoBound(rho, "streamed refutation", origin(command))


def _with_bound(record: NetRecord, bound: RhoBound) -> NetRecord:
    return combine(record, replace(record, bound=bound, reported=()))


def with_refuted(record: NetRecord, rho: int, time_limit: float | None) -> NetRecord:
    """Return a record with the proof that no net of its cell has this rho."""
    m, d = check_net_size(record.m, record.d)
    command = f"nnld search refute --m {m} --d {d} --rho {integer('rho', rho, most=m)}"
    if record.family == "nonsingular":
        command += " --nonsingular"
    if rho <= record.rho:
        raise CheckError(f"there is nothing to refute: the catalog has a net with rho={record.rho}")
    if rho > record.rho_upper:
        return record
    return _with_bound(record, _proved(record.key, rho - 1, command, time_limit))


def check_net_size(m: int, d: int) -> tuple[int, int]:
    """Return m and d as integers, if the search can take them."""
    return integer("m", m, most=MAX_M), integer("d", d, most=MAX_D)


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
        The nets have 2^m points in d dimensions, with m at most 16.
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

    Raises
    ------
    InputError
        For an argument of the wrong kind, or a size past the limits.

    Examples
    --------
    >>> record = search_net(3, 4)
    >>> record.rho, record.rho_upper, record.permutation_rho
    (2, 2, 1)
    """
    m, d = check_net_size(m, d)
    deadline, report = deadline_after(time_limit), callback("report", report)
    key, command = Key("nets", d, m, "any"), f"nnld search nets --m {m} --d {d}"
    if flag("nonsingular", nonsingular):
        key, command = key._replace(variant="nonsingular"), f"{command} --nonsingular"
    known = None if catalog is None else derived_net(instance("catalog", catalog, Catalog), key)
    job = NetJob(key, known, command)
    job.run(deadline, report)
    if job.record is None:  # stopped before even the permutation net was verified
        raise KeyboardInterrupt
    return cast(NetRecord, job.record)


def refute(
    m: int, d: int, rho: int, *, nonsingular: bool = False, time_limit: float | None = None
) -> Refutation:
    """Prove that no NNLD digital net in base 2 has a given rho, with no use of the catalog.

    Parameters
    ----------
    m, d : int
        The nets have 2^m points in d dimensions, with m at most 16.
    rho : int
        The strength to rule out.
    nonsingular : bool
        Whether to rule out only nets of nonsingular matrices.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    Refutation
        Of any size, and accepted by `nnld.verify.replay`.

    Raises
    ------
    CheckError
        If such a net exists.
    UndecidedError
        If the time runs out.
    InputError
        For an argument of the wrong kind, or a size past the limits.

    Examples
    --------
    >>> refute(5, 3, rho=4)
    <Refutation of m=5, d=3, rho=4, nonsingular=False: ... nodes>
    """
    from .refuting import write_refutation

    proof = write_refutation(_checked_claim(m, d, rho, nonsingular), time_limit, math.inf)
    replay(proof)
    return proof


def refutation_steps(claim: Claim) -> Iterator[Step]:
    """Write a refutation node by node, in bounded memory, for `Catalog.check` to replay.

    Parameters
    ----------
    claim : tuple
        The m, d, rho and whether nonsingular, as for `refute`.

    Returns
    -------
    iterator of Step
        The nodes in preorder, not yet checked.

    Raises
    ------
    CheckError
        On the way, if such a net exists.
    InputError
        If `claim` is no claim, or has a size past the limits.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().check(kind="nets", max_m=3, prover=refutation_steps).failures
    []
    """
    from .refuting import walk

    if len(parts := items("claim", claim)) != len(Claim._fields):
        raise InputError(f"claim must be (m, d, rho, nonsingular), not {brief(claim)}")
    return walk(_checked_claim(*parts))


def _checked_claim(m: int, d: int, rho: int, nonsingular: object) -> Claim:
    m, d = check_net_size(m, d)
    return Claim(m, d, integer("rho", rho, most=m), flag("nonsingular", nonsingular))
