"""`nnld tvalue`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from ..common import InputError, located
from ..pointsets import DigitalNet, PermutationArray, Source, as_net, likely_denominator
from ..verify import Backend, Quality, net_quality, point_quality, worst_projections
from .files import File, FileCommand, Reader, reading
from .options import Json, with_group
from .output import note, print_fields, print_json

app = typer.Typer()

_SHOWN = 10  # projections in the text


@app.command(cls=FileCommand)
@with_group("read", reading)
def tvalue(
    file: File,
    read: Reader,
    field: Annotated[
        bool, typer.Option("--field", help="Compute in GF(base), not modulo the base.")
    ] = False,
    order: Annotated[
        int | None,
        typer.Option(metavar="K", help="Also find the worst projections on K coordinates."),
    ] = None,
    backend: Annotated[Backend, typer.Option(help="Who computes the ranks.")] = "fast",
    as_json: Json = False,
) -> None:
    """Find the exact t-value of a net.

    FILE holds generator matrices, a permutation array, or points, which need --base.
    """
    source = read(file)
    with located(source.name):
        subject, base = _subject(source, field)
        is_net = isinstance(subject, DigitalNet)
        quality = net_quality(subject, backend=backend) if is_net else point_quality(subject, base)
        worst = (
            worst_projections(subject, order, base, backend=backend) if order is not None else []
        )
    axes = [[j + 1 for j in projection.axes or ()] for projection in worst]
    fields = {"b": base, "m": quality.m, "d": quality.d, "rho": quality.rho, "t": quality.t}
    if as_json:
        witness = quality.depths and {"rows": quality.depths, "field": quality.field}
        projections = {"order": order, "t": worst[0].t, "axes": axes} if worst else None
        print_json(fields | {"witness": witness, "projections": projections})
        return
    rows: list[tuple[str, object]] = [*fields.items(), ("witness", _witness(quality))]
    if worst:
        listed = ", ".join(str(tuple(a)) for a in axes[:_SHOWN]) + ", ..." * (len(axes) > _SHOWN)
        rows.append((f"order {order}", f"t = {worst[0].t} at worst, on {len(axes)}: {listed}"))
    print_fields(rows)


def _subject(source: Source, field: bool) -> tuple[Any, int]:
    if isinstance(source.content, DigitalNet | PermutationArray):
        net = as_net(source.content, source.base or 2, ring="field" if field else "integers")
        return net, net.base
    if source.base is None:
        raise InputError("these are points, not matrices: give the base of the net with --base")
    points = source.points()
    if found := likely_denominator(points):
        note(
            f"note: all values lie within {found[1]:.2g} of multiples of 1/{found[0]}. Rounding "
            f"moves points across interval ends; to undo it, give --denominator {found[0]}"
        )
    return points, source.base


def _witness(quality: Quality) -> str:
    if quality.depths is None:
        return "none is needed for t = 0"
    parts = ", ".join(f"{k} of coordinate {j}" for j, k in enumerate(quality.depths, 1) if k)
    if quality.field:
        return f"these leading rows are dependent over GF({quality.field}): {parts}"
    return f"these leading digits are not equidistributed: {parts}"
