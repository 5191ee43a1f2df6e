"""The tables for the star discrepancy. Each stops with an error if two answers disagree."""

from __future__ import annotations

import math
import time
from fractions import Fraction
from functools import partial

import numpy as np

from nnld.catalogs import Table
from nnld.common import Floats
from nnld.verify import enclose_star, load_kernels, star_discrepancies, star_discrepancy

from . import cases
from .families import FAMILIES, scrambled_sobol, sobol
from .rows import COMPARISON, agree, duration, row
from .timing import best_time, run_peer

_ITERATIONS, _TRIALS = 100_000, 10  # of threshold accepting, as published
_ROUNDING = 1e-13  # of an outside program's floats


def low_dimensions_table(peer: str | None) -> Table:
    """D* of small and of large sets against an exact outside program, and on two threads."""
    rows = []
    for (d, n), (one_target, batch_target) in cases.SMALL.items():
        case = f"d={d}, n={n}"
        batch = np.array([scrambled_sobol(n, d, seed) for seed in range(cases.BATCH)])
        values, one_by_one = best_time(partial(_one_by_one, batch))
        floats, together = best_time(partial(star_discrepancies, batch, 1))
        agree(case, np.allclose(floats, np.array(values, float), 0, _ROUNDING), floats, values)
        theirs = _exact_peer(peer, case, batch[0], values[0])
        for how, seconds, target in (
            ("one call", one_by_one, one_target),
            ("in a batch", together, batch_target),
        ):
            rows.append(row(f"{case}, {how}", seconds / len(batch), "DEM", theirs, target))
    for (d, m), target in cases.STAR.items():
        case, points = f"d={d}, n=2^{m}", sobol(2**m, d)
        value, ours = best_time(partial(star_discrepancy, points, 1))
        rows.append(row(case, ours, "DEM", _exact_peer(peer, case, points, value), target))
    return Table(COMPARISON, rows + _thread_rows())


def _one_by_one(batch: Floats) -> list[Fraction]:
    return [star_discrepancy(points) for points in batch]


def _exact_peer(peer: str | None, case: str, points: Floats, value: Fraction) -> float | None:
    """Return the seconds of the outside program, if there is one, once its answer agrees."""
    if peer is None:
        return None
    answer, seconds = run_peer(peer, "{} {}".format(*points.shape), points)
    agree(case, math.isclose(answer, value, abs_tol=_ROUNDING), float(value), answer)
    return seconds


def _thread_rows() -> list[list[str]]:
    (n, d), shape = cases.STAR_THREADED, cases.BATCH_THREADED
    points, batch = sobol(n, d), np.random.default_rng(0).random(shape)
    jobs = {
        f"d={d}, n={n}": lambda threads: enclose_star(points, None, threads),
        "{} sets, n={}, d={}".format(*shape): lambda threads: list(
            star_discrepancies(batch, threads)
        ),
    }
    rows = []
    for case, job in jobs.items():
        (alone, slow), (shared, quick) = (best_time(partial(job, threads)) for threads in (1, 2))
        agree(case, alone == shared, alone, shared)
        rows.append(row(f"{case}, 2 threads", quick, "1 thread", slow, cases.THREAD_TARGET))
    return rows


def high_dimensions_table(peer: str | None) -> Table:
    """Exact D* against the lower bound of threshold accepting."""
    rows = []
    for (family, n, d), target in cases.HIGH.items():
        case, points = f"{family}, n={n}, d={d}", FAMILIES[family](n, d)
        value, ours = best_time(partial(star_discrepancy, points, 1))
        theirs, short = None, ""
        if peer:
            answer, theirs = _threshold_accepting(peer, points, _ITERATIONS, _TRIALS)
            agree(case, answer <= value + _ROUNDING, float(value), answer)
            short = f"{max(1 - answer / value, 0):.1%}"
        rows.append([*row(case, ours, "TA", theirs, target), f"{float(value):.6f}", short])
    return Table([*COMPARISON, "D*", "TA too low by"], rows)


def enclosures_table(peer: str | None) -> Table:
    """Bounds on D* within a time limit, against threshold accepting in the same time."""
    load_kernels()
    rows = []
    for (family, n, d), target in cases.ENCLOSED.items():
        case, points = f"{family}, n={n}, d={d}", FAMILIES[family](n, d)
        found = enclose_star(points, cases.SECONDS, 1)
        ratio = float(found.upper / found.lower)
        verdict = f"{target}, {'met' if ratio <= target else 'missed'}" if target else ""
        rows.append([case, f"{float(found.lower):.6f}", f"{ratio:.2f}", verdict, "", ""])
        if peer:
            # As many trials as fit; where not even one does, a shorter one.
            sample = _ITERATIONS // 50
            affordable = sample * cases.SECONDS / _threshold_accepting(peer, points, sample, 1)[1]
            trials = math.ceil(affordable / _ITERATIONS)
            answer, seconds = _threshold_accepting(peer, points, int(affordable / trials), trials)
            agree(case, answer <= found.upper + _ROUNDING, found, answer)
            rows[-1][-2:] = f"{answer:.6f}", duration(seconds)
    return Table(["set", "lower", "upper / lower", "target", "TA", "its time"], rows)


def _threshold_accepting(
    peer: str, points: Floats, iterations: int, trials: int
) -> tuple[float, float]:
    return run_peer(f"{peer} {iterations} {trials}", "{} {}".format(*points.shape), points, runs=1)


def kinds_table() -> Table:
    """Exact D* of every family at some sizes, each run once."""
    load_kernels()

    def seconds(points: Floats) -> str:
        started = time.perf_counter()
        is_exact = enclose_star(points, 20 * cases.SECONDS, 1).is_exact
        return duration(time.perf_counter() - started) if is_exact else "unfinished"

    rows = [
        [name, *(seconds(make(n, d)) for n, d in cases.KINDS)] for name, make in FAMILIES.items()
    ]
    return Table(["set", *(f"n={n}, d={d}" for n, d in cases.KINDS)], rows)
