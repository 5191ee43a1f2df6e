"""A set in floats on its way to a sign: it is mended, descends to a lesser bias, and is rounded.

Only the rounding gives exact points, and the verifier decides on those.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...catalogs import Sign
from ...common import Floats, InvariantError
from ...pointsets import Integers, PointSet, over_multiples
from ..pacing import do_nothing, require_time, verifying_seconds
from .mending import Passes
from .portable import exp, log

_LAST_LEVEL = 0.5  # in points
_LEVEL_RATIO = 1.5
_LAST_STEP = 0.03  # in units of 1/n
_MOMENTUM = 0.3  # the share of a step that the next repeats; more helps only from d = 4 on

# The passes after a step, as shares of its length. Without the first, the bias of 512 points in the
# plane ends 2% higher; further passes in between gain nothing.
_GOALS = 1.0, 0.5, 0.0

# A step takes as long as so many verdicts, and these seconds more for each coordinate.
_VERDICTS_PER_STEP = 3
_STEP_SECONDS = 1e-5
_STEPS_PER_FIRST_MENDING = 4
_SETUP_SECONDS = 5e-7  # of `Passes`, for each coordinate; it cannot be stopped
_NEAR = 1e-14  # a coordinate so near a multiple of 1/q is taken to be on it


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
            origin = int((1 - floats).prod(axis=1).argmax())
            home = floats.clip(1 / len(floats))
        return cls(sign, floats, home if is_tied else None, origin)._with(floats)

    def _with(self, floats: Floats) -> Self:
        highest = 1 - 1 / self.n if self.sign == "nnld" else 1.0
        points = np.ascontiguousarray(floats.clip(1 / self.n, highest))
        if self.home is not None:
            farther = np.minimum if self.sign == "nnld" else np.maximum
            farther(points, self.home, out=points)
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

    def relaxed(self, step: float, earlier: Draft) -> Self:
        """Return the draft with each point moved against the slope of `loss`, by about step / n.

        It also goes on a little the way that it has come from an earlier draft.
        """
        n, d = self.points.shape
        # The product of 2 (1 - x) over all other axes, from the products before and after each.
        padded = np.ones((n, d + 2))
        padded[:, 1:-1] = 2 * (1 - self.points)
        before, after = padded.cumprod(axis=1), padded[:, ::-1].cumprod(axis=1)[:, ::-1]
        downhill = -self.direction * step / n * before[:, :d] * after[:, 2:]
        return self._with(self.points + downhill + _MOMENTUM * (self.points - earlier.points))

    def mend(
        self,
        goals: list[float],
        deadline: float,
        *,
        upper_first: bool = True,
        on_wait: Callable[[], None] = do_nothing,
    ) -> None:
        """For each goal in turn, mend the boxes that are over so many points on the wrong side.

        A few may slip through, and `finished` gets those. Tied points move one at a time, so that
        few do. Raises `UndecidedError` at the deadline.
        """
        passes = self._passes(deadline)
        for goal in goals:
            passes.run(goal, goal + self.margin, upper_first, deadline, on_wait)

    def finished(self, goal: float, deadline: float) -> Self:
        """Return a copy in which no box is more than `goal` and `margin` on the wrong side."""
        copy = replace(self, points=self.points.copy())
        passes = copy._passes(deadline)
        is_clear = False
        while not is_clear:
            is_clear = passes.run(goal, goal + self.margin, True, deadline) == 0
        return copy

    def _passes(self, deadline: float) -> Passes:
        require_time(self.points.size * _SETUP_SECONDS, deadline)
        return Passes(self.points, self.direction, is_shared=self.home is None)


def mending_seconds(n: int, d: int, steps: float) -> float:
    """Return about how long `mend_worst_first` takes, with so many steps of `descend` after it."""
    step = _VERDICTS_PER_STEP * verifying_seconds(n, d) + n * d * _STEP_SECONDS
    return (_STEPS_PER_FIRST_MENDING + steps) * step


def mend_worst_first(draft: Draft, deadline: float, on_wait: Callable[[], None]) -> None:
    """Mend a draft for the first time. Taking the worst boxes first mends many lesser ones."""
    goals = [0.0, _LAST_LEVEL]
    while goals[-1] * _LEVEL_RATIO < draft.n:
        goals.append(goals[-1] * _LEVEL_RATIO)
    draft.mend(goals[::-1], deadline, on_wait=on_wait)


def descend(
    draft: Draft, first_step: float, steps: int, deadline: float, on_wait: Callable[[], None]
) -> Iterator[Draft]:
    """Yield mended drafts, by projected gradient descent with ever shorter steps.

    Each step moves all points towards a lesser bias, and mends the boxes that this violates. A long
    one lets points pass each other; too many long ones wear away the structure of the start.
    """
    shares = exp(log(_LAST_STEP / first_step) * np.arange(steps) / (steps - 1))
    earlier = draft
    for number, step in enumerate((first_step * shares).tolist()):
        draft, earlier = draft.relaxed(step, earlier), draft
        goals = [share * step for share in _GOALS]
        draft.mend(goals, deadline, upper_first=number % 2 == 0, on_wait=on_wait)
        yield draft


Rounding = Callable[[Draft, bool], PointSet]
"""Makes exact points of a draft; with True, only by moving them further the way of `mend`."""


def roundings(draft: Draft, rounding: Rounding, deadline: float) -> Iterator[PointSet]:
    """Yield exact points for a mended draft, until the verifier accepts some.

    Boxes that hold exactly their share are worth keeping so, but floats cannot tell them from
    violated ones. Only if the verifier finds one of the latter are they all given some slack.
    """
    draft = draft.finished(0.0, deadline)
    yield rounding(draft, False)
    yield rounding(draft.finished(-2 * draft.margin, deadline), True)
    raise InvariantError("the verifier refuses a set that was mended")


def on_grid(draft: Draft, is_strict: bool, *, q: int) -> PointSet:
    """Return the draft with every coordinate a multiple of 1/q."""
    return PointSet(_numerators(draft, is_strict, q), q)


def beside_original(draft: Draft, is_strict: bool, *, original: PointSet) -> PointSet:
    """Return the original set, with multiples of one small fraction where the draft has moved."""
    q = 2**48 if is_strict else draft.n << 16
    has_moved = draft.points != draft.home
    if is_strict:  # a float 1 may stand for a coordinate just below
        has_moved |= draft.points == 1
    old, scales = over_multiples(original, q)
    new = _numerators(draft, is_strict, q).astype(object) * (scales // q)
    farther = np.minimum(old, new) if draft.sign == "nnld" else np.maximum(old, new)
    return PointSet(np.where(has_moved, farther, old), scales.tolist())


def _numerators(draft: Draft, is_strict: bool, q: int) -> Integers:
    scaled = (draft.points - draft.direction * (0.0 if is_strict else _NEAR)) * q
    rounded = np.floor(scaled) if draft.sign == "nnld" else np.ceil(scaled)
    return np.clip(rounded, 0, q).astype(np.int64)
