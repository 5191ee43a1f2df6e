"""Walking the search tree, shard by shard."""

from __future__ import annotations

import time

from ...common import Ints, deadline_after
from ..shards import KnownRows, Shard, ShardResult, Siblings
from .target import Target
from .tree import Branched, Complete, Expander, Node, Violated

_FIRST_BUDGET = 1e6  # in the units of `Expander.work`; it doubles with each generation of shards
_LARGEST_BUDGET = 8e6


def search_shard(target: Target, shard: Shard, time_limit: float | None = None) -> ShardResult:
    """Search a shard depth first until it is done, a net is found, or its budget is used up."""
    started, deadline = time.monotonic(), deadline_after(time_limit)
    expander = Expander(target, deadline)
    budget = min(_FIRST_BUDGET * 2 ** min(len(shard.name) - 1, 32), _LARGEST_BUDGET)
    stack: list[tuple[Siblings, list[int], Ints | None]]
    stack = [(siblings, list(siblings.options[::-1]), None) for siblings in shard.nodes]
    witness: KnownRows | None = None
    while stack and witness is None and expander.work < budget:
        siblings, options, ties = stack[-1]
        if not options:
            stack.pop()
            continue
        node = Node.among(siblings, options.pop(), ties)
        outcome = expander.expand(node)
        if isinstance(outcome, Branched):
            stack.append((outcome.children, list(outcome.children.options[::-1]), outcome.ties))
        elif isinstance(outcome, Violated):
            options[:] = expander.spared(siblings, options, outcome.corner)
        elif isinstance(outcome, Complete):
            witness = node.rows

    # What is left of each level is dealt out in turn, so both halves get deep and shallow work.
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
