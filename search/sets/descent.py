"""From any points to a draft that has its sign, and on to a lesser bias."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .draft import Draft

_LAST_LEVEL, _LEVEL_RATIO = 0.5, 1.5  # in points
_LAST_STEP = 0.05  # in units of 1/n


def load_kernel() -> None:
    """Compile the kernel or read it from disk, so that this need not count against a time limit."""
    Draft.of(np.full((2, 2), 0.5), "npld", is_tied=False).mend(0.0, math.inf)


def mend_worst_first(draft: Draft, deadline: float) -> None:
    """Give a draft its sign. Mending the worst boxes first mends many lesser ones on the way."""
    passes = math.ceil(math.log(draft.n / _LAST_LEVEL, _LEVEL_RATIO))
    for power in reversed(range(passes)):
        draft.mend(_LAST_LEVEL * _LEVEL_RATIO**power, deadline)
    draft.mend(0.0, deadline)


def descend(draft: Draft, first_step: float, steps: int, deadline: float) -> Iterator[Draft]:
    """Yield drafts that have the sign, by projected gradient descent with ever shorter steps.

    Each step moves all points towards a lesser bias, and mends the boxes that this violates. A long
    one lets points pass each other; too many long ones wear away the structure of the start.
    """
    for number, step in enumerate(np.geomspace(first_step, _LAST_STEP, steps)):
        draft = draft.relaxed(step)
        for goal in (step / 2, 0.0):
            draft.mend(goal, deadline, upper_first=number % 2 == 0)
        yield draft
