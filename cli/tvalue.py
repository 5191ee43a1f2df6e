"""`nnld tvalue`."""

from __future__ import annotations

from typing import Annotated

import typer

from ..common import InputError, located
from ..pointsets import PointSet, as_net_or_points, likely_denominator, rounding_unit
from ..verify import Backend, Quality, net_quality, worst_projections
from .files import File, FileCommand, Reader, reading
from .options import Json, Workers, with_group
from .output import note, print_fields, print_json
from .projections import HeatMap, Projections, TableRequest, table_as_json, table_rows

app = typer.Typer()

_SHOWN = 10  # projections in the text
_COARSE_SHARE = 0.5  # of the step 1/n; a coarser rounding cannot always be undone


@app.command(cls=FileCommand)
@with_group("read", reading)
def tvalue(
    file: File,
    read: Reader,
    order: Annotated[
        int | None,
        typer.Option(metavar="K", help="Also find the worst projections on K coordinates."),
    ] = None,
    projections: Projections = None,
    plot: HeatMap = None,
    workers: Workers = None,
    backend: Annotated[Backend, typer.Option(help="Who computes the ranks.")] = "fast",
    as_json: Json = False,
) -> None:
    """Find the exact t-value of a net.

    FILE holds generator matrices, a permutation array, or points, which need --base.
    """
    request = TableRequest(projections, plot, workers)
    with read.opened(file) as source, located(source.name):
        subject, base = as_net_or_points(source)
        if isinstance(subject, PointSet) and source.base is None:
            raise InputError("these are points, not matrices: give the base of the net with --base")
    suggested = _suggest_denominator(subject) if isinstance(subject, PointSet) else None
    with located(source.name):
        quality = net_quality(subject, base, backend=backend)
        worst = (
            worst_projections(subject, order, base, backend=backend) if order is not None else []
        )
        table = request.compute(subject, base)
    axes = [[j + 1 for j in projection.axes or ()] for projection in worst]
    fields: dict[str, object] = {
        "b": base,
        "m": quality.m,
        "d": quality.d,
        "rho": quality.rho,
        "t": quality.t,
    }
    if as_json:
        witness = quality.depths and {"rows": quality.depths, "field": quality.field}
        of_order = {"order": order, "t": worst[0].t, "axes": axes} if worst else None
        fields |= {"witness": witness, "projections": of_order}
        fields |= {"projection_t_values": table_as_json(table), "suggested_denominator": suggested}
        print_json(fields | {"read_as": source.read_as})
        return
    rows = [*fields.items(), ("witness", _witness(quality))]
    if worst:
        listed = ", ".join(str(tuple(a)) for a in axes[:_SHOWN]) + ", ..." * (len(axes) > _SHOWN)
        rows.append((f"order {order}", f"t = {worst[0].t} at worst, on {len(axes)}: {listed}"))
    print_fields(rows + table_rows(table))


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
