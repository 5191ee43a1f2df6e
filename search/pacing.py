"""Cutting the steps of a search into calls of a kernel, between which it can be stopped."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..common import Ints, UndecidedError, time_left

Pace = Callable[[int], None]
"""Is told how many more steps are done. It raises `UndecidedError` to stop the search."""

_CALL_SECONDS = 0.02


def until(deadline: float) -> Pace:
    """Return the pace that stops a search at a deadline."""

    def pace(steps: int) -> None:
        if time_left(deadline) == 0:
            raise UndecidedError("the time ran out during the search")

    return pace


def batches(steps: int, step_seconds: float, pace: Pace) -> Iterator[Ints]:
    """Yield the numbers of the steps, some at a time. The cuts have no effect on a kernel."""
    size = max(1, int(_CALL_SECONDS / step_seconds))
    pace(0)
    for first in range(0, steps, size):
        last = min(first + size, steps)
        yield np.arange(first, last)
        pace(last - first)
