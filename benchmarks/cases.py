"""What the benchmark measures, and the targets."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from nnld import pointsets as sets

from .families import random

SCANNED = [(2, 13), (3, 9), (4, 6)]
"""Sizes that the full grid scan can reach."""

T_VALUES = {(5, 20): 25, (8, 20): 25, (12, 20): 25, (16, 20): 25}
"""For Sobol' nets of (d, m), how many times as fast as HIntLib."""

OTHER_SOBOL_NETS = [(2, 4), (4, 8), (3, 16), (6, 12), (2, 30), (4, 30), (10, 24), (40, 16)]
"""More sizes (d, m)."""

FAURE_NETS = [(3, 3, 4), (3, 3, 20), (5, 5, 10), (7, 7, 8)]
RANDOM_NETS = [(2, 4, 48), (3, 8, 16), (6, 4, 10)]
"""Sizes (base, d, m)."""

RANKED = [(3, 20), (5, 12)]
"""Sizes that galois's ranks can reach."""

THREAD_TARGET = 1.7
STAR_THREADED, BATCH_THREADED = (256, 12), (4000, 100, 3)

STAR = {(2, 16): 40, (3, 12): 70, (4, 10): 150, (5, 8): 150, (8, 6): 500}
"""For Sobol' points of (d, m), how many times as fast as Dobkin, Eppstein and Mitchell."""

SMALL = {(2, 20): 0, (3, 20): 0}
SMALL |= dict.fromkeys([(2, 100), (3, 50), (4, 40), (5, 30), (3, 200), (2, 1000)], 5)
"""The same for scrambled Sobol' points of (d, n); 0 where no target is set."""

BATCH = 200

CURVE_DIMENSIONS, CURVE_START = range(2, 11), 8
CURVE_TARGET, CURVE_JUDGED_FROM = 5, 50e-6  # the ratio, wherever the peer takes over these seconds
CURVE_SECONDS, CURVE_PEER_SECONDS = 0.02, 0.1  # our curve ends past this time, and the peer's

NEAR_TIES = [(8, 40), (8, 50), (8, 1000), (16, 100), (30, 50)]
"""Sizes (n, d)."""

FEW_POINTS = {
    "random": [(16, 24), (24, 24), (20, 36), (24, 50)],
    "scrambled Sobol'": [(16, 16), (16, 24), (24, 24), (20, 36), (16, 50)],
    "Sobol'": [(16, 24), (20, 36), (24, 50)],
}
"""Sizes (n, d) whose enclosures are soon exact. In Sobol' points, thousands of boxes tie."""

HIGH = {
    ("Faure", 169, 12): 3,
    ("Faure", 529, 20): 3,
    ("Sobol'", 256, 12): 3,
    ("Sobol'", 128, 20): 3,
    ("Halton", 1000, 7): 3,
}
"""For a family, n and d, how many times as fast as threshold accepting."""

SECONDS = 10.0
ENCLOSED = {
    ("Sobol'", 256, 20): 1.5,
    ("Sobol'", 1024, 10): 1.7,
    ("Sobol'", 2048, 8): 1.7,
    ("Sobol'", 512, 20): 3,
    ("Sobol'", 4096, 50): 0,
    ("random", 4096, 50): 0,
}
"""The largest ratio of the ends of an enclosure after `SECONDS`, or 0 where none is set."""

KINDS = [(4096, 3), (1024, 5), (256, 10), (100, 20)]
"""The sizes (n, d) at which every family is measured."""

SEARCHED = {
    (2, 260): 0.00679,
    (3, 50): 0.0464,
    (3, 500): 0.00823,
    (5, 100): 0.0598,
    (10, 100): 0.1213,
}
"""For (d, n), the D* to reach: what a plain C program of the same methods reaches in 25 s."""

REPAIRED = [(2048, 2), (512, 3), (128, 4), (64, 7), (24, 10), (12, 14)]
"""Sizes (n, d) of random points."""

USUAL: dict[str, Callable[[], Any]] = {
    "Hammersley, m=18": lambda: sets.hammersley(18),
    "permutation net, m=15, d=3": lambda: sets.rotation_array(5, 3).points(),
    "permutation net, m=12, d=4": lambda: sets.rotation_array(3, 4).points(),
    "base-3 permutation net, m=9, d=3": lambda: sets.rotation_array(3, 3).points(3),
    "base-3 Hammersley as float64, m=10": lambda: sets.hammersley(10, 3).to_floats(),
    "random float64, n=2^14, d=3": lambda: random(2**14, 3),
    "16 values per axis, n=2^16, d=4": lambda: np.floor(16 * random(2**16, 4)) / 16,
    "grid of 40^3 points": lambda: sets.endpoint_grid(40, 3),
}

LARGE: dict[str, Callable[[], Any]] = {
    "Sobol', d=2, n=2^20": lambda: sets.sobol_net(20, 2).points(),
    "Sobol', d=3, n=2^16": lambda: sets.sobol_net(16, 3).points(),
    "Sobol', d=3, n=10 * 2^12": lambda: sets.sobol_net(16, 3).points().head(10 * 2**12),
    "Sobol', d=4, n=10 * 2^10": lambda: sets.sobol_net(14, 4).points().head(10 * 2**10),
    "Sobol', d=5, n=10 * 2^8": lambda: sets.sobol_net(12, 5).points().head(10 * 2**8),
}
