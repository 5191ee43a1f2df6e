"""Walking the search tree in one go, and saying for the checker why each branch ends."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common import CheckError, LimitError, deadline_after
from ...verify import Branching, Claim, Refutation, Step
from .kernels import SCALE
from .target import Target
from .tree import Branched, Complete, Corner, Expander, Mirrored, Node, Violated

_MOST_BOXES = 2**17  # that an expander may number before a fresh one takes over


def walk(claim: Claim, time_limit: float | None = None) -> Iterator[Step]:
    """Yield the nodes of a refutation in preorder, in bounded memory.

    Raises `CheckError` if a net exists, and `UndecidedError` if the time runs out.
    """
    target, deadline = Target(*claim), deadline_after(time_limit)
    expander = Expander(target, deadline, thorough=True)
    root = expander.expand(Node(((),) * target.d))
    waiting = [_with_corners(expander, root)] if isinstance(root, Branched) else []
    while waiting:
        if expander.boxes_seen > _MOST_BOXES:
            expander = Expander(target, deadline, thorough=True)
        node, corners = waiting.pop()
        mirrored, children, options = [], {}, list(node.children.options[::-1])
        while options:
            row = options.pop()
            match expander.expand(Node.among(node.children, row, node.ties)):
                case Violated(corner):
                    corners.append(corner)
                    options = expander.spared(node.children, options, corner)
                case Mirrored(order):
                    mirrored.append((row, order))
                case Branched() as child:
                    children[row] = _with_corners(expander, child)
                case Complete():
                    raise CheckError(f"there is nothing to refute: {target} exists")
        boxes = [[z >> (SCALE - target.m) for z in corner] for corner in dict.fromkeys(corners)]
        yield Step(node.children.coordinate, boxes, mirrored, list(children))
        waiting += reversed(children.values())


def _with_corners(expander: Expander, node: Branched) -> tuple[Branched, list[Corner]]:
    """Trade the fates of a node, which are large, for the corners of the boxes that they name."""
    numbers, struck = np.unique(node.fates[node.fates >= 0], return_counts=True)
    # Boxes that struck out many rows go first, which leaves the checker less to count.
    corners = [expander.corner(k) for k in numbers[np.argsort(-struck, kind="stable")]]
    return Branched(node.children, np.zeros(0, np.int64), node.ties), corners


def write_refutation(claim: Claim, time_limit: float | None, most_numbers: float) -> Refutation:
    """Return the whole tree; raise `LimitError` if its nodes hold over `most_numbers` numbers."""
    boxes: dict[tuple[int, ...], int] = {}
    orders: dict[tuple[int, ...], int] = {}
    tree, size = [], 0
    for step in walk(claim, time_limit):
        numbers = [boxes.setdefault(tuple(corner), len(boxes)) for corner in step.boxes]
        mirrored = [(row, orders.setdefault(tuple(o), len(orders))) for row, o in step.mirrored]
        tree.append(Branching(step.coordinate, numbers, mirrored, list(step.children)))
        size += 3 + len(numbers) + 2 * len(mirrored)
        if size > most_numbers:
            raise LimitError("the refutation is too large to keep")
    return Refutation(*claim, [*map(list, boxes)], [*map(list, orders)], tree)
