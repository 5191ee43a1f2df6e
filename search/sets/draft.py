"""A set in floats that is on its way to a sign: the bridge from Python to `mending`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from ...catalogs import Sign
from ...common import Floats, UndecidedError, clock
from .bounding import Profiles
from .mending import TINY, UNVISITED, Pass, go_on
from .portable import exp, log
from .stack import SPARE, Stack

_EFFORT = 10**6  # between two looks at the clock; about 10 ms


@cache
def _log_of_ratio(numerator: int, denominator: int) -> float:
    return float(log(numerator / denominator))


@dataclass(frozen=True)
class Draft:
    """The logarithms of the coordinates of n points. `mend` changes them in place.

    An NNLD set needs a point at the origin, which is left out of `logs`. Since that point serves
    every box of volume up to 1/n, no other coordinate gains by going below 1/n; and none may exceed
    1 - 1/n. A closed NPLD set can have no coordinate below 1/n.
    """

    sign: Sign
    logs: Floats
    home: Floats | None  # if given, no point goes back past this place
    origin: int | None  # the number of the point that is left out

    @classmethod
    def of(cls, floats: Floats, sign: Sign, *, is_tied: bool) -> Self:
        """Return the draft of some points. With `is_tied`, they move one way only from there."""
        origin, least = None, TINY
        if sign == "nnld":
            origin, least = int((1 - floats).prod(axis=1).argmax()), 1 / len(floats)
            floats = np.delete(floats, origin, axis=0)
        logs = np.ascontiguousarray(log(np.maximum(floats, least)))
        return cls(sign, logs, logs if is_tied else None, origin)._with(logs)

    def _with(self, logs: Floats) -> Self:
        n = self.n
        if self.sign == "nnld":
            logs = np.clip(logs, self._floor, _log_of_ratio(max(n - 1, 1), n))
        else:
            logs = np.clip(logs, _log_of_ratio(1, n), 0.0)
        if self.home is not None:
            logs = (np.minimum if self.sign == "nnld" else np.maximum)(logs, self.home)
        return replace(self, logs=logs)

    @property
    def n(self) -> int:
        """The number of points, with the origin."""
        return len(self.logs) + (self.origin is not None)

    @property
    def direction(self) -> int:
        """The way that `mend` moves points: -1 for down, +1 for up."""
        return -1 if self.sign == "nnld" else 1

    @property
    def margin(self) -> float:
        """Far more than the rounding error of a gain."""
        return math.ldexp(self.n * self.logs.shape[1], -44)

    @property
    def _floor(self) -> float:
        return _log_of_ratio(1, self.n) - 1e-6

    @property
    def loss(self) -> float:
        """The size of the bias times n, if the set has its sign."""
        total = math.fsum((1 - exp(self.logs)).prod(axis=1).tolist()) + (self.origin is not None)
        return float(self.direction * (math.ldexp(self.n, -self.logs.shape[1]) - total))

    def relaxed(self, step: float) -> Self:
        """Return the draft with each point moved against the slope of `loss`, by about step / n."""
        x, d = exp(self.logs), self.logs.shape[1]
        # The product of 2 (1 - x) over all other axes, from the products before and after each.
        padded = np.ones((len(x), d + 2))
        padded[:, 1:-1] = 2 * (1 - x)
        before, after = padded.cumprod(axis=1), padded[:, ::-1].cumprod(axis=1)[:, ::-1]
        moves = -self.direction * step / self.n * before[:, :d] * after[:, 2:]
        return self._with(self.logs + log(np.maximum(1 + moves / x, TINY)))

    def mend(self, goal: float, deadline: float, *, upper_first: bool = True) -> None:
        """Move points until no box is more than `goal` points, and `margin`, on the wrong side.

        Tied points move one at a time, so that few do. Raises `UndecidedError` at the deadline.
        """
        room = 1
        while True:
            stack, profiles = self._stack(room), self._profiles()
            state = self._pass(goal, upper_first, rows=len(stack.base))
            while go_on(tuple(stack), tuple(profiles), tuple(state), _EFFORT):
                if state.depth[0] == 0:
                    return
                if clock() > deadline:
                    raise UndecidedError("the time ran out while boxes were being mended")
            room *= 2  # begin again; what has been mended stays so

    def _stack(self, room: int) -> Stack:
        (k, d), rows = self.logs.shape, 64 * room
        entries = (8 * room * (k + SPARE) + rows * SPARE) * d
        start = np.zeros(rows * d + 1, np.int64)
        start[: d + 1] = np.arange(d + 1) * (k + SPARE)
        keys, points = np.empty(entries), np.empty(entries, np.int64)
        for j, first in enumerate(start[:d]):
            order = np.argsort(self.logs[:, j], kind="stable")
            keys[first : first + k], points[first : first + k] = self.logs[order, j], order
        low, high, base = np.zeros((rows, d)), np.zeros((rows, d)), np.zeros(rows, np.int64)
        low[0], low[1], base[0] = -np.inf, self._floor, self.n - k
        high[1] = 0.0 if self.sign == "npld" else -TINY  # an open box misses a coordinate 1
        return Stack(
            sign=self.direction,
            d=d,
            logs=self.logs,
            start=start,
            stop=start + k,
            keys=keys,
            points=points,
            low=low,
            high=high,
            base=base,
            stamp=np.zeros(k, np.int64),
            live=np.zeros(k, np.int64),
            loan=np.zeros(k, np.int64),
            fills=np.zeros(1, np.int64),
            surplus=np.zeros(1, np.int64),
            scale=np.zeros(d),
        )

    def _profiles(self) -> Profiles:
        k, d = self.logs.shape
        return Profiles(np.zeros(1), np.zeros((k + SPARE) * d), *np.zeros((3, d)))

    def _pass(self, goal: float, upper_first: bool, rows: int) -> Pass:
        d = self.logs.shape[1]
        return Pass(
            n=self.n,
            level=goal + self.margin,
            goal=float(goal),
            floor=self._floor,
            is_shared=self.home is None,
            upper_first=upper_first,
            depth=np.ones(1, np.int64),
            open_low=np.zeros((rows, d)),
            open_high=np.zeros((rows, d)),
            axis=np.zeros(rows, np.int64),
            cut=np.zeros(rows),
            entered=np.full(rows, UNVISITED, np.int64),
            edges=np.zeros(d, np.int64),
            shares=np.zeros(d),
        )
