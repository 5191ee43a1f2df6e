"""The kinds of point sets that papers measure, as floats of any size."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

import numpy as np
from scipy.stats import qmc

from nnld.common import Floats
from nnld.pointsets import DigitalNet, prime_factors, sobol_net


def sobol(n: int, d: int) -> Floats:
    """Return SciPy's first n unscrambled Sobol' points."""
    index = np.arange(n)
    in_index_order = sobol_net((n - 1).bit_length(), d).points().to_floats()
    return in_index_order.take(index ^ (index >> 1), axis=0)  # SciPy goes by the Gray code


def scrambled_sobol(n: int, d: int, seed: int = 0) -> Floats:
    """Return the first n points of a scrambled Sobol' sequence."""
    return qmc.Sobol(d, rng=seed).random_base2((n - 1).bit_length())[:n]


def halton(n: int, d: int) -> Floats:
    """Return the Halton points with the indices 1..n."""
    return qmc.Halton(d, scramble=False).random(n + 1)[1:]


def faure(n: int, d: int) -> Floats:
    """Return Faure's points from index 0, in the least prime base from d on."""
    base = next(b for b in count(max(d, 2)) if prime_factors(b) == [b])
    m = next(m for m in count(1) if base**m >= n)
    return faure_net(base, d, m).points().to_floats()[:n]


def faure_net(base: int, d: int, m: int) -> DigitalNet:
    """Return Faure's net in a prime base."""
    digits = range(m)
    powers_of_pascal = [
        [[math.comb(c, r) * j ** max(c - r, 0) % base for c in digits] for r in digits]
        for j in range(d)
    ]
    return DigitalNet(powers_of_pascal, base)


def korobov(n: int, d: int) -> Floats:
    """Return the lattice with generator (1, a, a^2, ...) of least centred L2 discrepancy."""
    multipliers = [a for a in range(2, n // 2) if math.gcd(a, n) == 1]
    tried = np.random.default_rng(0).permutation(multipliers)[:32].tolist()
    lattices = (np.outer(np.arange(n), [pow(a, j, n) for j in range(d)]) % n / n for a in tried)
    return min(lattices, key=qmc.discrepancy)


def latin_hypercube(n: int, d: int) -> Floats:
    """Return a seeded Latin hypercube."""
    return qmc.LatinHypercube(d, rng=0).random(n)


def random(n: int, d: int) -> Floats:
    """Return seeded independent uniform points."""
    return np.random.default_rng(0).random((n, d))


def near_ties(n: int, d: int) -> Floats:
    """Return seeded points that lie 1 to 4 units in the last place below 1 on each axis."""
    return np.asarray(1 - 2.0**-53 * np.random.default_rng(0).integers(1, 5, (n, d)))


FAMILIES: dict[str, Callable[[int, int], Floats]] = {
    "Sobol'": sobol,
    "scrambled Sobol'": scrambled_sobol,
    "Halton": halton,
    "Faure": faure,
    "lattice": korobov,
    "Latin hypercube": latin_hypercube,
    "random": random,
}
