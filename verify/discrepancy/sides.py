"""The searches of one point set, run together within a time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ...common import Progress, callback
from ...pointsets import PointSet
from .boxes import recounted
from .grid import Grid, sorted_axes
from .narrowing import Narrowing, narrow
from .results import Box, BoxKind
from .search import Search


class Sides:
    """A search for each group of kinds of box; the kinds of a group share one level."""

    def __init__(self, points: PointSet, groups: Sequence[Sequence[BoxKind]]) -> None:
        axes = sorted_axes(points)
        self._points = points
        searches = (Search([Grid(axes, kind) for kind in kinds]) for kinds in groups)
        self._sides = [Narrowing(search) for search in searches]

    def bounds(self) -> list[tuple[Box, Fraction]]:
        """Return for each group its best box, and a bound on the size of the local discrepancy."""
        found = []
        for side in self._sides:
            # An open end is rounded up, so that it stays a short fraction.
            short = Fraction(math.ceil(side.ceiling * 1024), 1024)
            ceiling = side.ceiling if side.is_finished else short
            found.append((recounted(self._points, side.search.best), ceiling / self._points.n))
        return found

    def run(
        self,
        workers: int,
        deadline: float,
        progress: Progress | None = None,
        watch: Callable[[], None] | None = None,
    ) -> None:
        """Search until all is exact or the deadline. `watch` is called when a bound has moved."""
        progress = callback("progress", progress)
        sides = self._sides
        watched: list[tuple[Fraction, Fraction]] = []

        def report() -> None:
            if progress:
                progress(sum(side.search.share_done for side in sides) / len(sides))
            now = [(side.search.gain, side.ceiling) for side in sides]
            if watch and watched != now:
                watched[:] = now
                watch()

        if watch:
            report()
        narrow(sides, workers, deadline, report if progress or watch else None)
