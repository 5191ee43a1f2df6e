"""`nnld tvalue`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from ..common import InputError, integer, located, worker_count
from ..pointsets import PointSet, as_net_or_points, likely_denominator, rounding_unit
from ..verify import (
    Backend,
    ProjectionTValues,
    Quality,
    net_quality,
    projection_t_values,
    worst_projections,
)
from .files import File, FileCommand, Reader
from .options import Json, Workers, with_group
from .output import Result, labelled, note, note_idle
from .progress import progress

app = typer.Typer()

_SHOWN = 10  # projections in the text
_COARSE_SHARE = 0.5  # of the step 1/n; a coarser rounding cannot always be undone


@app.command(cls=FileCommand)
@with_group("read", Reader)
def tvalue(
    file: File,
    read: Reader,
    order: Annotated[
        int | None,
        Option(metavar="K", help="Also find the worst projections on K coordinates."),
    ] = None,
    projections: Annotated[
        int | None,
        Option(
            metavar="K",
            help="Give t for every projection on K coordinates, and every embedded size.",
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="PICTURE", help="Draw those t-values as heat maps; by default of pairs."),
    ] = None,
    workers: Workers = None,
    backend: Annotated[Backend, Option(help="Who computes the ranks.")] = "fast",
    as_json: Json = False,
) -> None:
    """Find the exact t-value of a net.

    FILE holds generator matrices, a permutation array, or points, which need --base.
    """
    threads = worker_count(workers)
    if plot:
        from . import plots  # fails now, and not after a long run, if matplotlib is missing

        plots.check_target(plot)
    with read.opened(file, on_stdout=not as_json) as source, located(source.name):
        subject, base = as_net_or_points(source)
        if isinstance(subject, PointSet) and source.base is None:
            raise InputError("these are points, not matrices: give the base of the net with --base")
    suggested = _suggest_denominator(subject) if isinstance(subject, PointSet) else None
    wants_table = projections is not None or plot is not None
    if backend == "galois" and isinstance(subject, PointSet):
        note_idle("--backend", "on points, which are counted in elementary intervals")
    elif backend == "galois" and wants_table:
        note_idle("--backend", "on the t-values of --projections and --plot")

    worst, table = [], None
    with located(source.name), progress("finding t"):
        quality = net_quality(subject, base, backend=backend)
        if order is not None:
            worst = worst_projections(subject, order, base, backend=backend)
        if wants_table:
            size = min(subject.d, 2) if projections is None else projections
            size = integer("--projections", size, most=subject.d)
            table = projection_t_values(subject, size, threads, base=base)
    if plot and table is not None:
        plots.draw_t_values(plot, table)

    figures = {"b": base, "m": quality.m, "d": quality.d, "rho": quality.rho, "t": quality.t}
    rows: list[tuple[str, object]] = [*figures.items(), ("witness", _witness(quality))]
    fields: dict[str, Any] = {
        **figures,
        "witness": quality.depths and {"rows": quality.depths, "field": quality.field},
        "projections": None,
        "projection_t_values": None,
        "suggested_denominator": suggested,
        "read_as": source.read_as,
    }
    # All commands number the coordinates from 1.
    if worst:
        axes = [tuple(j + 1 for j in projection.axes or ()) for projection in worst]
        fields["projections"] = {"order": order, "t": worst[0].t, "axes": axes}
        listed = ", ".join(map(str, axes[:_SHOWN]))
        if len(axes) > _SHOWN:
            listed += ", ..."
        rows.append((f"order {order}", f"t = {worst[0].t} at worst, on {len(axes)}: {listed}"))
    if projections is not None and table is not None:
        fields["projection_t_values"] = {
            "order": projections,
            "axes": (table.axes + 1).tolist(),
            "t": table.t.tolist(),
        }
        rows += _table_rows(table)
    Result(fields, labelled(rows)).print(as_json)


def _table_rows(table: ProjectionTValues) -> Iterator[tuple[str, str]]:
    """Yield a heading of sizes, a line for each projection, and one for the worst of them."""
    m = table.t.shape[1]

    def line(values: Iterable[int]) -> str:
        return " ".join(str(value).rjust(len(str(m))) for value in values)

    yield "embedded m", line(range(1, m + 1))
    for axes, values in zip((table.axes + 1).tolist(), table.t.tolist(), strict=True):
        yield f"t on ({', '.join(map(str, axes))})", line(values)
    yield "t at worst", line(table.t.max(axis=0).tolist())


def _suggest_denominator(points: PointSet) -> int | None:
    """Point out rounding, which moves points across the ends of elementary intervals."""
    found = likely_denominator(points)
    if found:
        q, distance = found
        note(
            f"note: all values lie within {distance:.2g} of multiples of 1/{q}. Rounding moves "
            f"points across interval ends; to undo it, give --denominator {q}"
        )
        return q
    is_on_grid = all(points.n % scale == 0 for scale in points.denominators)
    if not is_on_grid and rounding_unit(points) * points.n > _COARSE_SHARE:
        note(
            f"note: the values have too few digits for {points.n} points. If they were rounded, "
            "t may be too large; save more digits, or give the matrices"
        )
    return None


def _witness(quality: Quality) -> str:
    if quality.depths is None:
        return "none is needed for t = 0"
    parts = ", ".join(f"{k} of coordinate {j}" for j, k in enumerate(quality.depths, 1) if k)
    if quality.field:
        return f"these leading rows are dependent over GF({quality.field}): {parts}"
    return f"these leading digits are not equidistributed: {parts}"
