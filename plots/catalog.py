"""The catalog's sets against their size: their bias, and their star discrepancy."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from ..catalogs import MAX_SET_D, MAX_SET_M, MAX_STAR_D, Catalog, Sign, papers_bias
from ..common import InputError, instance, integer
from ..pointsets import sobol_net
from ..verify import star_discrepancy
from .canvas import given_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEYOND = 2  # the nets and products go so many values of m past the last stored set
_LEAST_SPAN = 12
_LOOKS: dict[Sign, tuple[str, str, str]] = {
    "nnld": ("C3", "v", "NNLD nets"),
    "npld": ("C0", "^", "NPLD products"),
}


def plot_bias(d: int, *, catalog: Catalog | None = None, ax: Axes | None = None) -> Axes:
    """Draw the size of the bias against n, for nets, products and the sets from the search.

    Parameters
    ----------
    d : int
        The dimension, up to 10.
    catalog : Catalog, optional
        By default ``Catalog()``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Examples
    --------
    >>> plot_bias(3).get_legend_handles_labels()[1]
    ['NNLD nets', 'NNLD sets', 'NPLD products', 'NPLD sets', '1/n']
    """
    d = integer("d", d, most=MAX_SET_D)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    ax = given_or_new(ax)
    stored = {sign: _stored_biases(catalog, d, sign) for sign in _LOOKS}
    sizes = range(1, max([_LEAST_SPAN, *(m + _BEYOND for s in stored.values() for m in s)]) + 1)

    def draw(biases: Mapping[int, Fraction], style: str, **look: str) -> None:
        if biases:
            heights = [abs(float(bias)) for bias in biases.values()]
            ax.semilogy([2**m for m in biases], heights, style, markersize=5, **look)

    for sign, (colour, marker, name) in _LOOKS.items():
        papers = {m: papers_bias(catalog, m, d, sign) for m in sizes}
        draw(papers, f"{marker}--", color=colour, markerfacecolor="none", label=name)
        draw(stored[sign], f"{marker}-", color=colour, label=f"{sign.upper()} sets")
    draw({m: Fraction(1, 2**m) for m in sizes[2:]}, ":", color="gray", label="1/n")
    ax.set(xlabel="n", ylabel="size of the bias", title=f"d = {d}")
    ax.set_xscale("log", base=2)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _stored_biases(catalog: Catalog, d: int, sign: Sign) -> dict[int, Fraction]:
    records = (catalog.searched_set(m, d, sign) for m in range(1, MAX_SET_M + 1))
    return {record.m: Fraction(record.bias) for record in records if record}


def plot_star(d: int, *, catalog: Catalog | None = None, ax: Axes | None = None) -> Axes:
    """Draw n D* against n, for the stored sets of small D* and for as many Sobol' points.

    Parameters
    ----------
    d : int
        The dimension.
    catalog : Catalog, optional
        By default ``Catalog()``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new pyplot figure.

    Raises
    ------
    InputError
        If the catalog has no set in this dimension.

    Examples
    --------
    >>> plot_star(3).get_legend_handles_labels()[1]
    ["Sobol' points", 'the catalog']
    """
    d = integer("d", d, most=MAX_STAR_D)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    stored = (catalog.star(key.n, d) for key in catalog.cells("star") if key.d == d)
    scores = {record.n: float(record.score) for record in stored if record}
    if not scores:
        raise InputError(
            f"the catalog has no set of small D* for d={d}; nnld search star finds one"
        )
    ax = given_or_new(ax)
    sizes = sorted(scores)
    sobol = sobol_net(sizes[-1].bit_length(), d).points().to_floats()
    theirs = [float(n * star_discrepancy(sobol[:n])) for n in sizes]
    ax.plot(sizes, theirs, "s--", color="gray", markerfacecolor="none", label="Sobol' points")
    ax.plot(sizes, [scores[n] for n in sizes], "o-", color="C0", label="the catalog")
    ax.set(xlabel="n", ylabel="n D*", title=f"d = {d}", ylim=(0, None))
    ax.set_xscale("log", base=2)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax
