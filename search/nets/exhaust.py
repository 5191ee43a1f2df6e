"""Walking the whole search tree: shard by shard for a search, and in one go for a refutation.

A refutation says for the checker why each branch ends.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...common import CheckError, LimitError, clock, deadline_after
from ...verify import Branching, Claim, Refutation, Step
from ..pacing import do_nothing
from ..shards import KnownRows, Shard, ShardResult, Siblings
from .target import Target
from .tree import Branch, Node, Tree

_FIRST_BUDGET = 1e6  # in the units of `Tree.work`; it doubles with each generation of shards
_LARGEST_BUDGET = 8e6


def search_shard(target: Target, shard: Shard, time_limit: float | None = None) -> ShardResult:
    """Search a shard depth first until it is done, a net is found, or its budget is used up."""
    started = clock()
    tree = Tree(target, deadline_after(time_limit))
    budget = min(_FIRST_BUDGET * 2 ** min(len(shard.name) - 1, 32), _LARGEST_BUDGET)
    unopened = list(shard.nodes)
    stack: list[tuple[Node, Branch, list[int]]] = []  # with the rows still to try, the next last
    witness: KnownRows | None = None
    visited = 0
    while (stack or unopened) and witness is None and (tree.work < budget or not visited):
        if not stack:
            node, branch = _opened(tree, unopened.pop())
        elif not stack[-1][2]:
            stack.pop()
            continue
        else:
            parent, branch, rows = stack[-1]
            child = tree.child(parent, branch, rows.pop())
            if isinstance(child, list):
                continue
            node = child
            branch = tree.branch(child)
            visited += 1
        witness = branch.witness
        if branch.rows:
            stack.append((node, branch, branch.rows[::-1]))

    left = [Siblings(tree.rows(n), b.coordinate, tuple(rows[::-1])) for n, b, rows in stack]
    halves = _halves(unopened + left) if witness is None else []
    children = [Shard(shard.settings, f"{shard.name}{i}", half) for i, half in enumerate(halves)]
    seconds = clock() - started
    return ShardResult(shard.settings, shard.name, seconds, (*children,), visited, witness=witness)


def _opened(tree: Tree, siblings: Siblings) -> tuple[Node, Branch]:
    """Return the parent of some stored nodes, and a branch to just those."""
    *_, (node, branch) = tree.way_to(siblings.rows)
    if branch.witness or not branch.rows:
        return node, branch
    live = set(branch.rows)
    if branch.coordinate != siblings.coordinate:  # in an inherited search
        live = tree.partial_net(node).candidates(tree.target.claim, siblings.coordinate)
    rows = [row for row in siblings.options if row in live]
    return node, branch._replace(coordinate=siblings.coordinate, rows=rows)


def _halves(left: list[Siblings]) -> list[tuple[Siblings, ...]]:
    """Deal out the nodes of each level in turn, so that both halves get deep and shallow work."""
    halves: tuple[list[Siblings], ...] = ([], [])
    dealt = 0
    for siblings in left:
        for side, half in enumerate(halves):
            share = siblings.options[(side + dealt) % 2 :: 2]
            if share:
                half.append(Siblings(siblings.rows, siblings.coordinate, share))
        dealt += len(siblings.options)
    return [tuple(half) for half in halves if half]


def step_at(tree: Tree, node: Node) -> tuple[Step, list[Node]]:
    """Return the account of one node, and its children. Raises `CheckError` at a whole net."""
    branch = tree.branch(node)
    if branch.witness:
        raise CheckError(f"there is nothing to refute: {tree.target} exists")
    mirrored = []
    rows = []
    children = []
    for row in branch.rows:
        child = tree.child(node, branch, row)
        if isinstance(child, list):
            mirrored.append((row, child))
        else:
            rows.append(row)
            children.append(child)
    return Step(branch.coordinate, branch.boxes, mirrored, rows), children


def walk(
    claim: Claim, time_limit: float | None = None, on_node: Callable[[], None] = do_nothing
) -> Iterator[Step]:
    """Yield the nodes of a refutation in preorder, in bounded memory.

    Raises `CheckError` if a net exists, and `UndecidedError` if the time runs out.
    """
    tree = Tree(Target(*claim), deadline_after(time_limit))
    waiting = [tree.root]
    while waiting:
        step, children = step_at(tree, waiting.pop())
        yield step
        on_node()
        waiting += reversed(children)


def write_refutation(
    claim: Claim, time_limit: float | None, most_numbers: float, on_node: Callable[[], None]
) -> Refutation:
    """Return the whole tree; raise `LimitError` if its nodes hold over `most_numbers` numbers."""
    boxes: dict[tuple[int, ...], int] = {}
    orders: dict[tuple[int, ...], int] = {}
    tree = []
    size = 0
    for step in walk(claim, time_limit, on_node):
        numbers = [boxes.setdefault(tuple(corner), len(boxes)) for corner in step.boxes]
        mirrored = [(row, orders.setdefault(tuple(o), len(orders))) for row, o in step.mirrored]
        tree.append(Branching(step.coordinate, numbers, mirrored, list(step.children)))
        size += 3 + len(numbers) + 2 * len(mirrored)
        if size > most_numbers:
            raise LimitError("the refutation is too large to keep")
    return Refutation(*claim, [*map(list, boxes)], [*map(list, orders)], tree, "lemma")
