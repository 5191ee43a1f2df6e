"""The best array so far, and what is proved about it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ...catalogs import ScoreEvidence
from ...common import clock
from ...pointsets import PermutationArray
from ...verify import array_rho, spectrum_terms

Score = tuple[Fraction | int, ...]


@dataclass
class Effort:
    """How long, on how many cores and with which seed a search is to run.

    A step is one look at all neighbours of an array, or one batch of an enumeration.
    """

    deadline: float = math.inf
    workers: int = 1
    seed: int = 0
    steps: float = math.inf  # that are left

    def take_step(self) -> bool:
        """Return whether there is time and effort left for a step, and count it."""
        self.steps -= 1
        return self.steps >= 0 and clock() < self.deadline


@dataclass
class Incumbent:
    """Shared by the stages of a search, so that a stop at any moment leaves a result."""

    array: PermutationArray
    rho_upper: int
    score: Score | None = None  # None until rho is settled and the array has been scored
    bound: Score = ()  # no array of largest rho has a score that comes before this
    evidence: ScoreEvidence = "solver's claim"
    measure: Callable[[PermutationArray], Score] = spectrum_terms
    enumerated: int = 0  # this many tables, in the order of `enumerate_all`, are no better
    on_progress: Callable[[], None] = lambda: None  # the stages call it now and then

    @property
    def rho(self) -> int:
        """The rho of the best array so far."""
        return array_rho(self.array)

    def offer(self, array: PermutationArray, score: Score | None = None) -> None:
        """Keep `array` if it is better. Solvers propose; the figures are computed here."""
        lead = array_rho(array) - self.rho
        if lead > 0:
            self.array, self.score = array, score
        elif lead == 0:
            score = self.measure(array) if score is None else score
            if self.score is None or score < self.score:
                self.array, self.score = array, score
