"""Making a record from an object, by computing everything that the record states."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

from ..common import MAX_COORDINATES, UndecidedError, deadline_after, time_left
from ..pointsets import DigitalNet, PermutationArray, PointSet, Rule
from ..verify import (
    MAX_BIAS_DIMENSION,
    array_bias,
    array_rho,
    bias,
    enclose,
    net_quality,
    spectrum,
    supremum,
)
from .records import (
    MAX_ARRAY_M,
    ArrayRecord,
    Face,
    Family,
    NetRecord,
    Objective,
    Origin,
    RhoBound,
    RuleRecord,
    ScoreBound,
)

STAR_SECONDS = 4.0
"""D* is left out of a record where it would take longer than this."""

_STAR_UP_TO = 20  # the largest m for which D* is tried


def origin(command: str) -> Origin:
    """Return the origin of a claim that `command` makes now."""
    return Origin(command, _versions())


@cache
def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {name: version(name) for name in ("nnld", "numba", "numpy", "ortools")}


def star_of_nnld(source: Any, m: int, seconds: float, workers: int | None) -> Fraction | None:
    """Return D* of an NNLD net of 2^m points, or None if that takes over `seconds`."""
    if seconds <= 0 or m > _STAR_UP_TO or 2**m * source.d > MAX_COORDINATES:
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
) -> ArrayRecord:
    """Return the record of an array, whose D* the caller may know."""
    return ArrayRecord(
        m=array.m,
        d=array.d,
        objective=objective,
        pi=[list(row) for row in array.rows],
        rho=array_rho(array),
        spectrum=spectrum(array),
        bias=str(array_bias(array)) if _has_quick_bias(array) else None,
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound,
    )


def _has_quick_bias(array: PermutationArray) -> bool:
    return array.d <= (MAX_BIAS_DIMENSION if array.m <= MAX_ARRAY_M else 6)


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
        matrices=[["".join(map(str, row)) for row in matrix] for matrix in net.matrices.tolist()],
        rho=net_quality(net).rho,
        bias=str(bias(net)),
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound or RhoBound(net.m, "theorem", made_by),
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
