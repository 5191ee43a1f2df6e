"""From a draft in floats to exact points that the verifier accepts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...common import InvariantError
from ...pointsets import Integers, PointSet, over_multiples
from .draft import Draft

_NEAR = 1e-14  # a coordinate so near a multiple of 1/q is taken to be on it

Rounding = Callable[[Draft, bool], PointSet]
"""Makes exact points of a draft; with True, only by moving them further the way of `mend`."""


def roundings(draft: Draft, rounding: Rounding, deadline: float) -> Iterator[PointSet]:
    """Yield exact points for a mended draft, until the verifier accepts some.

    Boxes that hold exactly their share are worth keeping so, but floats cannot tell them from
    violated ones. Only if the verifier finds one of the latter are they all given some slack.
    """
    draft = draft.finished(0.0, deadline)
    yield rounding(draft, False)
    yield rounding(draft.finished(-2 * draft.margin, deadline), True)
    raise InvariantError("the verifier refuses a set that was mended")


def on_grid(draft: Draft, is_strict: bool, *, q: int) -> PointSet:
    """Return the draft with every coordinate a multiple of 1/q."""
    return PointSet(_numerators(draft, is_strict, q), q)


def beside_original(draft: Draft, is_strict: bool, *, original: PointSet) -> PointSet:
    """Return the original set, with multiples of one small fraction where the draft has moved."""
    q = 2**48 if is_strict else draft.n << 16
    has_moved = draft.points != draft.home
    if is_strict:  # a float 1 may stand for a coordinate just below
        has_moved |= draft.points == 1
    old, scales = over_multiples(original, q)
    new = _numerators(draft, is_strict, q).astype(object) * (scales // q)
    farther = np.minimum(old, new) if draft.sign == "nnld" else np.maximum(old, new)
    return PointSet(np.where(has_moved, farther, old), scales.tolist())


def _numerators(draft: Draft, is_strict: bool, q: int) -> Integers:
    scaled = (draft.points - draft.direction * (0.0 if is_strict else _NEAR)) * q
    rounded = np.floor(scaled) if draft.sign == "nnld" else np.ceil(scaled)
    return np.clip(rounded, 0, q).astype(np.int64)
