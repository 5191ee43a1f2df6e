"""Tiny jobs that between them call every kernel of this folder."""

from __future__ import annotations

import numpy as np

from ...pointsets import diagonal, hammersley
from .extrema import extremes
from .star import star_discrepancy


def load_kernels() -> None:
    """Compile the kernels, or load them from disk."""
    star_discrepancy(np.zeros((1, 1)))
    star_discrepancy(hammersley(1))  # the recount in integers
    extremes(hammersley(14), workers=1)  # the screen, the sweep, and the tree
    extremes(diagonal(3, 30), workers=1)  # the multipliers, and the annealing
    for d in (3, 4):  # the tree, unrolled
        extremes(diagonal(5000, d), workers=1)
