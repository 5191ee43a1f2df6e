"""The flags of `nnld tvalue` for the t-values of all projections."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..common import integer
from ..pointsets import DigitalNet, PointSet
from ..verify import ProjectionTValues, projection_t_values

Projections = Annotated[
    int | None,
    typer.Option(
        "--projections",
        metavar="K",
        help="Give t for every projection on K coordinates, and every embedded size.",
    ),
]
HeatMap = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="PICTURE", help="Draw those t-values as heat maps; by default of pairs."
    ),
]


@dataclass(frozen=True)
class TableRequest:
    """What the flags ask for. A picture that could not be saved is refused at once."""

    order: int | None
    picture: Path | None
    workers: int | None

    def __post_init__(self) -> None:
        if self.picture:
            from .plots import check_target

            check_target(self.picture)

    def compute(self, net: DigitalNet | PointSet, base: int) -> ProjectionTValues | None:
        """Save the picture, if any, and return the table if it is to be printed."""
        if self.order is None and self.picture is None:
            return None
        order = min(net.d, 2) if self.order is None else self.order
        order = integer("--projections", order, most=net.d)
        table = projection_t_values(net, order, self.workers, base=base)
        if self.picture:
            from .plots import draw_t_values

            draw_t_values(self.picture, table)
        return None if self.order is None else table


def table_as_json(table: ProjectionTValues | None) -> dict[str, Any] | None:
    """Return the table with coordinates from 1, as all commands number them."""
    if table is None:
        return None
    return {"order": table.axes.shape[1], "axes": (table.axes + 1).tolist(), "t": table.t.tolist()}


def table_rows(table: ProjectionTValues | None) -> list[tuple[str, object]]:
    """Return a heading of sizes, a line for each projection, and one for the worst of them."""
    if table is None:
        return []
    m = table.t.shape[1]
    labels = [f"t on ({', '.join(map(str, axes))})" for axes in (table.axes + 1).tolist()]
    lines = [range(1, m + 1), *table.t.tolist(), table.t.max(axis=0).tolist()]
    texts = [" ".join(str(value).rjust(len(str(m))) for value in line) for line in lines]
    return list(zip(["embedded m", *labels, "t at worst"], texts, strict=True))
