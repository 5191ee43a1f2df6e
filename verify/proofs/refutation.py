"""Replay of a proof that no NNLD digital net in base 2 has a given rho.

The checker shares no code with the search. Rows are bit masks, and the digit of index h for a row
is the parity of ``row & h``. The proof is a tree of partial nets.

Why its branches cover every net (docs/mathematics/refutations.md has more):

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
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from ...common import CheckError, InputError, ceil_div, instance

Rows = Sequence[Sequence[int]]
"""For each coordinate the known rows of its matrix."""

Masks = NDArray[np.int32]

MAX_M = 16
MAX_D = 32


class Claim(NamedTuple):
    """No NNLD digital net of 2^m points in d dimensions, of this family, has strength `rho`."""

    m: int
    d: int
    rho: int
    nonsingular: bool

    def __str__(self) -> str:
        family = "nonsingular NNLD" if self.nonsingular else "NNLD"
        return f"no {family} digital net in base 2 has m={self.m}, d={self.d}, rho={self.rho}"


class Step(NamedTuple):
    """One node of the tree. Every candidate for the next row of `coordinate` is dealt with."""

    coordinate: int
    boxes: Sequence[Sequence[int]]  # corners, as numerators over 2^m, that rule out candidates
    mirrored: Sequence[tuple[int, Sequence[int]]]  # a candidate, and an order that lowers the code
    children: Sequence[int]  # the other candidates, whose subtrees follow in this order


class Branching(msgspec.Struct, frozen=True, array_like=True, forbid_unknown_fields=True):
    """A `Step` as it is stored: each box and order is a number, in the lists of the refutation."""

    coordinate: int
    boxes: list[int]
    mirrored: list[tuple[int, int]]
    children: list[int]


class Refutation(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A proof that no NNLD digital net in base 2 has a given rho. `replay` checks it.

    Attributes
    ----------
    m, d : int
        The nets have 2^m points in d dimensions.
    rho : int
        The strength that is ruled out.
    nonsingular : bool
        Whether only nets of nonsingular matrices are ruled out.
    boxes : list of list of int
        The corners of the boxes that the tree uses, as numerators over 2^m.
    orders : list of list of int
        The orders of the coordinates that the tree uses.
    tree : list of Branching
        The nodes, in preorder.

    Examples
    --------
    >>> from nnld.search import refute
    >>> refute(m=2, d=3, rho=2)
    <Refutation of m=2, d=3, rho=2, nonsingular=False: ... nodes>
    """

    m: int
    d: int
    rho: int
    nonsingular: bool
    boxes: list[list[int]]
    orders: list[list[int]]
    tree: list[Branching]

    @property
    def claim(self) -> Claim:
        """What the refutation sets out to prove."""
        return Claim(self.m, self.d, self.rho, self.nonsingular)

    def __repr__(self) -> str:
        claim = f"m={self.m}, d={self.d}, rho={self.rho}, nonsingular={self.nonsingular}"
        return f"<Refutation of {claim}: {len(self.tree)} nodes>"


def replay(proof: Refutation) -> None:
    """Check a refutation, regenerating every candidate row.

    Parameters
    ----------
    proof : Refutation
        From `nnld.search.refute`, or from a record of the catalog.

    Raises
    ------
    CheckError
        If the proof has a gap. The message names the node.
    InputError
        If `proof` is no refutation.

    Examples
    --------
    >>> from nnld.search import refute
    >>> replay(refute(m=5, d=3, rho=4))
    """
    instance("proof", proof, Refutation)
    try:
        proof = msgspec.convert(msgspec.to_builtins(proof), Refutation)
    except (TypeError, msgspec.ValidationError) as error:
        raise InputError(f"proof is no well-formed refutation: {error}") from None
    replay_steps(proof.claim, (_spelled_out(proof, node) for node in proof.tree))


def replay_steps(claim: Claim, steps: Iterable[Step]) -> int:
    """Check a tree whose nodes arrive in preorder, keeping none; return how many there were."""
    _require(1 <= claim.rho <= claim.m <= MAX_M and 1 <= claim.d <= MAX_D, "sizes out of range")
    waiting: list[Rows] = [[[] for _ in range(claim.d)]]
    done = 0
    for step in steps:
        _require(bool(waiting), "there are nodes after the end of the tree")
        rows = waiting.pop()
        try:
            _check_step(claim, rows, step)
        except CheckError as error:
            raise CheckError(f"{error}, at node {done}") from None
        waiting += [_extended(rows, step.coordinate, row) for row in reversed(step.children)]
        done += 1
    _require(not waiting, f"{len(waiting)} branches are missing")
    return done


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise CheckError(f"the refutation fails: {fault}")


def _spelled_out(proof: Refutation, node: Branching) -> Step:
    for number in node.boxes:
        _require(0 <= number < len(proof.boxes), f"there is no box {number}")
    for _, number in node.mirrored:
        _require(0 <= number < len(proof.orders), f"there is no order {number}")
    boxes = [proof.boxes[number] for number in node.boxes]
    mirrored = [(row, proof.orders[number]) for row, number in node.mirrored]
    return Step(node.coordinate, boxes, mirrored, node.children)


def _extended(rows: Rows, j: int, row: int) -> Rows:
    return [[*known, row] if k == j else known for k, known in enumerate(rows)]


def _check_step(claim: Claim, rows: Rows, step: Step) -> None:
    j, depth = step.coordinate, claim.m if claim.nonsingular else claim.rho
    _require(0 <= j < claim.d and len(rows[j]) < depth, f"coordinate {j} has no next row")
    rank = max(max(known, default=0) for known in rows).bit_length()
    is_open = _candidates(claim, rows, j, rank)
    for row in [*step.children, *(row for row, _ in step.mirrored)]:
        _require(0 <= row < len(is_open) and is_open[row], f"row {row} is no candidate")
        is_open[row] = False
    for row, order in step.mirrored:
        _check_order(_extended(rows, j, row), order)

    left = np.flatnonzero(is_open).astype(np.int32)
    indices = np.arange(2 ** min(rank + 1, claim.m), dtype=np.int32)  # the other points repeat
    points = np.array([_coordinate(known, indices, claim.m) for known in rows])
    new_digit = 2 ** (claim.m - len(rows[j]) - 1)  # its place value, as a numerator
    for corner in step.boxes:
        in_cube = len(corner) == claim.d and all(0 <= z <= 2**claim.m for z in corner)
        _require(in_cube, f"{corner} is no corner in the cube")
        held = indices[(points < np.array(corner, np.int32)[:, None]).all(axis=0)]
        at_risk = held[points[j, held] + new_digit >= corner[j]]  # these leave if their digit is 1
        share = ceil_div(len(indices) * math.prod(corner), 2 ** (claim.m * claim.d))
        left = left[len(held) - _ones(left, at_risk) >= share]
    _require(len(left) == 0, f"nothing rules out the rows {left[:5].tolist()} of coordinate {j}")


def _candidates(claim: Claim, rows: Rows, j: int, rank: int) -> NDArray[np.bool_]:
    """Return for each vector whether, as the next row of j, it keeps rho and the family."""
    size = 2**rank + 1 if rank < claim.m else 2**rank  # the span, then the next unit vector
    is_open = np.ones(size, dtype=bool)
    others = [known for k, known in enumerate(rows) if k != j]
    for span in _spans(_span([0], rows[j]), others, claim.rho - len(rows[j]) - 1):
        is_open[span] = False
    if claim.nonsingular:
        is_open[np.bitwise_count(np.arange(size)) % 2 == 0] = False
    return is_open


def _check_order(net: Rows, order: Sequence[int]) -> None:
    _require(sorted(order) == list(range(len(net))), f"{order} is no order of the coordinates")
    own, image = _code(net), _code([net[k] for k in order])
    # A code that merely ends sooner is not less: its next entry is unknown.
    known = min(len(own), len(image))
    _require(image[:known] < own[:known], f"the order {order} does not lower the code")


def _digits(row: int, indices: Masks) -> NDArray[np.uint8]:
    return np.asarray(np.bitwise_count(row & indices) & np.uint8(1))


def _ones(rows: Masks, indices: Masks) -> Masks:
    """Return for each row at how many of the indices its digit is 1."""
    bits = int(max(rows.max(initial=0), indices.max(initial=0))).bit_length()
    if len(rows) * len(indices) <= 4 * bits * 2**bits:
        parities = np.bitwise_count(rows[:, None] & indices) & np.uint8(1)
        return np.asarray(parities.sum(axis=1, dtype=np.int32))
    # With many rows it is quicker to serve all at once. The Walsh-Hadamard transform of the set of
    # indices is, at each row, the number of its zeros less the number of its ones.
    balance = np.zeros(2**bits, np.int32)
    balance[indices] = 1
    for _ in range(bits):
        even, odd = balance[0::2], balance[1::2]
        balance = np.concatenate([even + odd, even - odd])
    return np.asarray((len(indices) - balance[rows]) // 2)


def _coordinate(known: Sequence[int], indices: Masks, m: int) -> Masks:
    """Return one coordinate of each point, times 2^m, with unknown digits taken as 0."""
    numerators = np.zeros_like(indices)
    for i, row in enumerate(known):
        numerators += _digits(row, indices).astype(np.int32) << (m - 1 - i)
    return numerators


def _span(space: list[int], vectors: Sequence[int]) -> list[int]:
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
                if (rest ^ vector) < rest:  # rest has the leading bit of vector
                    rest, name = rest ^ vector, name ^ vector_name
            if rest:
                basis.append((rest, name ^ (2 ** len(basis))))
            code.append(2 ** (len(basis) - 1) if rest else name)
    return code
