"""The tables for the star discrepancy. Each stops with an error if two answers disagree."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from nnld.catalogs import Table
from nnld.common import Floats
from nnld.verify import enclose_star, load_kernels, star_discrepancies, star_discrepancy

from . import cases
from .families import FAMILIES, near_ties, scrambled_sobol, sobol
from .rows import COMPARISON, agree, duration, row, verdict
from .timing import Entrant, Timed, against, median_time, ours, outside, race

_ITERATIONS, _TRIALS = 100_000, 10  # of threshold accepting, as published
_ROUNDING = 1e-13  # of an outside program's floats


def star_against(case: str, points: Floats, peers: Sequence[str]) -> tuple[Timed, Timed | None]:
    """Race D* on one thread against the fastest exact outside program, whose answer must agree."""
    rivals = outside(peers, "{} {}".format(*points.shape), points)
    star, theirs = against(ours(star_discrepancy, points, 1), rivals)
    if theirs:
        is_same = math.isclose(theirs.answer, star.answer, abs_tol=_ROUNDING)
        agree(case, is_same, float(star.answer), theirs.answer)
    return star, theirs


def low_dimensions_table(peers: Sequence[str]) -> Table:
    """D* of sets of all sizes against exact outside programs; and of each set of a batch."""
    rows = []
    for (d, n), target in cases.SMALL.items():
        case = f"d={d}, n={n}"
        batch = np.array([scrambled_sobol(n, d, seed) for seed in range(cases.BATCH)])
        star, theirs = star_against(case, batch[0], peers)
        (together,) = race(ours(star_discrepancies, batch, 1))
        agree(case, abs(together.answer[0] - star.answer) < _ROUNDING, together.answer[0], star)
        rows.append(
            [*row(case, star, "DEM", theirs, target), duration(together.median / len(batch))]
        )
    for (d, m), target in cases.STAR.items():
        case = f"d={d}, n=2^{m}"
        star, theirs = star_against(case, sobol(2**m, d), peers)
        rows.append([*row(case, star, "DEM", theirs, target), ""])
    return Table([*COMPARISON, "in a batch"], rows)


def threads_table() -> Table:
    """D* on two threads against one."""
    (n, d), shape = cases.STAR_THREADED, cases.BATCH_THREADED
    points, batch = sobol(n, d), np.random.default_rng(0).random(shape)
    jobs = {
        f"d={d}, n={n}": lambda threads: enclose_star(points, None, threads),
        "{} sets, n={}, d={}".format(*shape): lambda k: list(star_discrepancies(batch, k)),
    }
    rows = []
    for case, job in jobs.items():
        alone, shared = race(ours(job, 1), ours(job, 2), rounds=9)
        agree(case, alone.answer == shared.answer, alone.answer, shared.answer)
        rows.append(row(f"{case}, 2 threads", shared, "1 thread", alone, cases.THREAD_TARGET))
    return Table(COMPARISON, rows)


def near_ties_table() -> Table:
    """D* of few points within a few units in the last place of 1."""
    times = ((n, d, median_time(star_discrepancy, near_ties(n, d), 1)) for n, d in cases.NEAR_TIES)
    return Table(
        ["n", "d", "time"], [[str(n), str(d), duration(seconds)] for n, d, seconds in times]
    )


def high_dimensions_table(peer: str | None) -> Table:
    """Exact D* against the lower bound of threshold accepting, which runs once."""
    rows = []
    for (family, n, d), target in cases.HIGH.items():
        case, points = f"{family}, n={n}, d={d}", FAMILIES[family](n, d)
        (star,), theirs, short = race(ours(star_discrepancy, points, 1)), None, ""
        if peer:
            answer, seconds = _threshold_accepting(peer, points, _ITERATIONS, _TRIALS)()
            agree(case, answer <= star.answer + _ROUNDING, float(star.answer), answer)
            theirs = Timed(answer, [seconds] * len(star.times))
            short = f"{max(1 - answer / star.answer, 0):.1%}"
        rows.append([*row(case, star, "TA", theirs, target), f"{float(star.answer):.6f}", short])
    return Table([*COMPARISON, "D*", "TA too low by"], rows)


def enclosures_table(peer: str | None) -> Table:
    """Bounds on D* within a time limit, against threshold accepting in the same time."""
    load_kernels()
    rows = []
    for (family, n, d), target in cases.ENCLOSED.items():
        case, points = f"{family}, n={n}, d={d}", FAMILIES[family](n, d)
        found = enclose_star(points, cases.SECONDS, 1)
        ratio = float(found.upper / found.lower)
        judged = verdict(target, ratio <= target)
        rows.append([case, f"{float(found.lower):.6f}", f"{ratio:.2f}", judged, "", ""])
        if peer:
            # As many trials as fit; where not even one does, a shorter one.
            sample = _ITERATIONS // 50
            affordable = sample * cases.SECONDS / _threshold_accepting(peer, points, sample, 1)()[1]
            trials = math.ceil(affordable / _ITERATIONS)
            answer, seconds = _threshold_accepting(peer, points, int(affordable / trials), trials)()
            agree(case, answer <= found.upper + _ROUNDING, found, answer)
            rows[-1][-2:] = f"{answer:.6f}", duration(seconds)
    return Table(["set", "lower", "upper / lower", "target", "TA", "its time"], rows)


def _threshold_accepting(peer: str, points: Floats, iterations: int, trials: int) -> Entrant:
    return outside([f"{peer} {iterations} {trials}"], "{} {}".format(*points.shape), points)[0]


def kinds_table() -> Table:
    """Exact D* of every family at some sizes."""

    def seconds(points: Floats) -> str:
        (found,) = race(ours(enclose_star, points, 20 * cases.SECONDS, 1), rounds=3)
        return duration(found.median) if found.answer.is_exact else "unfinished"

    rows = [
        [name, *(seconds(make(n, d)) for n, d in cases.KINDS)] for name, make in FAMILIES.items()
    ]
    return Table(["set", *(f"n={n}, d={d}" for n, d in cases.KINDS)], rows)
