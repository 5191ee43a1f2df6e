"""Pictures of a point set, and of its local discrepancy."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..common import Floats, InputError, brief, choice, flag, integer, items
from ..pointsets import PointSet, PointsLike, as_point_set
from ..verify import Box, Enclosure, Extremes, box_at, extremes
from .canvas import add_colorbar, given_or_new, require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Extreme = Literal["min", "max"]

_PIXELS = 700  # along each side of the unit square
_MOST_DOTS = 2**12  # more would hide the colours
_MOST_NAMED = 6  # coordinates of a slice, in a title
_BOX_COLOURS = {"min": "tab:green", "max": "black"}


def plot_points(
    points: PointsLike, *, pair: Iterable[int] | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a point set in the unit square; for d = 1, on the unit interval.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The set to draw.
    pair : two ints, optional
        The coordinates to project on, from 0; by default the first two.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> from nnld import hammersley
    >>> plot_points(hammersley(6)).get_title()
    '64 points in dimension 2'
    """
    exact = as_point_set(points)
    drawn = list(range(min(exact.d, 2))) if pair is None else _checked_pair(pair, exact.d)
    ax = given_or_new(ax)
    _scatter(ax, exact.project(drawn).to_floats())
    ax.set(xlim=(0, 1), xlabel=_symbol("x", drawn[0]))
    if exact.d == 1:
        ax.set(yticks=[])
    else:
        ax.set(ylim=(0, 1), ylabel=_symbol("x", drawn[1]), aspect="equal")
    ax.set_title(f"{exact.n} points in dimension {exact.d}", pad=10)
    return ax


def plot_discrepancy(
    points: PointsLike,
    extreme: Extreme | None = None,
    *,
    found: Extremes | Enclosure | None = None,
    pair: Iterable[int] | None = None,
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the local discrepancy of a set, with the witness box of one of its extremes.

    For d > 2 the picture is the slice through the corner of that box along two coordinates, and
    shows just the points that the box holds on the others. For d = 1 it is a graph.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The set.
    extreme : "min" or "max", optional
        Whose box to draw; by default that of the one which is larger in size, and so gives D*.
    found : Extremes or Enclosure, optional
        What `nnld.extremes` or `nnld.enclose` returned for this set. By default the extremes are
        computed, however long that takes.
    pair : two ints, optional
        The coordinates to draw, from 0; by default the two on which the corner is lowest.
    colorbar : bool
        Whether to add a key to the colours. They run from -D* to D*.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Raises
    ------
    InputError
        If the boxes of `found` do not fit the set.

    Examples
    --------
    >>> from nnld import hammersley
    >>> plot_discrepancy(hammersley(4)).get_title()
    'max = 0.1719: the box holds 9 of 16 points'
    """
    require_matplotlib()  # before the extremes, which may take long
    exact = as_point_set(points)
    colorbar = flag("colorbar", colorbar)
    drawn = None if pair is None else _checked_pair(pair, exact.d)
    extreme = None if extreme is None else choice("extreme", extreme, Extreme)
    found = extremes(exact) if found is None else _checked_result(found, exact)
    ax = given_or_new(ax)

    star = max(found.max_box.delta, -found.min_box.delta)
    if extreme is None:
        extreme = "max" if found.max_box.delta == star else "min"
    box = found.min_box if extreme == "min" else found.max_box
    drawn = drawn or sorted(sorted(range(exact.d), key=box.corner.__getitem__)[:2])
    if exact.d == 1:
        _draw_graph(ax, exact, box, _BOX_COLOURS[extreme])
    else:
        _draw_slice(ax, exact, box, _BOX_COLOURS[extreme], drawn, float(star))
    is_final = isinstance(found, Extremes) or found.extremes is not None
    ax.set_title(_title(extreme if is_final else f"{extreme} so far", box, drawn), pad=10)
    if colorbar:
        add_colorbar([ax])
    return ax


def _checked_pair(pair: Iterable[int], d: int) -> list[int]:
    drawn = [integer("a coordinate", j, least=0, most=d - 1) for j in items("pair", pair)]
    if len(drawn) != 2 or drawn[0] == drawn[1]:
        raise InputError(f"pair must be two different coordinates, not {brief(drawn)}")
    return drawn


def _checked_result(found: object, points: PointSet) -> Extremes | Enclosure:
    if not isinstance(found, Extremes | Enclosure):
        raise InputError(f"found must be the result of extremes or enclose, not {brief(found)}")
    for box in (found.min_box, found.max_box):
        if len(box.corner) != points.d or box_at(points, box.corner, box.kind) != box:
            raise InputError(f"found is the result for another set, in which {box}")
    return found


def _symbol(letter: str, axis: int) -> str:
    return f"${letter}_{{{axis + 1}}}$"


def _title(name: str, box: Box, drawn: list[int]) -> str:
    title = f"{name} = {float(box.delta):.4g}: the box holds {box.count} of {box.n} points"
    fixed = [
        f"{_symbol('z', j)} = {float(z):.3g}" for j, z in enumerate(box.corner) if j not in drawn
    ]
    if len(fixed) > _MOST_NAMED:
        fixed[_MOST_NAMED:] = ["..."]
    return f"{title}\nslice at {', '.join(fixed)}" if fixed else title


def _scatter(ax: Axes, floats: Floats) -> None:
    """Draw points of one or two coordinates, smaller the more there are."""
    heights = floats[:, 1] if floats.shape[1] == 2 else np.zeros(len(floats))
    area = float(np.clip(1500 / max(len(floats), 1), 0.3, 30))
    ax.scatter(floats[:, 0], heights, s=area, c="black", linewidths=0, clip_on=False, zorder=3)


def _draw_graph(ax: Axes, points: PointSet, box: Box, colour: str) -> None:
    x = np.sort(points.to_floats()[:, 0])
    end = float(box.corner[0])
    jumps = x if points.n <= _MOST_DOTS else np.array([end])
    # The graph has its troughs at the points, and its peaks just above them.
    z = np.union1d(np.linspace(0, 1, 4 * _PIXELS), [jumps, np.nextafter(jumps, 1)])
    ax.plot(z, np.searchsorted(x, z) / points.n - z)
    ax.axvspan(0, end, color=colour, alpha=0.12)
    ax.axvline(end, color=colour, lw=2.5, clip_on=False)
    if points.n <= _MOST_DOTS:
        _scatter(ax, x[:, None])
    ax.set(xlabel="$z$", ylabel=r"$\delta(z)$", xlim=(0, 1))


def _draw_slice(
    ax: Axes, points: PointSet, box: Box, colour: str, drawn: list[int], star: float
) -> None:
    from matplotlib.patches import Rectangle

    floats = points.to_floats()
    corner = np.array(box.corner, float)
    others, fixed = np.delete(floats, drawn, axis=1), np.delete(corner, drawn)
    is_held = (others < fixed) if box.kind == "open" else (others <= fixed) & (others < 1)
    held = floats[is_held.all(axis=1)][:, drawn]

    # A pixel shows delta at its upper right corner. No box [0, z) holds a point on a far face.
    bins = np.histogramdd(held[(held < 1).all(axis=1)], _PIXELS, [(0, 1), (0, 1)])[0]
    z = np.arange(1, _PIXELS + 1) / _PIXELS
    delta = bins.cumsum(0).cumsum(1) / points.n - fixed.prod() * np.outer(z, z)
    ax.imshow(delta.T, origin="lower", extent=(0, 1, 0, 1), cmap="RdBu_r", vmin=-star, vmax=star)
    if len(held) <= _MOST_DOTS:
        _scatter(ax, held)
    frame = Rectangle((0, 0), *corner[drawn], fill=False, ec=colour, lw=2.5)
    ax.add_patch(frame).set(clip_on=False, zorder=4)
    ax.set(xlabel=_symbol("z", drawn[0]), ylabel=_symbol("z", drawn[1]))
