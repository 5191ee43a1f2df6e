"""Making a record from an object, by computing everything that the record states."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from itertools import combinations

from ..common import MAX_COORDINATES, UndecidedError, deadline_after, time_left
from ..pointsets import DigitalNet, PermutationArray, PointSet, Rule
from ..verify import (
    MAX_BIAS_DIMENSION,
    Box,
    array_bias,
    array_rho,
    bias,
    box_above,
    box_below,
    enclose,
    enclose_star,
    net_quality,
    spectrum,
    supremum,
)
from .blocks import net_bias
from .records import (
    MAX_ARRAY_M,
    ArrayRecord,
    Face,
    Family,
    Key,
    NetRecord,
    Objective,
    Origin,
    RhoBound,
    RuleRecord,
    ScoreBound,
    SetRecord,
    Sign,
    packed,
    theorem_rho,
)

STAR_SECONDS = 4.0
"""D* is left out of a record where it would take longer than this."""

MAX_STAR_POINTS = 2**20
"""D* is not tried for a larger net."""


def origin(command: str) -> Origin:
    """Return the origin of a claim that `command` makes now."""
    return Origin(command, _versions())


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {name: version(name) for name in ("nnld", "numba", "numpy", "ortools")}


def star_of_nnld(
    source: DigitalNet | PermutationArray, m: int, seconds: float, workers: int | None
) -> Fraction | None:
    """Return D* of an NNLD net with m index digits, or None if that takes over `seconds`."""
    n = (source.base if isinstance(source, DigitalNet) else 2) ** m
    if seconds <= 0 or n > MAX_STAR_POINTS or n * source.d > MAX_COORDINATES:
        return None
    supremum([[0.5, 0.5]])  # so that compiling the kernel does not count against the time
    try:
        return supremum(source, time_limit=seconds, workers=workers).delta
    except UndecidedError:
        return None


def array_record(
    array: PermutationArray,
    objective: Objective,
    made_by: Origin,
    bound: ScoreBound | None = None,
    *,
    star: Fraction | None = None,
    base: int = 2,
) -> ArrayRecord:
    """Return the record of an array, whose D* in this base the caller may know."""
    is_quick = array.d <= largest_bias_d(array.m, base)
    return ArrayRecord(
        m=array.m,
        d=array.d,
        objective=objective,
        pi=[list(row) for row in array.rows],
        rho=array_rho(array),
        spectrum=spectrum(array),
        bias=str(array_bias(array, base)) if is_quick else None,
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound,
        base=base,
    )


def largest_bias_d(m: int, base: int) -> int:
    """Return the most columns for which the bias of an array is quick: m b d 2^d steps."""
    in_base_2 = MAX_BIAS_DIMENSION if m <= MAX_ARRAY_M else 6
    return in_base_2 - ((base - 1).bit_length() - 1)


def digit_strings(net: DigitalNet) -> list[list[str]]:
    """Return the matrices of a base-2 net as a record holds them."""
    digits = (net.matrices + ord("0")).astype("u1")
    return [[row.tobytes().decode() for row in matrix] for matrix in digits]


def net_record(
    net: DigitalNet,
    family: Family,
    made_by: Origin,
    bound: RhoBound | None = None,
    *,
    star: Fraction | None = None,
) -> NetRecord:
    """Return the record of an NNLD net with square matrices."""
    return NetRecord(
        m=net.m,
        d=net.d,
        family=family,
        matrices=digit_strings(net),
        rho=net_quality(net).rho,
        bias=str(net_bias(net)),
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound or RhoBound(theorem_rho(Key("nets", net.d, net.m, family)), "theorem", made_by),
    )


def violation(
    points: PointSet, sign: Sign, time_limit: float | None = None, workers: int | None = None
) -> Box | None:
    """Return a box that shows the points not to have a sign; None if they have it."""
    if sign == "nnld":
        return box_below(points, time_limit=time_limit, workers=workers)
    return box_above(points, closed=True, time_limit=time_limit, workers=workers)


def star_within(points: PointSet, deadline: float, workers: int | None) -> Fraction | None:
    """Return D*, or None if that is not found by the deadline."""
    found = enclose_star(points, time_left(deadline), workers)
    return found.lower if found.is_exact else None


def set_record(points: PointSet, sign: Sign, made_by: Origin, star: Fraction | None) -> SetRecord:
    """Return the record of 2^m points that have a sign, whose D* the caller may know."""
    denominator = math.lcm(*points.denominators)
    return SetRecord(
        m=points.n.bit_length() - 1,
        d=points.d,
        sign=sign,
        bias=str(bias(points)),
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        denominator=denominator,
        numerators=packed(points, denominator),
    )


def measure_faces(
    points: PointSet, *, time_limit: float | None = None, workers: int | None = None
) -> list[Face]:
    """Return the exact extremes of every projection, or raise `UndecidedError`."""
    deadline, faces = deadline_after(time_limit), []
    for order in range(1, points.d + 1):
        for axes in combinations(range(points.d), order):
            found = enclose(points.project(axes), time_left(deadline), workers).extremes
            if found is None:
                raise UndecidedError("the time ran out before every projection was measured")
            faces.append(Face(list(axes), str(found.min), str(found.max)))
    return faces


def rule_record(
    rule: Rule, made_by: Origin, *, time_limit: float | None = None, workers: int | None = None
) -> RuleRecord:
    """Return the record of a rule, or raise `UndecidedError`."""
    faces = measure_faces(rule.points(), time_limit=time_limit, workers=workers)
    return RuleRecord(rule.m, rule.d, rule, faces, made_by)
