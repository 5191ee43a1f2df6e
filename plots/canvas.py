"""What the pictures are drawn on. matplotlib is imported only once one is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..common import InputError, instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require_matplotlib() -> None:
    """Raise an `InputError` that names the way out if matplotlib is missing."""
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("pictures need matplotlib: install nnld with the extra 'plot'") from None


def given_or_new(ax: Axes | None) -> Axes:
    """Return `ax`, or that of a new pyplot figure, which a notebook shows by itself."""
    require_matplotlib()
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    from matplotlib.axes import Axes

    return instance("ax", ax, Axes)


def add_colorbar(panels: Sequence[Axes]) -> None:
    """Put one key to the colours of the local discrepancy beside some panels, if they have any."""
    images = panels[0].images
    if images:
        label = r"local discrepancy $\delta(z)$"
        panels[0].figure.colorbar(images[-1], ax=list(panels), label=label, shrink=0.8)
