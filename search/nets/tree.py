"""The search tree for an NNLD digital net in base 2 with a given rho.

A node is a partial net: the leading rows of each matrix. Up to a change of basis a new row is in
the span of the rows so far, or is the next unit vector. Unknown rows count as zero, which moves
points towards the origin, so a box that holds too few points rules out every extension.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...common import Ints, UndecidedError, ceil_div, time_left
from ...verify import box_below
from ..shards import KnownRows, Siblings
from . import kernels
from .kernels import SCALE
from .target import Target

Corner = tuple[int, ...]
"""Numerators over ``2**SCALE``."""

_SCAN_BITS = 21  # a larger grid goes to the branch and bound of the verifier
_PROJECTED = range(5, 9)  # dimensions in which projections are scanned first
_PROJECT_ABOVE, _ONLY_PROJECT_ABOVE = 14, 19  # bits of the whole grid
_REMEMBERED = 256  # boxes per coordinate and level
_STRIKE_FROM = 3  # siblings; fewer are as quick to expand
_PERMUTED = 8  # coordinates that symmetry may reorder: 8! orders are still quick to try
_SYMMETRIC_FROM = 6  # dimensions with enough symmetry to pay for a second level in order


@dataclass(frozen=True)
class Node:
    """A partial net, with hints from its parent that only save time."""

    rows: KnownRows
    newest: int = 0  # the coordinate of the last row added
    ties: Ints | None = None

    @classmethod
    def among(cls, siblings: Siblings, row: int, ties: Ints | None) -> Node:
        """Return the sibling that adds `row`."""
        rows, j = siblings.rows, siblings.coordinate
        return cls((*rows[:j], (*rows[j], row), *rows[j + 1 :]), j, ties)


@dataclass(frozen=True)
class Violated:
    """The node itself is not NNLD."""

    corner: Corner


@dataclass(frozen=True)
class Mirrored:
    """With its coordinates in this order the node comes earlier, so it is covered elsewhere."""

    order: tuple[int, ...]


@dataclass(frozen=True)
class Branched:
    """The node's children. The rows that give no child have their `fates`."""

    children: Siblings
    fates: Ints
    ties: Ints


@dataclass(frozen=True)
class Complete:
    """The node is a whole net, and it is NNLD."""


@cache
def _orders(d: int) -> NDArray[np.int8]:
    moved = min(d, _PERMUTED)
    orders = [(*order, *range(moved, d)) for order in itertools.permutations(range(moved))]
    return np.array(orders, np.int8)


def _keep_sparse(fates: Ints, rows: Ints, sums: int) -> None:
    """Strike out the new rows that would take the net past `sums` additions of unit vectors."""
    known = np.unique(rows[rows > 0])
    spare = sums - (int(np.bitwise_count(known).sum()) - len(known))
    is_dense = np.bitwise_count(np.arange(len(fates))) > spare + 1
    is_dense[known] = False
    fates[is_dense] = kernels.DEPENDENT


class Expander:
    """Expands nodes, and remembers the boxes that ruled rows out, since they tend to do so again.

    With `thorough`, even a node that has no children is tested for NNLD. That is slower, but it
    keeps redundant branches out of a refutation.

    `work` counts effort in rough microseconds. It depends on the nodes alone, not on a clock.
    """

    def __init__(
        self, target: Target, deadline: float = math.inf, *, thorough: bool = False
    ) -> None:
        self.target, self.work, self.visited = target, 0.0, 0
        self._deadline, self._thorough = deadline, thorough
        self._boxes = np.zeros((64, target.d + 1), np.int64)
        self._numbers: dict[Corner, int] = {}
        empty = np.zeros(0, np.int64)
        self._recent = [[empty] * target.depth for _ in range(target.d)]
        self._table = np.empty(1 << _SCAN_BITS, np.int32)

    @property
    def boxes_seen(self) -> int:
        """How many boxes have a number."""
        return len(self._numbers)

    def corner(self, number: int) -> Corner:
        """Return the corner of the box that a fate names."""
        return tuple(self._boxes[number, :-1].tolist())

    def expand(self, node: Node) -> Violated | Mirrored | Branched | Complete:
        """Close the node, or branch on the coordinate with the fewest possible rows."""
        if time_left(self._deadline) == 0:
            raise UndecidedError(f"the time ran out in the search for {self.target}")
        target = self.target
        rows, levels, rank, zeros = self._unpacked(node.rows)
        self.visited += 1
        self.work += 25

        recent = self._recent[node.newest][levels[node.newest] - 1]
        if (box := kernels.violated_box(zeros, levels, target.m, self._boxes, recent)) >= 0:
            return Violated(self.corner(box))
        orders, ties = _orders(target.d), node.ties
        if ties is None:
            ties = np.stack([np.arange(1, len(orders)), np.zeros(len(orders) - 1, np.int64)], 1)
        if len(ties):
            self.work += len(ties) / 256
            ties = kernels.earlier_image(rows, levels, orders, ties)
            if len(ties) and ties[0, 1] < 0:
                return Mirrored(tuple(orders[ties[0, 0]].tolist()))

        choice = self._tightest(rows, levels, rank, zeros)
        options = [] if choice is None else self._options(choice[1], rank)
        is_worth_testing = choice is None or options or self._thorough
        if is_worth_testing and (corner := self._violation(node, rows, levels, rank)):
            self._remember(corner)
            return Violated(corner)
        if choice is None:
            return Complete()
        return Branched(Siblings(node.rows, choice[0], tuple(options)), choice[1], ties)

    def spared(self, siblings: Siblings, options: list[int], corner: Corner) -> list[int]:
        """Return the options that a box, which has just ruled out one of them, leaves standing."""
        if len(options) < _STRIKE_FROM:
            return options
        _, levels, rank, zeros = self._unpacked(siblings.rows)
        candidates = np.array(options)
        is_spanned = candidates < 2**rank
        fates = np.full(2**rank, kernels.DEPENDENT)
        fates[candidates[is_spanned]] = kernels.ALIVE
        box = np.array([self._numbers[corner]])
        kernels.strike_rows(
            zeros, levels, siblings.coordinate, self.target.m, self._boxes, box, fates
        )
        self.work += 25 + 2**rank / 32
        is_spared = ~is_spanned | (fates[candidates % 2**rank] == kernels.ALIVE)
        return list(candidates[is_spared].tolist())

    def _unpacked(self, known_rows: KnownRows) -> tuple[Ints, Ints, int, Ints]:
        """Return a partial net as the kernels take it: rows, levels, rank and sets of digits."""
        depth = self.target.depth
        levels = np.array([len(known) for known in known_rows])
        rows = np.array([(*known, *[0] * (depth - len(known))) for known in known_rows])
        rank = int(rows.max()).bit_length()
        return rows, levels, rank, kernels.digit_sets(rows, levels, max(rank, 6))

    def _options(self, fates: Ints, rank: int) -> list[int]:
        spanned: list[int] = np.flatnonzero(fates == kernels.ALIVE).tolist()
        spanned.sort(key=int.bit_count)
        return [1 << rank, *spanned] if rank < self.target.m else spanned

    def _tightest(
        self, rows: Ints, levels: Ints, rank: int, zeros: Ints
    ) -> tuple[int, Ints] | None:
        """Look one row ahead on every open coordinate, and return the most constrained."""
        target, best, least = self.target, None, math.inf
        # The first levels are filled in coordinate order, which lets symmetry act early.
        in_order = 2 if target.d >= _SYMMETRIC_FROM else 1
        for j in np.argsort(levels, kind="stable").tolist():
            level = int(levels[j])
            if level == target.depth:
                break
            fates = kernels.independent_rows(rows, levels, j, rank, target.rho, target.nonsingular)
            if target.sums is not None:
                _keep_sparse(fates, rows, target.sums)
            recent = self._recent[j][level]
            left = kernels.strike_rows(zeros, levels, j, target.m, self._boxes, recent, fates)
            self.work += 10 + 2**rank / 32
            cost = left + 1 if rank < target.m else left  # the next unit vector is a child too
            if cost < least:
                best, least = (j, fates), cost
            if cost == 0 or level < in_order:
                break
        return best

    def _violation(self, node: Node, rows: Ints, levels: Ints, rank: int) -> Corner | None:
        """Look for a box that is short of points. For a whole net, None means there is none."""
        bits, d = int(levels.sum()), self.target.d
        if bits == rank:
            return None  # independent digits make a full grid
        if d in _PROJECTED and bits > _PROJECT_ABOVE:
            # Nearly every violation shows on a few axes, where it is far cheaper to find.
            others = [j for j in range(d) if j != node.newest]
            for rest in (
                rest for size in (1, 2, 3) for rest in itertools.combinations(others, size)
            ):
                axes = [node.newest, *rest]
                is_small = levels[axes].sum() <= _SCAN_BITS
                if is_small and (corner := self._scan(rows, levels, rank, axes)):
                    return corner
            if bits > _ONLY_PROJECT_ABOVE and levels.min() < self.target.depth:
                return None
        if bits <= _SCAN_BITS:
            return self._scan(rows, levels, rank, list(range(d)))
        self.work += 10_000
        points = self.target.net(node.rows).restrict(m=rank)
        box = box_below(points, time_limit=time_left(self._deadline), workers=1)
        return tuple(int(z * 2**SCALE) for z in box.corner) if box else None

    def _scan(self, rows: Ints, levels: Ints, rank: int, axes: list[int]) -> Corner | None:
        """Return the worst box of a projection, if it is short of points."""
        kept = levels[axes]
        self.work += 10 + 2 ** int(kept.sum()) / 500
        flat = kernels.worst_corner(rows[axes], kept, rank, self._table)
        if flat < 0:
            return None
        corner, place = np.full(len(levels), 2**SCALE), np.unravel_index(flat, (1 << kept).tolist())
        corner[axes] = (np.array(place) + 1) << (SCALE - kept)
        return tuple(corner.tolist())

    def _remember(self, corner: Corner) -> None:
        number = self._numbers.setdefault(corner, len(self._numbers))
        if number == len(self._boxes):
            self._boxes = np.concatenate([self._boxes, self._boxes])
        share = ceil_div(math.prod(corner) * 2**self.target.m, 2 ** (SCALE * self.target.d))
        self._boxes[number] = *corner, share
        for j, z in enumerate(corner):
            last_digit = z & -z  # the box can first tell rows apart at the level of this digit
            if (level := SCALE - last_digit.bit_length()) >= 0:
                recent = self._recent[j][level]
                self._recent[j][level] = np.append(number, recent[recent != number])[:_REMEMBERED]
