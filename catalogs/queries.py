"""Questions that several cells answer: choosing records, and the best array or set of any size."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Literal, TypeVar

from ..common import MAX_BASE, MAX_DIGITS, MAX_DIMENSION, choice, instance, integer, items, seconds
from .catalog import Catalog, beliefs_of
from .checking import as_record
from .keys import Key, Kind
from .kinds import Record
from .kinds.nets import MAX_NET_M, Family, NetRecord, best_net
from .kinds.perm import ArrayRecord, Objective, best_known_array
from .kinds.sets import BestSet, best_known_set, bias_by_the_paper
from .options import require_applicable
from .record import Sign, SignLike, as_sign

R = TypeVar("R", bound=Record)

Status = Literal["open", "settled"]
Selector = Literal["perm", "any", "nonsingular"]
"""Permutation arrays, or one family of nets."""


def select(
    catalog: Catalog,
    *,
    kind: Kind | None = None,
    family: Selector | None = None,
    objective: Objective | None = None,
    d: Collection[int] | int | None = None,
    m: Collection[int] | int | None = None,
    n: Collection[int] | int | None = None,
    t: Collection[int] | int | None = None,
    base: int | None = None,
    min_rho: int | None = None,
    status: Status | None = None,
    sign: SignLike | None = None,
) -> list[Record]:
    """Return the records that pass every given filter.

    Parameters
    ----------
    catalog : Catalog
        Where to look.
    kind : str, optional
        Only records of this kind, such as "nets".
    family : {"perm", "any", "nonsingular"}, optional
        Only permutation arrays, or only one family of nets.
    objective : {"spectrum", "bias", "star"}, optional
        Only arrays that break ties by this, in any base.
    d, m, n, t : int or collection of int, optional
        Only these dimensions, numbers of digits, numbers of points, or t-values. No cell that
        goes by n passes a filter on m.
    base : int, optional
        Only records whose figures are for this base.
    min_rho : int, optional
        Only arrays and nets with at least this rho.
    status : {"open", "settled"}, optional
        Settled records are those that are `optimal`: the proved ones, and arrays whose least bias
        or D* is reported.
    sign : {"nnld", "closed-npld"}, optional
        Only records of the kind "sets" with this sign.

    Returns
    -------
    list of Record
        In the order of their keys.

    Raises
    ------
    InputError
        For a filter that does not apply to `kind`, such as `t` for sets.

    Examples
    --------
    >>> [r.m for r in select(Catalog(), family="any", d=3, t=2)]
    [5, 6, 7, 8]
    """
    for name, value, allowed in (
        ("kind", kind, Kind),
        ("family", family, Selector),
        ("objective", objective, Objective),
        ("status", status, Status),
    ):
        if value is not None:
            choice(name, value, allowed)
    d, m, n, t = _numbers("d", d), _numbers("m", m), _numbers("n", n), _numbers("t", t)
    base = None if base is None else integer("base", base, least=2)
    least = None if min_rho is None else integer("min_rho", min_rho, least=0)
    if sign is not None:
        sign = as_sign("sign", sign)
        kind = kind or "sets"  # no other has a sign, so a filter that sets lack is refused
    require_applicable(
        kind, sign=sign, objective=objective, family=family, m=m, t=t, base=base, min_rho=min_rho
    )
    keys = [
        key
        for key in instance("catalog", catalog, Catalog).cells(kind)
        if family in (None, key.kind, key.variant)
        and objective in (None, key.plain_variant)
        and sign in (None, key.variant)
        and base in (None, key.base)
        and (d is None or key.d in d)
        and (m is None or (key.size_name == "m" and key.m in m))
        and (n is None or key.n in n)
    ]

    def passes(record: Record) -> bool:
        if status not in (None, "settled" if record.optimal else "open"):
            return False
        rho = getattr(record, "rho", None)
        if rho is None:
            return t is None and least is None
        return (t is None or record.key.m - rho in t) and rho >= (least or 0)

    return list(filter(passes, beliefs_of(catalog).records_of(keys)))


def _numbers(name: str, wanted: Collection[int] | int | None) -> Collection[int] | None:
    if wanted is None or isinstance(wanted, range):
        return wanted
    listed = items(name, wanted) if isinstance(wanted, Collection) else [wanted]
    return {integer(name, value, least=0) for value in listed}


def fewest_points(records: Iterable[R]) -> list[R]:
    """Keep, for each dimension, the records of least m, or of least n, in their order.

    Parameters
    ----------
    records : iterable of Record
        Such as `select` returns.

    Examples
    --------
    >>> strong = select(Catalog(), d=4, min_rho=6)
    >>> [str(record.key) for record in fewest_points(strong)]
    ['nets d=4 m=10 any']
    """
    listed = [as_record("each record", record) for record in items("records", records)]
    least: dict[int, int] = {}
    for record in listed:
        size = _size_in_base_2(record.key)
        least[record.key.d] = min(size, least.get(record.key.d, size))
    return [record for record in listed if _size_in_base_2(record.key) == least[record.key.d]]


def _size_in_base_2(key: Key) -> int:
    """Return the points of a cell, counted so that an array ties with itself in any base."""
    return key.n if key.size_name == "n" else 1 << key.m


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

    See Also
    --------
    Catalog.array : The usual call, which returns the record alone.

    Examples
    --------
    >>> record, stored = best_array(Catalog(), m=41, d=9)
    >>> record.rho, record.optimal, stored
    (9, True, False)
    """
    beliefs = beliefs_of(catalog)
    objective = choice("objective", objective, Objective)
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
        The set has 2^m points in d dimensions; m is at most 64.
    sign : {"nnld", "closed-npld"}
        "npld" is short for the second.

    Returns
    -------
    BestSet
        Its bias is known at once, and its points are made on request.

    Examples
    --------
    >>> best_set(Catalog(), m=20, d=6, sign="closed-npld").description
    'a set from the search (n=1024, d=3) times a set from the search (n=1024, d=3)'
    """
    beliefs = beliefs_of(catalog)
    sign = as_sign("sign", sign)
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
