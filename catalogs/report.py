"""The page of results, docs/results.md, made from the catalog."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

from .one_sided import papers_score
from .queries import best_array, select
from .records import SIGN_NAMES, ArrayRecord, NetRecord, RuleRecord, SetRecord
from .store import MAX_DERIVED_D, Catalog
from .tables import RHO_LEGEND, Table, grid


def results_page(catalog: Catalog) -> str:
    """Return the page as Markdown."""
    parts = (
        part.render("markdown") if isinstance(part, Table) else part + "\n"
        for part in _parts(catalog)
    )
    return "\n".join(parts)


def _parts(catalog: Catalog) -> Iterator[str | Table]:
    yield "# Results"
    yield "`nnld catalog report` prints this page from the catalog. All figures are for base 2."
    nets: list[Any] = select(catalog, family="any", d=range(2, MAX_DERIVED_D + 1))
    yield "## NNLD digital nets of any matrices"
    yield f"In each cell: {RHO_LEGEND}. t = m - rho."
    yield grid(nets)
    yield _evidence(nets)
    yield "## NNLD digital nets of nonsingular matrices"
    yield "Every cell is settled by a theorem: the best rho is that of the permutation nets."
    yield "## Where other matrices beat the permutations"
    yield "A smaller t need not bring a smaller bias or D*. These are the stored nets with m <= 16."
    stored = [net for net in nets if net.m <= 16 and not net.reasons]
    winners = [net for net in stored if net.rho > net.permutation_rho]
    names = ["d", "m", "t", "distinct points", "bias", "D*", "permutation t", "its bias", "its D*"]
    yield Table(names, [_comparison(catalog, net) for net in winners])

    yield "## Two-dimensional NNLD nets"
    yield "Nonsingular C with (I, C) NNLD: counted row by row, and again by brute force."
    counts: list[Any] = catalog.records("count")
    yield Table(["m", "total", "permutations"], [[r.m, r.total, r.permutation] for r in counts])

    arrays = [r for r in catalog.records("perm") if isinstance(r, ArrayRecord) and r.base == 2]
    yield "## Permutation arrays"
    yield "All have the largest rho. The least spectrum of every size is known, by a theorem."
    rows: list[list[object]] = []
    for d, group in groupby((r for r in arrays if r.objective == "spectrum"), lambda r: r.d):
        same = list(group)
        with_star = [r for r in same if r.star_discrepancy]
        rows.append([d, _span(same), _span([r for r in same if r.optimal]), _span(with_star)])
    yield Table(["d", "stored m", "spectrum proved best", "D* known"], rows)
    for objective, name in (("bias", "bias"), ("star", "D*")):
        yield (
            f"The least {name} among arrays of largest rho, as reported by the solver or by an "
            "enumeration; ? marks the least found so far."
        )
        yield grid([r for r in arrays if r.objective == objective], _score_cell)

    yield "## One-sided sets of any points"
    yield (
        "n times the size of the bias, for n = 2^m; none is proved least. In parentheses, the same "
        "for the best net, and for the best product of shifted Hammersley sets."
    )
    sets = [record for record in catalog.records("sets") if isinstance(record, SetRecord)]
    for sign, name in SIGN_NAMES.items():
        yield f"### {name[0].upper()}{name[1:]} sets"
        yield grid([r for r in sets if r.sign == sign], partial(_set_cell, catalog))

    yield "## Rules for the face bracket"
    yield "n times the range of the local discrepancy of the points that a bracket uses."
    yield grid([r for r in catalog.records("rule") if isinstance(r, RuleRecord)], _rule_cell)


def _evidence(nets: list[NetRecord]) -> str:
    kinds = Counter(net.bound.evidence for net in nets if net.optimal)
    listed = ", ".join(f"{count} {kind}" for kind, count in sorted(kinds.items()))

    def cells(chosen: Iterable[NetRecord]) -> str:
        return ", ".join(f"({net.d}, {net.m})" for net in chosen) or "none"

    streamed = cells(net for net in nets if net.bound.evidence == "streamed refutation")
    reported = cells(net for net in nets if net.reported and not net.reported[0].reasons)
    return (
        f"- Settled cells, by the evidence of the upper bound: {listed}.\n"
        f"- Refutations too large to store that passed `check --deep`, as (d, m): {streamed}.\n"
        f"- Upper bounds that rest on an exhaustive run alone: {reported}."
    )


def _comparison(catalog: Catalog, net: NetRecord) -> list[object]:
    def figures(record: ArrayRecord | NetRecord) -> list[object]:
        return [value and Fraction(value) for value in (record.bias, record.star_discrepancy)]

    array, _ = best_array(catalog, net.m, net.d)
    own = [net.d, net.m, net.m - net.rho, net.distinct_points, *figures(net)]
    return [*own, array.m - array.rho, *figures(array)]


def _span(records: list[ArrayRecord]) -> str:
    """Return the sizes of the records in the form "1..30, 32"."""
    by_gap = groupby(enumerate(records), lambda pair: pair[1].m - pair[0])
    runs = [[record.m for _, record in run] for _, run in by_gap]
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def _score_cell(record: ArrayRecord) -> str:
    value = f"{float(record.score[0]):.6g}"
    return value if record.optimal else f"{value} ?"


def _set_cell(catalog: Catalog, record: SetRecord) -> str:
    return f"{float(record.score):.2f} ({float(papers_score(catalog, record)):.2f})"


def _rule_cell(record: RuleRecord) -> str:
    low, high = record.best_extremes[tuple(range(record.d))]
    return f"{float((high - low) * 2**record.m):.2f}"
