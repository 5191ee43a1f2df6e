"""Walking the search tree in one go, and saying for the checker why each branch ends."""

from __future__ import annotations

from collections.abc import Iterator

from ...common import CheckError, LimitError, deadline_after
from ...verify import Branching, Claim, Refutation, Step
from .target import Target
from .tree import Node, Tree


def step_at(tree: Tree, node: Node) -> tuple[Step, list[Node]]:
    """Return the account of one node, and its children. Raises `CheckError` at a whole net."""
    branch = tree.branch(node)
    if branch.witness:
        raise CheckError(f"there is nothing to refute: {tree.target} exists")
    mirrored, rows, children = [], [], []
    for row in branch.rows:
        child = tree.child(node, branch, row)
        if isinstance(child, list):
            mirrored.append((row, child))
        else:
            rows.append(row)
            children.append(child)
    return Step(branch.coordinate, branch.boxes, mirrored, rows), children


def walk(claim: Claim, time_limit: float | None = None) -> Iterator[Step]:
    """Yield the nodes of a refutation in preorder, in bounded memory.

    Raises `CheckError` if a net exists, and `UndecidedError` if the time runs out.
    """
    tree = Tree(Target(*claim), deadline_after(time_limit))
    waiting = [tree.root]
    while waiting:
        step, children = step_at(tree, waiting.pop())
        yield step
        waiting += reversed(children)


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
    return Refutation(*claim, [*map(list, boxes)], [*map(list, orders)], tree, "lemma")
