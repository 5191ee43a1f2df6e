"""The one-sided set of least bias that is known: a net, a set from the search, or a product."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product as each
from typing import get_args

import numpy as np

from ....common import Floats, check_size
from ....pointsets import PointSet, safe_rounding
from ...keys import Key
from ...record import Sign
from ..base import Sources
from ..perm import Objective, greedy_record, largest_bias_d
from .products import Piece, Product, line_piece, papers_product, plane_piece, stored_piece
from .record import MAX_SET_D, MAX_SET_M

_MOST_SPLIT = 32  # dimensions; in more, no product is of any use


@dataclass(frozen=True)
class BestSet:
    """The set of 2^m points with a sign whose bias is the least in size that is known.

    Attributes
    ----------
    m : int
        The set has 2^m points.
    product : Product
        Its `pieces` say what the set is made of; most sets are one piece. If that has fewer than
        2^m points, each is repeated.

    Examples
    --------
    >>> from nnld import Catalog, best_set
    >>> found = best_set(Catalog(), m=10, d=3, sign="npld")
    >>> found.description, found.to_floats().shape
    ('a set from the search', (1024, 3))
    """

    m: int
    product: Product

    @property
    def n(self) -> int:
        """The number of points, with multiplicity."""
        return 1 << self.m

    @property
    def d(self) -> int:
        """The dimension."""
        return self.product.d

    @property
    def sign(self) -> Sign:
        """Either "nnld", or "npld" for closed NPLD."""
        return self.product.sign

    @property
    def bias(self) -> Fraction:
        """The integral of the local discrepancy."""
        return self.product.bias

    @property
    def star_discrepancy(self) -> Fraction | None:
        """D*, if the catalog has it."""
        first, *others = self.product.pieces
        return None if others else first.star_discrepancy

    @property
    def cell(self) -> Key | None:
        """The cell of the catalog that has all these points, if there is one."""
        first, *others = self.product.pieces
        is_whole = not others and first.n == self.n
        return first.cell if is_whole else None

    @property
    def description(self) -> str:
        """What the set is made of, in words."""
        pieces = self.product.pieces
        copies = self.n // self.product.n
        if len(pieces) == 1 and copies == 1:
            return pieces[0].name
        text = " times ".join(f"{piece.name} (n={piece.n}, d={piece.d})" for piece in pieces)
        return text if copies == 1 else f"{text}, with each point {copies} times"

    def points(self) -> PointSet:
        """Return the exact points."""
        check_size(self.n, self.d)
        once = self.product.points()
        return PointSet(np.tile(once.numerators, (self.n // once.n, 1)), once.denominators)

    def to_floats(self) -> Floats:
        """Return an (n, d) array of floats, rounded to the side that keeps the sign."""
        return self.points().to_floats(safe_rounding(self))


def best_known_set(sources: Sources, m: int, d: int, sign: Sign) -> BestSet:
    """Return the set of least bias among the nets, the stored sets and all products."""
    products = _nets(sources, m, d, sign)
    if d <= _MOST_SPLIT:
        products.append(_best_split(list(_pieces(sources, m, d, sign)), m, d, sign))
    products.append(papers_product(1 << m, d, sign))
    return BestSet(m, min(products, key=lambda product: product.rank))


def bias_by_the_paper(sources: Sources, m: int, d: int, sign: Sign) -> Fraction:
    """Return the bias that the paper's constructions reach: the best net, or the NPLD product."""
    products = _nets(sources, m, d, sign) or [papers_product(1 << m, d, sign)]
    return min(products, key=lambda product: product.rank).bias


def _nets(sources: Sources, m: int, d: int, sign: Sign) -> list[Product]:
    """Return the known digital nets that have the sign, each as a product of one piece."""
    if m == 0 or sign == "npld":
        return []
    arrays = (sources.stored(Key("perm", d, m, objective)) for objective in get_args(Objective))
    net = sources.best(Key("nets", d, m, "any"))
    records = [record for record in (*arrays, net) if record and record.bias]
    if not records and d <= largest_bias_d(m, 2):
        records = [greedy_record(m, d)]
    # Of two records with the same bias, the one that states D* says more.
    records.sort(key=lambda record: not record.star_discrepancy)
    return [Product(sign, (stored_piece(record),)) for record in records]


def _pieces(sources: Sources, m: int, d: int, sign: Sign) -> Iterator[Piece]:
    for digits, axes in each(range(1, min(m, MAX_SET_M) + 1), range(1, min(d, MAX_SET_D) + 1)):
        record = sources.best(Key("sets", axes, digits, sign))
        if record:
            yield stored_piece(record)
    for digits in range(m + 1):
        yield line_piece(1 << digits, sign)
        yield plane_piece(digits, sign)


def _best_split(pieces: list[Piece], m: int, d: int, sign: Sign) -> Product:
    """Share out the axes and at most m digits among pieces, by dynamic programming in floats."""
    side = 1 if sign == "nnld" else -1
    rated = [(piece, piece.n.bit_length() - 1, float(piece.loss)) for piece in pieces]
    # For so many axes and digits: the product's own loss, the sum of the losses, and the pieces.
    best: dict[tuple[int, int], tuple[float, float, tuple[Piece, ...]]]
    best = {(0, digits): (0.0, 0.0, ()) for digits in range(m + 1)}
    for axes, digits in each(range(1, d + 1), range(m + 1)):
        options = []
        for piece, own_digits, loss in rated:
            if piece.d <= axes and own_digits <= digits:
                rest, summed, others = best[axes - piece.d, digits - own_digits]
                options.append((loss + rest + side * loss * rest, summed + loss, (piece, *others)))
        best[axes, digits] = min(options, key=lambda option: option[:2])
    return Product(sign, best[d, m][2])
