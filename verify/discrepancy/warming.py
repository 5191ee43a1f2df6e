"""Tiny jobs that between them call every kernel of this folder."""

from __future__ import annotations

import numpy as np

from ...pointsets import diagonal, hammersley
from .extrema import extremes
from .star import star_discrepancy


def load_kernels() -> None:
    """Compile the kernels, or load them from disk."""
    extremes(hammersley(11))
    extremes(diagonal(3, 8))
    star_discrepancy(np.zeros((1, 1)))
