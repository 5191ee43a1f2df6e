"""Compiling the kernels of this folder ahead of their use."""

from __future__ import annotations

import math

import numpy as np

from ..pacing import until
from . import annealing, descent


def load_kernels() -> None:
    """Compile the descent and the annealing, or read them from disk."""
    points, pace = np.full((2, 2), 0.5), until(math.inf)
    descent.probe(points, 1, np.random.default_rng(0), pace)
    annealing.place(points, 1, pace)
