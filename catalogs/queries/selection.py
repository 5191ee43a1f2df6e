"""Choosing among the records of all kinds."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Literal, TypeVar

from ...common import choice, instance, integer, items
from ..base import Kind
from ..kinds import Record
from ..kinds.perm import Objective
from ..trust import as_record
from .catalog import Catalog, beliefs_of
from .naming import require_applicable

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
        Settled records are those that are `optimal`.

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
    require_applicable(
        kind, objective=objective, family=family, m=m, t=t, base=base, min_rho=min_rho
    )
    keys = [
        key
        for key in instance("catalog", catalog, Catalog).cells(kind)
        if family in (None, key.kind, key.variant)
        and objective in (None, key.plain_variant)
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
    """Keep, for each dimension, the records whose index has the fewest digits.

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
    least = {r.key.d: r.key.digits for r in sorted(listed, key=lambda record: -record.key.digits)}
    return [record for record in listed if record.key.digits == least[record.key.d]]
