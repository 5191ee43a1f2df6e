"""Compiling the kernel of this folder ahead of its use."""

from __future__ import annotations

import math

import numpy as np

from .draft import Draft


def load_kernels() -> None:
    """Compile the kernel that mends boxes, or read it from disk."""
    Draft.of(np.full((2, 2), 0.5), "npld", is_tied=False).mend([0.0], math.inf)
