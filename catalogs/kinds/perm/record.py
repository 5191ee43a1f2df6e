"""The record of a permutation array."""

from __future__ import annotations

from fractions import Fraction
from typing import Annotated, Literal

from msgspec import Meta

from ....pointsets import PermutationArray, PointSet
from ....verify import MAX_BIAS_DIMENSION, array_bias, array_rho, best_permutation_rho, spectrum
from ...keys import Key
from ...record import BaseRecord, Exact, Natural, Optimality, Origin, Part, Sign
from .groups import greedy_array, least_spectrum

Objective = Literal["spectrum", "bias", "star"]
ScoreEvidence = Literal["theorem", "exhaustive run", "solver's claim"]

MAX_ARRAY_M = 64
MAX_ARRAY_D = 32
MAX_ARRAY_BASE = 256

# These words are part of the digests that people have cited.
_BY_GREEDY_ALGORITHM = Origin("the greedy rule, with no search", {})


class ScoreBound(Part, frozen=True):
    """No array of largest rho has a score that comes before `values` in lexicographic order."""

    values: list[Exact]
    evidence: ScoreEvidence
    origin: Origin

    @property
    def score(self) -> tuple[Fraction, ...]:
        """The values as fractions."""
        return tuple(map(Fraction, self.values))


class ArrayRecord(BaseRecord, frozen=True, tag="perm"):
    """A permutation array of largest rho, with ties broken by an objective.

    Attributes
    ----------
    m, d : int
        The numbers of rows and of columns.
    objective : {"spectrum", "bias", "star"}
        What is minimised among the arrays of largest rho.
    pi : list of list of int
        The rows. `array` gives them as a `PermutationArray`.
    rho : int
        The strength m - t, in any base.
    spectrum : dict
        The non-zero A_w, by w.
    bias, star_discrepancy : str or None
        Exact fractions, for the net in `base`; None where they were not computed.
    origin : Origin
        What found the array.
    bound : ScoreBound or None
        A lower bound on the objective.
    base : int
        The base of `bias` and `star_discrepancy`.
    enumerated : int
        How many arrays an unfinished enumeration reports to be no better; it resumes there.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().array(m=4, d=3)
    >>> record.rho, record.optimal, record.to_floats(base=3).shape
    (3, True, (81, 3))
    """

    m: Annotated[int, Meta(ge=1, le=MAX_ARRAY_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_ARRAY_D)]
    objective: Objective
    pi: list[list[int]]
    rho: Natural
    spectrum: dict[int, int]
    bias: Exact | None
    star_discrepancy: Exact | None
    origin: Origin
    bound: ScoreBound | None = None
    base: Annotated[int, Meta(ge=2, le=MAX_ARRAY_BASE)] = 2
    enumerated: Natural = 0

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("perm", self.d, self.m, self.objective, base=self.base)

    @property
    def sign(self) -> Sign:
        """Always "nnld", by Theorem 2 of the paper."""
        return "nnld"

    @property
    def array(self) -> PermutationArray:
        """The witness, as a `PermutationArray`."""
        return PermutationArray(self.pi)

    @property
    def rho_upper(self) -> int:
        """The largest rho of any array of this size, by the closed form."""
        return best_permutation_rho(self.m, self.d)

    @property
    def score(self) -> tuple[Fraction, ...]:
        """What the objective minimises. An unknown value counts as 1, the worst there is."""
        if self.objective == "spectrum":
            return tuple(map(Fraction, self._terms))
        return (Fraction((self.bias if self.objective == "bias" else self.star_discrepancy) or 1),)

    @property
    def _terms(self) -> tuple[int, ...]:
        """A_w for w from rho + 1 to 2m."""
        return tuple(self.spectrum.get(w, 0) for w in range(self.rho + 1, 2 * self.m + 1))

    @property
    def best_bound(self) -> ScoreBound | None:
        """The bound on the objective: the greedy theorem's for a spectrum, else the stored one."""
        if self.objective != "spectrum":
            return self.bound
        return ScoreBound([*map(str, least_spectrum(self.m, self.d))], "theorem", self.origin)

    @property
    def optimality(self) -> Optimality:
        """Whether it is "proved" that the array is best, only "reported", or "open"."""
        if self.rho < self.rho_upper:
            return "open"
        if self.objective == "spectrum":
            return "proved" if self._terms == least_spectrum(self.m, self.d) else "open"
        return "reported" if self.bound and self.bound.score == self.score else "open"

    @property
    def optimal(self) -> bool:
        """Whether the array meets its bound, which for bias and D* is a reported one."""
        return self.optimality != "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        status = {"proved": "settled", "reported": "reported best", "open": "open"}[self.optimality]
        if self.objective == "spectrum":
            terms = [*map(str, self.score[:6]), "..."] if len(self.score) > 6 else self.score
            return f"rho {self.rho}, spectrum {', '.join(map(str, terms))}, {status}"
        if self.enumerated:
            status += f" ({self.enumerated} arrays reported no better)"
        return f"rho {self.rho}, {self.objective} {float(self.score[0]):.8g}, {status}"

    def _points(self, base: int | None) -> PointSet:
        return self.array.points(base or self.base)


def array_record(
    array: PermutationArray,
    objective: Objective,
    made_by: Origin,
    bound: ScoreBound | None = None,
    *,
    star: Fraction | None = None,
    base: int = 2,
) -> ArrayRecord:
    """Return the record of an array, whose D* in this base the caller may know."""
    is_quick = array.d <= largest_bias_d(array.m, base)
    return ArrayRecord(
        m=array.m,
        d=array.d,
        objective=objective,
        pi=[list(row) for row in array.rows],
        rho=array_rho(array),
        spectrum=spectrum(array),
        bias=str(array_bias(array, base)) if is_quick else None,
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound,
        base=base,
    )


def largest_bias_d(m: int, base: int) -> int:
    """Return the most columns for which the bias of an array is quick: m b d 2^d steps."""
    in_base_2 = MAX_BIAS_DIMENSION if m <= MAX_ARRAY_M else 6
    return in_base_2 - ((base - 1).bit_length() - 1)


def greedy_record(m: int, d: int, objective: Objective = "spectrum", base: int = 2) -> ArrayRecord:
    """Return the record of the greedy array, whose spectrum is the least."""
    return array_record(greedy_array(m, d), objective, _BY_GREEDY_ALGORITHM, base=base)
