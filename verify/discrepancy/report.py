"""Everything that `nnld verify` says about a point set."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, get_args

from ...common import InputError, UndecidedError, brief, deadline_after, time_left
from ...pointsets import as_point_set
from .boxes import box_at
from .extrema import enclose
from .results import Box, Enclosure
from .signs import box_above, box_below

Property = Literal["nnld", "npld", "closed-npld"]


@dataclass(frozen=True)
class Report:
    """The extremes and the three verdicts. A verdict is None where the time ran out.

    `violations` has a box for each property that fails.
    """

    enclosure: Enclosure
    verdicts: dict[Property, bool | None]
    violations: dict[Property, Box]


def verify_points(
    points: Any,
    *,
    require: Property | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Find the extremes, and decide NNLD, NPLD and closed NPLD.

    Under a time limit the property named by `require` is decided first, and the extremes get the
    time that is left.
    """
    if require not in (None, *get_args(Property)):
        raise InputError(f"require must be one of {get_args(Property)}, not {brief(require)}")
    deadline, exact = deadline_after(time_limit), as_point_set(points)
    found: dict[Property, Box | None] = {}

    def decide(name: Property) -> None:
        options: dict[str, Any] = {"time_limit": time_left(deadline), "workers": workers}
        with suppress(UndecidedError):
            if name == "nnld":
                found[name] = box_below(exact, progress=progress, **options)
            else:
                found[name] = box_above(exact, closed=name != "npld", progress=progress, **options)

    if require and deadline < math.inf:
        decide(require)
    enclosure = enclose(exact, time_left(deadline), workers, progress=progress)
    if enclosure.nnld is not None:
        found["nnld"] = None if enclosure.nnld else enclosure.min_box
    if enclosure.npld is not None:
        found["npld"] = None if enclosure.npld else enclosure.max_box
    if box := found.get("npld"):  # closing a box only adds points
        found["closed-npld"] = box_at(exact, box.corner, "closed")
    for name in get_args(Property):
        if name not in found:
            decide(name)
    verdicts = {name: found[name] is None if name in found else None for name in get_args(Property)}
    return Report(enclosure, verdicts, {name: box for name, box in found.items() if box})
