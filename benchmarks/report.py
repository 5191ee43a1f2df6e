"""The tables of the benchmark. Each stops with an error if two answers disagree."""

from __future__ import annotations

from nnld.catalogs import Table
from nnld.pointsets import sobol_net
from nnld.verify import extremes, scan_extremes, star_discrepancy, t_value

from . import cases
from .rows import COMPARISON, agree, duration, row
from .timing import against, ours, outside, race, time_and_memory


def extremes_table() -> Table:
    """Both exact extremes of Sobol' points, given as floats, against D* alone or a full scan."""
    rows = []
    for d, m in [*cases.STAR, *cases.SCANNED]:
        case, points = f"d={d}, n=2^{m}", sobol_net(m, d).points().to_floats()
        if (d, m) in cases.SCANNED:
            both, scan = race(ours(extremes, points, 1), ours(scan_extremes, points))
            agree(case, scan.answer == (both.answer.min, both.answer.max), both.answer, scan.answer)
            rows.append(row(case, both, "grid scan", scan))
        else:
            both, star = race(ours(extremes, points, 1), ours(star_discrepancy, points, 1))
            agree(case, star.answer == both.answer.star_discrepancy, both.answer, star.answer)
            rows.append(row(case, both, "D* alone", star))
    return Table(COMPARISON, rows)


def t_value_table(peer: str | None) -> Table:
    """The t-values of Sobol' nets."""
    rows = []
    for d, m in [*cases.T_VALUES, *cases.RANKED]:
        case, matrices = f"d={d}, m={m}", sobol_net(m, d).matrices
        name, target = "outside program", cases.T_VALUES.get((d, m), 0)
        rivals = outside([peer] if peer else [], f"2 {d} {m} {m}", matrices.reshape(-1, m))
        if (d, m) in cases.RANKED:
            name, rivals = "galois ranks", [ours(t_value, matrices, backend="galois")]
        t, theirs = against(ours(t_value, matrices), rivals)
        if theirs:
            agree(case, theirs.answer == t.answer, t.answer, theirs.answer)
        rows.append(row(case, t, name, theirs, target))
    return Table(COMPARISON, rows)


def inputs_table() -> Table:
    """Other kinds of sets and larger ones, each in a process of its own."""
    measured = ((name, *time_and_memory(name)) for name in cases.USUAL | cases.LARGE)
    rows = [[name, duration(seconds), f"{peak:.0f} MB"] for name, seconds, peak in measured]
    return Table(["set", "both extremes", "peak memory"], rows)
