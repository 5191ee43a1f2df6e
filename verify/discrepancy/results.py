"""What the verifier answers: a `Box`, or an `Enclosure` of the extremes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ...common import Interval
from ...pointsets import Point

BoxKind = Literal["open", "limit", "closed"]
"""Which points a box at corner z holds.

open: those with x < z on every axis. closed: those with x <= z. limit: those in every open box
just above z, so x <= z and no coordinate equal to 1.
"""

Groups = tuple[tuple[BoxKind, ...], ...]
"""The kinds of box to search, the open one last. Of each group only the best box is wanted."""

STAR: Groups = (("limit", "open"),)
"""D* needs only the larger of the two extremes."""


@dataclass(frozen=True)
class Box:
    """A box anchored at the origin, with the points that it holds: a witness to check by hand.

    Attributes
    ----------
    corner : tuple of Fraction
        The corner opposite the origin.
    count : int
        The points in the box, with multiplicity.
    n : int
        The points in the whole set.
    kind : "open", "limit" or "closed"
        Whether it holds the points with x < corner, with x <= corner and no coordinate equal to 1,
        or with x <= corner.

    Examples
    --------
    >>> box = Box((Fraction(1, 2), Fraction(1, 2)), count=0, n=2, kind="open")
    >>> box.volume, box.delta
    (Fraction(1, 4), Fraction(-1, 4))
    """

    corner: Point
    count: int
    n: int
    kind: BoxKind

    @property
    def volume(self) -> Fraction:
        """The product of the corner's coordinates."""
        numerators, denominators = zip(*(z.as_integer_ratio() for z in self.corner), strict=True)
        return Fraction(math.prod(numerators), math.prod(denominators))

    @property
    def delta(self) -> Fraction:
        """The local discrepancy, count/n - volume."""
        volume = scale = 1
        for z in self.corner:  # in integers, since each step with a Fraction would take a gcd
            p, q = z.as_integer_ratio()
            volume *= p
            scale *= q
        return Fraction(self.count * scale - self.n * volume, self.n * scale)

    @property
    def open_sides(self) -> tuple[bool, ...]:
        """For each axis, whether a point on the box's far side is left out."""
        return tuple(self.kind == "open" or (self.kind == "limit" and z == 1) for z in self.corner)

    def __str__(self) -> str:
        ends = zip(self.corner, self.open_sides, strict=True)
        sides = " x ".join(f"[0, {z})" if is_open else f"[0, {z}]" for z, is_open in ends)
        return f"{sides} holds {self.count} of {self.n} points and has volume {self.volume}"


class Found(NamedTuple):
    """The best box that a search has found."""

    box: Box
    ceiling: Fraction | None = None  # if the search is unfinished, what no box can exceed in size

    @property
    def bound(self) -> Fraction:
        """A bound on the size of the local discrepancy of all boxes that were searched."""
        return abs(self.box.delta) if self.ceiling is None else self.ceiling


@dataclass(frozen=True, repr=False)
class Enclosure:
    """What is proved about the extremes of the local discrepancy.

    ``min_lower <= min <= min_box.delta`` and ``max_box.delta <= max <= max_upper``. The results of
    `extremes` and `enclose_star` are enclosures too, so one function can take all three.

    Attributes
    ----------
    min_box, max_box : Box
        The boxes of least and of largest local discrepancy that were found.
    min_lower, max_upper : Fraction
        No box has a local discrepancy beyond these.

    Examples
    --------
    >>> from nnld import enclose, sobol_net
    >>> found = enclose(sobol_net(12, 8), time_limit=0)
    >>> found.extremes is None, found.nnld, found.npld
    (True, None, False)
    """

    min_box: Box
    max_box: Box
    min_lower: Fraction
    max_upper: Fraction

    @property
    def n(self) -> int:
        """The number of points."""
        return self.min_box.n

    @property
    def d(self) -> int:
        """The dimension."""
        return len(self.min_box.corner)

    @property
    def extremes(self) -> Extremes | None:
        """The exact extremes, if the enclosure has closed on them."""
        is_exact = (self.min_lower, self.max_upper) == (self.min_box.delta, self.max_box.delta)
        return Extremes(self.min_box, self.max_box) if is_exact else None

    @property
    def nnld(self) -> bool | None:
        """Whether the local discrepancy is nowhere negative; None if that is undecided."""
        if self.min_box.delta < 0:
            return False
        return True if self.min_lower == 0 else None

    @property
    def npld(self) -> bool | None:
        """Whether the local discrepancy is nowhere positive; None if that is undecided."""
        if self.max_box.delta > 0:
            return False
        return True if self.max_upper == 0 else None

    @property
    def star_range(self) -> Interval:
        """A lower and an upper bound on D*."""
        return max(self.max_box.delta, -self.min_box.delta), max(self.max_upper, -self.min_lower)

    def __repr__(self) -> str:
        return (
            f"Enclosure(min in [{self.min_lower}, {self.min_box.delta}], "
            f"max in [{self.max_box.delta}, {self.max_upper}])"
        )


@dataclass(frozen=True, repr=False)
class Extremes(Enclosure):
    """An `Enclosure` that has closed: the exact infimum and supremum, each with its box.

    Attributes
    ----------
    min_box : Box
        An open box that attains the infimum.
    max_box : Box
        The limit of the open boxes that approach the supremum.

    Examples
    --------
    >>> from nnld import extremes, hammersley
    >>> found = extremes(hammersley(4))
    >>> found.min, found.max, found.nnld
    (Fraction(0, 1), Fraction(11, 64), True)
    """

    min_lower: Fraction = field(init=False)
    max_upper: Fraction = field(init=False)

    def __post_init__(self) -> None:
        vars(self).update(min_lower=self.min_box.delta, max_upper=self.max_box.delta)

    @property
    def min(self) -> Fraction:
        """The least local discrepancy; it is attained."""
        return self.min_lower

    @property
    def max(self) -> Fraction:
        """The supremum of the local discrepancy, approached from just above `max_corner`."""
        return self.max_upper

    @property
    def min_corner(self) -> Point:
        """The corner of an open box that attains `min`."""
        return self.min_box.corner

    @property
    def max_corner(self) -> Point:
        """The corner from above which `max` is approached."""
        return self.max_box.corner

    @property
    def star_discrepancy(self) -> Fraction:
        """D*, the supremum of the absolute local discrepancy."""
        return max(self.max, -self.min)

    def __repr__(self) -> str:
        return f"Extremes(n={self.n}, d={self.d}, min={self.min}, max={self.max})"

    def __str__(self) -> str:
        return f"min {self.min}: {self.min_box}\nmax {self.max}: {self.max_box}"


@dataclass(frozen=True, repr=False)
class StarEnclosure(Enclosure):
    """An `Enclosure` that knows only the larger extreme: ``lower <= D* <= upper``.

    Its box on the other side is the empty one.

    Attributes
    ----------
    box : Box
        The box that attains `lower`.
    upper : Fraction
        No local discrepancy is larger than this in size.

    Examples
    --------
    >>> from nnld import enclose_star, hammersley
    >>> found = enclose_star(hammersley(4), time_limit=None)
    >>> found.is_exact, found.lower, found.box.count
    (True, Fraction(11, 64), 9)
    """

    min_box: Box = field(init=False)
    max_box: Box = field(init=False)
    min_lower: Fraction = field(init=False)
    max_upper: Fraction = field(init=False)
    box: Box
    upper: Fraction

    def __post_init__(self) -> None:
        empty = Box((Fraction(0),) * len(self.box.corner), 0, self.box.n, "open")
        low, high = (self.box, empty) if self.box.kind == "open" else (empty, self.box)
        vars(self).update(min_box=low, max_box=high, min_lower=-self.upper, max_upper=self.upper)

    @property
    def lower(self) -> Fraction:
        """The largest absolute local discrepancy that was found."""
        return abs(self.box.delta)

    @property
    def is_exact(self) -> bool:
        """Whether the two bounds meet, so that `lower` is D*."""
        return self.lower == self.upper

    def __repr__(self) -> str:
        return f"StarEnclosure(D* in [{self.lower}, {self.upper}])"
