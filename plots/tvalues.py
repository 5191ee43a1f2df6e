"""A heat map of the t-values of a net's projections."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..common import Floats, InputError, choice, counted, integer
from ..pointsets import MatricesLike, PointsLike, as_net_or_points
from ..verify import ProjectionTValues, projection_t_values
from .canvas import given_or_new, require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

View = Literal["pairs", "sizes"]

_MOST_NAMED = 12  # projections on the vertical axis; more labels would overlap


def plot_t_values(
    net: ProjectionTValues | MatricesLike | PointsLike,
    view: View = "pairs",
    *,
    m: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the t-values of a net's projections as a heat map. Coordinates are numbered from 1.

    Parameters
    ----------
    net : ProjectionTValues, or anything that `nnld.verify.projection_t_values` takes
        Of a net, the projections on two coordinates are drawn.
    view : {"pairs", "sizes"}
        "pairs" has a cell for each two coordinates, with the largest t of the projections that hold
        both. "sizes" has a row for each projection, and a column for each embedded size.
    m : int, optional
        Draw only the first ``base**m`` points; by default all.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> from nnld import sobol_net
    >>> plot_t_values(sobol_net(10, 20), m=8).get_title()
    't on 2 coordinates, for 2^8 points'
    """
    view = choice("view", view, View)
    require_matplotlib()
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    found = net if isinstance(net, ProjectionTValues) else _of_pairs(net)
    count, order = found.axes.shape
    sizes = found.t.shape[1]
    if sizes == 0:
        raise InputError("a single point has no t-values to draw")
    m = sizes if m is None else integer("m", m, most=sizes)
    ax = given_or_new(ax)
    title = f"t on {counted(order, 'coordinate')}"
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if view == "pairs":
        cells = _worst_by_pair(found, m)
        ax.set(xlabel="coordinate", ylabel="coordinate")
        ax.set_title(f"{title}, for {found.base}^{m} points")
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        cells = found.t[:, :m].astype(float)
        ax.set(xlabel=f"m, for the first {found.base}^m points", ylabel="projection", title=title)
        named = np.unique(np.linspace(0, count - 1, _MOST_NAMED).round().astype(int))
        ax.set_yticks(named + 1, [", ".join(map(str, axes + 1)) for axes in found.axes[named]])
    worst = int(np.nanmax(cells))
    image = ax.imshow(
        cells,
        cmap=colormaps["viridis"].resampled(worst + 1),  # a colour for each value
        vmin=-0.5,
        vmax=worst + 0.5,
        extent=(0.5, cells.shape[1] + 0.5, len(cells) + 0.5, 0.5),
        aspect="equal" if view == "pairs" else "auto",
        interpolation="nearest",
    )
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    ax.figure.colorbar(image, ax=ax, label="t", ticks=ticks, shrink=0.8)
    return ax


def _of_pairs(net: MatricesLike | PointsLike) -> ProjectionTValues:
    whole, base = as_net_or_points(net)
    return projection_t_values(whole, min(whole.d, 2), base=base)


def _worst_by_pair(found: ProjectionTValues, m: int) -> Floats:
    """Return the largest t for each two coordinates; NaN where no projection is about them."""
    d = found.axes.max() + 1
    order = found.axes.shape[1]
    cells = np.full((d, d), np.nan)
    for first, second in product(range(order), repeat=2):
        if first != second or order == 1:
            np.fmax.at(cells, (found.axes[:, first], found.axes[:, second]), found.t[:, m - 1])
    return cells
