"""What a compiled search may call: the walk over violated boxes, whose answers no setting changes.

Importing this module imports numba, so it is a door of its own. It is not meant for users.
"""

from .discrepancy.kernels.walk import (
    NO_POINT,
    UNROLLED,
    is_over,
    move_edge,
    new_walk,
    next_violation,
    restart,
)

__all__ = [
    "NO_POINT",
    "UNROLLED",
    "is_over",
    "move_edge",
    "new_walk",
    "next_violation",
    "restart",
]
