"""The one-sided set of least bias that is known: a net, a set from the search, or a product."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product as each
from typing import get_args

import numpy as np

from ..common import MAX_DIMENSION, Floats, check_size, choice, instance, integer
from ..pointsets import PointSet
from .groups import greedy_array
from .knowledge import BY_GREEDY_RULE
from .measuring import array_record, largest_bias_d
from .products import Piece, Product, line_piece, papers_product, plane_piece, stored_piece
from .records import MAX_SET_D, MAX_SET_M, Key, Objective, SetRecord, Sign
from .store import Catalog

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
        return None if others or first.n < self.n else first.cell

    @property
    def description(self) -> str:
        """What the set is made of, in words."""
        pieces, copies = self.product.pieces, self.n // self.product.n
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
        """Return the points as an (n, d) array of floats, which are exact."""
        return self.points().to_floats()


def best_set(catalog: Catalog, m: int, d: int, sign: Sign) -> BestSet:
    """Return the NNLD or closed NPLD set of 2^m points with the least bias that is known.

    It is a digital net, a set from `nnld.search.search_set`, or a Cartesian product of such sets,
    Hammersley's and evenly spaced points. There is one for every size.

    Parameters
    ----------
    catalog : Catalog
        Where to look.
    m, d : int
        The set has 2^m points in d dimensions; m is at most 32.
    sign : {"nnld", "npld"}
        "npld" is closed NPLD.

    Returns
    -------
    BestSet
        Its bias is known at once, and its points are made on request.

    Raises
    ------
    InputError
        For an argument of the wrong kind.

    Examples
    --------
    >>> best_set(Catalog(), m=20, d=6, sign="npld").description
    'a set from the search (n=1024, d=3) times a set from the search (n=1024, d=3)'
    """
    catalog, sign = instance("catalog", catalog, Catalog), choice("sign", sign, Sign)
    m, d = integer("m", m, least=0, most=32), integer("d", d, most=MAX_DIMENSION)
    products = _nets(catalog, m, d, sign)
    if d <= _MOST_SPLIT:
        products.append(_best_split(list(_pieces(catalog, m, d, sign)), m, d, sign))
    products.append(papers_product(1 << m, d, sign))
    return BestSet(m, min(products, key=lambda product: product.rank))


def papers_bias(catalog: Catalog, m: int, d: int, sign: Sign) -> Fraction:
    """Return the bias that the paper's constructions reach: the best net, or the NPLD product."""
    products = _nets(catalog, m, d, sign) or [papers_product(1 << m, d, sign)]
    return min(products, key=lambda product: product.rank).bias


def papers_score(catalog: Catalog, record: SetRecord) -> Fraction:
    """Return what the `score` of a set would be with `papers_bias`."""
    return abs(papers_bias(catalog, record.m, record.d, record.sign)) * (1 << record.m)


def _nets(catalog: Catalog, m: int, d: int, sign: Sign) -> list[Product]:
    """Return the known digital nets that have the sign, each as a product of one piece."""
    if m == 0 or sign == "npld":
        return []
    arrays = (catalog.array(m, d, objective) for objective in get_args(Objective))
    records = [record for record in (*arrays, catalog.net(m, d)) if record and record.bias]
    if not records and d <= largest_bias_d(m, 2):
        records = [array_record(greedy_array(m, d), "spectrum", BY_GREEDY_RULE)]
    # Of two records with the same bias, the one that states D* says more.
    records.sort(key=lambda record: not record.star_discrepancy)
    return [Product(sign, (stored_piece(record),)) for record in records]


def _pieces(catalog: Catalog, m: int, d: int, sign: Sign) -> Iterator[Piece]:
    for digits, axes in each(range(1, min(m, MAX_SET_M) + 1), range(1, min(d, MAX_SET_D) + 1)):
        if record := catalog.searched_set(digits, axes, sign):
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
