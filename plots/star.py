"""The star discrepancy of the catalog's sets against their size, beside Sobol' points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..catalogs import MAX_STAR_D, Catalog
from ..common import InputError, instance, integer
from ..pointsets import sobol_net
from ..verify import star_discrepancy
from .canvas import given_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    Returns
    -------
    matplotlib.axes.Axes
        What was drawn on.

    Raises
    ------
    InputError
        For a bad argument, a dimension with no stored set, or if matplotlib is missing.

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
    ax, sizes = given_or_new(ax), sorted(scores)
    sobol = sobol_net(sizes[-1].bit_length(), d).points().to_floats()
    theirs = [float(n * star_discrepancy(sobol[:n])) for n in sizes]
    ax.plot(sizes, theirs, "s--", color="gray", markerfacecolor="none", label="Sobol' points")
    ax.plot(sizes, [scores[n] for n in sizes], "o-", color="C0", label="the catalog")
    ax.set(xlabel="n", ylabel="n D*", title=f"d = {d}", ylim=(0, None))
    ax.set_xscale("log", base=2)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax
