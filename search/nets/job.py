"""Closing in on the best rho of NNLD base-2 nets from both sides."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np
from msgspec.structs import replace

from ...catalogs import (
    STAR_SECONDS,
    Family,
    Key,
    NetRecord,
    Record,
    RhoBound,
    check_record,
    net_record,
    origin,
    star_of_nnld,
)
from ...common import LimitError, deadline_after, integer
from ...pointsets import DigitalNet, largest_rho_array
from ...verify import MAX_D, MAX_M, Claim, Refutation, replay
from ..jobs import Job, Outcome, Task
from ..shards import Shard, ShardTree
from .target import Target

_PROOF_NODES = 150_000  # a larger search is not run again for its refutation
_PROOF_STEPS = 30_000  # about 120 kB
_HARD = 3.0  # seconds on one rho before the next one, which is easier to refute, is tried too


class NetJob(Job):
    """Starts from the permutation net, and asks for one more unit of rho until none exists.

    `neighbours` yields records of other cells whose nets may serve here too.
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
        offer = partial(_offer_net, cast(Family, key.variant), self.command)
        if record is None:
            return Task(partial(offer, largest_rho_array(key.m, key.d).net()))
        for other in self._neighbours():
            if other.rho > record.rho:
                spare = (0, key.m - other.m)
                matrices = np.pad(other.net.matrices[: key.d], [(0, 0), spare, spare])
                return Task(partial(offer, DigitalNet(matrices)))

        searches: list[tuple[Target, ShardTree]] = []
        for rho in range(record.rho + 1, record.rho_upper + 1):
            target = Target(key.m, key.d, rho, key.variant == "nonsingular")
            tree = self._tree(target.root())
            if tree.witness:
                return Task(partial(offer, target.net(tree.witness)))
            if tree.is_exhausted:
                nodes = tree.merged().visited
                return Task(partial(_offer_bound, record, self.command, target, nodes))
            searches.append((target, tree))
            if tree.seconds < _HARD:
                break
        for target, tree in sorted(searches, key=lambda search: search[1].seconds):
            if shard := tree.take():
                return Task(partial(_search, target, shard), tree, shard)
            if tree.is_exhausted:  # by another run
                return self._next_task()
        return None


def _search(target: Target, shard: Shard, seconds: float) -> Outcome:
    from .exhaust import search_shard

    return Outcome(result=search_shard(target, shard, seconds))


def _offer_net(family: Family, command: str, net: DigitalNet, seconds: float) -> Outcome:
    star = star_of_nnld(net, net.m, min(STAR_SECONDS, max(seconds / 3, 0.1)), workers=1)
    return Outcome(check_record(net_record(net, family, origin(command), star=star), workers=1))


def _offer_bound(
    record: NetRecord, command: str, target: Target, nodes: int, seconds: float
) -> Outcome:
    from .refuting import write_refutation

    bound = RhoBound(target.rho - 1, "exhaustive run", origin(command), nodes)
    if nodes <= _PROOF_NODES:
        with suppress(LimitError):
            proof = write_refutation(
                Claim(target.m, target.d, target.rho, target.nonsingular), seconds, _PROOF_STEPS
            )
            bound = replace(bound, evidence="replayed refutation", refutation=proof)
    return Outcome(check_record(replace(record, bound=bound), workers=1))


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
) -> NetRecord:
    """Find the best rho of NNLD base-2 nets by complete search, and return the verified record.

    A time limit or Ctrl-C returns the best net and the best upper bound so far. `report` is
    called after each step of the search.

    Examples
    --------
    >>> record = search_net(3, 4)
    >>> record.rho, record.rho_upper, record.permutation_rho
    (2, 2, 1)
    """
    m, d = check_net_size(m, d)
    command = f"nnld search nets --m {m} --d {d}" + " --nonsingular" * nonsingular
    job = NetJob(Key("nets", d, m, "nonsingular" if nonsingular else "any"), None, command)
    job.run(deadline_after(time_limit), report)
    if job.record is None:  # stopped before even the permutation net was verified
        raise KeyboardInterrupt
    return cast(NetRecord, job.record)


def refute(
    m: int, d: int, rho: int, *, nonsingular: bool = False, time_limit: float | None = None
) -> Refutation:
    """Return a replayed proof, of any size, that no NNLD base-2 net has this rho.

    Raises `CheckError` if such a net exists, and `UndecidedError` if the time runs out.
    """
    from .refuting import write_refutation

    m, d = check_net_size(m, d)
    target = Target(m, d, integer("rho", rho, most=m), nonsingular)
    proof = write_refutation(Claim(m, d, target.rho, nonsingular), time_limit, math.inf)
    replay(proof)
    return proof
