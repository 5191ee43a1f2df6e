"""Generator matrices that come from polynomials: Sobol' nets and polynomial lattices."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from ..common import InputError, brief
from .nets import prime_factors


def sobol_columns(degree: int, inner: int, initial: list[int], m: int) -> list[int]:
    """Return the m columns of m bits of one Sobol' matrix.

    `inner` holds the coefficients of the primitive polynomial between its first and its last, and
    `initial` the direction numbers m_1 .. m_degree.
    """
    if len(initial) != degree or degree < 1:
        raise InputError(f"degree {brief(degree)} needs as many numbers m_c, not {len(initial)}")
    if inner >= 2 ** (degree - 1):
        raise InputError(f"a = {brief(inner)} is too large for a polynomial of degree {degree}")
    for c, number in enumerate(initial, 1):
        if number % 2 == 0 or number >= 2**c:
            raise InputError(
                f"m_{c} = {brief(number)} must be odd and below 2^{c} in a base-2 Sobol' file"
            )
    # The recurrence: m_c is the XOR of m_(c-degree) and of each 2^i m_(c-i) for which the
    # polynomial has the term x^(degree-i).
    polynomial = (1 << degree) | (inner << 1) | 1
    lags = [i for i in range(1, degree + 1) if (polynomial >> (degree - i)) & 1]
    numbers = list(initial)
    while len(numbers) < m:
        new = numbers[-degree]
        for i in lags:
            new ^= numbers[-i] << i
        numbers.append(new)
    return [number << (m - c) for c, number in enumerate(numbers[:m], 1)]


def primitive_polynomials() -> Iterator[tuple[int, int]]:
    """Yield (degree, inner coefficients) over GF(2), in the order that Sobol' files assume.

    galois lists them too, but takes longer to load than a small file takes to verify.
    """
    yield 1, 0
    for degree in count(2):
        order = 2**degree - 1
        divisors = [order // prime for prime in prime_factors(order)]
        for inner in range(2 ** (degree - 1)):
            polynomial = (1 << degree) | (inner << 1) | 1
            # It is primitive just when x has the largest possible order modulo it.
            if _power_of_x(order, polynomial) == 1 and all(
                _power_of_x(divisor, polynomial) != 1 for divisor in divisors
            ):
                yield degree, inner


def _power_of_x(exponent: int, modulus: int) -> int:
    """Return x^exponent modulo a polynomial over GF(2). A polynomial is its value at 2."""
    power = 1
    for bit in f"{exponent:b}":
        power = int(f"{power:b}", 4) << int(bit)  # squaring over GF(2) doubles each exponent
        while power.bit_length() >= modulus.bit_length():
            power ^= modulus << (power.bit_length() - modulus.bit_length())
    return power


def digits_of(value: int, base: int) -> list[int]:
    """Return the digits of a number, or a polynomial's coefficients, lowest first."""
    digits = []
    while value:
        value, digit = divmod(value, base)
        digits.append(digit)
    return digits


def laurent_digits(numerator: int, modulus: int, prime: int, length: int) -> list[int]:
    """Return the coefficients of 1/x, 1/x^2, ... in a quotient of polynomials over Z_prime.

    A polynomial is given as its value at `prime`; the numerator has the lower degree.
    """
    *low, top = digits_of(modulus, prime)
    rest = (digits_of(numerator, prime) + [0] * len(low))[: len(low)]
    inverse = pow(top, -1, prime)
    digits = []
    for _ in range(length):
        digits.append(rest[-1] * inverse % prime)
        rest = [(r - digits[-1] * c) % prime for r, c in zip([0, *rest[:-1]], low, strict=True)]
    return digits
