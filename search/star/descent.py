"""Stochastic descent on a smooth maximum of the local discrepancy, for sets of any size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...common import Floats
from ..pacing import Pace, batches

DENOMINATOR = 2**23
"""Of the coordinates of a set that is found. They are exact as float32, and take three bytes."""

_SECONDS_PER_COORDINATE = 3e-8  # of one step, with AVX-512
_SECONDS_PER_AXIS = 2e-7
_TILTING = 0.002  # of the weight, for each point by which one sign's worst corner leads
_FEWEST_PLACES = 32  # among fewer points, a move of 1/n would cross much of the cube


@dataclass(frozen=True)
class Schedule:
    """How a descent cools: beta rises geometrically, while the moves shrink to nothing."""

    first_beta: float
    last_beta: float
    spread: float  # beta over the least beta of a corner; the low ones roam, and find new peaks
    first_length: float  # of a move, in units of 1/n


class Projections(NamedTuple):
    """Projections on equally many axes, and the weight of their mean range."""

    axes: Sequence[tuple[int, ...]]  # of each
    weight: float


_PROBING = Schedule(first_beta=4, last_beta=24, spread=4, first_length=0)


def step_seconds(n: int, axes: int) -> float:
    """Return about how long a step takes, whose projections have so many axes in all."""
    return axes * (_SECONDS_PER_AXIS + n * _SECONDS_PER_COORDINATE)


def descend(
    points: Floats, steps: int, schedule: Schedule, random: Generator, pace: Pace
) -> Floats:
    """Return the points after a descent on their star discrepancy. They need not be better."""
    return _run(points, steps, schedule, random, pace)[0]


def narrow(
    points: Floats,
    groups: Sequence[Projections],
    limits: tuple[Floats, Floats],
    steps: int,
    schedule: Schedule,
    random: Generator,
    pace: Pace,
) -> Floats:
    """Return the points after a descent on the ranges of their projections.

    A step takes one projection of each group. `limits` has the least and the largest coordinates.
    """
    return _run(points, steps, schedule, random, pace, groups, limits)[0]


def probe(points: Floats, steps: int, random: Generator, pace: Pace) -> tuple[float, float]:
    """Estimate the maximum of the local discrepancy and the size of its minimum, from below."""
    above, below = _run(points, steps, _PROBING, random, pace)[1] / len(points)
    return float(above), float(below)


def _run(
    points: Floats,
    steps: int,
    schedule: Schedule,
    random: Generator,
    pace: Pace,
    groups: Sequence[Projections] | None = None,
    limits: tuple[Floats, Floats] | None = None,
) -> tuple[Floats, Floats]:
    """Return the moved points, and the largest gain that a corner of each sign has had."""
    from ...common.compiled import lanes  # loads numba
    from . import gibbs, rough

    n, d = points.shape
    if groups is None:
        groups = [Projections([tuple(range(d))], 1)]
        tilting = _TILTING
    else:
        tilting = 0.0  # a range is a sum, in which both signs count alike
    if limits is None:
        limits = np.full((n, d), 1 / DENOMINATOR), np.full((n, d), 1 - 1 / DENOMINATOR)
    lowest, highest = limits
    projections = [axes for group in groups for axes in group.axes]
    sizes = np.array([len(group.axes) for group in groups])
    orders = np.array([len(axes) for axes in projections])
    # These corners have a volume near 1/e in any dimension, as the worst boxes do.
    corners = random.random((len(projections), d, lanes.WIDE)) ** (1 / orders[:, None, None])
    shares = np.geomspace(1 / schedule.spread, 1, lanes.WIDE // 2)
    by_axis = _by_axis(np.clip(points, lowest, highest))
    values = np.zeros((d, n), np.float32)
    state = gibbs.State(
        points=by_axis,
        lowest=_by_axis(lowest),
        highest=_by_axis(highest),
        gradient=np.zeros_like(by_axis),
        square=np.zeros_like(by_axis),
        mean=np.zeros_like(by_axis),
        order=by_axis.argsort(axis=1, kind="stable"),
        values=values,
        bits=values.view(np.int32),
        below=np.zeros((d, n), np.int64),
        inside=np.zeros(n, np.int64),
        priors=np.zeros(n, np.float32),
        axes=np.array([axes + (0,) * (d - len(axes)) for axes in projections]),
        orders=orders,
        weights=np.repeat([group.weight for group in groups], sizes).astype(np.float32),
        corners=corners.astype(np.float32),
        signs=np.repeat([1, -1], lanes.WIDE // 2).astype(np.float32),
        shares=np.tile(shares, 2).astype(np.float32),
        seeds=rough.seeds(random),
        tilt=np.zeros(1),
        seen=np.zeros(2),
    )
    firsts = np.cumsum(sizes) - sizes
    for batch in batches(steps, step_seconds(n, int(orders[firsts].sum())), pace):
        done = batch / steps
        betas = schedule.first_beta * (schedule.last_beta / schedule.first_beta) ** done
        lengths = schedule.first_length / max(n, _FEWEST_PLACES) * (1 - done) * np.sqrt(1 - done)
        turns = firsts + batch[:, None] % sizes
        gibbs.descend(tuple(state), int(batch[0]), turns, betas, lengths, tilting)
    return by_axis.T.astype(np.float64, order="C"), state.seen


def _by_axis(points: Floats) -> NDArray[np.float32]:
    return np.array(points.T, np.float32, order="C")
