"""The tables of the benchmark. Each stops with an error if two answers disagree."""

from __future__ import annotations

import math
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from nnld.catalogs import Table
from nnld.pointsets import read, sobol_net
from nnld.verify import extremes, scan_extremes, t_value

from . import cases
from .rows import COMPARISON, agree, duration, row
from .timing import best_time, command_time, run_peer, time_and_memory


def extremes_table(peer: str | None) -> Table:
    """Both exact extremes of Sobol' points, given as floats, on one thread and on two."""
    rows = []
    for d, m in [*cases.EXTREMES, *cases.SCANNED, cases.THREADED]:
        case, points = f"d={d}, n=2^{m}", sobol_net(m, d).points().to_floats()
        found, ours = best_time(partial(extremes, points, workers=1))
        if (d, m) == cases.THREADED:
            both, shared = best_time(partial(extremes, points, workers=2))
            agree(case, both == found, both, found)
            rows.append(row(f"{case}, 2 threads", shared, "1 thread", ours, cases.THREAD_TARGET))
        elif (d, m) in cases.SCANNED:
            scanned, theirs = best_time(partial(scan_extremes, points))
            agree(case, scanned == (found.min, found.max), found, scanned)
            rows.append(row(case, ours, "grid scan", theirs))
        elif peer:
            star, theirs = run_peer(peer, f"{2**m} {d}", points)
            agree(case, math.isclose(star, found.star_discrepancy, abs_tol=1e-13), found, star)
            rows.append(row(case, ours, "outside program", theirs, cases.EXTREMES[d, m]))
        else:
            rows.append(row(case, ours, "", None))
    return Table(COMPARISON, rows)


def t_value_table(peer: str | None) -> Table:
    """The t-values of Sobol' nets."""
    rows = []
    for d, m in [*cases.T_VALUES, *cases.RANKED]:
        case, matrices = f"d={d}, m={m}", sobol_net(m, d).matrices
        t, ours = best_time(partial(t_value, matrices))
        if (d, m) in cases.RANKED:
            ranked, theirs = best_time(partial(t_value, matrices, backend="galois"))
            agree(case, ranked == t, t, ranked)
            rows.append(row(case, ours, "galois ranks", theirs))
        elif peer:
            answer, theirs = run_peer(peer, f"2 {d} {m} {m}", matrices.reshape(-1, m))
            agree(case, answer == t, t, answer)
            rows.append(row(case, ours, "outside program", theirs, cases.T_VALUES[d, m]))
        else:
            rows.append(row(case, ours, "", None))
    return Table(COMPARISON, rows)


def inputs_table() -> Table:
    """Other kinds of sets and larger ones, each in a process of its own."""
    measured = ((name, *time_and_memory(name)) for name in cases.USUAL | cases.LARGE)
    rows = [[name, duration(seconds), f"{peak:.0f} MB"] for name, seconds, peak in measured]
    return Table(["set", "both extremes", "peak memory"], rows)


def commands_table() -> Table:
    """The start of the command line, and the reading of large tables."""
    commands = ["--help", "catalog show perm --m 12 --d 3", "catalog show nets --m 12 --d 3"]
    rows = [[f"nnld {line}", duration(command_time(*line.split()))] for line in commands]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for power in (5, 6):
            np.savetxt(path, np.random.default_rng(0).random((10**power, 2)), "%.17g", ",")
            seconds = best_time(partial(read, path))[1]
            rows.append([f"reading 10^{power} rows of two 17-digit decimals", duration(seconds)])
    return Table(["job", "time"], rows)
