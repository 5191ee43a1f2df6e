"""A tiny job that calls the kernel of the search for arrays."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from .screens import StarScreen


def load_kernels() -> None:
    """Compile the kernel, or load it from disk."""
    StarScreen(1, 1, math.inf, 1).survivors(np.ones((1, 1, 1), np.int64), Fraction(1))
