"""Narrowing the ranges of a rule further, by moving single points a little.

The extremes of a projection come from a few boxes. Mending just those, on both sides, narrows its
range and hardly changes the others. So each in turn is mended to a share of its extremes.
"""

from __future__ import annotations

import numpy as np

from ...catalogs import RuleRecord, Sign
from ...common import Ints
from ..sets.draft import Draft

_SWEEPS = 3
_ONE_AXIS = 0.25  # points; how far the extremes on a single axis may grow, which the others need
_SIDES: tuple[Sign, Sign] = "nnld", "npld"  # those that mend the min and the max


def nudges(record: RuleRecord, share: float, deadline: float) -> Ints:
    """Return how many steps of 1/denominator to move each coordinate. Raises `UndecidedError`."""
    start, q, n = record.to_floats(), record.rule.denominator, 1 << record.m
    floats = start.copy()
    for sweep in range(_SWEEPS):
        for axes, extremes in reversed(record.extremes.items()):
            for side, extreme in zip(_SIDES, extremes, strict=True):
                size = n * abs(float(extreme))
                before = np.log(np.maximum(floats[:, axes], 0.1 / q))
                draft = Draft(side, before.copy(order="C"), None, None)
                goal = size + _ONE_AXIS if len(axes) == 1 else max(share * size, 1.0)
                draft.mend(goal, deadline, upper_first=sweep % 2 == 0)
                floats[:, axes] = np.where(
                    draft.logs != before, np.exp(draft.logs), floats[:, axes]
                )
    steps = np.clip(np.rint(q * floats), 0, q - 1) - q * start
    return np.asarray(np.clip(steps, -127, 127), np.int64)
