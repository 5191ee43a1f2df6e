"""Which job works on a cell of the catalog."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..catalogs import Catalog, Key, NetRecord
from .arrays.job import ArrayJob
from .jobs import Job
from .nets.count import CountJob
from .nets.job import NetJob
from .rules.job import RuleJob

_JOBS: dict[str, Callable[..., Job]] = {"perm": ArrayJob, "count": CountJob, "rule": RuleJob}


def job_for(key: Key, catalog: Catalog, command: str) -> Job:
    """Return the job for a cell, starting from the catalog's record and checkpoints."""
    arguments = key, catalog.get(key), command, catalog.folder / "checkpoints"
    if key.kind != "nets":
        return _JOBS[key.kind](*arguments)

    def neighbours() -> Iterator[NetRecord]:
        """A net stays NNLD with the same rho if it loses an axis, or if its points are doubled."""
        cells = [key._replace(d=key.d + 1)]
        if key.variant == "any":
            cells += [key._replace(m=key.m - 1), key._replace(variant="nonsingular")]
        return (record for record in map(catalog.get, cells) if isinstance(record, NetRecord))

    return NetJob(*arguments, neighbours)
