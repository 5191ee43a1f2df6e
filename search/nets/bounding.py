"""Proving upper bounds on rho, and putting them into records."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from ...catalogs import (
    Key,
    NetRecord,
    RhoBound,
    certified_bound,
    check_stream,
    claim_of,
    combine,
    origin,
)
from ...common import (
    CheckError,
    InputError,
    LimitError,
    Progress,
    brief,
    call_in_child,
    deadline_after,
    flag,
    integer,
    items,
    time_left,
)
from ...verify import Certificate, Claim, Refutation, Step, replay
from ..pacing import do_nothing
from .estimating import TreeForecast
from .ranks import rank_bound
from .target import Target, cell_flags, check_net_size

_STORED_NUMBERS = 30_000  # in a stored refutation: about 120 kB
_BRIEF_SECONDS = 3.0  # a shorter replay is not worth a process of its own


def refute_command(key: Key, rho: int) -> str:
    """Return the command that proves that no net of a cell has this rho."""
    return f"nnld search refute {cell_flags(key)} --rho {rho}"


def proved(
    key: Key, rho: int, time_limit: float | None, on_node: Callable[[], None] = do_nothing
) -> RhoBound:
    """Refute a rho. A refutation too large to keep is streamed through the checker."""
    from .exhaust import walk, write_refutation

    claim = claim_of(key, rho - 1)
    deadline = deadline_after(time_limit)
    made_by = origin(refute_command(key, rho))
    with suppress(LimitError):
        proof = write_refutation(claim, time_limit, _STORED_NUMBERS, on_node)
        return RhoBound(rho - 1, "replayed refutation", made_by, len(proof.tree), proof)
    nodes = check_stream(claim, walk(claim, time_left(deadline), on_node))
    return RhoBound(rho - 1, "streamed refutation", made_by, nodes)


def with_bound(record: NetRecord, bound: RhoBound) -> NetRecord:
    """Return a record with the better of its own bound and this one."""
    return combine(record, replace(record, bound=bound, reported=()))


def with_refuted(
    record: NetRecord, rho: int, time_limit: float | None, *, progress: Progress | None = None
) -> NetRecord:
    """Return a record with the proof that no net of its cell has this rho."""
    check_net_size(record.m, record.d)
    if integer("rho", rho, most=record.m) <= record.rho:
        raise CheckError(f"there is nothing to refute: the catalog has a net with rho={record.rho}")
    if rho > record.rho_upper:
        return record
    target = Target(*claim_of(record.key, rho - 1))
    forecast = TreeForecast(target, deadline_after(time_limit), progress)
    if record.estimate and record.estimate.rho == rho:
        forecast.expect(record.estimate.seconds)
    bound = proved(record.key, rho, time_limit, forecast.report)
    forecast.finish()
    return with_bound(record, bound)


def bound_of(certificate: Certificate) -> tuple[Key, RhoBound]:
    """Return the cell that a certificate of `rank_bound` belongs to, and its bound there."""
    command = f"nnld search bound --d {certificate.d} --rho {certificate.rho}"
    return certified_bound(certificate, origin(command))


def with_certified(record: NetRecord, rho: int, time_limit: float | None) -> NetRecord:
    """Return a record with the rank bound against this rho, if that reaches its cell."""
    key, bound = bound_of(rank_bound(record.d, rho, time_limit=time_limit))
    return with_bound(record, bound) if key.m >= record.m else record


def refute(
    m: int,
    d: int,
    rho: int,
    *,
    nonsingular: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Refutation:
    """Prove that no NNLD digital net in base 2 has a given rho, with no use of the catalog.

    Parameters
    ----------
    m, d : int
        The nets have 2^m points in d dimensions, with m at most 32; for d > 8, at most 16.
    rho : int
        The strength to rule out.
    nonsingular : bool
        Whether to rule out only nets of nonsingular matrices.
    time_limit : float, optional
        In seconds.
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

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

    See Also
    --------
    rank_bound : A bound for all m at once, in every prime base. For d=3 it is far quicker.

    Examples
    --------
    >>> refute(5, 3, rho=4)
    <Refutation of m=5, d=3, rho=4, nonsingular=False: ... nodes>
    """
    from .exhaust import write_refutation

    claim = _checked_claim(m, d, rho, nonsingular)
    forecast = TreeForecast(Target(*claim), deadline_after(time_limit), progress)
    proof = write_refutation(claim, time_limit, math.inf, forecast.report)
    # The checker has no time limit, and takes about as long as the search did.
    if forecast.seconds <= _BRIEF_SECONDS:
        replay(proof)
    else:
        call_in_child(partial(replay, proof), forecast.check)
    forecast.finish()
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

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().check(kind="nets", max_m=3, prover=refutation_steps).failures
    []
    """
    from .exhaust import walk

    parts = items("claim", claim)
    if len(parts) != len(Claim._fields):
        raise InputError(f"claim must be (m, d, rho, nonsingular), not {brief(claim)}")
    return walk(_checked_claim(*parts))


def _checked_claim(m: int, d: int, rho: int, nonsingular: object) -> Claim:
    m, d = check_net_size(m, d)
    return Claim(m, d, integer("rho", rho, most=m), flag("nonsingular", nonsingular))
