"""Pictures. They are drawn in floats, and no verdict rests on them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..bounds import Method, paper
from ..common import InputError
from ..pointsets import PointSet
from ..verify import Box, Enclosure

try:
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle
except ImportError:
    raise InputError("pictures need matplotlib: install nnld with the extra 'plot'") from None

_PIXELS = 700
_MOST_DOTS = 2**12
_DPI = 130
_STYLES: dict[Method, str] = {"paper": "s--", "faces": "o-"}


def check_target(path: Path) -> None:
    """Refuse a file that could not be drawn to, before the work is done."""
    kinds = FigureCanvasBase.get_supported_filetypes()
    if path.suffix.lower()[1:] not in kinds:
        raise InputError(f"{path}: a picture's name must end in .png, .pdf, .svg or the like")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")


def draw_discrepancy(
    path: Path, points: PointSet, found: Enclosure, pair: list[int] | None = None
) -> None:
    """Draw the local discrepancy with the witness box of each extreme.

    For d > 2 each panel is the slice through its witness corner along two coordinates: `pair`,
    or else the two on which that corner is lowest.
    """
    figure = Figure(figsize=(12, 5.6), layout="constrained")
    floats, limit = points.to_floats(), float(found.star_range[0])
    boxes = {"min": found.min_box, "max": found.max_box}
    for axes, (name, box) in zip(figure.subplots(1, 2), boxes.items(), strict=True):
        corner = np.array(box.corner, float)
        drawn = pair or sorted(np.argsort(corner, kind="stable")[:2].tolist())
        kept, share = _slice(floats, box, drawn)
        colour = "tab:green" if name == "min" else "black"
        if points.d == 1:
            z = np.union1d(np.linspace(0, 1, 4 * _PIXELS), floats[:_MOST_DOTS, 0])
            axes.plot(z, np.searchsorted(np.sort(floats[:, 0]), z) / points.n - z)
            axes.axvspan(0, corner[0], color=colour, alpha=0.12)
            axes.axvline(corner[0], color=colour, lw=2.5, clip_on=False)
            axes.plot(floats[:_MOST_DOTS, 0], 0 * floats[:_MOST_DOTS, 0], "k.", clip_on=False)
            axes.set(xlabel="$z$", ylabel=r"$\delta(z)$", xlim=(0, 1))
        else:
            counts = np.histogramdd(kept, _PIXELS, [(0, 1), (0, 1)])[0].cumsum(0).cumsum(1)
            z = np.arange(1, _PIXELS + 1) / _PIXELS
            delta = counts / points.n - share * np.outer(z, z)
            image = axes.imshow(
                delta.T, origin="lower", extent=(0, 1, 0, 1), cmap="RdBu_r", vmin=-limit, vmax=limit
            )
            if len(kept) <= _MOST_DOTS:
                size = min(30, 1500 / max(len(kept), 1))
                axes.scatter(*kept.T, s=size, c="black", linewidths=0, clip_on=False, zorder=3)
            frame = Rectangle((0, 0), *corner[drawn], fill=False, ec=colour, lw=2.5, clip_on=False)
            frame.set(zorder=4)
            axes.add_patch(frame)
            axes.set(xlabel=f"$z_{{{drawn[0] + 1}}}$", ylabel=f"$z_{{{drawn[1] + 1}}}$")
        others = [f"$z_{{{j + 1}}}$ = {z:.3g}" for j, z in enumerate(corner) if j not in drawn]
        title = f"{name}{' so far' * (found.extremes is None)} = {float(box.delta):.4g}"
        title += f": the box holds {box.count} of {box.n} points"
        axes.set_title(title + f"\nslice at {', '.join(others[:6])}" * bool(others))
    if points.d > 1:
        figure.colorbar(image, ax=figure.axes, label=r"local discrepancy $\delta(z)$", shrink=0.8)
    figure.savefig(path, dpi=_DPI)


def _slice(floats: np.ndarray, box: Box, drawn: list[int]) -> tuple[np.ndarray, float]:
    """Return the points that the box holds on the axes not drawn, and its volume on those."""
    others, corner = np.delete(floats, drawn, axis=1), np.delete(np.array(box.corner, float), drawn)
    is_held = (others < corner) if box.kind == "open" else (others <= corner) & (others < 1)
    kept = floats[is_held.all(axis=1)][:, drawn]
    return kept, float(corner.prod())


def draw_paper_figures(folder: Path) -> Iterator[Path]:
    """Draw the paper's two figures, and the widths of both methods; yield each file."""
    drawings = {"bounds.png": _bounds, "ratio.png": _ratio, "widths.png": _widths}
    for name, draw in drawings.items():
        figure = Figure(figsize=(7.5, 6.5 if draw is _bounds else 5), layout="constrained")
        draw(figure)
        for axes in figure.axes:
            axes.set_xscale("log", base=2)
            axes.grid(alpha=0.3)
            axes.legend()
        figure.savefig(folder / name, dpi=_DPI)
        yield folder / name


_N = [2**m for m in paper.example.SIZES]


def _bounds(figure: Figure) -> None:
    top, bottom = figure.subplots(2, sharex=True)
    found = [paper.example.example_bracket(m) for m in paper.example.SIZES]
    top.plot(_N, [b.upper for b in found], "v-", label="upper bound (NNLD)")
    top.plot(_N, [b.lower for b in found], "^-", label="lower bound (NPLD)")
    top.set(title="Bounds on the integral of the Gaussian CDF, d = 2", ylabel="bound")
    bottom.semilogy(_N, [b.width for b in found], "ko-", label="upper - lower")
    bottom.set(xlabel="n, the points of each bound", ylabel="width")


def _ratio(figure: Figure) -> None:
    axes = figure.subplots()
    for printed, label in ((True, "with the paper's formula for D*"), (False, "with the true D*")):
        ratios = [paper.example.width_ratio(m, printed=printed) for m in paper.example.SIZES]
        axes.plot(_N, ratios, "o-" if printed else "s--", label=label)
    axes.set(xlabel="n, the points of each bound", ylabel="ratio of widths")
    axes.set_title("Koksma-Hlawka interval on 2n points, over the bracket")


def _widths(figure: Figure) -> None:
    axes = figure.subplots()
    for d in (2, 3, 4):
        for method, style in _STYLES.items():
            widths = paper.example.widths(d, method)
            label = f"d = {d}, {method}"
            axes.semilogy([*widths], [*widths.values()], style, color=f"C{d - 2}", label=label)
    axes.set(xlabel="budget", ylabel="width", title="Width of the bracket for the Gaussian CDF")
