"""Questions about one kind, which its folder answers from several cells."""

from __future__ import annotations

from fractions import Fraction

from ...common import MAX_BASE, MAX_DIGITS, MAX_DIMENSION, choice, instance, integer, seconds
from ..base import Key, Sign, SignLike, as_sign
from ..kinds.nets import MAX_NET_M, Family, NetRecord, best_net
from ..kinds.perm import ArrayRecord, Objective, best_known_array
from ..kinds.sets import BestSet, best_known_set, bias_by_the_paper
from .catalog import Catalog, beliefs_of


def best_array(
    catalog: Catalog,
    m: int,
    d: int,
    objective: Objective = "spectrum",
    *,
    base: int = 2,
    star_seconds: float = 0.0,
) -> tuple[ArrayRecord, bool]:
    """Return the best known permutation array of any size, with no search.

    Parameters
    ----------
    catalog : Catalog
        Where to look first.
    m, d : int
        The numbers of rows and of columns.
    objective : {"spectrum", "bias", "star"}
        What is to be least among the arrays of largest rho.
    base : int
        The base of the bias and of D*.
    star_seconds : float
        The time to spend on the D* of an array that is not stored in this base. It has no effect
        on which array is returned.

    Returns
    -------
    record : ArrayRecord
        It has the largest rho. For "spectrum" it is always proved best. For a bias or D* that is
        not stored, it is the best of the arrays of this size that are stored for base 2.
    stored : bool
        Whether the record came from the catalog.

    Raises
    ------
    InputError
        For an argument of the wrong kind, or a size past the limits of an array.

    See Also
    --------
    Catalog.array : The usual call, which returns the record alone.

    Examples
    --------
    >>> record, stored = best_array(Catalog(), m=41, d=9)
    >>> record.rho, record.optimal, stored
    (9, True, False)
    """
    beliefs, objective = beliefs_of(catalog), choice("objective", objective, Objective)
    m, d = integer("m", m, most=MAX_DIGITS), integer("d", d, most=MAX_DIMENSION)
    base = integer("base", base, least=2, most=MAX_BASE)
    return best_known_array(m, d, objective, base, beliefs, seconds("star_seconds", star_seconds))


def best_set(catalog: Catalog, m: int, d: int, sign: SignLike) -> BestSet:
    """Return the NNLD or closed NPLD set of 2^m points with the least bias that is known.

    It is a digital net, a set from `nnld.search.search_set`, or a Cartesian product of such sets,
    Hammersley's and evenly spaced points. There is one for every size.

    Parameters
    ----------
    catalog : Catalog
        Where to look.
    m, d : int
        The set has 2^m points in d dimensions; m is at most 32.
    sign : {"nnld", "closed-npld"}
        "npld" is short for the second.

    Returns
    -------
    BestSet
        Its bias is known at once, and its points are made on request.

    Raises
    ------
    InputError
        For an argument of the wrong kind.

    Examples
    --------
    >>> best_set(Catalog(), m=20, d=6, sign="closed-npld").description
    'a set from the search (n=1024, d=3) times a set from the search (n=1024, d=3)'
    """
    beliefs, sign = beliefs_of(catalog), as_sign("sign", sign)
    m, d = integer("m", m, least=0, most=MAX_NET_M), integer("d", d, most=MAX_DIMENSION)
    return best_known_set(beliefs, m, d, sign)


def papers_bias(catalog: Catalog, m: int, d: int, sign: Sign) -> Fraction:
    """Return the bias that the paper's constructions reach: the best net, or the NPLD product."""
    return bias_by_the_paper(beliefs_of(catalog), m, d, sign)


def derived_net(catalog: Catalog, key: Key) -> NetRecord:
    """Return what the stored cells and the reductions give for a cell of nets of any size."""
    return best_net(key, beliefs_of(catalog))


def is_fewest(catalog: Catalog, d: int, m: int, rho: int, family: Family = "any") -> bool:
    """Return whether it is proved that no NNLD digital net with a smaller m has this rho.

    Parameters
    ----------
    catalog : Catalog
        Whose upper bounds to use. One that is only reported does not count.
    d, m : int
        The nets have fewer than 2^m points, in d dimensions.
    rho : int
        The strength to rule out.
    family : {"any", "nonsingular"}
        The matrices that compete.

    Returns
    -------
    bool
        False means that there is such a net, or that the question is open.

    Raises
    ------
    InputError
        For an argument of the wrong kind.

    Examples
    --------
    >>> is_fewest(Catalog(), d=4, m=10, rho=6)
    True
    """
    instance("catalog", catalog, Catalog)
    d, m, rho = integer("d", d), integer("m", m), integer("rho", rho, least=0)
    nonsingular = choice("family", family, Family) == "nonsingular"
    if m <= max(rho, 1):
        return True
    # A net keeps its rho when m grows, so one bound covers all smaller m.
    below = catalog.net(m - 1, d, nonsingular=nonsingular)
    return below is not None and below.rho_upper < rho
