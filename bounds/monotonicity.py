"""Spot checks of complete monotonicity. They can refute it; passing them proves nothing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ..common import CheckError, Interval, Ints, to_decimal
from ..pointsets import Point, PointSet
from .problem import IntegrationProblem, Monotone

_GRID = 2**20
_BOXES = 48  # of each order
_HIGHEST_ORDER = 6
_ROUNDING = Fraction(1, 2**40)  # of the largest value: what rounding within f may explain
_NOISE = Fraction(1, 1000)  # of the largest value: more than this is not called noise
_CAUTION = 10  # in a difference most of the noise cancels, and only some hundreds are seen


class NotMonotoneError(CheckError):
    """The integrand is not completely monotone: one of its mixed differences is clearly negative.

    Attributes
    ----------
    box : list of pairs of Fraction
        Where that difference is taken: (from, to) on each axis.
    difference : Fraction
        Its value.
    suggested_error : Fraction or None
        If noise in the values could be the cause, an error bound that would explain it.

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
    suggested_error: Fraction | None


def unit_corners(d: int) -> Ints:
    """Return the 2^d corners of the unit cube. Coordinate j of corner k is bit j of k."""
    return (np.arange(2**d)[:, None] >> np.arange(d)) & 1


@dataclass(frozen=True)
class Probe:
    """A box in the unit cube, with the value of each function at each of its corners.

    ``values[k]`` is for the corner that is high on those moving axes whose bit is set in k.
    """

    low: Point
    high: Point
    values: Sequence[Sequence[Fraction]]

    @property
    def order(self) -> int:
        """The number of axes that move."""
        return len(self.values).bit_length() - 1

    def difference(self, part: Monotone) -> Fraction:
        """Return the mixed difference of a part over the box."""
        signs = ((-1) ** (self.order - k.bit_count()) for k in range(len(self.values)))
        return sum((s * part.of(v) for s, v in zip(signs, self.values, strict=True)), Fraction(0))


def check_differences(problem: IntegrationProblem, probes: Sequence[Probe]) -> None:
    """Raise `NotMonotoneError` for the worst difference, unless the stated errors excuse it."""
    scale = max(abs(value) for probe in probes for row in probe.values for value in row)

    def unexplained(probe: Probe, part: Monotone) -> Fraction:
        """Return how much more than its bound some value must err, if the part is monotone."""
        return -probe.difference(part) / len(probe.values) - part.error

    for part in problem.parts:
        probe = max(probes, key=partial(unexplained, part=part))
        shortfall = unexplained(probe, part)
        size = scale * (1 + part.weight)
        if shortfall > (0 if problem.sampler.exact else _ROUNDING * size):
            is_noise = shortfall <= _NOISE * size
            enough = _power_of_ten_from(problem.error + _CAUTION * shortfall) if is_noise else None
            raise _refusal(problem, part, probe, enough)


def _power_of_ten_from(value: Fraction) -> Fraction:
    # Logarithms of integers, since the fraction may be beyond the range of floats.
    return Fraction(10) ** math.ceil(math.log10(value.numerator) - math.log10(value.denominator))


def _refusal(
    problem: IntegrationProblem, part: Monotone, probe: Probe, enough: Fraction | None
) -> NotMonotoneError:
    domain = problem.sampler.domain
    difference = probe.difference(part)
    box = list(zip(domain.place(probe.low), domain.place(probe.high), strict=True))
    sides = " x ".join(f"{{{a}}}" if a == b else f"[{a}, {b}]" for a, b in box)
    advice = "If f decreases in some coordinates, name them; or else try a control variate"
    if enough is not None:
        bound = to_decimal(enough, 1)
        advice = (
            f"That may be noise in the values: --error {bound} (in Python, error={bound}) would "
            "explain it. The bounds then hold only if the values are really that accurate"
        )
    error = NotMonotoneError(
        f"{part.name} is not completely monotone: its difference of order {probe.order} over "
        f"{sides} is {to_decimal(difference, 6)}. {advice}"
    )
    error.box = box
    error.difference = difference
    error.suggested_error = enough
    return error


def spot_check(problem: IntegrationProblem) -> None:
    """Try seeded random boxes of every order up to 6, large and small, some of them on faces."""
    random = np.random.default_rng(0)
    d = problem.d
    probes = []
    for order in range(1, min(d, _HIGHEST_ORDER) + 1):
        signs = 2 * unit_corners(order) - 1
        corners = []
        for _ in range(_BOXES):
            centre = random.integers(-_GRID // 8, _GRID + _GRID // 8, d)  # outside means on a face
            axes = random.choice(d, order, replace=False)
            half_sides = random.integers(1, _GRID >> random.integers(6), order)
            box = np.repeat(centre[None].clip(0, _GRID), 2**order, axis=0)
            box[:, axes] = (box[:, axes] + signs * half_sides).clip(0, _GRID)
            corners.append(box)
        points = PointSet(np.concatenate(corners), _GRID)
        values = problem.sampler.values(points)
        for start in range(0, points.n, 2**order):
            stop = start + 2**order
            probes.append(Probe(points[start], points[stop - 1], values[start:stop]))
    check_differences(problem, probes)
