"""What follows from a permutation array without making its points."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common import Ints, LongJobNotice, ceil_div, integer
from ...pointsets import ArrayLike, PermutationArray, PointsLike, as_array, as_point_set, base_of

MAX_BIAS_DIMENSION = 14  # the formula takes m * d * 2^d steps
_STEP_SECONDS = 4e-8  # for each such step and each digit


def best_permutation_rho(m: int, d: int) -> int:
    """Return the largest rho of a permutation net: floor(m/d) + ceil(m/d), or m for d = 1.

    Parameters
    ----------
    m, d : int
        The rows and the columns of the array.

    Examples
    --------
    >>> best_permutation_rho(9, 3), best_permutation_rho(10, 3)
    (6, 7)
    """
    m, d = integer("m", m), integer("d", d)
    return m if d == 1 else m // d + ceil_div(m, d)


def row_numbers(array: PermutationArray) -> Ints:
    """Return the (d, m) table of the row, from 1, in which each column holds each symbol."""
    return np.argsort(array.columns, axis=1) + 1


def spectrum(array: ArrayLike) -> dict[int, int]:
    """Return how often a symbol's row numbers in two columns sum to w, for each w.

    These counts A_w break the tie between arrays of equal rho, which is the least such w less 1.

    Parameters
    ----------
    array : PermutationArray, its m rows of d symbols, or a record or result that has one
        The array of the net.

    Returns
    -------
    dict
        The A_w that are not 0, by increasing w.

    Examples
    --------
    >>> spectrum([[1, 2], [2, 1]])
    {3: 2}
    """
    array = as_array(array)
    counts = np.zeros(2 * array.m + 1, np.int64)
    for rows in row_numbers(array).T:
        uses = np.bincount(rows, minlength=array.m + 1)
        counts += np.convolve(uses, uses)  # ordered pairs of columns, each with itself too
        counts[::2] -= uses
    return {w: count // 2 for w, count in enumerate(counts.tolist()) if count}


def spectrum_terms(array: PermutationArray) -> tuple[int, ...]:
    """Return (A_{rho+1}, ..., A_{2m}), which the spectrum tie-break minimises."""
    counts = spectrum(array)
    return tuple(counts.get(w, 0) for w in range(array_rho(array) + 1, 2 * array.m + 1))


def array_rho(array: ArrayLike) -> int:
    """Return the strength rho = m - t of a permutation net. It is the same in every base.

    Parameters
    ----------
    array : PermutationArray, its m rows of d symbols, or a record or result that has one
        The array of the net.

    See Also
    --------
    t_value : t of any net.

    Examples
    --------
    >>> array_rho([[1, 2], [2, 1]]), array_rho([[1, 1], [2, 2]])
    (2, 1)
    """
    array = as_array(array)
    # Leading rows of the matrices are dependent just when they share a symbol.
    return min(spectrum(array), default=array.m + 1) - 1


def array_bias(array: ArrayLike, base: int | None = None) -> Fraction:
    """Return the `bias` of a permutation net, without making its points.

    Parameters
    ----------
    array : PermutationArray, its m rows of d symbols, or a record or result that has one
        The array of the net.
    base : int, optional
        Any integer from 2 on; by default that of a net or a record, or else 2.

    Raises
    ------
    InputError
        If there are more than 14 columns.

    Examples
    --------
    >>> array_bias([[1, 2], [2, 1]])
    Fraction(13, 64)
    """
    base = base_of(array, base)
    array = as_array(array)
    m = array.m
    d = integer("d, for the bias of an array,", array.d, most=MAX_BIAS_DIMENSION)
    notice = LongJobNotice(f"the bias of an array in base {base}", "a smaller base takes less")
    notice.expect((base - 1) * m * d * 2**d * _STEP_SECONDS)
    weights = base ** (m - row_numbers(array).astype(object))
    terms = product_terms(weights, base).tolist()
    mean = sum(Fraction(term, base ** (m + m * u.bit_count())) for u, term in enumerate(terms))
    return mean - Fraction(1, 2**d)


def product_terms(weights: NDArray[Any], base: int) -> NDArray[Any]:
    """Return for each set u of axes, as a bit mask, the sum over the net of prod(-x_j, j in u).

    ``weights[j, s]`` is what one unit of digit s adds to x_j; further axes hold more arrays.
    Expand prod(1 - t_j x_j) with t_j^2 = 0. It is a product with a factor for each digit, and the
    digits are independent, so they can be summed out one at a time.
    """
    d, m, *more = weights.shape
    terms = np.zeros((2**d, *more), weights.dtype)
    terms[0] = 1
    for s in range(m):
        summed = terms.copy()
        for digit in range(1, base):
            product = terms.copy()
            for j in range(d):
                # Multiply by 1 - t_j x: each set with j gains a multiple of the same set without.
                halves = product.reshape(-1, 2, 2**j, *more)
                halves[:, 1] -= digit * weights[j, s] * halves[:, 0]
            summed += product
        terms = summed
    return terms


def bias(points: PointsLike) -> Fraction:
    """Return the integral of the local discrepancy over the cube, mean(prod(1 - x)) - 2^-d.

    Parameters
    ----------
    points : PointSet, net, or (n, d) array-like
        The points, in [0, 1]^d.

    Examples
    --------
    >>> bias([[0], ["1/2"]])
    Fraction(1, 4)
    """
    exact = as_point_set(points)
    scales = np.array(exact.denominators, dtype=object)
    total = (scales - exact.numerators.astype(object)).prod(axis=1).sum()
    return Fraction(total, exact.n * scales.prod()) - Fraction(1, 2**exact.d)
