"""Finite fields: tables for the small ones, and the package galois for any."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .clock import clock_stopped

MAX_TABLE_ORDER = 256

# The Conway polynomial of each order that is no prime: x^k plus these multiples of 1, x, x^2, ...
_CONWAY = {
    4: (1, 1),
    8: (1, 1, 0),
    16: (1, 1, 0, 0),
    32: (1, 0, 1, 0, 0),
    64: (1, 1, 0, 1, 1, 0),
    128: (1, 1, 0, 0, 0, 0, 0),
    256: (1, 0, 1, 1, 1, 0, 0, 0),
    9: (2, 2),
    27: (1, 2, 0),
    81: (2, 0, 0, 2),
    243: (1, 2, 0, 0, 0),
    25: (2, 4),
    125: (3, 3, 0),
    49: (3, 6),
    121: (2, 7),
    169: (2, 12),
}


@cache
def field_tables(order: int) -> NDArray[np.uint8]:
    """Return the tables of -, *, / and + in GF(order), for a prime power up to `MAX_TABLE_ORDER`.

    The elements are numbered as galois does: a polynomial by its value at the prime. x / 0 is 0.

    >>> minus, times, over, plus = field_tables(4)
    >>> int(times[2, 2]), int(plus[2, 3])
    (3, 1)
    """
    modulus = np.array(_CONWAY.get(order, (0,)))
    prime = round(order ** (1 / len(modulus)))
    places = prime ** np.arange(len(modulus))
    digits = np.arange(order)[:, None] // places % prime
    product = np.zeros((order, *digits.shape), np.int64)
    shifted = digits
    for coefficients in digits.T:  # `shifted` is each element times the next power of x
        product += coefficients[:, None, None] * shifted
        shifted = (np.pad(shifted[:, :-1], [(0, 0), (1, 0)]) - shifted[:, -1:] * modulus) % prime
    minus, times, plus = (
        table % prime @ places
        for table in (digits[:, None] - digits, product, digits[:, None] + digits)
    )
    inverses = (times == 1).argmax(axis=1)
    return np.ascontiguousarray([minus, times, times[:, inverses], plus], np.uint8)


def import_galois() -> ModuleType:
    """Return the module galois, whatever the state of numba's cache.

    On import galois asks numba to cache a few functions, which fails if the cache is damaged, full
    or read-only. They are then compiled for this process alone.
    """
    with clock_stopped():
        try:
            return importlib.import_module("galois")
        except Exception:  # a damaged pickle can raise anything; any other fault comes again
            import numba

            jit = numba.jit
            numba.jit = _without_cache(jit)
            try:
                return importlib.import_module("galois")
            finally:
                numba.jit = jit


def _without_cache(jit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments, **options: jit(*arguments, **options | {"cache": False})
