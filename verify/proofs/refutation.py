"""Replay of a proof that no NNLD digital net in base 2 has a given rho.

The checker uses nothing of the search. Rows are bit masks, and the digit of index h for a row
is the parity of ``row & h``. The proof is a tree of partial nets.

Why its branches cover every net (docs/mathematics/refutations.md has more):

1. A change of basis only reorders the points. So the rows chosen so far may be taken to span the
   first r unit vectors, each of which is one of them, and a new row is in that span or is the
   next unit vector.
2. The new row keeps the strength, and the first-row lemma. candidates.py lists such rows.
3. Taking unknown digits as 0 moves points towards the origin. So a box that then holds too few
   points holds too few in every extension.
4. A nonsingular NNLD net has a point whose digits are all 1 (Proposition 1 of the paper). In the
   basis of 1., every row then has odd weight.
5. If some net exists, then among those that exist one has the least `_code`, and reordering its
   coordinates gives none less. So a partial net that reordering makes less may be passed over.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple, NoReturn

import msgspec
import numpy as np

from ...common import CheckError, InputError, Ints, LimitError, ceil_div, instance
from .candidates import Claim, PartialNet, Rows

Masks = Ints
"""Rows or indices, as bit masks."""

Method = Literal["boxes", "lemma"]
"""With "boxes" the lemma is not used, and codes go level by level; with "lemma", along the path."""

MAX_M = 32
MAX_D = 32
_COUNTED_RANK = 24  # a box is checked by counting 2^rank points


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


# The default is left out of a file, so that a refutation without it keeps its digest.
class Refutation(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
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
    method : {"boxes", "lemma"}
        Whether the tree leaves out the rows that the first-row lemma rules out.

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
    method: Method = "boxes"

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
    replay_steps(proof.claim, (_spelled_out(proof, node) for node in proof.tree), proof.method)


def replay_steps(claim: Claim, steps: Iterable[Step], method: Method = "lemma") -> int:
    """Check a tree whose nodes arrive in preorder, keeping none; return how many there were."""
    _require(1 <= claim.rho <= claim.m <= MAX_M and 1 <= claim.d <= MAX_D, "sizes out of range")
    net = PartialNet(claim.d, claim.d * claim.m)
    waiting: list[tuple[int, int, int]] = []  # the parent's number of rows, a coordinate, a row
    done = 0
    for step in steps:
        if done:
            _require(bool(waiting), "there are nodes after the end of the tree")
            known, j, row = waiting.pop()
            net.keep(known)
            net.add(j, row)
        try:
            check_step(claim, net, step, method)
        except CheckError as error:
            raise CheckError(f"{error}, at node {done}") from None
        for row in reversed(step.children):
            waiting.append((len(net.axes), step.coordinate, row))
        done += 1
    _require(done > 0 and not waiting, f"{len(waiting) or 1} branches are missing")
    return done


def check_step(claim: Claim, net: PartialNet, step: Step, method: Method = "lemma") -> None:
    """Raise `CheckError` unless each candidate is a child, is mirrored, or fails at a box."""
    j = step.coordinate
    depth = claim.m if claim.nonsingular else claim.rho
    if not (0 <= j < claim.d and len(net.rows[j]) < depth):
        _fail(f"coordinate {j} has no next row")
    left = net.candidates(claim, j, lemma=method == "lemma")
    for row in [*step.children, *(row for row, _ in step.mirrored)]:
        if row not in left:
            _fail(f"row {row} is no candidate")
        left.remove(row)
    for row, order in step.mirrored:
        rows = [[*known, row] if k == j else known for k, known in enumerate(net.rows)]
        _check_order(
            rows, order, [*net.axes, j] if method == "lemma" else [*range(claim.d)] * depth
        )
    if step.boxes:
        left = _spared(claim, net, j, left, step.boxes)
    if left:
        _fail(f"nothing rules out the rows {sorted(left)[:5]} of coordinate {j}")


def _fail(fault: str) -> NoReturn:
    raise CheckError(f"the refutation fails: {fault}")


def _require(condition: bool, fault: str) -> None:
    if not condition:
        _fail(fault)


def _spelled_out(proof: Refutation, node: Branching) -> Step:
    for number in node.boxes:
        _require(0 <= number < len(proof.boxes), f"there is no box {number}")
    for _, number in node.mirrored:
        _require(0 <= number < len(proof.orders), f"there is no order {number}")
    boxes = [proof.boxes[number] for number in node.boxes]
    mirrored = [(row, proof.orders[number]) for row, number in node.mirrored]
    return Step(node.coordinate, boxes, mirrored, node.children)


def _spared(
    claim: Claim, net: PartialNet, j: int, rows: set[int], boxes: Sequence[Sequence[int]]
) -> set[int]:
    """Return the candidates for the next row of j with which each box holds its share."""
    if net.rank > _COUNTED_RANK:
        raise LimitError(f"a box of a net of 2^{net.rank} points is too large to count")
    left = np.array(sorted(rows), np.int64)
    indices = np.arange(2 ** min(net.rank + 1, claim.m))  # the other points repeat
    points = np.array([_coordinate(known, indices, claim.m) for known in net.rows])
    new_digit = 2 ** (claim.m - len(net.rows[j]) - 1)  # its place value, as a numerator
    for corner in boxes:
        in_cube = len(corner) == claim.d and all(0 <= z <= 2**claim.m for z in corner)
        _require(in_cube, f"{corner} is no corner in the cube")
        held = indices[(points < np.array(corner)[:, None]).all(axis=0)]
        at_risk = held[points[j, held] + new_digit >= corner[j]]  # these leave if their digit is 1
        share = ceil_div(len(indices) * math.prod(corner), 2 ** (claim.m * claim.d))
        left = left[len(held) - _ones(left, at_risk) >= share]
    return set(left.tolist())


def _check_order(net: Rows, order: Sequence[int], axes: Sequence[int]) -> None:
    if sorted(order) != list(range(len(net))):
        _fail(f"{order} is no order of the coordinates")
    # A code that merely ends sooner is not less: its next entry is unknown.
    pairs = zip(_code([net[k] for k in order], axes), _code(net, axes), strict=False)
    if next((image - own for image, own in pairs if image != own), 0) >= 0:
        _fail(f"the order {order} does not lower the code")


def _ones(rows: Masks, indices: Masks) -> Ints:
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


def _coordinate(known: Sequence[int], indices: Masks, m: int) -> Ints:
    """Return one coordinate of each point, times 2^m, with unknown digits taken as 0."""
    numerators = np.zeros_like(indices)
    for i, row in enumerate(known):
        numerators += (np.bitwise_count(row & indices) % 2).astype(np.int64) << (m - 1 - i)
    return numerators


def _code(net: Rows, axes: Sequence[int]) -> Iterator[int]:
    """Yield the next row of each of `axes` until one is unknown, in the basis of the new ones.

    The code does not depend on the basis of `net`, and every extension's code starts with it.
    """
    basis: list[tuple[int, int]] = []  # reduced vectors, each with its name in the new basis
    unread = [list(reversed(known)) for known in net]
    for j in axes:
        if not unread[j]:
            return
        rest = unread[j].pop()
        name = 0
        for vector, vector_name in basis:
            if (rest ^ vector) < rest:  # rest has the leading bit of vector
                rest ^= vector
                name ^= vector_name
        if rest:
            basis.append((rest, name ^ (2 ** len(basis))))
        yield 2 ** (len(basis) - 1) if rest else name
