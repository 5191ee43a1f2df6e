"""About how long the search for one rho would take, from a sample of the nodes at each depth.

Every node of the sample has a weight, the number of nodes that it stands for. Its children inherit
that. If they are too many, each is kept with a chance of its own, and its weight is divided by that
chance. So the sum of all weights estimates the number of nodes.
"""

from __future__ import annotations

import math
from contextlib import suppress
from time import thread_time
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...catalogs import Estimate, Key, cell_key, origin
from ...common import (
    LONG_SECONDS,
    CheckError,
    Floats,
    LimitError,
    Progress,
    UndecidedError,
    deadline_after,
    integer,
    seconds,
    time_left,
)
from ...verify import Step, check_step
from ..pacing import Forecast
from .target import Target, cell_flags, check_net_size

if TYPE_CHECKING:
    from .tree import Branch, Node, Tree

# In the units of `Tree.work`. A sample takes up to about three times as many microseconds.
QUICK_WORK = 2e6
_FULL_WORK = 1e7
_MOST_SECONDS = 50.0

_SAMPLING_AFTER = 4.0  # seconds of a search
_FORECAST_WORK = 3e5
_FORECAST_SECONDS = 10.0
_SMALLER_WAY = (
    "a smaller m is far quicker, nnld search bound may settle it, "
    "and nnld overnight uses all cores and resumes"
)

# Nodes of low rank are rare, and have most of the tree below them. The gain changes only the
# spread of the estimate; docs/searching.md has its errors with this one.
_GAIN_PER_SPARE_DIGIT = 3.0
_FIRST_WIDTH = 50  # nodes at each depth
_WIDEST = 12_800


class TreeForecast(Forecast):
    """The forecast of a search of the tree. It draws a sample once the search has proved hard."""

    def __init__(self, target: Target, deadline: float, progress: Progress | None = None) -> None:
        job = f"the search for {target}"
        super().__init__(job, _SMALLER_WAY, deadline, progress)
        self.target = target
        self._needs_sample = time_left(deadline) > LONG_SECONDS

    def expect(self, seconds: float) -> None:
        self._needs_sample = False
        super().expect(seconds)

    def report(self) -> None:
        if self._needs_sample and self.seconds > _SAMPLING_AFTER:
            self._needs_sample = False
            # Where there is no estimate to be had, the search itself comes upon the cause.
            with suppress(CheckError, LimitError, UndecidedError):
                self.expect(tree_size(self.target, 0, _FORECAST_WORK, _FORECAST_SECONDS).seconds)
        super().report()


def estimate_search(
    m: int,
    d: int,
    rho: int,
    *,
    nonsingular: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
) -> Estimate:
    """Estimate what it takes to rule out a rho, from a random sample of the search tree.

    Parameters
    ----------
    m, d : int
        The nets have 2^m points in d dimensions, with m at most 32; for d > 8, at most 16.
    rho : int
        The strength in question.
    nonsingular : bool
        Whether only nets of nonsingular matrices are searched.
    seed : int
        Of the sample. It decides the nodes, while the seconds are measured.
    time_limit : float, optional
        In seconds, by default 50. The largest sample that is finished by then is used.

    Returns
    -------
    Estimate
        Its `nodes`, and the `seconds` that `refute` would take on one core, to two digits. If such
        a net exists, the search may end much sooner.

    Raises
    ------
    CheckError
        If the sample has such a net.
    UndecidedError
        If the time is too short for any sample.

    Examples
    --------
    >>> estimate_search(m=5, d=3, rho=4).nodes
    11
    """
    m, d = check_net_size(m, d)
    key = cell_key("nets", m=m, d=d, nonsingular=nonsingular)
    rho = integer("rho", rho, most=m)
    seed = integer("seed", seed, least=0)
    limit = _MOST_SECONDS if time_limit is None else seconds("time_limit", time_limit)
    return estimate_of(key, rho, seed, _FULL_WORK, limit)


def estimate_of(key: Key, rho: int, seed: int, work: float, time_limit: float) -> Estimate:
    """Do `estimate_search` with about this much of `Tree.work`."""
    target = Target(key.m, key.d, rho, key.variant == "nonsingular")
    size = tree_size(target, seed, work, time_limit)
    made_by = origin(f"nnld search nets {cell_flags(key)} --estimate --seed {seed}", seed=seed)
    return Estimate(rho, _two_digits(size.nodes), _two_digits(size.seconds), made_by)


def _two_digits(value: float) -> int:
    whole = math.ceil(value)
    return round(whole, 2 - len(str(whole)))


Level = list[tuple["Node", float]]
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
    from .tree import Tree  # loads numba

    tree = Tree(target, deadline_after(time_limit))
    rng = np.random.default_rng(seed)
    _sample(Tree(Target(2, 3, 2, False)), 1, rng)  # loads the kernels, which must not be timed
    width = _FIRST_WIDTH
    size = None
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
    nodes = 0.0
    seconds = 0.0
    is_exact = True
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
        seconds += drawing_seconds
        is_exact = is_exact and drawn >= len(children)
    return TreeSize(nodes, seconds, is_exact)


def _draw(
    tree: Tree, children: list[_Child], count: int, rng: np.random.Generator
) -> tuple[Level, float]:
    """Draw some children. Return those that are not mirrored, and the time that all would take."""
    spare = [tree.target.m - max(c.parent.rank, c.row.bit_length()) for c in children]
    weights = np.array([child.weight for child in children])
    chances = _chances(weights * _GAIN_PER_SPARE_DIGIT ** np.array(spare), count)
    level = []
    seconds = 0.0
    # Systematic sampling: a child is drawn where the running sum passes a whole number.
    for k in np.flatnonzero(np.diff(np.floor(np.cumsum([rng.random(), *chances])))).tolist():
        weight = float(weights[k] / chances[k])
        started = thread_time()
        node = tree.child(children[k].parent, children[k].branch, children[k].row)
        seconds += weight * (thread_time() - started)
        if not isinstance(node, list):
            level.append((node, weight))
    return level, seconds


def _check_seconds(tree: Tree, node: Node, branch: Branch) -> float:
    """Time the checker at one node."""
    net = tree.partial_net(node)
    started = thread_time()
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
