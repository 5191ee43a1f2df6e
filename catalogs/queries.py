"""Questions to the catalog."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Literal, get_args

from ..common import choice, instance, integer, items, seconds
from .checks import as_record
from .groups import greedy_array
from .knowledge import BY_GREEDY_RULE
from .measuring import array_record, star_of_nnld
from .records import ArrayRecord, Family, Kind, NetRecord, Objective, Record
from .store import Catalog, records_of

Status = Literal["open", "settled"]
Selector = Literal["perm", "any", "nonsingular"]
"""Permutation arrays, or one family of nets."""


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
        The time to spend on the D* of an array that is not stored in this base.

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

    Examples
    --------
    >>> record, stored = best_array(Catalog(), m=41, d=9)
    >>> record.rho, record.optimal, stored
    (9, True, False)
    """
    stored = instance("catalog", catalog, Catalog).array(m, d, objective, base=base)
    star_seconds = seconds("star_seconds", star_seconds)
    if stored is not None and (stored.optimal or objective != "spectrum"):
        return stored, True
    objective, base = choice("objective", objective, Objective), int(base)
    known = filter(None, (catalog.array(m, d, other) for other in get_args(Objective)))
    origins = {
        record.array: record.origin
        for record in known
        if objective != "spectrum" or (record.objective == objective and record.optimal)
    }
    measured = []
    for array, made_by in (origins or {greedy_array(m, d): BY_GREEDY_RULE}).items():
        star: Fraction | None = None
        if star_seconds > 0:
            star = star_of_nnld(array.net(base), array.m, star_seconds, workers=None)
        measured.append(array_record(array, objective, made_by, star=star, base=base))
    return min(measured, key=lambda record: record.score), False


def select(
    catalog: Catalog,
    *,
    kind: Kind | None = None,
    family: Selector | None = None,
    objective: Objective | None = None,
    d: Collection[int] | int | None = None,
    m: Collection[int] | int | None = None,
    t: Collection[int] | int | None = None,
    min_rho: int | None = None,
    status: Status | None = None,
) -> list[Record]:
    """Return the records that pass every given filter.

    Parameters
    ----------
    catalog : Catalog
        Where to look.
    kind : {"perm", "nets", "count", "rule", "sets"}, optional
        Only records of this kind.
    family : {"perm", "any", "nonsingular"}, optional
        Only permutation arrays, or only one family of nets.
    objective : {"spectrum", "bias", "star"}, optional
        Only arrays that break ties by this, in any base.
    d, m, t : int or collection of int, optional
        Only these dimensions, sizes or t-values.
    min_rho : int, optional
        Only arrays and nets with at least this rho.
    status : {"open", "settled"}, optional
        Settled records are those that are `optimal`.

    Returns
    -------
    list of Record
        In the order of their keys.

    Raises
    ------
    InputError
        For a filter of the wrong kind.

    Examples
    --------
    >>> [r.m for r in select(Catalog(), family="any", d=3, t=2)]
    [5, 6, 7, 8]
    """
    for name, value, allowed in (
        ("family", family, Selector),
        ("objective", objective, Objective),
        ("status", status, Status),
    ):
        if value is not None:
            choice(name, value, allowed)
    dimensions, sizes, t_values = _numbers("d", d), _numbers("m", m), _numbers("t", t)
    least = None if min_rho is None else integer("min_rho", min_rho, least=0)
    keys = [
        key
        for key in instance("catalog", catalog, Catalog).cells(kind)
        if family in (None, key.kind, key.variant)
        and objective in (None, key.variant.partition("-")[0])
        and (dimensions is None or key.d in dimensions)
        and (sizes is None or key.m in sizes)
    ]

    def passes(record: Record) -> bool:
        if status not in (None, "settled" if record.optimal else "open"):
            return False
        if not isinstance(record, ArrayRecord | NetRecord):
            return t_values is None and least is None
        has_t = t_values is None or record.m - record.rho in t_values
        return has_t and record.rho >= (least or 0)

    return list(filter(passes, records_of(catalog, keys)))


def _numbers(name: str, wanted: Collection[int] | int | None) -> Collection[int] | None:
    if wanted is None or isinstance(wanted, range):
        return wanted
    listed = items(name, wanted) if isinstance(wanted, Collection) else [wanted]
    return {integer(name, value, least=0) for value in listed}


def fewest_points(records: Iterable[Record]) -> list[Record]:
    """Keep, for each dimension, the records with the least m.

    Parameters
    ----------
    records : iterable of Record
        Such as `select` returns.

    Returns
    -------
    list of Record
        In their given order.

    Raises
    ------
    InputError
        If an item is no record.

    Examples
    --------
    >>> strong = select(Catalog(), d=4, min_rho=6)
    >>> [str(record.key) for record in fewest_points(strong)]
    ['nets d=4 m=10 any']
    """
    listed = [as_record("each record", record) for record in items("records", records)]
    least = {r.key.d: r.m for r in sorted(listed, key=lambda record: -record.m)}
    return [record for record in listed if record.m == least[record.key.d]]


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
