"""The best known array of any size, with no search."""

from __future__ import annotations

from typing import get_args

from ...base import Key, Sources, StoredFile, star_of_nnld
from .record import ArrayRecord, Objective, array_record, greedy_record


def files_of_size(
    m: int, d: int, base: int, sources: Sources, *, everywhere: bool = False
) -> list[StoredFile[ArrayRecord]]:
    """Return the files of the arrays of one size and base, whatever their objective."""
    keys = (Key("perm", d, m, objective, base=base) for objective in get_args(Objective))
    return [file for key in keys for file in sources.files_of(key, everywhere=everywhere)]


def best_known_array(
    m: int, d: int, objective: Objective, base: int, sources: Sources, star_seconds: float = 0.0
) -> tuple[ArrayRecord, bool]:
    """Return the best array for a cell, and whether it is the cell's stored one.

    Otherwise it is the best of those stored for base 2, or else the greedy one, measured anew.
    """
    stored = sources.stored(Key("perm", d, m, objective, base=base))
    if stored is not None and (stored.optimal or objective != "spectrum"):
        return stored, True
    known = filter(
        None, (sources.stored(Key("perm", d, m, other)) for other in get_args(Objective))
    )
    if objective == "spectrum":
        known = filter(lambda record: record.objective == objective and record.optimal, known)
    origins = {record.array: record.origin for record in [*known] or [greedy_record(m, d)]}
    measured = []
    for array, made_by in origins.items():
        star = star_of_nnld(array.net(base), m, star_seconds, None) if star_seconds else None
        measured.append(array_record(array, objective, made_by, star=star, base=base))
    return min(measured, key=lambda record: record.score), False
