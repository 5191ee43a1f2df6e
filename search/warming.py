"""Compiling every kernel ahead of its use, by a tiny job that calls it."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..common import import_galois
from ..verify import load_kernels
from .nets.bounding import refute
from .nets.count import count_nets
from .pacing import until
from .star import annealing, descent


def load_all_kernels() -> None:
    """Compile the kernels of the verifier and of all searches, or read them from disk."""
    load_kernels()
    load_search_kernels()


def load_search_kernels() -> None:
    """Do that for the searches alone, which is about half of the work."""
    _load_array_kernels()
    _load_net_kernels()
    _load_set_kernels()
    load_star_kernels()
    import_galois()  # which compiles a few functions of its own


def _load_array_kernels() -> None:
    from .arrays.screens import StarScreen  # loads numba

    StarScreen(1, 1, math.inf, 1).survivors(np.ones((1, 1, 1), np.int64), Fraction(1))


def _load_net_kernels() -> None:
    """Load those of the checkers too."""
    refute(m=2, d=3, rho=2)
    count_nets(2)


def _load_set_kernels() -> None:
    from ..verify.compiled import UNROLLED  # loads numba
    from .sets.draft import Draft

    for d in (1, *UNROLLED):
        Draft.of(np.full((2, d), 0.5), "npld", is_tied=False).mend([0.0], math.inf)


def load_star_kernels() -> None:
    """Compile the descent and the annealing, or read them from disk."""
    points = np.full((2, 2), 0.5)
    pace = until(math.inf)
    descent.probe(points, 1, np.random.default_rng(0), pace)
    annealing.place(points, 1, pace)
