"""The question that one exhaustive search answers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...catalogs import Key
from ...common import InputError, integer
from ...pointsets import DigitalNet
from ...verify import MAX_D, MAX_M, Claim
from ..shards import KnownRows, Shard, Siblings, root_shard

# Shards mean something only in the tree that they were cut from. So this number must change with
# anything that changes a tree: the choice of the matrix to branch on, or the test for symmetry.
_TREE = 2
_TREE_OF_FORMAT_2 = 1

# In more dimensions the prefixes are too many for the lemma, and all 2^m rows have to be listed.
_LARGEST_LEMMA_D = 8
_LARGEST_LISTED_M = 16


def check_net_size(m: int, d: int) -> tuple[int, int]:
    """Return m and d as integers, if the search can take them."""
    m, d = integer("m", m, most=MAX_M), integer("d", d, most=MAX_D)
    if d > _LARGEST_LEMMA_D and m > _LARGEST_LISTED_M:
        raise InputError(
            f"m must be at most {_LARGEST_LISTED_M} for d > {_LARGEST_LEMMA_D}, not {m}"
        )
    return m, d


def cell_flags(key: Key) -> str:
    """Return the flags that name a cell of nets to a command."""
    return f"--m {key.m} --d {key.d}" + (" --nonsingular" if key.variant == "nonsingular" else "")


@dataclass(frozen=True)
class Target:
    """Is there an NNLD digital net of 2^m points in d dimensions with at least this rho?

    With `is_inherited` the search goes on from a checkpoint of format 1 or 2. Its nodes were chosen
    by another order among symmetric nets, so below them no net is passed over for its symmetry.
    """

    m: int
    d: int
    rho: int
    nonsingular: bool
    is_inherited: bool = False

    def __str__(self) -> str:
        family = "a nonsingular" if self.nonsingular else "an"
        return f"{family} NNLD digital net with m={self.m}, d={self.d} and rho={self.rho}"

    @property
    def claim(self) -> Claim:
        """The answer no."""
        return Claim(self.m, self.d, self.rho, self.nonsingular)

    @property
    def depth(self) -> int:
        """The rows per matrix that matter. Later ones may be zero unless it must be nonsingular."""
        return self.m if self.nonsingular else self.rho

    def root(self) -> Shard:
        """Return the shard of the whole search. The first row can only be the first unit vector."""
        tree = _TREE_OF_FORMAT_2 if self.is_inherited else _TREE
        settings = {"search": "nets", "symmetry": tree, **self.claim._asdict()}
        return root_shard(settings, Siblings(((),) * self.d, 0, (1,)))

    def net(self, rows: KnownRows) -> DigitalNet:
        """Return the net of m by m matrices whose unknown rows are zero."""
        masks = np.array([(*known, *[0] * (self.m - len(known))) for known in rows])
        return DigitalNet((masks[:, :, None] >> np.arange(self.m)) & 1)
