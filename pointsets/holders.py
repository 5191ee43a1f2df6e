"""Records, search results and files that were read: objects that hold a net, an array or points.

They belong to higher layers, so they are known here by their attributes alone.
"""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

import numpy as np

from ..common import MAX_BASE, brief, integer
from .pointset import PointSet, Rounding

_ATTRIBUTES = ("content", "array", "net", "points")  # those that say most come first
_SAFE_ROUNDING: dict[object, Rounding] = {"nnld": "down", "npld": "up", "closed-npld": "up"}


class HasPoints(Protocol):
    """A net, a lattice, a record, or anything else that holds its points or can make them."""

    @property
    def points(self) -> object: ...


class HasArray(Protocol):
    """A record or a search result that holds a permutation array."""

    @property
    def array(self) -> HasPoints: ...


Holder: TypeAlias = HasPoints | HasArray


def held_by(value: object) -> Any:
    """Return the net, array or points that an object holds, or else the object."""
    for name in _ATTRIBUTES:
        held = getattr(value, name, None)
        if isinstance(held, PointSet) or callable(getattr(held, "points", None)):
            return held
    return value


def base_of(value: object, base: int | None = None) -> int:
    """Return the base that the caller gives; or else the object's own; or else 2."""
    if base is not None:
        return integer("base", base, least=2, most=MAX_BASE)
    if not is_object(value):  # the `base` of a NumPy array is its memory
        return 2
    return getattr(value, "base", None) or getattr(held_by(value), "base", None) or 2


def is_object(value: object) -> bool:
    """Return whether a value is a point set or a holder, and no plain table of numbers."""
    is_table = hasattr(value, "__array__")  # pandas gives its tables such attributes too
    has_attribute = any(hasattr(value, name) for name in _ATTRIBUTES)
    return isinstance(value, PointSet) or (has_attribute and not is_table)


def depth_of(lists: Any) -> int:
    """Return how deep lists are nested, going by the first item of each."""
    depth = 0
    while isinstance(lists, list | tuple | np.ndarray) and np.iterable(lists) and len(lists) > 0:
        depth += 1
        lists = lists[0]
    return depth


def kind_of(value: object) -> str:
    """Return what a message calls a value: "this Lattice", or else its text."""
    return f"this {type(value).__name__}" if is_object(value) else brief(value)


def safe_rounding(value: object) -> Rounding:
    """Return the way to round that keeps the `sign` which an object states, if it states one.

    A point that moves down enters boxes and leaves none, and a point that moves up the reverse.
    """
    sign = getattr(value, "sign", None)
    return _SAFE_ROUNDING.get(sign, "nearest") if isinstance(sign, str) else "nearest"
