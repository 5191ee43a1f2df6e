"""The page of results, docs/results.md, made from the catalog."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any

from .queries import select
from .records import NetRecord, RuleRecord
from .store import Catalog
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
    families: list[list[Any]] = [
        select(catalog, family="any"),
        select(catalog, family="nonsingular"),
    ]
    for title, nets in zip(("any", "nonsingular"), families, strict=True):
        yield f"## NNLD nets of {title} matrices"
        yield f"In each cell: {RHO_LEGEND}. t = m - rho."
        yield grid(nets)
        yield _evidence(nets)
    yield "## Where other matrices beat the permutations"
    yield (
        "A smaller t need not bring a smaller bias or D*. These are the first nets that were "
        "found; some are the net of a smaller m with its points doubled."
    )
    winners = [net for nets in families for net in nets if net.rho > net.permutation_rho]
    names = ["family", "d", "m", "t", "bias", "D*", "permutation t", "its bias", "its D*"]
    yield Table(names, [_comparison(catalog, net) for net in winners])

    yield "## Two-dimensional NNLD nets"
    yield "Nonsingular C with (I, C) NNLD: counted row by row, and again by brute force."
    counts: list[Any] = catalog.records("count")
    yield Table(["m", "total", "permutations"], [[r.m, r.total, r.permutation] for r in counts])

    arrays: list[Any] = select(catalog, objective="spectrum")
    yield "## Permutation arrays"
    yield "All have the largest rho. That a spectrum is best is a claim of the solver."
    by_d = [list(same) for _, same in groupby(arrays, lambda record: record.d)]
    tests = (lambda r: True, lambda r: r.optimal, lambda r: r.star_discrepancy)
    rows = [
        [same[0].d, *(_span([r.m for r in same if test(r)]) for test in tests)] for same in by_d
    ]
    yield Table(["d", "stored m", "spectrum proved best", "D* known"], rows)
    for objective, name in (("bias", "bias"), ("star", "D*")):
        yield f"The least {name} among arrays of largest rho; ? marks a value not proved least."
        best = [r for r in catalog.records("perm") if r.key.variant == objective]
        yield grid(best, lambda r: f"{float(r.score[0]):.6g}" + " ?" * (not r.optimal))

    yield "## Rules for the face bracket"
    yield "n times the range of the local discrepancy of the whole rule, for n = 2^m."
    yield grid(catalog.records("rule"), _rule_cell)


def _evidence(nets: list[NetRecord]) -> str:
    kinds = Counter(net.bound.evidence for net in nets if net.optimal)
    listed = ", ".join(f"{count} by {kind}" for kind, count in sorted(kinds.items()))
    unproved = [net for net in nets if net.bound.evidence == "exhaustive run"]
    cells = ", ".join(f"({net.d}, {net.m})" for net in unproved) or "none"
    return f"Settled cells: {listed}.\nUpper bounds with no stored refutation, as (d, m): {cells}."


def _comparison(catalog: Catalog, net: NetRecord) -> list[Any]:
    def figures(record: Any) -> list[Any]:
        if record is None:
            return [None] * 3
        exact = (record.bias, record.star_discrepancy)
        return [record.m - record.rho, *(value and Fraction(value) for value in exact)]

    return [net.family, net.d, net.m, *figures(net), *figures(catalog.array(net.m, net.d))]


def _span(sizes: list[int]) -> str:
    runs = [[m for _, m in run] for _, run in groupby(enumerate(sizes), lambda x: x[1] - x[0])]
    return ", ".join(f"{run[0]}" + f"..{run[-1]}" * (len(run) > 1) for run in runs)


def _rule_cell(record: RuleRecord) -> str:
    low, high = record.extremes[tuple(range(record.d))]
    return f"{float((high - low) * 2**record.m):.2f}"
