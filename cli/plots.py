"""Saving the pictures of `nnld.plots` as files. Importing this fails if matplotlib is missing."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import get_args

from .. import plots
from ..catalogs import Catalog
from ..common import InputError, write_atomically
from ..pointsets import PointSet
from ..verify import Enclosure, ProjectionTValues
from .files import require_file_target

plots.require_matplotlib()

from matplotlib.backend_bases import FigureCanvasBase  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

_DPI = 130
_CATALOG_PANELS = {"sets": plots.plot_bias, "star": plots.plot_star}
_PAPER_FIGURES = {  # the panels of each file, from the top
    "bounds.png": [plots.plot_example_bounds, plots.plot_example_width],
    "ratio.png": [plots.plot_example_ratio],
    "widths.png": [plots.plot_method_widths],
}


def check_target(path: Path) -> None:
    """Refuse a file that could not be drawn to, before the work is done."""
    kinds = FigureCanvasBase.get_supported_filetypes()
    if path.suffix.lower()[1:] not in kinds:
        raise InputError(f"{path}: a picture's name must end in .png, .pdf, .svg or the like")
    require_file_target(path)


def draw_discrepancy(
    path: Path, points: PointSet, found: Enclosure, pair: list[int] | None = None
) -> None:
    """Save the local discrepancy, with a panel for the witness box of each extreme."""
    figure = Figure(figsize=(12, 5.6), layout="constrained")
    for ax, extreme in zip(figure.subplots(1, 2), get_args(plots.Extreme), strict=True):
        plots.plot_discrepancy(points, extreme, found=found, pair=pair, colorbar=False, ax=ax)
    plots.add_colorbar(figure.axes)
    _save(figure, path)


def draw_t_values(path: Path, found: ProjectionTValues) -> None:
    """Save the t-values of projections, with a panel for the pairs and one for the sizes."""
    figure = Figure(figsize=(13.5, 5), layout="constrained")
    for ax, view in zip(figure.subplots(1, 2), get_args(plots.View), strict=True):
        plots.plot_t_values(found, view, ax=ax)
    _save(figure, path)


def draw_catalog(path: Path, kind: str, dimensions: Sequence[int], catalog: Catalog) -> None:
    """Save the figures of a kind of set against n, with a panel for each dimension."""
    figure = Figure(figsize=(5.2 * len(dimensions), 4.4), layout="constrained")
    for ax, d in zip(
        figure.subplots(1, len(dimensions), squeeze=False)[0], dimensions, strict=True
    ):
        _CATALOG_PANELS[kind](d, catalog=catalog, ax=ax)
    _save(figure, path)


def draw_paper_figures(folder: Path) -> Iterator[Path]:
    """Save the paper's two figures, and the widths of both methods; yield each file."""
    for name, panels in _PAPER_FIGURES.items():
        figure = Figure(figsize=(7.5, 3.5 + 1.5 * len(panels)), layout="constrained")
        figure.subplots(len(panels), sharex=True)
        for ax, draw in zip(figure.axes, panels, strict=True):
            draw(ax=ax).label_outer()
        _save(figure, folder / name)
        yield folder / name


def _save(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix.lower()[1:], dpi=_DPI)
    write_atomically(path, picture.getvalue())
