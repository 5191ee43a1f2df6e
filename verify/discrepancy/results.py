"""What the verifier answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ...pointsets import Point

BoxKind = Literal["open", "limit", "closed"]
"""Which points a box at corner z holds.

open: those with x < z on every axis. closed: those with x <= z. limit: those in every open box
just above z, so x <= z and no coordinate equal to 1.
"""


@dataclass(frozen=True)
class Box:
    """A box anchored at the origin that holds `count` of `n` points: a witness to check by hand."""

    corner: Point
    count: int
    n: int
    kind: BoxKind

    @property
    def volume(self) -> Fraction:
        """The product of the corner's coordinates."""
        return math.prod(self.corner, start=Fraction(1))

    @property
    def delta(self) -> Fraction:
        """The local discrepancy, count/n - volume."""
        return Fraction(self.count, self.n) - self.volume

    def __str__(self) -> str:
        def side(z: Fraction) -> str:
            is_open = self.kind == "open" or (self.kind == "limit" and z == 1)
            return f"[0, {z}{')' if is_open else ']'}"

        return (
            f"{' x '.join(map(side, self.corner))} holds {self.count} of {self.n} points "
            f"and has volume {self.volume}"
        )


@dataclass(frozen=True, repr=False)
class Extremes:
    """The exact infimum and supremum of the local discrepancy, each with its box."""

    min_box: Box
    max_box: Box

    @property
    def n(self) -> int:
        """The number of points."""
        return self.min_box.n

    @property
    def d(self) -> int:
        """The dimension."""
        return len(self.min_box.corner)

    @property
    def min(self) -> Fraction:
        """The least local discrepancy; it is attained."""
        return self.min_box.delta

    @property
    def max(self) -> Fraction:
        """The supremum of the local discrepancy, approached from just above `max_corner`."""
        return self.max_box.delta

    @property
    def min_corner(self) -> Point:
        """The corner of an open box that attains `min`."""
        return self.min_box.corner

    @property
    def max_corner(self) -> Point:
        """The corner from above which `max` is approached."""
        return self.max_box.corner

    @property
    def nnld(self) -> bool:
        """Whether the local discrepancy is nowhere negative."""
        return self.min == 0

    @property
    def npld(self) -> bool:
        """Whether the local discrepancy is nowhere positive."""
        return self.max == 0

    @property
    def star_discrepancy(self) -> Fraction:
        """D*, the supremum of the absolute local discrepancy."""
        return max(self.max, -self.min)

    def __repr__(self) -> str:
        return f"Extremes(n={self.n}, d={self.d}, min={self.min}, max={self.max})"

    def __str__(self) -> str:
        return f"min {self.min}: {self.min_box}\nmax {self.max}: {self.max_box}"


@dataclass(frozen=True, repr=False)
class Enclosure:
    """What is proved about the extremes when the time is up.

    ``min_lower <= min <= min_box.delta`` and ``max_box.delta <= max <= max_upper``.
    """

    min_box: Box
    max_box: Box
    min_lower: Fraction
    max_upper: Fraction

    @property
    def extremes(self) -> Extremes | None:
        """The exact extremes, if the enclosure has closed on them."""
        is_exact = (self.min_lower, self.max_upper) == (self.min_box.delta, self.max_box.delta)
        return Extremes(self.min_box, self.max_box) if is_exact else None

    @property
    def nnld(self) -> bool | None:
        """Whether the set is NNLD; None if that is undecided."""
        return False if self.min_box.delta < 0 else self.min_lower == 0 or None

    @property
    def npld(self) -> bool | None:
        """Whether the set is NPLD; None if that is undecided."""
        return False if self.max_box.delta > 0 else self.max_upper == 0 or None

    @property
    def star_range(self) -> tuple[Fraction, Fraction]:
        """A lower and an upper bound on D*."""
        return max(self.max_box.delta, -self.min_box.delta), max(self.max_upper, -self.min_lower)

    def __repr__(self) -> str:
        return (
            f"Enclosure(min in [{self.min_lower}, {self.min_box.delta}], "
            f"max in [{self.max_box.delta}, {self.max_upper}])"
        )
