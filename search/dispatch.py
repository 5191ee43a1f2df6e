"""Which job works on a cell of the catalog."""

from __future__ import annotations

from collections.abc import Callable

from ..catalogs import Catalog, Key, derived_net
from .arrays.job import ArrayJob
from .jobs import Job
from .nets.count import CountJob
from .nets.job import NetJob
from .rules.job import RuleJob
from .sets.job import SetJob

_JOBS: dict[str, Callable[..., Job]] = {"perm": ArrayJob, "count": CountJob, "rule": RuleJob}


def job_for(key: Key, catalog: Catalog, command: str) -> Job:
    """Return the job for a cell, starting from the catalog's record and checkpoints."""
    arguments = key, catalog.get(key), command, catalog.folder / "checkpoints"
    if key.kind == "sets":
        return SetJob(*arguments, catalog.rule(key.m, key.d))
    if key.kind != "nets":
        return _JOBS[key.kind](*arguments)
    return NetJob(*arguments, lambda: [derived_net(catalog, key)])
