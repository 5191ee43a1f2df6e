"""Spot checks of complete monotonicity. They can refute it; passing them proves nothing."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..common import CheckError, Interval, Ints
from ..pointsets import PointSet
from .problem import IntegrationProblem

_GRID = 2**20
_BOXES = 48  # of each order
_HIGHEST_ORDER = 6
_ROUNDING = Fraction(1, 2**40)  # of the largest value: what rounding within f may explain


class NotMonotoneError(CheckError):
    """The integrand is not completely monotone: one of its mixed differences is clearly negative.

    Attributes
    ----------
    box : list of pairs of Fraction
        Where that difference is taken: (from, to) on each axis.
    difference : Fraction
        Its value.

    Examples
    --------
    >>> from nnld.bounds import bracket
    >>> try:
    ...     bracket(lambda x: x.max(axis=1), 2, budget=64, check=False)
    ... except NotMonotoneError as error:
    ...     print(error.difference)
    -1
    """

    box: list[Interval]
    difference: Fraction


def unit_corners(d: int) -> Ints:
    """Return the 2^d corners of the unit cube. Coordinate j of corner k is bit j of k."""
    return (np.arange(2**d)[:, None] >> np.arange(d)) & 1


def check_difference(
    problem: IntegrationProblem,
    low: Sequence[Fraction],
    high: Sequence[Fraction],
    values: Sequence[Sequence[Fraction]],
    scale: Fraction,
) -> None:
    """Refuse a box of the unit cube whose mixed difference is clearly negative.

    ``values[k]`` is for the corner that is high on those moving axes whose bit is set in k.
    """
    order = len(values).bit_length() - 1
    for part in problem.parts:
        signed = ((-1) ** (order - k.bit_count()) * part.of(v) for k, v in enumerate(values))
        difference = sum(signed, Fraction(0))
        rounding = 0 if problem.sampler.exact else _ROUNDING * scale * (1 + part.weight)
        if difference < -len(values) * (part.error + rounding):
            domain = problem.sampler.domain
            box = list(zip(domain.place(low), domain.place(high), strict=True))
            sides = " x ".join(f"{{{a}}}" if a == b else f"[{a}, {b}]" for a, b in box)
            error = NotMonotoneError(
                f"{part.name} is not completely monotone: its difference of order {order} over "
                f"{sides} is {float(difference):.6g}. If that is noise in f, state its error "
                "bound; if f decreases in some coordinates, name them"
            )
            error.box, error.difference = box, difference
            raise error


def largest_value(values: Sequence[Sequence[Fraction]]) -> Fraction:
    """Return the scale against which rounding is judged."""
    return max(abs(value) for row in values for value in row)


def spot_check(problem: IntegrationProblem) -> None:
    """Try seeded random boxes of every order up to 6, large and small, some of them on faces."""
    random, d = np.random.default_rng(0), problem.d
    for order in range(1, min(d, _HIGHEST_ORDER) + 1):
        bits = unit_corners(order)
        corners = []
        for _ in range(_BOXES):
            centre = random.integers(-_GRID // 8, _GRID + _GRID // 8, d)
            axes = random.choice(d, order, replace=False)
            half_sides = random.integers(1, _GRID >> random.integers(6), order)
            box = np.repeat(centre[None].clip(0, _GRID), 2**order, axis=0)
            box[:, axes] = (box[:, axes] + (2 * bits - 1) * half_sides).clip(0, _GRID)
            corners.append(box)
        points = PointSet(np.concatenate(corners), _GRID)
        values = problem.sampler.values(points)
        scale = largest_value(values)
        for start in range(0, points.n, 2**order):
            stop = start + 2**order
            check_difference(problem, points[start], points[stop - 1], values[start:stop], scale)
