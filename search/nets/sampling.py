"""The size of a search tree, from a random sample of its nodes at each depth.

Every node of the sample has a weight, the number of nodes that it stands for. Its children inherit
that. If they are too many, each is kept with a chance of its own, and its weight is divided by that
chance. So the sum of all weights estimates the number of nodes.
"""

from __future__ import annotations

from contextlib import suppress
from time import thread_time
from typing import NamedTuple

import numpy as np

from ...common import CheckError, Floats, UndecidedError, deadline_after
from ...verify import Step, check_step
from .target import Target
from .tree import Branch, Node, Tree

# Nodes of low rank are rare, and have most of the tree below them. The gain changes only the
# spread of the estimate; docs/searching.md has its errors with this one.
_GAIN_PER_SPARE_DIGIT = 3.0
_FIRST_WIDTH, _WIDEST = 50, 12_800  # nodes at each depth

Level = list[tuple[Node, float]]
"""The sample at one depth: nodes, with their weights."""


class TreeSize(NamedTuple):
    """The nodes of a whole tree, and the seconds of one core to search it and to check it."""

    nodes: float
    seconds: float
    is_exact: bool  # the sample was the whole tree


class _Child(NamedTuple):
    parent: Node
    branch: Branch
    row: int
    weight: float


def tree_size(target: Target, seed: int, work: float, time_limit: float | None = None) -> TreeSize:
    """Estimate a tree with about this much of `Tree.work`. The nodes depend on the seed alone.

    Raises `CheckError` if the sample has a net, and `UndecidedError` if the time is too short for
    even the smallest sample.
    """
    tree, rng = Tree(target, deadline_after(time_limit)), np.random.default_rng(seed)
    _sample(Tree(Target(2, 3, 2, False)), 1, rng)  # loads the kernels, which must not be timed
    width, size = _FIRST_WIDTH, None
    with suppress(UndecidedError):
        size = _sample(tree, width, rng)
        # Each sample is four times as wide as the one before, and costs about as much more.
        while width < _WIDEST and 4 * tree.work <= work and not size.is_exact:
            width *= 4
            size = _sample(tree, width, rng)
    if size is None:
        raise UndecidedError(
            "the time ran out before even a small sample of the tree was drawn; give it more time"
        )
    return size


def _sample(tree: Tree, width: int, rng: np.random.Generator) -> TreeSize:
    level: Level = [(tree.root, 1.0)]
    nodes, seconds, is_exact = 0.0, 0.0, True
    while level:
        children = []
        for node, weight in level:
            started = thread_time()
            branch = tree.branch(node)
            seconds += weight * (thread_time() - started)
            if branch.witness:
                raise CheckError(f"there is nothing to estimate: {tree.target} exists")
            seconds += weight * _check_seconds(tree, node, branch)
            nodes += weight
            children += [_Child(node, branch, row, weight) for row in branch.rows]

        # Near the root nearly all children may be mirrored. The sample must not die of that.
        drawn = width
        level, drawing_seconds = _draw(tree, children, drawn, rng)
        while 4 * len(level) < width and drawn < len(children):
            drawn *= 4
            level, drawing_seconds = _draw(tree, children, drawn, rng)
        seconds, is_exact = seconds + drawing_seconds, is_exact and drawn >= len(children)
    return TreeSize(nodes, seconds, is_exact)


def _draw(
    tree: Tree, children: list[_Child], count: int, rng: np.random.Generator
) -> tuple[Level, float]:
    """Draw some children. Return those that are not mirrored, and the time that all would take."""
    spare = [tree.target.m - max(c.parent.rank, c.row.bit_length()) for c in children]
    weights = np.array([child.weight for child in children])
    chances = _chances(weights * _GAIN_PER_SPARE_DIGIT ** np.array(spare), count)
    level, seconds = [], 0.0
    # Systematic sampling: a child is drawn where the running sum passes a whole number.
    for k in np.flatnonzero(np.diff(np.floor(np.cumsum([rng.random(), *chances])))).tolist():
        weight, started = float(weights[k] / chances[k]), thread_time()
        node = tree.child(children[k].parent, children[k].branch, children[k].row)
        seconds += weight * (thread_time() - started)
        if isinstance(node, Node):
            level.append((node, weight))
    return level, seconds


def _check_seconds(tree: Tree, node: Node, branch: Branch) -> float:
    """Time the checker at one node."""
    net, started = tree.partial_net(node), thread_time()
    check_step(tree.target.claim, net, Step(branch.coordinate, branch.boxes, [], branch.rows))
    return thread_time() - started


def _chances(importance: Floats, width: int) -> Floats:
    """Return chances that sum to `width`, in proportion to the importance but at most 1."""
    if len(importance) <= width:
        return np.ones(len(importance))
    ordered = np.sort(importance)[::-1]
    # The threshold if the first k are certain, for each k. The least k that fits is the right one.
    thresholds = np.cumsum(ordered[::-1])[::-1][:width] / (width - np.arange(width))
    return np.asarray(
        np.minimum(importance / thresholds[np.argmax(ordered[:width] <= thresholds)], 1)
    )
