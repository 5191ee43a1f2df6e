"""The question that one exhaustive search answers."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from ...pointsets import DigitalNet
from ..shards import KnownRows, Shard, Siblings, root_shard

_SYMMETRY = 1  # shards of searches that break symmetry differently must not be mixed


@dataclass(frozen=True)
class Target:
    """Is there an NNLD digital net of 2^m points in d dimensions with at least this rho?

    With `sums`, only sparse nets are looked at: those whose distinct rows can be made from unit
    vectors with that many additions in all. Such a search can find a net, but proves no bound.
    """

    m: int
    d: int
    rho: int
    nonsingular: bool
    sums: int | None = None

    def __str__(self) -> str:
        family = "a nonsingular" if self.nonsingular else "an"
        return f"{family} NNLD digital net with m={self.m}, d={self.d} and rho={self.rho}"

    @property
    def depth(self) -> int:
        """The rows per matrix that matter. Later ones may be zero unless it must be nonsingular."""
        return self.m if self.nonsingular else self.rho

    def root(self) -> Shard:
        """Return the shard of the whole search. The first row can only be the first unit vector."""
        settings = {"search": "nets", "symmetry": _SYMMETRY, **asdict(self)}
        if self.sums is None:  # format 1 checkpoints are filed under settings without this key
            del settings["sums"]
        return root_shard(settings, Siblings(((),) * self.d, 0, (1,)))

    def net(self, rows: KnownRows) -> DigitalNet:
        """Return the net of m by m matrices whose unknown rows are zero."""
        masks = np.array([(*known, *[0] * (self.m - len(known))) for known in rows])
        return DigitalNet((masks[:, :, None] >> np.arange(self.m)) & 1)
