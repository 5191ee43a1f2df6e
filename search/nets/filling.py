"""Lowering the bias of an NNLD net at the same rho, by filling its zero rows.

A zero row leaves a digit at 0. Any other row there moves half the points away from the origin,
which lowers the local discrepancy everywhere, and so the bias and D*; it may go as long as the net
stays NNLD. The verifier decides that. Each box that it finds then rules out many rows at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common import Floats, Ints, UndecidedError, ceil_div, time_left
from ...pointsets import DigitalNet, PointSet
from ...verify import Box, box_below
from ..pacing import do_nothing


@dataclass
class Filling:
    """The limits of a filling, and the rows that it has decided, which are its steps.

    The same number of them always gives the same net. The number of verdicts would not do: which
    box the verifier names depends on its path.
    """

    deadline: float
    workers: int | None = 1
    most_steps: float = math.inf
    on_verdict: Callable[[], None] = do_nothing
    steps: int = 0

    def box_below(self, points: PointSet) -> Box | None:
        """Ask the verifier, or raise `UndecidedError` if the time is up."""
        if time_left(self.deadline) == 0:
            raise UndecidedError("the time for filling is up")
        self.on_verdict()
        return box_below(points, time_limit=time_left(self.deadline), workers=self.workers)


def filled(net: DigitalNet, filling: Filling) -> DigitalNet:
    """Fill the zero rows of a square base-2 net, from the top, within the limits."""
    matrices = net.matrices.copy()
    numerators = (net.points().to_floats() * net.n).astype(np.int64)
    corners: list[list[int]] = []
    with suppress(UndecidedError):
        for level, j in np.argwhere(~matrices.any(axis=2).T).tolist():
            if filling.steps >= filling.most_steps:
                break
            place = net.n >> (level + 1)
            row = _best_row(numerators, j, place, corners, filling)
            matrices[j, level] = (row >> np.arange(net.m)) & 1
            numerators = _moved(numerators, j, place, row)
            filling.steps += 1
    return DigitalNet(matrices)


def _best_row(
    numerators: Ints, j: int, place: int, corners: list[list[int]], filling: Filling
) -> int:
    """Return the row for one digit of coordinate j that gains most and keeps NNLD; else 0."""
    n = len(numerators)
    # The bias falls by the sum of prod(1 - x_k), over k other than j, at the points that move.
    gains = _sums_at_ones(np.delete(1 - numerators / n, j, axis=1).prod(axis=1))
    is_open = np.arange(n) > 0
    for corner in corners:
        is_open &= _keeps_share(numerators, j, place, corner)
    while is_open.any():
        row = int(np.argmax(np.where(is_open, gains, -1)))
        box = filling.box_below(PointSet(_moved(numerators, j, place, row), n))
        if box is None:
            return row
        corners.append([math.ceil(z * n) for z in box.corner])
        is_open &= _keeps_share(numerators, j, place, corners[-1])
        is_open[row] = False
    return 0


def _moved(numerators: Ints, j: int, place: int, row: int) -> Ints:
    moved = numerators.copy()
    moved[np.bitwise_count(np.arange(len(moved)) & row) % 2 == 1, j] += place
    return moved


def _keeps_share(numerators: Ints, j: int, place: int, corner: list[int]) -> NDArray[np.bool_]:
    """Return for each row whether the box below `corner` would still hold its share."""
    n, d = numerators.shape
    is_held = (numerators < corner).all(axis=1)
    is_at_risk = is_held & (numerators[:, j] + place >= corner[j])
    spare = int(is_held.sum()) - ceil_div(math.prod(corner), n ** (d - 1))
    return _sums_at_ones(is_at_risk.astype(np.float64)) <= spare


def _sums_at_ones(values: Floats) -> Floats:
    """Return for each row the sum of the values at the indices where its digit is 1."""
    balance = values
    for _ in range(len(values).bit_length() - 1):  # the Walsh-Hadamard transform
        balance = np.concatenate([balance[0::2] + balance[1::2], balance[0::2] - balance[1::2]])
    return np.asarray((values.sum() - balance) / 2)
