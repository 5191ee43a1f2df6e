"""A set in floats that is on its way to a sign."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...catalogs import Sign
from ...common import Floats
from .passes import Passes


@dataclass(frozen=True)
class Draft:
    """The coordinates of n points. `mend` changes them in place.

    An NNLD set needs a point at the origin. Since that point serves every box of volume up to 1/n,
    no other coordinate gains by going below 1/n; and none may exceed 1 - 1/n. A closed NPLD set can
    have no coordinate below 1/n.
    """

    sign: Sign
    points: Floats
    home: Floats | None  # if given, no point goes back past this place
    origin: int | None  # the number of the point that is there

    @classmethod
    def of(cls, floats: Floats, sign: Sign, *, is_tied: bool) -> Self:
        """Return the draft of some points. With `is_tied`, they move one way only from there."""
        origin, home = None, floats
        if sign == "nnld":
            origin, home = int((1 - floats).prod(axis=1).argmax()), floats.clip(1 / len(floats))
        return cls(sign, floats, home if is_tied else None, origin)._with(floats)

    def _with(self, floats: Floats) -> Self:
        n = self.n
        points = np.ascontiguousarray(floats.clip(1 / n, 1 - (self.sign == "nnld") / n))
        if self.home is not None:
            (np.minimum if self.sign == "nnld" else np.maximum)(points, self.home, out=points)
        if self.origin is not None:
            points[self.origin] = 0
        return replace(self, points=points)

    @property
    def n(self) -> int:
        """The number of points."""
        return len(self.points)

    @property
    def direction(self) -> int:
        """The way that `mend` moves points: -1 for down, +1 for up."""
        return -1 if self.sign == "nnld" else 1

    @property
    def margin(self) -> float:
        """Far more than the rounding error of a gain."""
        return math.ldexp(self.points.size, -44)

    @property
    def loss(self) -> float:
        """The size of the bias times n, if the set has its sign."""
        total = math.fsum((1 - self.points).prod(axis=1).tolist())
        return self.direction * (math.ldexp(self.n, -self.points.shape[1]) - total)

    def relaxed(self, step: float) -> Self:
        """Return the draft with each point moved against the slope of `loss`, by about step / n."""
        n, d = self.points.shape
        # The product of 2 (1 - x) over all other axes, from the products before and after each.
        padded = np.ones((n, d + 2))
        padded[:, 1:-1] = 2 * (1 - self.points)
        before, after = padded.cumprod(axis=1), padded[:, ::-1].cumprod(axis=1)[:, ::-1]
        return self._with(self.points - self.direction * step / n * before[:, :d] * after[:, 2:])

    def mend(self, goals: list[float], deadline: float, *, upper_first: bool = True) -> None:
        """For each goal in turn, mend the boxes that are over so many points on the wrong side.

        A few may slip through, and `finished` gets those. Tied points move one at a time, so that
        few do. Raises `UndecidedError` at the deadline.
        """
        passes = Passes(self.points, self.direction, is_shared=self.home is None)
        for goal in goals:
            passes.run(goal, goal + self.margin, upper_first, deadline)

    def finished(self, goal: float, deadline: float) -> Self:
        """Return a copy in which no box is more than `goal` and `margin` on the wrong side."""
        points = self.points.copy()
        passes, mended = Passes(points, self.direction, is_shared=self.home is None), 1
        while mended:
            mended = passes.run(goal, goal + self.margin, True, deadline)
        return replace(self, points=points)
