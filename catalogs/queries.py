"""Questions to the catalog."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Literal, get_args

from ..common import InputError, brief
from ..pointsets import largest_rho_array
from .measuring import array_record
from .records import ArrayRecord, Family, Kind, NetRecord, Objective, Origin, Record
from .store import Catalog

Status = Literal["open", "settled"]
Selector = Literal["perm", "any", "nonsingular"]
"""Permutation arrays, or one family of nets."""


def best_array(
    catalog: Catalog, m: int, d: int, objective: Objective = "spectrum"
) -> tuple[ArrayRecord, bool]:
    """Return the stored array and True, or else one of largest rho, built at once, and False."""
    if record := catalog.array(m, d, objective):
        return record, True
    made_by = Origin("the closed form, with no search", {})
    return array_record(largest_rho_array(m, d), objective, made_by), False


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

    >>> [r.m for r in select(Catalog(), family="any", d=3, t=2)]
    [5, 6, 7, 8]
    """
    for name, value, allowed in (
        ("family", family, Selector),
        ("objective", objective, Objective),
        ("status", status, Status),
    ):
        if value not in (None, *get_args(allowed)):
            raise InputError(f"{name} must be one of {get_args(allowed)}, not {brief(value)}")

    def among(value: int | None, wanted: Collection[int] | int | None) -> bool:
        return wanted is None or (
            value in wanted if isinstance(wanted, Collection) else value == wanted
        )

    def passes(record: Record) -> bool:
        key = record.key
        rho = record.rho if isinstance(record, ArrayRecord | NetRecord) else None
        return (
            family in (None, key.kind, key.variant)
            and objective in (None, key.variant)
            and status in (None, "settled" if record.optimal else "open")
            and among(key.d, d)
            and among(key.m, m)
            and among(None if rho is None else key.m - rho, t)
            and (min_rho is None or (rho is not None and rho >= min_rho))
        )

    return list(filter(passes, catalog.records(kind)))


def fewest_points(records: Iterable[Record]) -> list[Record]:
    """Keep, for each dimension, the records with the least m.

    >>> strong = select(Catalog(), d=4, min_rho=6)
    >>> [str(record.key) for record in fewest_points(strong)]
    ['nets d=4 m=10 any']
    """
    listed = list(records)
    least = {r.key.d: r.m for r in sorted(listed, key=lambda record: -record.m)}
    return [record for record in listed if record.m == least[record.key.d]]


def is_fewest(catalog: Catalog, d: int, m: int, rho: int, family: Family = "any") -> bool:
    """Return whether the catalog proves that no net of the family with a smaller m has this rho."""
    # A net of the family "any" keeps its rho when m grows, so one bound covers all smaller m.
    sizes = range(max(rho, m - 1) if family == "any" else rho, m)
    below = [catalog.net(k, d, nonsingular=family == "nonsingular") for k in sizes]
    return all(record is not None and record.rho_upper < rho for record in below)
