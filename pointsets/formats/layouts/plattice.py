"""LDData's plattice: b, s, k, the modulus, and a polynomial for each axis, as its value at b."""

from __future__ import annotations

import numpy as np

from ....common import MAX_BASE, MAX_COORDINATES, InputError, integer
from ...nets import DigitalNet, prime_factors
from ...polynomials import digits_of, laurent_digits
from ..document import InputDocument, Layout, Sureness
from ..lines import Parameters, declares


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(declares(document, "plattice"))


def read(document: InputDocument) -> DigitalNet:
    file = Parameters(document)
    base = file.value("the base", least=2, most=MAX_BASE)
    if prime_factors(base) != [base]:
        raise InputError(f"a polynomial lattice needs a prime base, not {base}")
    return polynomial_lattice(file, base, file.value("the dimension"), document.notes)


def polynomial_lattice(
    file: Parameters, base: int, d: int, notes: list[str], factor: int = 1
) -> DigitalNet:
    """Return the net of the values k and modulus, and of a polynomial for each of d axes."""
    k = file.value("the degree", most=128)
    modulus = file.value("the modulus", least=base**k, most=base ** (k + 1) - 1)
    lines, matrices = file.axes(d, factor=factor), []
    integer("the number of digits in all", len(lines) * k * k, most=MAX_COORDINATES)
    for line in lines:
        polynomial = line.only_integer()
        if len(digits_of(polynomial, base)) > k:
            raise InputError(f"line {line.number}: the degree must be below the modulus's, {k}")
        series = np.array(laurent_digits(polynomial, modulus, base, 2 * k))
        matrices.append(series[np.add.outer(np.arange(k), np.arange(k))])  # a Hankel matrix
    file.confirm_points(base**k)
    notes.append(f"the coordinates of the polynomial lattice are cut after {k} digits")
    return DigitalNet(matrices, base)


LAYOUT = Layout("plattice", "LDData's plattice", sureness, read)
