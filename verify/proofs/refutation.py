"""Replay of a proof that no NNLD base-2 net has a given rho. It shares no code with the search.

Rows are bit masks, and the digit of index h for a row is the parity of ``row & h``. The proof is a
tree of partial nets. Why its branches cover every net (docs/mathematics.md has more):

1. A change of basis only reorders the points. So the rows chosen so far may be taken to span the
   first r unit vectors, each of which is one of them, and a new row is in that span or is the
   next unit vector.
2. Taking unknown digits as 0 moves points towards the origin. So a box that then holds too few
   points holds too few in every extension.
3. A nonsingular NNLD net has a point whose digits are all 1 (Proposition 1 of the paper). In the
   basis of 1., every row then has odd weight.
4. If some net exists, then among those that exist one has the least `_code`, and reordering its
   coordinates gives none less. So a partial net that reordering makes less may be passed over.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import msgspec
import numpy as np
from numpy.typing import NDArray

from ...common import CheckError

Rows = list[list[int]]
Masks = NDArray[np.int32]

MAX_M = 16
MAX_D = 32


class Branching(msgspec.Struct, frozen=True, array_like=True, forbid_unknown_fields=True):
    """One node of the tree. Every candidate for the next row of `coordinate` is dealt with."""

    coordinate: int
    boxes: list[int]  # numbers of boxes that rule out candidates
    mirrored: list[tuple[int, int]]  # a candidate, and the number of an order that lowers the code
    children: list[int]  # the other candidates, whose subtrees follow in this order


class Refutation(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The claim that no NNLD net of 2^m points in d dimensions has strength `rho`, with its tree.

    Corners of boxes are numerators over 2^m. `tree` lists the nodes in preorder.
    """

    m: int
    d: int
    rho: int
    nonsingular: bool
    boxes: list[list[int]]
    orders: list[list[int]]
    tree: list[Branching]

    def __repr__(self) -> str:
        claim = f"m={self.m}, d={self.d}, rho={self.rho}, nonsingular={self.nonsingular}"
        return f"<Refutation of {claim}: {len(self.tree)} nodes>"


def replay(proof: Refutation) -> None:
    """Check a refutation, regenerating every candidate row; raise `CheckError` at any gap."""
    _require(1 <= proof.rho <= proof.m <= MAX_M and 1 <= proof.d <= MAX_D, "sizes out of range")
    for box in proof.boxes:
        in_cube = len(box) == proof.d and all(0 <= z <= 2**proof.m for z in box)
        _require(in_cube, f"{box} is no corner in the cube")
    for order in proof.orders:
        _require(sorted(order) == list(range(proof.d)), f"{order} is no order of the coordinates")
    waiting: list[Rows] = [[[] for _ in range(proof.d)]]
    for number, node in enumerate(proof.tree):
        _require(bool(waiting), "there are nodes after the end of the tree")
        rows = waiting.pop()
        try:
            _check_node(proof, rows, node)
        except CheckError as error:
            raise CheckError(f"{error}, at node {number}") from None
        waiting += [_extended(rows, node.coordinate, row) for row in reversed(node.children)]
    _require(not waiting, f"{len(waiting)} branches are missing")


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise CheckError(f"the refutation fails: {fault}")


def _extended(rows: Rows, j: int, row: int) -> Rows:
    return [[*known, row] if k == j else known for k, known in enumerate(rows)]


def _check_node(proof: Refutation, rows: Rows, node: Branching) -> None:
    j, depth = node.coordinate, proof.m if proof.nonsingular else proof.rho
    _require(0 <= j < proof.d and len(rows[j]) < depth, f"coordinate {j} has no next row")
    rank = max(max(known, default=0) for known in rows).bit_length()
    is_open = np.ones(2**rank + (rank < proof.m), dtype=bool)  # the span, then the unit vector
    others = [known for k, known in enumerate(rows) if k != j]
    for span in _spans(_span([0], rows[j]), others, proof.rho - len(rows[j]) - 1):
        is_open[span] = False
    if proof.nonsingular:
        is_open[np.bitwise_count(np.arange(len(is_open))) % 2 == 0] = False
    for row in [*node.children, *(row for row, _ in node.mirrored)]:
        _require(0 <= row < len(is_open) and is_open[row], f"row {row} is no candidate")
        is_open[row] = False
    for row, number in node.mirrored:
        _require(0 <= number < len(proof.orders), f"there is no order {number}")
        net = _extended(rows, j, row)
        own, image = _code(net), _code([net[k] for k in proof.orders[number]])
        known = min(len(own), len(image))
        _require(image[:known] < own[:known], f"order {number} does not lower the code")

    left = np.flatnonzero(is_open).astype(np.int32)
    indices = np.arange(2 ** min(rank + 1, proof.m), dtype=np.int32)  # the other points repeat
    points = np.array([_coordinate(known, indices, proof.m) for known in rows])
    for number in node.boxes:
        _require(0 <= number < len(proof.boxes), f"there is no box {number}")
        corner = proof.boxes[number]
        held = indices[(points < np.array(corner)[:, None]).all(axis=0)]
        # These points leave the box if their new digit is 1.
        at_risk = held[points[j, held] + 2 ** (proof.m - len(rows[j]) - 1) >= corner[j]]
        counts = len(held) - _digits(left[:, None], at_risk).sum(axis=1, dtype=np.int64)
        share = -(-len(indices) * math.prod(corner) // 2 ** (proof.m * proof.d))
        left = left[counts >= share]
    _require(len(left) == 0, f"nothing rules out the rows {left[:5].tolist()} of coordinate {j}")


def _digits(rows: Masks | int, indices: Masks) -> NDArray[np.uint8]:
    return np.asarray(np.bitwise_count(rows & indices) & np.uint8(1))


def _coordinate(known: list[int], indices: Masks, m: int) -> Masks:
    numerators = np.zeros_like(indices)
    for i, row in enumerate(known):
        numerators += _digits(row, indices).astype(np.int32) << m - 1 - i
    return numerators


def _span(space: list[int], vectors: list[int]) -> list[int]:
    for vector in vectors:
        if vector not in space:
            space = space + [v ^ vector for v in space]
    return space


def _spans(space: list[int], others: Rows, room: int) -> Iterator[list[int]]:
    """Yield the span of `space` with each choice of at most `room` leading rows of the others."""
    if not others or room <= 0:
        yield space
        return
    yield from _spans(space, others[1:], room)
    for taken, row in enumerate(others[0][:room], 1):
        space = _span(space, [row])
        yield from _spans(space, others[1:], room - taken)


def _code(net: Rows) -> list[int]:
    """List the rows level by level until one is unknown, in the basis of those that were new.

    The list does not depend on the basis of `net`, and every extension's list starts with it.
    """
    basis: list[tuple[int, int]] = []  # reduced vectors, each with its name in the new basis
    code: list[int] = []
    for level in range(max(map(len, net))):
        for known in net:
            if level >= len(known):
                return code
            rest, name = known[level], 0
            for vector, vector_name in basis:
                if rest ^ vector < rest:
                    rest, name = rest ^ vector, name ^ vector_name
            if rest:
                basis.append((rest, name ^ 2 ** len(basis)))
            code.append(2 ** (len(basis) - 1) if rest else name)
    return code
