"""The rows that a refutation has to account for at one node."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...common import LimitError

Rows = Sequence[Sequence[int]]
"""For each coordinate the known rows of its matrix, as bit masks."""

MOST_PREFIXES = 2**20
"""With more, as in many dimensions, the lemma is too slow, and only boxes rule rows out."""

_MOST_ROWS = 61  # known ones: in the kernel they and the new row have bits, below the two highest
_LISTED_RANK = 16  # up to here, all vectors of the span can be listed


class Claim(NamedTuple):
    """No NNLD digital net of 2^m points in d dimensions, of this family, has strength `rho`."""

    m: int
    d: int
    rho: int
    nonsingular: bool

    def __str__(self) -> str:
        family = "nonsingular NNLD" if self.nonsingular else "NNLD"
        return f"no {family} digital net in base 2 has m={self.m}, d={self.d}, rho={self.rho}"


class PartialNet:
    """The known rows of a net, in the order in which they were chosen."""

    def __init__(self, d: int, most_rows: int) -> None:
        self.rows: list[list[int]] = [[] for _ in range(d)]
        self.axes: list[int] = []  # the coordinate of each row
        self._ranks = [0]
        self._axes, self._vectors = np.zeros((2, most_rows), np.int64)  # for the kernel

    @property
    def rank(self) -> int:
        """The rows span this many unit vectors, and each of those is a row."""
        return self._ranks[-1]

    def add(self, j: int, row: int) -> None:
        """Give coordinate j its next row, which is in the span or is the next unit vector."""
        self._axes[len(self.axes)] = j
        self._vectors[len(self.axes)] = row
        self.rows[j].append(row)
        self.axes.append(j)
        self._ranks.append(max(self._ranks[-1], row.bit_length()))

    def keep(self, count: int) -> None:
        """Forget all but the first `count` rows."""
        while len(self.axes) > count:
            self.rows[self.axes.pop()].pop()
            self._ranks.pop()

    def lemma_applies(self) -> bool:
        """Return whether the candidates at this node are those that the lemma leaves."""
        if self.rank > _LISTED_RANK:
            return True
        prefixes = math.prod([len(known) + 1 for known in self.rows])
        return prefixes <= MOST_PREFIXES and len(self.axes) <= _MOST_ROWS

    def candidates(self, claim: Claim, j: int, *, lemma: bool = True) -> set[int]:
        """Return a set that has the next row of j, in every NNLD net that refutes the claim."""
        if lemma and self.lemma_applies():
            rows = self._by_lemma(j, claim.rho)
        else:
            rows = self._by_strength(j, claim.rho)
        if self.rank < claim.m:
            rows.add(2**self.rank)
        return {row for row in rows if row.bit_count() % 2} if claim.nonsingular else rows

    def _by_lemma(self, j: int, rho: int) -> set[int]:
        count = len(self.axes)
        rows = {-1}
        if count <= _MOST_ROWS:
            found = _kernel()(self._axes[:count], self._vectors[:count], len(self.rows), j, rho)
            rows = set(found.tolist())
        if -1 in rows:
            raise LimitError(f"a partial net of {count} rows has too many candidates to list")
        return rows

    def _by_strength(self, j: int, rho: int) -> set[int]:
        if self.rank > _LISTED_RANK:
            raise LimitError(f"without the lemma, nets of rank over {_LISTED_RANK} are too large")
        rows = set(range(2**self.rank))
        others = [known for k, known in enumerate(self.rows) if k != j]
        for span in _spans(_span([0], self.rows[j]), others, rho - len(self.rows[j]) - 1):
            rows.difference_update(span)
        return rows


@cache
def _kernel() -> Any:
    from .lemma_kernel import spanned_rows

    return spanned_rows


def _span(space: list[int], vectors: Sequence[int]) -> list[int]:
    for vector in vectors:
        if vector not in space:
            space = space + [v ^ vector for v in space]
    return space


def _spans(space: list[int], others: Rows, room: int) -> Iterator[list[int]]:
    """Yield the span of `space` with each choice of at most `room` leading rows of the others."""
    if not others or room <= 0:
        yield space
        return
    yield from _spans(space, others[1:], room)
    for taken, row in enumerate(others[0][:room], 1):
        space = _span(space, [row])
        yield from _spans(space, others[1:], room - taken)
