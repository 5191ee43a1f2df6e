"""From any points to a draft that all but has its sign, and on to a lesser bias."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .draft import Draft
from .portable import exp, log

_LAST_LEVEL, _LEVEL_RATIO = 0.5, 1.5  # in points
_LAST_STEP = 0.05  # in units of 1/n

# The passes after a step, as shares of its length. Without the first, the bias of 512 points in the
# plane ends 2% higher; further passes in between gain nothing.
_GOALS = 1.0, 0.5, 0.0


def mend_worst_first(draft: Draft, deadline: float) -> None:
    """Mend a draft for the first time. Taking the worst boxes first mends many lesser ones."""
    goals = [0.0, _LAST_LEVEL]
    while goals[-1] * _LEVEL_RATIO < draft.n:
        goals.append(goals[-1] * _LEVEL_RATIO)
    draft.mend(goals[::-1], deadline)


def descend(draft: Draft, first_step: float, steps: int, deadline: float) -> Iterator[Draft]:
    """Yield mended drafts, by projected gradient descent with ever shorter steps.

    Each step moves all points towards a lesser bias, and mends the boxes that this violates. A long
    one lets points pass each other; too many long ones wear away the structure of the start.
    """
    shares = exp(log(_LAST_STEP / first_step) * np.arange(steps) / (steps - 1))
    for number, step in enumerate((first_step * shares).tolist()):
        draft = draft.relaxed(step)
        draft.mend([share * step for share in _GOALS], deadline, upper_first=number % 2 == 0)
        yield draft
