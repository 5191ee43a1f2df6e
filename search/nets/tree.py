"""The search tree for an NNLD digital net in base 2 with a given rho.

A node is a partial net: the leading rows of each matrix. Up to a change of basis a new row is in
the span of the rows so far, or is the next unit vector. Only rows that keep the strength and the
first-row lemma are listed. The lemma is not all of NNLD, so the verifier decides on a whole net.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...catalogs import is_block_net
from ...common import CheckError, Ints, LimitError, UndecidedError, clock, time_left
from ...common.compiled import call_for_tuple
from ...verify import MOST_PREFIXES, PartialNet, box_below
from ..shards import KnownRows
from . import kernels
from .kernels import AXIS_SHIFT, ROW
from .target import Target

Corner = tuple[int, ...]
"""Numerators over 2^m."""

_PERMUTED = 8  # coordinates that symmetry may reorder: 8! orders are still quick to try
_REMEMBERED = 32  # boxes
_NOTHING = np.zeros(0, np.int64)
# Rough microseconds. They decide only where shards end and how wide a sample is.
_NODE_WORK = 15
_WORD_WORK = 0.03
_TIE_WORK = 0.005
_LISTING_WORK = 100
_VERIFIER_WORK = 10_000


class Node(NamedTuple):
    """A partial net, with what `kernels` carries from parent to child."""

    path: Ints
    rank: int
    ties: Ints
    lists: Ints


class Branch(NamedTuple):
    """The rows that can live as the next of a coordinate, and the boxes that ruled others out."""

    coordinate: int
    rows: list[int]
    lists: Ints = _NOTHING
    boxes: Sequence[Corner] = ()
    witness: KnownRows | None = None  # a whole NNLD net that one of the rows makes


@cache
def _orders(d: int) -> NDArray[np.int8]:
    moved = min(d, _PERMUTED)
    orders = [(*order, *range(moved, d)) for order in permutations(range(moved))]
    return np.array(orders, np.int8)


class Tree:
    """Makes the nodes of one search. Their order depends on the target alone.

    `work` counts effort in rough microseconds. It depends on the nodes, not on a clock.
    """

    def __init__(self, target: Target, deadline: float = math.inf) -> None:
        self.target = target
        self.work = 0.0
        self.visited = 0
        self._deadline = deadline
        self._orders = _orders(target.d)
        self._sizes = np.array([*target.claim, MOST_PREFIXES])
        self._most_rows = target.d * target.depth
        self._boxes: deque[Corner] = deque(maxlen=_REMEMBERED)
        self._ways: dict[tuple[int, ...], tuple[Node, Branch]] = {}  # the nodes of `way_to`
        # The root ties with its image under every other order. An inherited search compares none.
        others = _NOTHING if target.is_inherited else np.arange(1, len(self._orders))
        self.root = Node(_NOTHING, 0, others << AXIS_SHIFT, _NOTHING)

    def branch(self, node: Node) -> Branch:
        """Choose a coordinate, and list its next rows."""
        self._require_time()
        j, rows, lists, words = call_for_tuple(kernels.branch, node.path, node.lists, self._sizes)
        self.visited += 1
        self.work += _NODE_WORK + _WORD_WORK * words
        if j >= 0:
            branch = Branch(j, rows.tolist(), lists)
            by_lemma = True
        else:
            branch, by_lemma = self._slowly(node)
        if branch.rows and (self._boxes or not by_lemma):
            known = self.rows(node)
            corner = self._short_box(known, by_verifier=not by_lemma)
            if corner:
                return Branch(branch.coordinate, [], boxes=[corner])
            if by_lemma:
                self._boxes.clear()  # the search has left the part of the tree that they closed
        if branch.rows and len(node.path) + 1 == self._most_rows:
            return self._finish(node, branch)
        return branch

    def child(self, node: Node, branch: Branch, row: int) -> Node | list[int]:
        """Return a child; or else an order of the coordinates in which it comes earlier."""
        if len(node.ties):
            self._require_time()
        entry = branch.coordinate << AXIS_SHIFT | row
        path, ties, number = call_for_tuple(
            kernels.extended, node.path, entry, node.ties, self._orders
        )
        if number >= 0:  # found after a few orders, which costs little
            return list(self._orders[number].tolist())
        self.work += _TIE_WORK * len(node.ties)
        if row >> node.rank:
            return Node(path, node.rank + 1, ties, _NOTHING)
        return Node(path, node.rank, ties, branch.lists)

    def rows(self, node: Node) -> KnownRows:
        """Return the known rows of each matrix."""
        return tuple(map(tuple, self.partial_net(node).rows))

    def partial_net(self, node: Node) -> PartialNet:
        """Return a node as the checker takes it."""
        net = PartialNet(self.target.d, self._most_rows)
        for entry in node.path.tolist():
            net.add(entry >> AXIS_SHIFT, entry & ROW)
        return net

    def way_to(self, rows: KnownRows) -> Iterator[tuple[Node, Branch]]:
        """Yield the nodes from the root to the one with these rows, or to a whole net's parent."""
        node = self.root
        unread = [list(reversed(known)) for known in rows]
        while any(unread) and self.target.is_inherited:
            j = next(j for j, left in enumerate(unread) if left and left[-1] <= 1 << node.rank)
            node = cast(Node, self.child(node, Branch(j, []), unread[j].pop()))
        branch = self.branch(node)
        way: tuple[int, ...] = ()
        yield node, branch
        while any(unread) and branch.rows and not branch.witness:
            row = unread[branch.coordinate].pop() if unread[branch.coordinate] else 0
            way = (*way, row)
            if way not in self._ways:
                child = self.child(node, branch, row) if row in branch.rows else None
                if not isinstance(child, Node):
                    raise CheckError(f"the search for {self.target} has no node {rows}")
                self._ways[way] = child, self.branch(child)
            node, branch = self._ways[way]
            yield node, branch

    def way_of(self, witness: KnownRows) -> list[int]:
        """Return the number of the row that a whole net takes at each node above its parent."""
        nodes = pairwise(self.way_to(witness))
        return [branch.rows.index(node.path[-1] & ROW) for (_, branch), (node, _) in nodes]

    def net_at(self, way: Sequence[int]) -> KnownRows | None:
        """Return the net that `way_of` has described; None if the way leads to none."""
        node = self.root
        for number in way:
            branch = self.branch(node)
            if number >= len(branch.rows) or branch.witness:
                return None
            child = self.child(node, branch, branch.rows[number])
            if not isinstance(child, Node):
                return None
            node = child
        return self.branch(node).witness

    def _require_time(self) -> None:
        if clock() >= self._deadline:
            raise UndecidedError(f"the time ran out in the search for {self.target}")

    def _slowly(self, node: Node) -> tuple[Branch, bool]:
        """Branch on a net with many relations or prefixes; tell whether the lemma was applied."""
        net = self.partial_net(node)
        best = Branch(0, [])
        least = math.inf
        by_lemma = net.lemma_applies()
        unfinished = [j for j, known in enumerate(net.rows) if len(known) < self.target.depth]
        unfinished.sort(key=lambda j: len(net.rows[j]))
        for j in unfinished if by_lemma else unfinished[:1]:
            self._require_time()
            try:
                rows = net.candidates(self.target.claim, j)
            except LimitError:
                if least == math.inf and j == unfinished[-1]:
                    raise
                continue  # another coordinate has fewer
            self.work += _LISTING_WORK + len(rows) / 4
            score = len(rows) * kernels.LEVEL_WEIGHT ** len(net.rows[j])
            if score < least:
                best, least = Branch(j, list(rows)), score
            if not rows:
                break
        # The nets that are known to be best have sparse rows.
        best.rows.sort(key=lambda row: (row.bit_count(), -row))
        return best, by_lemma

    def _finish(self, node: Node, branch: Branch) -> Branch:
        """Give each last row to the verifier."""
        j = branch.coordinate
        known = self.rows(node)
        boxes = []
        for row in branch.rows:
            whole = (*known[:j], (*known[j], row), *known[j + 1 :])
            corner = self._short_box(whole, by_verifier=True)
            if corner is None:
                return branch._replace(witness=whole)
            boxes.append(corner)
        return Branch(j, [], boxes=list(dict.fromkeys(boxes)))

    def _short_box(self, rows: KnownRows, *, by_verifier: bool) -> Corner | None:
        """Return a box with too few points: one that is remembered, or else the verifier's."""
        net = self.target.net(rows)
        n = 2**self.target.m
        if is_block_net(net):
            return None
        points = net.restrict(m=max(max(known, default=0) for known in rows).bit_length()).points()
        numerators = (points.to_floats() * n).astype(np.int64)
        self.work += _LISTING_WORK + points.n
        for corner in self._boxes:
            held = int((numerators < corner).all(axis=1).sum())
            if held * n**net.d < points.n * math.prod(corner):
                return corner
        if not by_verifier:
            return None
        self.work += _VERIFIER_WORK
        box = box_below(points, time_limit=time_left(self._deadline), workers=1)
        if box is None:
            return None
        self._boxes.appendleft(tuple(int(z * n) for z in box.corner))
        return self._boxes[0]
