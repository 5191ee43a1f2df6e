"""Walking the search tree: shard by shard, or in one go while writing the refutation."""

from __future__ import annotations

import time
from dataclasses import asdict

import numpy as np

from ...common import CheckError, LimitError, deadline_after
from ...verify import Branching, Refutation
from ..shards import Rows, Shard, ShardResult, Siblings
from .kernels import SCALE, Ints
from .target import Target
from .tree import Branched, Complete, Corner, Expander, Mirrored, Node, Violated

_FIRST_BUDGET = 1e6  # in the units of `Expander.work`; it doubles with each generation of shards
_LARGEST_BUDGET = 8e6


def search_shard(target: Target, shard: Shard, time_limit: float | None = None) -> ShardResult:
    """Search a shard depth first until it is done, a net is found, or its budget is used up."""
    started, deadline = time.monotonic(), deadline_after(time_limit)
    expander = Expander(target, deadline)
    budget = min(_FIRST_BUDGET * 2 ** min(len(shard.name) - 1, 32), _LARGEST_BUDGET)
    stack: list[tuple[Siblings, list[int], Ints | None]]
    stack = [(siblings, list(siblings.options[::-1]), None) for siblings in shard.nodes]
    witness: Rows | None = None
    while stack and witness is None and expander.work < budget:
        siblings, options, ties = stack[-1]
        if not options:
            stack.pop()
            continue
        node = Node.among(siblings, options.pop(), ties)
        outcome = expander.expand(node)
        if isinstance(outcome, Branched):
            stack.append((outcome.children, list(outcome.children.options[::-1]), outcome.ties))
        elif isinstance(outcome, Complete):
            witness = node.rows

    halves: tuple[list[Siblings], ...] = ([], [])
    dealt = 0
    for siblings, options, _ in stack if witness is None else []:
        for side, half in enumerate(halves):
            if share := tuple(options[::-1][(side + dealt) % 2 :: 2]):
                half.append(Siblings(siblings.rows, siblings.coordinate, share))
        dealt += len(options)
    children = [Shard(shard.settings, f"{shard.name}{i}", (*h,)) for i, h in enumerate(halves) if h]
    seconds = time.monotonic() - started
    return ShardResult(
        shard.settings, shard.name, seconds, tuple(children), expander.visited, witness=witness
    )


def write_refutation(target: Target, time_limit: float | None, most_steps: float) -> Refutation:
    """Return the whole tree as a proof.

    Raises `CheckError` if a net exists, and `LimitError` if the proof would have more than
    `most_steps` entries.
    """
    writer = _Writer(Expander(target, deadline_after(time_limit), thorough=True), most_steps)
    root = writer.expander.expand(Node(((),) * target.d))
    if isinstance(root, Branched):
        writer.add(root)
    boxes = [[z >> SCALE - target.m for z in corner] for corner in writer.boxes]
    orders = [list(order) for order in writer.orders]
    return Refutation(**asdict(target), boxes=boxes, orders=orders, tree=writer.tree)


class _Writer:
    def __init__(self, expander: Expander, most_steps: float) -> None:
        self.expander, self._room = expander, most_steps
        self.tree: list[Branching] = []
        self.boxes: dict[Corner, int] = {}
        self.orders: dict[tuple[int, ...], int] = {}

    def add(self, node: Branched) -> None:
        """Append the subtree of a node. A child that is not NNLD becomes a box of the node."""
        entry = Branching(node.children.coordinate, [], [], [])
        self.tree.append(entry)
        # Boxes that struck out many rows go first, which leaves the checker less to count.
        numbers, struck = np.unique(node.fates[node.fates >= 0], return_counts=True)
        corners = [self.expander.corner(k) for k in numbers[np.argsort(-struck, kind="stable")]]
        for row in node.children.options:
            match self.expander.expand(Node.among(node.children, row, node.ties)):
                case Violated(corner):
                    corners.append(corner)
                case Mirrored(order):
                    entry.mirrored.append((row, self.orders.setdefault(order, len(self.orders))))
                case Branched() as child:
                    entry.children.append(row)
                    self.add(child)
                case Complete():
                    raise CheckError(f"there is nothing to refute: {self.expander.target} exists")
        for corner in dict.fromkeys(corners):
            entry.boxes.append(self.boxes.setdefault(corner, len(self.boxes)))
        self._room -= 3 + len(entry.boxes) + 2 * len(entry.mirrored)
        if self._room < 0:
            raise LimitError("the refutation is too large to keep")
