"""The nets that searches find, their records, and how each is made again."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from ...catalogs import (
    MAX_NET_M,
    STAR_SECONDS,
    Family,
    Key,
    NetRecord,
    cell_key,
    check_once,
    combine,
    greedy_array,
    net_record,
    origin,
    star_of_nnld,
)
from ...common import (
    InputError,
    UndecidedError,
    deadline_after,
    instance,
    integer,
    items,
    time_left,
    worker_count,
)
from ...pointsets import DigitalNet
from ...verify import MAX_D, best_permutation_rho
from .blocks import MAX_BLOCK_D, block_net
from .filling import Effort, filled
from .target import Target, cell_flags, check_net_size

MAX_FILLED_M = 16  # filling verifies the whole net for each row that it tries
_FILL_SECONDS = 10.0  # for a net that has just been found


@dataclass(frozen=True)
class Found:
    """A net, and what leads back to it: a strength, and for a net of the tree the way down."""

    key: Key
    net: DigitalNet
    rho: int
    way: Sequence[int] = ()

    def record(self, seconds: float, fill_steps: int | None = None) -> NetRecord:
        """Fill the net and measure it, within a part of the time that is left."""
        net, effort = self.net, Effort(deadline_after(min(_FILL_SECONDS, seconds / 4)))
        if fill_steps is not None:
            effort = Effort(deadline_after(seconds), most_steps=fill_steps)
        if net.m <= MAX_FILLED_M:
            net = filled(net, effort)
        if effort.steps < (fill_steps or 0) and time_left(effort.deadline) == 0:
            raise UndecidedError("the time ran out in filling the net")
        command = f"nnld search rebuild {cell_flags(self.key)} --rho {self.rho}"
        if self.way:
            command += f" --way {','.join(map(str, self.way))}"
        if effort.steps:
            command += f" --fill-steps {effort.steps}"
        star = star_of_nnld(net, net.m, min(STAR_SECONDS, max(seconds / 4, 0.1)), workers=1)
        return net_record(net, cast(Family, self.key.variant), origin(command), star=star)


def constructed(key: Key, deadline: float) -> Found:
    """Return the best block net of a cell that is found in time, or the best permutation net."""
    best = Found(key, greedy_array(key.m, key.d).net(), best_permutation_rho(key.m, key.d))
    with suppress(UndecidedError):
        while _has_blocks(key) and best.rho < key.m:
            net = block_net(key.m, key.d, best.rho + 1, deadline)
            if net is None:
                break
            best = Found(key, net, best.rho + 1)
    return best


def _has_blocks(key: Key) -> bool:
    return key.variant == "any" and key.d <= MAX_BLOCK_D


def rebuild_net(
    m: int,
    d: int,
    rho: int,
    *,
    nonsingular: bool = False,
    way: Sequence[int] = (),
    fill_steps: int = 0,
    time_limit: float | None = None,
) -> NetRecord:
    """Make the net of a record again, from the arguments that its origin gives."""
    m, d = integer("m", m, most=MAX_NET_M), integer("d", d, most=MAX_D)
    rho, deadline = integer("rho", rho, most=m), deadline_after(time_limit)
    key = cell_key("nets", m=m, d=d, nonsingular=nonsingular)
    way = [integer("way", turn, least=0) for turn in items("way", way)]
    net = None
    if way:
        from .tree import Tree

        target = Target(*check_net_size(m, d), rho, nonsingular)
        rows = Tree(target, deadline).net_at(way)
        net = target.net(rows) if rows else None
    elif rho <= best_permutation_rho(m, d):
        net = greedy_array(m, d).net()
    elif _has_blocks(key):
        net = block_net(m, d, rho, deadline)
    if net is None:
        raise InputError(f"these arguments lead to no net with m={m}, d={d} and rho={rho}")
    steps = integer("fill_steps", fill_steps, least=0)
    record = Found(key, net, rho, way).record(time_left(deadline), steps)
    return cast(NetRecord, check_once(record, workers=None).record)


def search_block_net(m: int, d: int, *, time_limit: float | None = None) -> NetRecord:
    """Find a block net of large rho with CP-SAT. It is NNLD by a theorem, so m may be large.

    In a block net the digits of the index are split into blocks, and each coordinate takes at most
    one digit from each. No digital net is known that has a larger rho than the best of them.

    Parameters
    ----------
    m, d : int
        The net has 2^m points in d dimensions, with m at most 64 and d at most 8.
    time_limit : float, optional
        In seconds. The best net so far is returned.

    Returns
    -------
    NetRecord
        Verified, and with no upper bound but rho <= m. At worst it is a permutation net.

    Raises
    ------
    InputError
        For an argument of the wrong kind, or a size past the limits.

    Examples
    --------
    >>> record = search_block_net(24, 3)
    >>> record.rho, record.permutation_rho
    (18, 16)
    """
    m, d = integer("m", m, most=MAX_NET_M), integer("d", d, most=MAX_BLOCK_D)
    deadline = deadline_after(time_limit)
    record = constructed(cell_key("nets", m=m, d=d), deadline).record(time_left(deadline))
    return cast(NetRecord, check_once(record, workers=None).record)


def fill_net(
    record: NetRecord, *, time_limit: float | None = None, workers: int | None = None
) -> NetRecord:
    """Lower the bias of a net at the same rho, by filling its zero rows while it stays NNLD.

    Parameters
    ----------
    record : NetRecord
        With m at most 16.
    time_limit : float, optional
        In seconds. The rows that are filled by then stay.
    workers : int, optional
        The cores of the verifier, by default all.

    Returns
    -------
    NetRecord
        Verified, with the bounds of `record`; it is `record` if no row could be filled.

    Raises
    ------
    InputError
        For an argument of the wrong kind, or a size past the limits.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().net(3, 4)
    >>> fill_net(record).rho == record.rho
    True
    """
    m = integer("m", instance("record", record, NetRecord).m, most=MAX_FILLED_M)
    effort = Effort(deadline_after(time_limit), worker_count(workers))
    net = filled(record.net, effort)
    if net == record.net:
        return record
    command = f"nnld search nets {cell_flags(record.key)} --fill"
    made_by = origin(command, steps=effort.steps, started_from=record.digest)
    better = net_record(
        net, record.family, made_by, star=star_of_nnld(net, m, STAR_SECONDS, workers)
    )
    return combine(record, cast(NetRecord, check_once(better, workers).record))
