"""What the file of a net proves by itself, what it only reports, and what other cells give it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from msgspec import UNSET
from msgspec.structs import replace

from ....verify import Claim, Step, check_certificate, replay, replay_steps
from ...record import WEAKNESS, Evidence
from ...storage import note_verified
from ..base import Sources
from .best import MAX_DERIVED_M, best_net, other_files, proved_bound
from .record import NetRecord, RhoBound, claim_of, net_rank, theorem_rho
from .reductions import multiples

DEEP_EVIDENCE: tuple[Evidence, ...] = ("streamed refutation", "exhaustive run")
"""The evidence that only `check_deeply` can confirm."""

NODE_SECONDS = 2e-4
"""To write and replay one node of a refutation, roughly."""

Prover = Callable[[Claim], Iterable[Step]]
"""Yields a refutation, node by node. It is not trusted: each node goes through the checker."""


def proofs_of(record: NetRecord) -> list[tuple[Any, Callable[[Any], object]]]:
    """Return each stored proof with its checker, which raises `CheckError`."""
    if record.bound.certificate:
        return [(record.bound.certificate, check_certificate)]
    return [(record.bound.refutation, replay)] if record.bound.refutation else []


def stored_net(record: NetRecord) -> NetRecord:
    """Return a record in the form that a file holds: nothing in it rests on another cell.

    There `bound` is a theorem or a stored proof, and all other bounds are `reported`.
    """
    bound = replace(record.bound, reasons=())
    if not proofs_of(record):
        made_by = bound.origin if bound.evidence == "theorem" else record.origin
        bound = RhoBound(theorem_rho(record.key), "theorem", made_by)
    # Format 1 kept the report of a run in `bound`.
    runs = (b for b in (*record.reported, record.bound) if b.evidence in DEEP_EVIDENCE)
    reported = tighter((replace(run, reasons=()) for run in runs), bound)
    return replace(record, bound=bound, reported=reported, reasons=())


def tightness(bound: RhoBound) -> tuple[int, int]:
    """Return what orders bounds: the least rho first, and then the strongest evidence."""
    return bound.rho, WEAKNESS[bound.evidence]


def tighter(reported: Iterable[RhoBound], proved: RhoBound) -> tuple[RhoBound, ...]:
    """Keep one bound for each rho below the proved one: the tightest may yet turn out false."""
    kept: dict[int, RhoBound] = {}
    for bound in sorted(reported, key=tightness):
        if bound.rho < proved.rho:
            kept.setdefault(bound.rho, bound)
    return tuple(kept.values())


def unfounded_claim(written: NetRecord, sources: Sources) -> str | None:
    """Return what does not hold among the claims that `stored_net` drops, if anything."""
    bounds = (written.bound, *written.reported)
    derived = [bound for bound in bounds if bound.evidence == "derived"]
    stated = {written.reasons, *(bound.reasons for bound in bounds)} - {()}
    if not derived and not stated:
        return None
    # A file must not vouch for itself.
    others = [f for f in sources.files("nets", everywhere=True) if f.written != written]
    known = best_net(written.key, sources, others)
    for bound in derived:
        claim = f"the derived bound rho <= {bound.rho}"
        if bound.rho < known.rho:
            return f"{claim} contradicts a known net with rho = {known.rho}"
        # A derived report follows from a report, and any other derived bound from a proof.
        given = known.rho_upper if bound is written.bound else known.rho_reported
        if bound.rho < (given or known.rho_upper):
            return f"{claim} does not follow from any other cell"
    if not stated <= {known.reasons, *(b.reasons for b in (known.bound, *known.reported))}:
        return "the text that the file gives as reasons is not what follows from the evidence"
    return None


def check_stream(claim: Claim, steps: Iterable[Step]) -> int:
    """Replay a refutation that is not kept, remember that it passed, and return its nodes."""
    nodes = replay_steps(claim, steps)
    note_verified(claim)
    return nodes


def check_deeply(
    record: NetRecord, path: Path, sources: Sources, prover: Prover
) -> Iterator[tuple[Claim, NetRecord]]:
    """Prove what a file only reports. Yield each claim, and the record that notes it."""
    for bound in record.reported[:1]:  # the tightest implies the others
        if best_net(record.key, sources, other_files(path, sources)).rho_upper > bound.rho:
            claim = claim_of(record.key, bound.rho)
            check_stream(claim, prover(claim))
            passed = replace(bound, evidence="streamed refutation")
            yield claim, replace(record, reported=(passed,))


def deep_seconds(record: NetRecord) -> float:
    """Return roughly how long `check_deeply` takes."""
    reported = stored_net(record).reported
    if not reported:
        return 0.0
    # Where a file does not give the nodes: below m = 9 trees are small, and the shipped ones from
    # there on have about half a million.
    nodes = reported[0].nodes or (10**3 if record.m < 9 else 5 * 10**5)
    return min(nodes, 10**18) * NODE_SECONDS  # a file may state more than a float can hold


def pruned_net(record: NetRecord, path: Path, sources: Sources) -> NetRecord | None:
    """Return a file's record without what other cells give; None if they give all of it."""
    key = record.key
    others = other_files(path, sources)
    derived = best_net(key, sources, others)
    reported = tuple(bound for bound in record.reported if bound.rho < derived.rho_upper)
    record = replace(record, reported=reported)
    if record.estimate and not best_net(key, sources).estimate:  # its question is answered
        record = replace(record, estimate=UNSET)
    # A stored proof gives way only to other stored proofs, or to a theorem.
    for bound, cell in multiples(record.bound, key):
        replacement = proved_bound(cell, others, sources, streamed=False)
        is_better = (replacement.rho if replacement else theorem_rho(cell)) > bound.rho
        if is_better and (cell == key or cell.m <= MAX_DERIVED_M):
            return record
    if not (reported or record.estimate) and net_rank(derived)[:2] <= net_rank(record)[:2]:
        return None
    return replace(record, bound=RhoBound(theorem_rho(key), "theorem", record.origin))
