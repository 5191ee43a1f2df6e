"""Counting the points in one box, exactly and with no compiled code."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...common import InputError, InvariantError
from ...pointsets import PointSet, as_fraction, as_point_set
from .results import Box, BoxKind


def box_at(points: Any, corner: Iterable[Any], kind: BoxKind = "open") -> Box:
    """Return the box at `corner` with its count; its ``delta`` is the local discrepancy there.

    >>> print(box_at([[0, 0], [0.5, 0.5]], ["1/2", 1]))
    [0, 1/2) x [0, 1) holds 1 of 2 points and has volume 1/2
    """
    exact = as_point_set(points)
    sides = tuple(map(as_fraction, corner))
    if len(sides) != exact.d or not all(0 <= z <= 1 for z in sides):
        raise InputError(f"a corner needs {exact.d} coordinates in [0, 1]")
    inside = np.ones(exact.n, dtype=bool)
    for column, q, z in zip(exact.numerators.T, exact.denominators, sides, strict=True):
        is_open = kind == "open" or (kind == "limit" and z == 1)
        inside &= column <= (math.ceil(z * q) - 1 if is_open else math.floor(z * q))
    return Box(sides, int(inside.sum()), exact.n, kind)


def recounted(points: PointSet, box: Box) -> Box:
    """Return a box that a kernel found, once a plain count agrees with it."""
    if box_at(points, box.corner, box.kind) != box:
        raise InvariantError(f"a recount contradicts the search, which found that {box}")
    return box
