"""Cartesian products of one-sided sets. They keep the sign, and their bias is known at once.

The *loss* of a set is the size of its bias times 2^d: its relative error on the integral of
prod(1 - x). For a product, 1 + loss multiplies if it is NNLD, and 1 - loss if it is NPLD.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, partial

from ....common import MAX_COORDINATES, MAX_DIMENSION, MAX_POINTS, integer
from ....pointsets import PointSet, cartesian_product, endpoint_grid, hammersley, shifted_hammersley
from ...keys import Key
from ...record import Sign
from ..nets import NetRecord
from ..perm import ArrayRecord
from .record import SetRecord


@dataclass(frozen=True)
class Piece:
    """A factor of a product, whose points are made only when they are needed."""

    name: str
    n: int
    d: int
    loss: Fraction
    points: Callable[[], PointSet] = field(compare=False, repr=False)
    star_discrepancy: Fraction | None = None
    cell: Key | None = None

    @cached_property
    def marginal_loss(self) -> Fraction:
        """About the sum of the losses of its projections on single axes."""
        if self.cell is None or self.cell.kind != "sets":
            return Fraction(self.d, self.n)
        points = self.points()
        sums = zip(points.numerators.sum(axis=0).tolist(), points.denominators, strict=True)
        return sum((abs(1 - Fraction(2 * total, self.n * q)) for total, q in sums), Fraction(0))


def stored_piece(record: SetRecord | NetRecord | ArrayRecord) -> Piece:
    """Return the points of a record in base 2 that states its bias."""
    names = {"sets": "a set from the search", "nets": "a digital net", "perm": "a permutation net"}
    loss = abs(Fraction(record.bias or 1)) * (1 << record.d)
    star = Fraction(record.star_discrepancy) if record.star_discrepancy else None
    name = names[record.key.kind]
    return Piece(name, 1 << record.m, record.d, loss, record.points, star, record.key)


def line_piece(n: int, sign: Sign) -> Piece:
    """Return n evenly spaced points on one axis."""
    points = partial(endpoint_grid, n, side="left" if sign == "nnld" else "right")
    name = "left endpoints" if sign == "nnld" else "right endpoints"
    return Piece(name, n, 1, Fraction(1, n), points, Fraction(1, n))


@cache
def plane_piece(m: int, sign: Sign) -> Piece:
    """Return Hammersley's 2^m points, shifted for NPLD; for m = 0, a corner of the square."""
    loss = Fraction(4 + m, 2 ** (m + 1)) + Fraction(1 if sign == "nnld" else -1, 4**m)
    if m == 0:
        corner = partial(endpoint_grid, 1, 2, side="left" if sign == "nnld" else "right")
        return Piece("a corner", 1, 2, loss, corner, Fraction(1))
    if sign == "nnld":
        return Piece("Hammersley points", 1 << m, 2, loss, partial(hammersley, m))
    return Piece("shifted Hammersley points", 1 << m, 2, loss, partial(shifted_hammersley, m))


@dataclass(frozen=True)
class Product:
    """The product of one or more pieces with the same sign."""

    sign: Sign
    pieces: tuple[Piece, ...]

    @property
    def n(self) -> int:
        """The number of points."""
        return math.prod(piece.n for piece in self.pieces)

    @property
    def d(self) -> int:
        """The dimension."""
        return sum(piece.d for piece in self.pieces)

    @cached_property
    def bias(self) -> Fraction:
        """The integral of the local discrepancy."""
        side = 1 if self.sign == "nnld" else -1
        mass = math.prod((1 + side * piece.loss for piece in self.pieces), start=Fraction(1))
        return (mass - 1) / (1 << self.d)

    @property
    def summed_loss(self) -> Fraction:
        """The sum of the pieces' losses. Unlike an NPLD product's own, it goes on past 1."""
        return sum((piece.loss for piece in self.pieces), Fraction(0))

    @property
    def marginal_loss(self) -> Fraction:
        """About the sum of the losses of its projections on single axes."""
        return sum((piece.marginal_loss for piece in self.pieces), Fraction(0))

    @property
    def rank(self) -> tuple[Fraction, Fraction]:
        """What orders products, the best first."""
        return abs(self.bias), self.summed_loss

    def points(self) -> PointSet:
        """Return the exact points."""
        return cartesian_product(*(piece.points() for piece in self.pieces))


def most_points(d: int) -> int:
    """Return the size of the largest set that can be made."""
    return min(MAX_POINTS, MAX_COORDINATES // d)


def papers_product(n: int, d: int, sign: Sign) -> Product:
    """Return the best product of at most n points whose pieces are planes, and a line for odd d."""
    pairs = d // 2
    if pairs == 0:
        return Product(sign, (line_piece(n, sign),))
    products = []
    for total in range(n.bit_length()):
        # Each further doubling of a piece gains less, so the pairs share theirs evenly.
        pieces = [plane_piece((total + k) // pairs, sign) for k in range(pairs)]
        if d % 2:
            pieces.append(line_piece(n >> total, sign))
        products.append(Product(sign, tuple(pieces)))
    return min(products, key=lambda product: product.rank)


def best_npld_product(n: int, d: int) -> PointSet:
    """Return the paper's closed NPLD product of at most n points whose bias is least in size.

    Its factors are shifted Hammersley sets in base 2 for two axes each, and for odd d right
    endpoints on the last axis. `best_set` does better wherever the catalog has sets.

    Parameters
    ----------
    n : int
        The most points that it may have.
    d : int
        The dimension.

    Returns
    -------
    PointSet
        For even d its size is a power of 2.

    Examples
    --------
    >>> from nnld import bias, is_npld
    >>> points = best_npld_product(1024, 3)
    >>> points.n, is_npld(points, closed=True), round(float(points.n * bias(points)), 2)
    (1024, True, -17.35)
    """
    d = integer("d", d, most=MAX_DIMENSION)
    return papers_product(integer("n", n, most=most_points(d)), d, "npld").points()
