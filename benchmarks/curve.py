"""The time of D* over all sizes: for each dimension, n rises by factors of 1.5."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from nnld.catalogs import Table
from nnld.pointsets import as_point_set
from nnld.verify import extremes, is_nnld, star_discrepancy

from . import cases
from .families import scrambled_sobol
from .rows import agree, median_and_range, ratios, verdict
from .star import star_against
from .timing import ours, race

_OTHERS = ["extremes", "is_nnld", "fractions"]


@dataclass(frozen=True)
class Size:
    """The medians at one size."""

    n: int
    seconds: float
    peer_seconds: float | None  # None once the peer is too slow to wait for
    ratios: list[float]
    others: list[float]  # each of `_OTHERS`, less converting the input, over D* on floats


def curve_table(peers: Sequence[str], picture: Path | None = None) -> Table:
    """The worst of each dimension's curve; and the curves, as a picture."""
    curves = {d: list(_curve(d, peers)) for d in cases.CURVE_DIMENSIONS}
    if picture:
        _draw(curves, picture)
    heading = ["d", "n up to", "least ratio (range)", "at n", "target", "steepest step", "to n"]
    return Table([*heading, *_OTHERS], [[str(d), *_worst(curve)] for d, curve in curves.items()])


def _curve(d: int, peers: Sequence[str]) -> Iterator[Size]:
    for n in (round(cases.CURVE_START * 1.5**k) for k in itertools.count()):
        case, points = f"d={d}, n={n}", scrambled_sobol(n, d)
        star, theirs = star_against(case, points, peers)
        exact = as_point_set(points)
        floats, converting, both, sign, fractions = race(
            ours(star_discrepancy, points, 1),
            ours(as_point_set, points),
            ours(extremes, points, 1),
            ours(is_nnld, points, workers=1),
            ours(star_discrepancy, exact, 1),
            rounds=3,
        )
        agree(case, both.answer.star_discrepancy == fractions.answer == star.answer, both, star)
        others = [max(x.median - converting.median, 0) / floats.median for x in (both, sign)]
        others.append(fractions.median / floats.median)
        each = ratios(star, theirs) if theirs else []
        yield Size(n, star.median, theirs.median if theirs else None, each, others)
        if theirs and theirs.median > cases.CURVE_PEER_SECONDS:
            peers = []
        if star.median > cases.CURVE_SECONDS:
            return


def _worst(curve: list[Size]) -> list[str]:
    judged = [size for size in curve if (size.peer_seconds or 0) > cases.CURVE_JUDGED_FROM]
    least = ["", "", ""]
    if judged:
        worst = min(judged, key=lambda size: statistics.median(size.ratios))
        is_met = statistics.median(worst.ratios) >= cases.CURVE_TARGET
        least = [median_and_range(worst.ratios), str(worst.n), verdict(cases.CURVE_TARGET, is_met)]
    steps = [(b.seconds / a.seconds, b.n) for a, b in itertools.pairwise(curve)]
    step, n = max(steps, default=(1, curve[0].n))
    others = [f"{max(column):.1f}" for column in zip(*(size.others for size in curve), strict=True)]
    return [str(curve[-1].n), *least, f"{step:.1f}", str(n), *others]


def _draw(curves: dict[int, list[Size]], path: Path) -> None:
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    times, gains = figure.subplots(1, 2)
    for k, (d, curve) in enumerate(curves.items()):
        colour = colormaps["viridis"](0.9 * k / max(len(curves) - 1, 1))
        raced = [size for size in curve if size.ratios]
        sizes = [size.n for size in raced]
        times.loglog([s.n for s in curve], [s.seconds for s in curve], color=colour, label=f"d={d}")
        times.loglog(sizes, [size.peer_seconds for size in raced], ":", color=colour)
        gains.loglog(sizes, [statistics.median(s.ratios) for s in raced], ".-", color=colour)
        ends = [min(s.ratios) for s in raced], [max(s.ratios) for s in raced]
        gains.fill_between(sizes, *ends, color=colour, alpha=0.15, linewidth=0)
    gains.axhline(cases.CURVE_TARGET, color="grey", linewidth=0.8, linestyle="--")
    times.set(xlabel="n", ylabel="seconds", title="nnld (solid) and DEM (dotted)")
    gains.set(xlabel="n", ylabel="time of DEM over time of nnld", title="The ratio, and its range")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)
