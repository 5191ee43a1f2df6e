"""The t-values of all projections of Sobol' nets, against outside programs."""

from __future__ import annotations

from nnld.catalogs import Table
from nnld.pointsets import sobol_net
from nnld.verify import projection_t_values, worst_projections

from .rows import COMPARISON, agree, row
from .timing import against, ours, outside

_M = 20
_SUMS = {(100, 2): 240_421, (20, 3): 76_382}  # of all t, by (d, order), from LatNet Builder
_ALL_TARGET, _WORST_TARGET = 10, 1


def projections_table(all_peer: str | None, worst_peer: str | None) -> Table:
    """All projections at all embedded sizes, and the worst pair at the full size; one thread."""
    rows = []
    for (d, order), total in _SUMS.items():
        case, net = f"d={d}, order {order}, m=1..{_M}", sobol_net(_M, d)
        commands = [f"{all_peer} {order}"] if all_peer else []
        rivals = outside(commands, f"2 {d} {_M} {_M}", net.matrices.reshape(-1, _M))
        found, theirs = against(ours(projection_t_values, net, order, workers=1), rivals)
        agree(case, found.answer.t.sum() == total, found.answer.t.sum(), total)
        if theirs:
            agree(case, theirs.answer == total, total, theirs.answer)
        rows.append(row(case, found, "outside program", theirs, _ALL_TARGET))
    case, net = f"d=100, the worst pair at m={_M}", sobol_net(_M, 100)
    commands = [worst_peer] if worst_peer else []
    rivals = outside(commands, f"2 100 {_M} {_M}", net.matrices.reshape(-1, _M))
    worst, theirs = against(ours(worst_projections, net, 2), rivals)
    if theirs:
        agree(case, theirs.answer == worst.answer[0].t, worst.answer[0].t, theirs.answer)
    return Table(COMPARISON, [*rows, row(case, worst, "outside program", theirs, _WORST_TARGET)])
