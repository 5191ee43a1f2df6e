"""Points as a record stores them, and measuring them where that is quick."""

from __future__ import annotations

import base64
from fractions import Fraction

import numpy as np

from ...common import MAX_COORDINATES, InputError, UndecidedError, ceil_div, time_left
from ...pointsets import DigitalNet, PermutationArray, PointSet
from ...verify import enclose_star, supremum

STAR_SECONDS = 4.0
"""D* is left out of a record where it would take longer than this."""

MAX_STAR_POINTS = 2**20
"""D* is not tried for a larger net."""

_WORD = 8  # bytes


def packed(points: PointSet, denominator: int) -> list[str]:
    """Return for each axis base64 of the numerators over a multiple of all denominators.

    Each has as many bytes as the denominator needs, the most significant first.
    """
    scaled = points.numerators * [denominator // q for q in points.denominators]
    words = np.ascontiguousarray(scaled.T, ">i8")[:, :, None].view(np.uint8)
    return [base64.b64encode(axis[:, -_width(denominator) :].tobytes()).decode() for axis in words]


def unpacked(numerators: list[str], denominator: int, n: int, d: int) -> PointSet:
    """Return the n points in d dimensions that `packed` has stored, or raise `InputError`."""
    width = _width(denominator)
    content = decoded(numerators, denominator, n, d)
    words = np.zeros((d, n, _WORD), np.uint8)
    words[:, :, -width:] = np.frombuffer(content, np.uint8).reshape(d, n, width)
    return PointSet(words.view(">i8")[:, :, 0].T.astype(np.int64), denominator)


def decoded(numerators: list[str], denominator: int, n: int, d: int) -> bytes:
    """Return the bytes of all axes, or raise `InputError` if they are not those of n by d."""
    try:
        axes = [base64.b64decode(text, validate=True) for text in numerators]
    except ValueError as error:
        raise InputError(f"the numerators are not in base64 ({error})") from None
    length = n * _width(denominator)
    if list(map(len, axes)) != [length] * d:
        raise InputError(f"the numerators must be {d} texts of {length} bytes each")
    return b"".join(axes)


def _width(denominator: int) -> int:
    return ceil_div(denominator.bit_length(), 8)


def extremes_seconds(n: int, d: int) -> float:
    """Return roughly how long one core takes for the exact extremes of n well-spread points.

    It is fitted to the shipped rules and sets, for which it is right within a factor of about 3.
    """
    points_in_a_second = 2 ** min(3 + 37 / d, 19)
    return (n / points_in_a_second) ** 2


def star_of_nnld_seconds(n: int, d: int) -> float:
    """Return roughly how long `star_of_nnld` takes for a net whose D* a record states."""
    return min(n, MAX_STAR_POINTS) * d * 1e-6


def star_of_nnld(
    source: DigitalNet | PermutationArray, m: int, seconds: float, workers: int | None
) -> Fraction | None:
    """Return D* of an NNLD net with m index digits, or None if that takes over `seconds`."""
    n = (source.base if isinstance(source, DigitalNet) else 2) ** m
    if seconds <= 0 or n > MAX_STAR_POINTS or n * source.d > MAX_COORDINATES:
        return None
    try:
        return supremum(source, time_limit=seconds, workers=workers).delta
    except UndecidedError:
        return None


def star_within(points: PointSet, deadline: float, workers: int | None) -> Fraction | None:
    """Return D*, or None if that is not found by the deadline."""
    found = enclose_star(points, time_left(deadline), workers)
    return found.lower if found.is_exact else None
