"""Good nets that need no tree search, and the record of a net that has just been found."""

from __future__ import annotations

from typing import cast

from ...catalogs import (
    MAX_NET_M,
    STAR_SECONDS,
    Family,
    Key,
    NetRecord,
    check_once,
    combine,
    greedy_array,
    net_record,
    origin,
    star_of_nnld,
)
from ...common import deadline_after, instance, integer, time_left, worker_count
from ...pointsets import DigitalNet
from ...verify import MAX_M
from .blocks import MAX_BLOCK_D, best_block_net
from .filling import filled

_FILL_SECONDS = 10.0  # for a net that has just been found


def constructed(key: Key, deadline: float) -> DigitalNet:
    """Return the best block net of a cell, or else the best permutation net."""
    is_tried = key.variant == "any" and key.d <= MAX_BLOCK_D
    net = best_block_net(key.m, key.d, deadline) if is_tried else None
    return net or greedy_array(key.m, key.d).net()


def new_record(key: Key, command: str, net: DigitalNet, seconds: float) -> NetRecord:
    """Fill a net and measure it, within a part of the time that is left."""
    if net.m <= MAX_M:
        net = filled(net, deadline_after(min(_FILL_SECONDS, seconds / 4)), workers=1)
    star = star_of_nnld(net, net.m, min(STAR_SECONDS, max(seconds / 4, 0.1)), workers=1)
    return net_record(net, cast(Family, key.variant), origin(command), star=star)


def search_block_net(m: int, d: int, *, time_limit: float | None = None) -> NetRecord:
    """Find a block net of large rho with CP-SAT. It is NNLD by a theorem, so m may be large.

    In a block net the digits of the index are split into blocks, and each coordinate takes at most
    one digit from each. No digital net is known that has a larger rho than the best of them.

    Parameters
    ----------
    m, d : int
        The net has 2^m points in d dimensions, with m at most 32 and d at most 8.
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
    deadline, command = deadline_after(time_limit), f"nnld search blocks --m {m} --d {d}"
    key = Key("nets", d, m, "any")
    record = new_record(key, command, constructed(key, deadline), time_left(deadline))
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
    m, d = integer("m", instance("record", record, NetRecord).m, most=MAX_M), record.d
    net = filled(record.net, deadline_after(time_limit), worker_count(workers))
    if net == record.net:
        return record
    made_by = origin(f"nnld search nets --m {m} --d {d} --fill")
    better = net_record(
        net, record.family, made_by, star=star_of_nnld(net, m, STAR_SECONDS, workers)
    )
    return combine(record, cast(NetRecord, check_once(better, workers).record))
