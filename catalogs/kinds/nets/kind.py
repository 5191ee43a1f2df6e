"""How the record of a net is checked, combined with another, and held against other cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, get_args

from msgspec import UNSET
from msgspec.structs import replace

from ....common import CheckError
from ....pointsets import DigitalNet
from ....verify import Claim, Step, box_below, check_certificate, net_quality, replay, replay_steps
from ...base import NO_ORIGIN, WEAKNESS, Key, Prover, RecordKind, Sources, require_same
from ...storage import note_verified
from ..perm import check_star_of_nnld
from .best import (
    MAX_DERIVED_D,
    MAX_DERIVED_M,
    best_net,
    other_files,
    proved_bound,
    require_consistent,
    stronger_net,
)
from .blocks import is_block_net, net_bias
from .record import (
    Family,
    NetRecord,
    RhoBound,
    certified_bound,
    claim_of,
    net_rank,
    theorem_rho,
    with_estimate_of,
)
from .reductions import multiples

_MOST_RANKS = 2000  # that galois is asked for


def check_stream(claim: Claim, steps: Iterable[Step]) -> int:
    """Replay a refutation that is not kept, remember that it passed, and return its nodes."""
    nodes = replay_steps(claim, steps)
    note_verified(claim)
    return nodes


class NetKind(RecordKind[NetRecord]):
    """In a file, `bound` is a theorem or a stored proof, and all other bounds are `reported`."""

    has_bounds = True
    deep_evidence = ("streamed refutation", "exhaustive run")

    def check_witness(self, record: NetRecord, workers: int) -> None:
        net = record.net
        require_same("the shape", (record.d, record.m, record.m), net.matrices.shape)
        # Ranks by galois share nothing with the code that made the record, but are slow.
        is_small = math.comb(record.rho + record.d, record.d) <= _MOST_RANKS
        quality = net_quality(net, backend="galois" if is_small else "fast")
        require_same("rho", record.rho, quality.rho)
        if record.family == "nonsingular":
            for j, matrix in enumerate(net.matrices, 1):
                if net_quality(DigitalNet([matrix]), backend="galois").t > 0:
                    raise CheckError(f"matrix {j} is singular")
        box = None if is_block_net(net) else box_below(net, workers=workers)
        if box:
            raise CheckError(f"the net is not NNLD: {box}")
        require_same("bias", record.bias, str(net_bias(net)))
        check_star_of_nnld(record.star_discrepancy, net, workers)

    def check_bounds(self, record: NetRecord) -> None:
        for bound in (record.bound, *record.reported):
            if not max(record.rho, record.permutation_rho) <= bound.rho <= record.m:
                raise CheckError(f"the upper bound {bound.rho} on rho is impossible")
            if bound.evidence == "theorem" and bound.rho < theorem_rho(record.key):
                raise CheckError(f"no theorem bounds rho by {bound.rho}")
            if (bound.evidence == "replayed refutation") != (bound.refutation is not None):
                raise CheckError("a refutation must be present just when it is the evidence")
            if (bound.evidence == "rank certificate") != bool(bound.certificate):
                raise CheckError("a certificate must be present just when it is the evidence")
        if any(bound.refutation or bound.certificate for bound in record.reported):
            raise CheckError("a reported bound has no refutation and no certificate")
        if record.bound.certificate:
            key, given = certified_bound(record.bound.certificate, NO_ORIGIN)
            if record.key != key._replace(m=record.m) or record.m > key.m:
                raise CheckError(f"the certificate serves the cell {key}, and those of smaller m")
            require_same("the certificate's bound on rho", record.bound.rho, given.rho)
        if record.bound.refutation:
            stated, refuted = claim_of(record.key, record.bound.rho), record.bound.refutation.claim
            require_same("the refuted (m, d, rho, nonsingular)", tuple(stated), tuple(refuted))

    def proofs(self, record: NetRecord) -> list[tuple[Any, Callable[[Any], object]]]:
        if record.bound.certificate:
            return [(record.bound.certificate, check_certificate)]
        return [(record.bound.refutation, replay)] if record.bound.refutation else []

    def witness(self, record: NetRecord) -> NetRecord:
        trivial = RhoBound(record.m, "theorem", NO_ORIGIN)
        bare = replace(record, origin=NO_ORIGIN, reasons=(), estimate=UNSET)
        return replace(bare, bound=trivial, reported=())

    def rank(self, record: NetRecord) -> object:
        return net_rank(record)

    def merit(self, record: NetRecord) -> object:
        return record.rho, record.bias, record.rho_upper, record.rho_reported

    def combine(
        self, old: NetRecord, new: NetRecord, on_beaten: Callable[[str], None]
    ) -> NetRecord:
        best = min(old, new, key=net_rank)
        both = [
            self.as_stored(r) if r.bound.evidence == "exhaustive run" else r for r in (old, new)
        ]
        bound = min((r.bound for r in both), key=_tightness)
        require_consistent(best, bound)
        reported = []
        for claim in _tighter((claim for r in both for claim in r.reported), bound):
            if claim.rho >= best.rho:
                reported.append(claim)
            else:
                on_beaten(
                    f"{best.key}: a net with rho = {best.rho} beats the reported bound "
                    f"{claim.rho}, which is set aside"
                )
        return with_estimate_of(replace(best, bound=bound, reported=tuple(reported)), (new, old))

    def rests_on_trust(self, record: NetRecord) -> bool:
        is_recomputed = record.bound.evidence == "theorem" or bool(self.proofs(record))
        return bool(record.reported) or not is_recomputed

    def as_stored(self, record: NetRecord) -> NetRecord:
        bound = replace(record.bound, reasons=())
        if not self.proofs(record):
            made_by = bound.origin if bound.evidence == "theorem" else record.origin
            bound = RhoBound(theorem_rho(record.key), "theorem", made_by)
        # Format 1 kept the report of a run in `bound`.
        runs = (b for b in (*record.reported, record.bound) if b.evidence in self.deep_evidence)
        reported = _tighter((replace(run, reasons=()) for run in runs), bound)
        return replace(record, bound=bound, reported=reported, reasons=())

    def objection(self, record: NetRecord, sources: Sources) -> str | None:
        derived = [b for b in (record.bound, *record.reported) if b.evidence == "derived"]
        for bound in [*self.as_stored(record).reported[:1], *derived]:
            files = sources.files("nets", everywhere=True)
            file = stronger_net(record.key, bound.rho, files, sources)
            if file:
                what = "derived" if bound in derived else "reported"
                return (
                    f"the {what} bound rho <= {bound.rho} contradicts the net with rho = "
                    f"{file.record.rho} of the cell {file.record.key}"
                )
        return None

    def without_tightest_bound(self, record: NetRecord) -> NetRecord:
        return replace(record, reported=record.reported[1:])

    def unfounded(self, written: NetRecord, sources: Sources) -> str | None:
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

    def check_deeply(
        self, record: NetRecord, path: Path, sources: Sources, prover: Prover
    ) -> Iterator[tuple[Claim, NetRecord]]:
        for bound in record.reported[:1]:  # the tightest implies the others
            if best_net(record.key, sources, other_files(path, sources)).rho_upper > bound.rho:
                claim = claim_of(record.key, bound.rho)
                check_stream(claim, prover(claim))
                passed = replace(bound, evidence="streamed refutation")
                yield claim, replace(record, reported=(passed,))

    def pruned(self, record: NetRecord, path: Path, sources: Sources) -> NetRecord | None:
        key, others = record.key, other_files(path, sources)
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

    def derived_cells(self) -> Iterable[Key]:
        sizes = product(range(1, MAX_DERIVED_D + 1), range(1, MAX_DERIVED_M + 1), get_args(Family))
        return (Key("nets", d, m, family) for d, m, family in sizes)

    def best(self, key: Key, sources: Sources) -> NetRecord | None:
        is_derived = sources.has_shipped and key.m <= MAX_DERIVED_M and key.d <= MAX_DERIVED_D
        if key.variant in get_args(Family) and (is_derived or sources.stored(key)):
            return best_net(key, sources)
        return None


def _tightness(bound: RhoBound) -> tuple[int, int]:
    return bound.rho, WEAKNESS[bound.evidence]


def _tighter(reported: Iterable[RhoBound], proved: RhoBound) -> tuple[RhoBound, ...]:
    """Keep one bound for each rho below the proved one: the tightest may yet turn out false."""
    kept: dict[int, RhoBound] = {}
    for bound in sorted(reported, key=_tightness):
        if bound.rho < proved.rho:
            kept.setdefault(bound.rho, bound)
    return tuple(kept.values())
