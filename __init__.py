"""Search and exact verification of quasi-Monte Carlo point sets with one-sided local discrepancy.

The local discrepancy of n points at a corner z is the share of them in the box [0, z), less the
volume of that box. A set is NNLD if this is nowhere negative, and NPLD if it is nowhere positive.
Such sets give bounds on an integral that hold with certainty.

There is one usual call for each job. Its "See Also" tells when another serves better.

- Is a set one-sided: `is_nnld` and `is_npld`
- The extremes of its local discrepancy: `extremes`; or D* alone, `star_discrepancy`
- The t-value of a net or of points: `t_value`
- The best known array or net: `Catalog.array` and `Catalog.net`; the best set, `best_set`
- A certain bound on an integral: `bracket`

Each takes whatever has the points, the matrices or the array that it needs, such as a record.

The most used names are offered here. The rest are in the layers, each loaded on first use:

- `nnld.pointsets`: exact sets, nets, arrays and lattices; constructions; files
- `nnld.verify`: exact verdicts on discrepancy, t-values and proofs
- `nnld.catalogs`: the best known results, with their evidence
- `nnld.search`: searches, and overnight runs
- `nnld.bounds`: certain brackets on integrals
- `nnld.plots`: pictures; needs the extra ``plot``
- `nnld.web`: the catalog as a static site
- `nnld.testing`: Hypothesis strategies; needs the extra ``testing``
- `nnld.common`: the errors

Examples
--------
>>> import nnld
>>> points = nnld.hammersley(4)
>>> nnld.is_nnld(points)
True
>>> nnld.extremes(points).star_discrepancy
Fraction(11, 64)
>>> nnld.Catalog().array(m=9, d=3).rho
6
"""

import lazy_loader as _lazy_loader

from . import _moved

__version__ = "0.3.0"

# __init__.pyi lists the names, for this loader and for editors alike.
__getattr__, _listed, _names = _lazy_loader.attach_stub(__name__, __file__)

# These two need an extra, so ``from nnld import *`` must not load them.
__all__ = [name for name in _names if name not in ("plots", "testing")]


def __dir__() -> list[str]:
    return [*_listed(), "__version__"]


_moved.install()
