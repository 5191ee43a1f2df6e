"""How a net is checked, combined with another, and shown."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar

from msgspec import UNSET
from msgspec.structs import replace

from ....common import CheckError, brief
from ....pointsets import DigitalNet
from ....verify import MAX_M, box_below, net_quality
from ...figures import (
    RHO_LEGEND,
    Bound,
    Entry,
    Figure,
    Heading,
    Problem,
    Reason,
    Rows,
    by_size,
    links_of,
    rho_text,
)
from ...record import NO_ORIGIN, exact_or_none
from ..base import RecordKind, Sources, require_same
from ..perm import ArrayRecord, best_known_array, check_star_of_nnld, figures_of_nets
from ..points import star_of_nnld_seconds
from .best import MAX_DERIVED_D, require_consistent, stronger_net
from .blocks import is_block_net, net_bias
from .proofs import NODE_SECONDS, proofs_of, stored_net, tighter, tightness
from .record import (
    NetRecord,
    RhoBound,
    certified_bound,
    claim_of,
    net_rank,
    theorem_rho,
    with_estimate_of,
)

_RHO = "The best strength rho = m - t."
_LARGEST_COMPARED_M = 16

_MOST_RANKS = 2000  # that galois is asked for
_RANK_SECONDS = 5e-4


class NetKind(RecordKind[NetRecord]):
    """The larger rho is the better. Each bound on it comes with its chain of reasons."""

    noun = "net"
    variant_name = "family"
    has_rho = True
    has_bounds = True
    scope = "digital nets in base 2"
    headings: ClassVar[dict[str, Heading]] = {
        "any": Heading("Any matrices", "NNLD digital nets of any matrices", _RHO),
        "nonsingular": Heading(
            "Nonsingular",
            "NNLD digital nets of nonsingular matrices",
            f"{_RHO} By a theorem it is that of the permutation nets.",
        ),
    }

    def check_shape(self, record: NetRecord) -> None:
        m = record.m
        lengths = [list(map(len, matrix)) for matrix in record.matrices]
        is_binary = all(row.isdecimal() for matrix in record.matrices for row in matrix)
        if lengths != [[m] * m] * record.d or not is_binary:  # `Bits` allows a final newline
            raise CheckError(f"there must be {record.d} matrices, each of {m} rows of {m} digits")
        if record.rho > m:
            raise CheckError(f"rho is stated as {brief(record.rho)}, but is at most m")

    def check_witness(self, record: NetRecord, workers: int) -> None:
        net = record.net
        # Ranks by galois share nothing with the code that made the record, but are slow.
        is_small = _ranks(record) <= _MOST_RANKS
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
            stated = claim_of(record.key, record.bound.rho)
            refuted = record.bound.refutation.claim
            require_same("the refuted (m, d, rho, nonsingular)", tuple(stated), tuple(refuted))

    def witness(self, record: NetRecord) -> NetRecord:
        trivial = RhoBound(record.m, "theorem", NO_ORIGIN)
        bare = replace(record, origin=NO_ORIGIN, reasons=(), estimate=UNSET)
        return replace(bare, bound=trivial, reported=())

    def check_seconds(self, record: NetRecord) -> float:
        ranks = _ranks(record)
        seconds = ranks * _RANK_SECONDS if ranks <= _MOST_RANKS else 0.0
        if record.star_discrepancy:
            seconds += star_of_nnld_seconds(record.key.n, record.d)
        if record.bound.refutation:
            seconds += len(record.bound.refutation.tree) * NODE_SECONDS
        return seconds

    def rank(self, record: NetRecord) -> object:
        return net_rank(record)

    def merit(self, record: NetRecord) -> object:
        return record.rho, record.bias, record.rho_upper, record.rho_reported

    def combine(
        self, old: NetRecord, new: NetRecord, on_beaten: Callable[[str], None]
    ) -> NetRecord:
        best = min(old, new, key=net_rank)
        both = [stored_net(r) if r.bound.evidence == "exhaustive run" else r for r in (old, new)]
        bound = min((r.bound for r in both), key=tightness)
        require_consistent(best, bound)
        reported = []
        for claim in tighter((claim for r in both for claim in r.reported), bound):
            if claim.rho >= best.rho:
                reported.append(claim)
            else:
                on_beaten(
                    f"{best.key}: a net with rho = {best.rho} beats the reported bound "
                    f"{claim.rho}, which is set aside"
                )
        return with_estimate_of(replace(best, bound=bound, reported=tuple(reported)), (new, old))

    def rests_on_trust(self, record: NetRecord) -> bool:
        is_recomputed = record.bound.evidence == "theorem" or bool(proofs_of(record))
        return bool(record.reported) or not is_recomputed

    def objection(self, record: NetRecord, sources: Sources) -> str | None:
        derived = [b for b in (record.bound, *record.reported) if b.evidence == "derived"]
        for bound in [*stored_net(record).reported[:1], *derived]:
            files = sources.files("nets", everywhere=True)
            file = stronger_net(record.key, bound.rho, files, sources)
            if file:
                what = "derived" if bound in derived else "reported"
                return (
                    f"the {what} bound rho <= {bound.rho} contradicts the net with rho = "
                    f"{file.record.rho} of the cell {file.key}"
                )
        return None

    def without_tightest_bound(self, record: NetRecord) -> NetRecord:
        return replace(record, reported=record.reported[1:])

    def figures(self, record: NetRecord) -> list[Figure]:
        distinct = record.distinct_points
        reported = "reported rho at most" if record.rho_reported else ""
        figures = [
            Figure("distinct points", f"{distinct} of {2**record.m}"),
            Figure("", distinct, "distinct_points"),
            Figure("permutation rho", record.permutation_rho, "permutation_rho", "array"),
            *figures_of_nets(record),
            Figure(reported, record.rho_reported, "rho_reported"),
        ]
        if record.estimate:
            question = f"to rule out rho={record.estimate.rho}"
            figures.append(Figure("estimate", f"{question}, {record.estimate}"))
        return figures

    def bounds(self, record: NetRecord) -> list[Bound]:
        own = Reason(record.key, "rho", ">=", record.rho, "checked witness")
        return [
            Bound("lower", links_of(record.reasons) or (own,)),
            Bound("upper", _reasons(record, record.bound)),
            *(Bound("reported", _reasons(record, bound)) for bound in record.reported[:1]),
        ]

    def net(self, record: NetRecord) -> DigitalNet:
        return record.net

    def evidence(self, record: NetRecord) -> dict[str, str | None]:
        return super().evidence(record) | {"rho_upper": record.bound.evidence}

    def fields(self, record: NetRecord) -> dict[str, Any]:
        fields = super().fields(record)
        for bound in (fields["bound"], *fields["reported"]):
            del bound["refutation"], bound["reasons"]
            bound.pop("certificate", None)
        reasons = {bound.side: [*map(str, bound.reasons)] for bound in self.bounds(record)}
        return fields | {
            "matrices": record.net.matrices.tolist(),
            "reasons": {"lower": [], "upper": [], "reported": []} | reasons,
            "nonsingular": record.family == "nonsingular",
        }

    def is_stored(self, record: NetRecord) -> bool:
        return not record.reasons

    def entry(self, record: NetRecord, sources: Sources) -> Entry:
        text = str(record.rho) if record.optimal else f"{record.rho}\N{EN DASH}{record.rho_upper}"
        is_doubted = record.rho_reported and record.optimality == "open"
        remark = f"<= {record.rho_reported} \N{DAGGER}" if is_doubted else ""
        return Entry(text, remark, lead=record.rho - record.permutation_rho)

    def problems(self, still_open: Iterable[NetRecord]) -> list[Problem]:
        nets = [net for net in still_open if net.m <= MAX_M]
        nets.sort(key=_difficulty)
        return [Problem(_question(net), [net.key]) for net in nets]

    def results(self, sources: Sources) -> Iterator[str | Rows]:
        nets = [
            r for r in sources.records("nets") if r.family == "any" and 1 < r.d <= MAX_DERIVED_D
        ]
        yield "## NNLD digital nets of any matrices"
        yield f"In each cell: {RHO_LEGEND}. t = m - rho."
        yield by_size({net.key: rho_text(self.figures(net)) for net in nets})
        yield _evidence(nets)
        yield "## NNLD digital nets of nonsingular matrices"
        yield "A theorem proves for every cell that the best rho is that of the permutation nets."
        yield "## Where other matrices beat the permutations"
        yield (
            "A smaller t need not bring a smaller bias or D*. These are the stored nets with "
            f"m <= {_LARGEST_COMPARED_M}."
        )
        stored = [net for net in nets if net.m <= _LARGEST_COMPARED_M and self.is_stored(net)]
        winners = [net for net in stored if net.rho > net.permutation_rho]
        names = ["d", "m", "t", "distinct points", "bias", "D*"]
        names += ["permutation t", "its bias", "its D*"]
        yield Rows(names, [_comparison(net, sources) for net in winners])


def _ranks(record: NetRecord) -> int:
    """Return about how many ranks it takes to confirm rho."""
    return math.comb(record.rho + record.d, record.d)


def _reasons(record: NetRecord, bound: RhoBound) -> tuple[Reason, ...]:
    detail = ""
    if bound.evidence == "theorem":
        detail = "rho is at most m" if bound.rho == record.m else "theorem on nonsingular nets"
    own = Reason(record.key, "rho", "<=", bound.rho, bound.evidence, detail)
    return links_of(bound.reasons) or (own,)


def _difficulty(net: NetRecord) -> tuple[float, ...]:
    seconds = net.estimate.seconds if net.estimate else math.inf
    return seconds, net.rho_upper - net.rho, net.m, net.d


def _question(net: NetRecord) -> str:
    cost = f" Estimate for a complete search: {net.estimate}." if net.estimate else ""
    return (
        f"Is there an NNLD digital net with d={net.d}, m={net.m} and rho={net.rho + 1}? "
        f"The best rho is from {net.rho} to {net.rho_upper}.{cost}"
    )


def _evidence(nets: list[NetRecord]) -> str:
    kinds = Counter(net.bound.evidence for net in nets if net.optimal)
    listed = ", ".join(f"{count} {kind}" for kind, count in sorted(kinds.items()))

    def cells(chosen: Iterable[NetRecord]) -> str:
        return ", ".join(f"({net.d}, {net.m})" for net in chosen) or "none"

    streamed = cells(net for net in nets if net.bound.evidence == "streamed refutation")
    reported = cells(net for net in nets if net.reported and not net.reported[0].reasons)
    widths = [net.rho_upper - net.rho for net in nets if not net.optimal]
    certified = cells(net for net in nets if net.bound.certificate)
    return (
        f"- Open cells: {len(widths)} of {len(nets)}, whose widths sum to {sum(widths)}.\n"
        f"- Rank certificates, which hold in every prime base, as (d, m): {certified}.\n"
        f"- Cells proved best, by the evidence of the upper bound: {listed}.\n"
        f"- Refutations too large to store that passed `check --deep`, as (d, m): {streamed}.\n"
        f"- Upper bounds that rest on an exhaustive run alone: {reported}."
    )


def _comparison(net: NetRecord, sources: Sources) -> list[object]:
    def figures(record: ArrayRecord | NetRecord) -> list[object]:
        return [exact_or_none(record.bias), exact_or_none(record.star_discrepancy)]

    array, _ = best_known_array(net.m, net.d, "spectrum", 2, sources)
    own = [net.d, net.m, net.m - net.rho, net.distinct_points, *figures(net)]
    return [*own, array.m - array.rho, *figures(array)]
