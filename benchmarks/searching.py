"""The table for the search for sets of small star discrepancy."""

from __future__ import annotations

import statistics
import time
from fractions import Fraction

from nnld.catalogs import StarRecord, Table
from nnld.common import CheckError
from nnld.search import search_star
from nnld.search.star import annealing, runs
from nnld.search.warming import load_star_kernels
from nnld.verify import load_kernels

from . import cases
from .rows import duration

_SECONDS = 2.0  # of one search, as its steps are estimated
_SEEDS = 3


def search_table() -> Table:
    """Short searches on one thread: the median D* and time over some seeds, verifying included."""
    load_kernels()
    load_star_kernels()
    rows = []
    for (d, n), target in cases.SEARCHED.items():
        steps = round(_SECONDS / runs.step_seconds(n, d))
        results = [_search(n, d, steps, seed) for seed in range(_SEEDS)]
        value, seconds = (statistics.median(column) for column in zip(*results, strict=True))
        method = "annealing" if annealing.is_small(n, d) else "descent"
        verdict = f"{target}, {'met' if value <= target else 'missed'}"
        times = duration(seconds), duration(seconds / steps)
        rows.append([f"d={d}, n={n}", method, str(steps), *times, f"{value:.5f}", verdict])
    return Table(["case", "method", "steps", "time", "a step", "D*", "target"], rows)


def _search(n: int, d: int, steps: int, seed: int) -> tuple[float, float]:
    started = time.perf_counter()
    found = search_star(n, d, steps=steps, runs=1, seed=seed, workers=1)
    if not isinstance(found, StarRecord):
        raise CheckError(f"d={d}, n={n}: exact D* was out of reach")
    return float(Fraction(found.star_discrepancy)), time.perf_counter() - started
