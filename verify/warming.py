"""Paying the cost of a first call ahead of time."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..pointsets import DigitalNet, cartesian_product, diagonal, hammersley
from .discrepancy import extremes, is_nnld, star_discrepancy
from .tvalues import t_value


@cache
def load_kernels() -> None:
    """Compile the verifier's kernels, or load them from disk, so that no later call has to.

    Nothing needs this but code that times its calls, as Hypothesis does.

    Examples
    --------
    >>> load_kernels()
    """
    # Each of these sizes has a kernel of its own.
    extremes(hammersley(11))
    extremes(diagonal(3, 8))
    star_discrepancy(np.zeros((1, 1)))
    is_nnld(cartesian_product(hammersley(2), hammersley(2)))
    for base in (2, 3):
        t_value(DigitalNet([[[1]]], base))
