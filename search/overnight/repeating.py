"""Playing one round of a night again, outside any run."""

from __future__ import annotations

from ...catalogs import Catalog, Key, Record
from ...common import InputError, deadline_after
from ..rounds import Round, RoundsJob, find_start, keep_start
from .plan import job_for


def play_round(
    key: Key, catalog: Catalog, seed: int, steps: int, start: str | None, time_limit: float | None
) -> Record | None:
    """Return what a round finds from the record with the digest `start`, if that is better."""
    job = job_for(key, catalog, "")
    if not isinstance(job, RoundsJob):
        raise InputError(f"the search for {key} is exhaustive, and has no rounds")
    this = Round(key, find_start(catalog, key, start) if start else None, seed, steps)
    found = job.play(this, deadline_after(time_limit))
    if found and this.start:
        keep_start(catalog, this.start)
    return found.record if found else None
