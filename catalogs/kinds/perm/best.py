"""The best known array of any size, with no search."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import get_args

from msgspec.structs import replace

from ...base import Key, Sources, StoredFile, star_of_nnld
from .record import ArrayRecord, Objective, array_record, greedy_record

_MOST_STAR_STEPS = 2**30
"""Arrays are compared by D* while n^((d+1)/2) is at most this: about a second for each."""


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
    Where D* is the objective and takes too long to compare, its value in base 2 decides.
    """
    stored = sources.stored(Key("perm", d, m, objective, base=base))
    if stored is not None and (stored.optimal or objective != "spectrum"):
        return stored, True
    in_base_2 = (sources.stored(Key("perm", d, m, other)) for other in get_args(Objective))
    known = [record for record in in_base_2 if record is not None]
    if objective == "spectrum":
        known = [record for record in known if record.objective == objective and record.optimal]
    origins = {record.array: record.origin for record in known or [greedy_record(m, d)]}

    # The choice never depends on the clock, so that every caller gets the same array.
    compares_star = objective == "star" and len(origins) > 1
    if compares_star and base ** (m * (d + 1)) > _MOST_STAR_STEPS**2:
        compares_star = False
        least = min(known, key=lambda record: Fraction(record.star_discrepancy or 1))
        origins = {least.array: least.origin}
    measured = []
    for array, made_by in origins.items():
        star = star_of_nnld(array.net(base), m, math.inf, None) if compares_star else None
        measured.append(array_record(array, objective, made_by, star=star, base=base))
    best = min(measured, key=lambda record: record.score)

    if star_seconds and best.star_discrepancy is None:
        star = star_of_nnld(best.array.net(base), m, star_seconds, None)
        best = replace(best, star_discrepancy=None if star is None else str(star))
    return best, False
