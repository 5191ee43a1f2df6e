"""The paper's figures, and the widths of both methods, all for its example: a Gaussian CDF."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..bounds import Method, paper
from .canvas import given_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZES = paper.example.SIZES
_N = [2**m for m in _SIZES]
_N_LABEL = "n, the points of each bound"
_STYLES: dict[Method, str] = {"paper": "s--", "faces": "o-"}


def plot_example_bounds(*, ax: Axes | None = None) -> Axes:
    """Draw the bounds of the paper's example against n.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> plot_example_bounds().get_legend_handles_labels()[1]
    ['upper bound (NNLD)', 'lower bound (NPLD)']
    """
    ax = given_or_new(ax)
    found = [paper.example.example_bracket(m) for m in _SIZES]
    ax.plot(_N, [float(result.upper) for result in found], "v-", label="upper bound (NNLD)")
    ax.plot(_N, [float(result.lower) for result in found], "^-", label="lower bound (NPLD)")
    ax.set_title("Bounds on the integral of the Gaussian CDF, d = 2")
    return _finished(ax, _N_LABEL, "bound")


def plot_example_width(*, ax: Axes | None = None) -> Axes:
    """Draw the width of the bracket in the paper's example against n.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> plot_example_width().get_yscale()
    'log'
    """
    ax = given_or_new(ax)
    widths = [float(paper.example.example_bracket(m).width) for m in _SIZES]
    ax.semilogy(_N, widths, "ko-", label="upper - lower")
    return _finished(ax, _N_LABEL, "width")


def plot_example_ratio(*, ax: Axes | None = None) -> Axes:
    """Draw how much wider the Koksma-Hlawka interval is than the bracket in the paper's example.

    One curve uses the paper's formula for D*, which is too small, and one the true D*.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> [f"{curve.get_ydata()[-1]:.2f}" for curve in plot_example_ratio().lines]
    ['3.67', '4.69']
    """
    ax = given_or_new(ax)
    curves = [(True, "o-", "with the paper's formula for D*"), (False, "s--", "with the true D*")]
    for printed, style, label in curves:
        ratios = [paper.example.width_ratio(m, printed=printed) for m in _SIZES]
        ax.plot(_N, ratios, style, label=label)
    ax.set_title("Koksma-Hlawka interval on 2n points, over the bracket")
    return _finished(ax, _N_LABEL, "ratio of widths")


def plot_method_widths(*, ax: Axes | None = None) -> Axes:
    """Draw the widths of the paper's bracket and the face bracket against the budget.

    The integrand is the Gaussian CDF with all correlations 0.7, for d = 2, 3 and 4.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> plot_method_widths().get_legend_handles_labels()[1][:2]
    ['d = 2, paper', 'd = 2, faces']
    """
    ax = given_or_new(ax)
    for colour, d in enumerate((2, 3, 4)):
        for method, style in _STYLES.items():
            widths = paper.example.widths(d, method)
            label = f"d = {d}, {method}"
            ax.semilogy(list(widths), list(widths.values()), style, color=f"C{colour}", label=label)
    ax.set_title("Width of the bracket for the Gaussian CDF")
    return _finished(ax, "budget", "width")


def _finished(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.set_xscale("log", base=2)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax
