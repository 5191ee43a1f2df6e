"""The nets that searches find, their records, and how each is made again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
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
    Progress,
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
from ..pacing import Forecast, star_seconds_within, verifying_seconds
from .blocks import MAX_BLOCK_D, block_net, block_seconds
from .filling import Filling, filled
from .target import Target, cell_flags, check_net_size

MAX_FILLED_M = 16  # filling verifies the whole net for each row that it tries
_FILL_SECONDS = 10.0  # for a net that has just been found
_LEAST_STAR_SECONDS = 0.1
_VERDICTS_PER_ROW = 0.5  # what filling a row costs, in units of `verifying_seconds`


@dataclass(frozen=True)
class Found:
    """A net, and what leads back to it: a strength, and for a net of the tree the way down."""

    key: Key
    net: DigitalNet
    rho: int
    way: Sequence[int] = ()

    def record(self, seconds: float, fill_steps: int | None = None) -> NetRecord:
        """Fill the net and measure it, within a part of the time that is left."""
        if fill_steps is None:
            filling = Filling(deadline_after(min(_FILL_SECONDS, seconds / 4)))
        else:
            filling = Filling(deadline_after(seconds), most_steps=fill_steps)
        net = self.net
        if net.m <= MAX_FILLED_M:
            net = filled(net, filling)
        if filling.steps < (fill_steps or 0) and time_left(filling.deadline) == 0:
            raise UndecidedError("the time ran out in filling the net")
        command = f"nnld search rebuild {cell_flags(self.key)} --rho {self.rho}"
        if self.way:
            command += f" --way {','.join(map(str, self.way))}"
        if filling.steps:
            command += f" --fill-steps {filling.steps}"
        star = _star_of(net, seconds, workers=1)
        return net_record(net, cast(Family, self.key.variant), origin(command), star=star)


def _star_of(net: DigitalNet, seconds: float, workers: int | None) -> Fraction | None:
    """Return D*, unless it takes long or more than a part of these seconds."""
    allowed = min(STAR_SECONDS, max(seconds / 4, _LEAST_STAR_SECONDS))
    return star_of_nnld(net, net.m, star_seconds_within(allowed, net.n, net.d), workers)


def block_forecast(key: Key, deadline: float, progress: Progress | None = None) -> Forecast:
    """Return the forecast of a search for a block net, with no estimate yet."""
    job = f"the search for a block net with m={key.m}, d={key.d}"
    smaller_way = "a smaller m or d is far quicker, and a time limit gives the best net by then"
    return Forecast(job, smaller_way, deadline, progress)


def constructed(key: Key, forecast: Forecast) -> Found:
    """Return the best block net of a cell that is found in time, or the best permutation net."""
    best = Found(key, greedy_array(key.m, key.d).net(), best_permutation_rho(key.m, key.d))
    if not _has_blocks(key):
        return best
    # Block nets beat permutations by about d/16 of rho, and the search ends at the rho after that.
    last_rho = min(best.rho + best.rho * key.d // 16 + 1, key.m)
    forecast.expect(sum(block_seconds(key.d, rho) for rho in range(best.rho + 1, last_rho + 1)))
    with suppress(UndecidedError):
        while best.rho < key.m:
            net = block_net(key.m, key.d, best.rho + 1, forecast)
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
    rho = integer("rho", rho, most=m)
    deadline = deadline_after(time_limit)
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
        forecast = block_forecast(key, deadline)
        forecast.expect(block_seconds(d, rho))
        net = block_net(m, d, rho, forecast)
    if net is None:
        raise InputError(f"these arguments lead to no net with m={m}, d={d} and rho={rho}")
    steps = integer("fill_steps", fill_steps, least=0)
    record = Found(key, net, rho, way).record(time_left(deadline), steps)
    return cast(NetRecord, check_once(record, workers=None).record)


def search_block_net(
    m: int, d: int, *, time_limit: float | None = None, progress: Progress | None = None
) -> NetRecord:
    """Find a block net of large rho with CP-SAT. It is NNLD by a theorem, so m may be large.

    In a block net the digits of the index are split into blocks, and each coordinate takes at most
    one digit from each. No digital net is known that has a larger rho than the best of them.

    Parameters
    ----------
    m, d : int
        The net has 2^m points in d dimensions, with m at most 64 and d at most 8.
    time_limit : float, optional
        In seconds. The best net so far is returned.
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

    Returns
    -------
    NetRecord
        Verified, and with no upper bound but rho <= m. At worst it is a permutation net.

    Examples
    --------
    >>> record = search_block_net(24, 3)
    >>> record.rho, record.permutation_rho
    (18, 16)
    """
    m, d = integer("m", m, most=MAX_NET_M), integer("d", d, most=MAX_BLOCK_D)
    deadline = deadline_after(time_limit)
    key = cell_key("nets", m=m, d=d)
    forecast = block_forecast(key, deadline, progress)
    record = constructed(key, forecast).record(time_left(deadline))
    forecast.finish()
    return cast(NetRecord, check_once(record, workers=None).record)


def fill_net(
    record: NetRecord,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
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
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

    Returns
    -------
    NetRecord
        Verified, with the bounds of `record`; it is `record` if no row could be filled.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().net(3, 4)
    >>> fill_net(record).rho == record.rho
    True
    """
    m = integer("m", instance("record", record, NetRecord).m, most=MAX_FILLED_M)
    deadline = deadline_after(time_limit)
    workers = worker_count(workers)
    job = f"filling the net with m={m}, d={record.d}"
    forecast = Forecast(
        job, "a time limit keeps the rows that are filled by then", deadline, progress
    )
    zero_rows = int((~record.net.matrices.any(axis=2)).sum())
    forecast.expect(zero_rows * _VERDICTS_PER_ROW * verifying_seconds(2**m, record.d) / workers)
    filling = Filling(deadline, workers, on_verdict=forecast.report)
    net = filled(record.net, filling)
    forecast.finish()
    if net == record.net:
        return record
    command = f"nnld search nets {cell_flags(record.key)} --fill"
    made_by = origin(command, steps=filling.steps, started_from=record.digest)
    star = _star_of(net, math.inf if time_limit is None else time_limit, workers)
    better = net_record(net, record.family, made_by, star=star)
    return combine(record, cast(NetRecord, check_once(better, workers).record))
