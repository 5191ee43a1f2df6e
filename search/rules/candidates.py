"""Rules to start from, and small changes to them."""

from __future__ import annotations

import math

import numpy as np
from msgspec.structs import replace
from numpy.random import Generator

from ...common import Floats, Ints
from ...pointsets import PARTS, Rule, ShiftedLattice, ShiftedNet, sobol_net
from ..pacing import until

_RESTARTS = 24
_FREE_POINTS = 2**20  # in all line searches; a lattice that needs no more is made whatever the time


def sobol_rule(m: int, d: int) -> ShiftedNet:
    """Return i/n beside the first d - 1 Sobol' coordinates. For d = 2 this is Hammersley's set."""
    columns = sobol_net(m, max(d - 1, 1)).matrices.transpose(0, 2, 1) @ 2 ** np.arange(m)[::-1]
    axes = [[2**k for k in range(m)], *columns.tolist()][:d]
    return ShiftedNet(m, (0,) * d, (0,) * d, tuple(map(tuple, axes)))


def good_lattice(m: int, d: int, random: Generator, deadline: float = math.inf) -> ShiftedLattice:
    """Return a lattice whose dual has few short vectors, by exact line searches from random starts.

    The merit is a sum over the dual of prod(weight / |h_j|^alpha). It only predicts the range, so
    alpha and the weight are drawn anew for each call. Raises `UndecidedError` at the deadline.
    """
    n = 2**m
    pace = until(deadline, _FREE_POINTS)
    coefficients = np.arange(1.0, n // 2 + 1) ** -random.uniform(1.2, 2.0)
    kernel = n * np.fft.irfft(np.append(1.0, random.uniform(0.1, 0.5) * coefficients), n)
    # Up to their sign, the odd numbers modulo n are the n / 4 powers of 5.
    index = np.arange(n)
    powers = np.ones(1, np.int64)
    while len(powers) < n // 4:
        powers = np.append(powers, powers * pow(5, len(powers), n) % n)

    def descend() -> tuple[float, list[int]]:
        generator = [1, *random.choice(powers, d - 1).tolist()]
        for j in [*reversed(range(d)), *reversed(range(d))]:  # two passes over the axes
            pace(n)
            others = [kernel[index * g % n] for k, g in enumerate(generator) if k != j]
            merits = _merits(np.prod([np.ones(n), *others], axis=0), kernel, powers)
            generator[j] = int(powers[_first_least(merits)])
        merit = float(np.prod([kernel[index * g % n] for g in generator], axis=0).sum())
        return merit, generator

    merits, generators = zip(*(descend() for _ in range(_RESTARTS)), strict=True)
    generator = generators[_first_least(np.array(merits))]
    return ShiftedLattice(m, (PARTS // 2,) * d, (0,) * d, tuple(generator))


def _first_least(merits: Floats) -> int:
    """Return the first place of the least merit, up to rounding.

    The generators g and 1/g tie exactly, and the rounding of one machine must not choose for all.
    """
    return int(np.argmax(merits <= merits.min() + 1e-13 * np.abs(merits).max()))


def _merits(others: Floats, kernel: Floats, powers: Ints) -> Floats:
    """Return the sum of ``others[i] * kernel[i * g]`` for g = 5^k, up to a constant and a factor.

    The indices with the same power of 2 are that power times +-5^k: a cyclic correlation each.
    """
    n = len(kernel)
    merits = np.zeros(len(powers))
    for twos in range(n.bit_length() - 3):
        size = len(powers) >> twos
        where = (powers[:size] << twos) % n
        spectrum = np.fft.rfft(kernel[where]) * np.conj(np.fft.rfft(others[where]))
        merits += np.tile(np.fft.irfft(spectrum, size), 2**twos)
    return merits


def changed(rule: Rule, random: Generator, deadline: float = math.inf) -> Rule:
    """Return the rule with one axis shifted or scrambled a little, or with another lattice."""
    j = int(random.integers(rule.d))
    m = rule.m
    shift = list(rule.shift)
    kind = random.random()
    place = int(random.integers(m))
    if random.random() < 0.15:
        offset = list(rule.offset)
        offset[j] = int(random.integers(PARTS))
        return replace(rule, offset=tuple(offset))
    if isinstance(rule, ShiftedLattice):
        if kind < 0.5:
            return good_lattice(m, rule.d, random, deadline)
        shift[j] = int(random.integers(2**m))
    elif kind < 0.4 or place == m - 1:  # flip one digit, or any set of digits
        shift[j] ^= 2**place if kind < 0.3 else int(random.integers(2**m))
    else:
        # Adding more significant digits to a digit keeps every t-value.
        near_digit = 2 ** min(place + int(random.geometric(0.4)), m - 1)
        higher_digits = 2**m - 2 ** (place + 1)
        sources = near_digit if kind < 0.8 else int(random.integers(2**m)) & higher_digits
        columns = list(rule.columns)
        columns[j] = tuple(_add_digits(column, sources, place) for column in columns[j])
        shift[j] ^= int(random.integers(2)) << place
        rule = replace(rule, columns=tuple(columns))
    return replace(rule, shift=tuple(shift))


def _add_digits(number: int, sources: int, place: int) -> int:
    """Add the binary digits of `number` that the mask `sources` picks to the one at `place`."""
    parity = (number & sources).bit_count() % 2
    return number ^ (parity << place)
