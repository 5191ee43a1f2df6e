"""What the catalog holds. A record is a witness and a bound; "optimal" is computed from the two."""

from __future__ import annotations

import math
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta

from ..common import Floats, InputError, Interval, integer
from ..pointsets import DigitalNet, PermutationArray, PointSet, Rule
from ..verify import MAX_D, Claim, Refutation, best_permutation_rho
from .groups import least_spectrum

Kind = Literal["perm", "nets", "count", "rule"]
Objective = Literal["spectrum", "bias", "star"]
Family = Literal["any", "nonsingular"]
Evidence = Literal[
    "checked witness",
    "replayed refutation",
    "theorem",
    "streamed refutation",
    "derived",
    "exhaustive run",
    "solver's claim",
]
"""Strongest first. The last two are only reported: nothing that can be checked comes with them."""

ScoreEvidence = Literal["theorem", "exhaustive run", "solver's claim"]
RhoEvidence = Literal[
    "replayed refutation", "theorem", "streamed refutation", "derived", "exhaustive run"
]
Optimality = Literal["proved", "reported", "open"]
"""Whether the witness meets a proved bound, a bound that is only reported, or neither."""

MAX_ARRAY_M = 64
MAX_ARRAY_D = 32
MAX_ARRAY_BASE = 256
MAX_NET_M = 32
MAX_COUNT_M = 6
MAX_RULE_M = 24
MAX_RULE_D = 10

Exact = Annotated[str, Meta(pattern=r"^-?[0-9]+(/[1-9][0-9]*)?$", max_length=4000)]
Natural = Annotated[int, Meta(ge=0)]
Bits = Annotated[str, Meta(pattern="^[01]+$")]


class Key(NamedTuple):
    """The name of a cell of the catalog.

    Attributes
    ----------
    kind : {"perm", "nets", "count", "rule"}
        What the cell holds.
    d, m : int
        The dimension, and the number of digits of the index.
    variant : str
        The family of a net; or the objective of an array, such as "bias", or "bias-base3" for a
        base other than 2.

    Examples
    --------
    >>> print(Key("nets", 3, 8, "any").path)
    nets/d03-m08-any.json
    """

    kind: Kind
    d: int
    m: int
    variant: str = ""

    @property
    def path(self) -> PurePosixPath:
        """Where the cell's record lies within a catalog."""
        name = f"d{self.d:02}-m{self.m:02}-{self.variant}".rstrip("-")
        return PurePosixPath(self.kind, f"{name}.json")

    def __str__(self) -> str:
        return f"{self.kind} d={self.d} m={self.m} {self.variant}".rstrip()


def array_key(m: int, d: int, objective: Objective, base: int = 2) -> Key:
    """Return the cell of the arrays that are best by an objective in a base."""
    return Key("perm", d, m, objective if base == 2 else f"{objective}-base{base}")


class _Part(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class _Record(_Part, frozen=True, tag_field="kind"):
    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        raise NotImplementedError

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        raise NotImplementedError

    @property
    def optimality(self) -> Optimality:
        """Whether it is "proved" that the record is best, only "reported", or "open"."""
        raise NotImplementedError

    @property
    def optimal(self) -> bool:
        """Whether the record is proved best."""
        return self.optimality == "proved"

    def points(self, base: int | None = None) -> PointSet:
        """Return the exact points.

        Parameters
        ----------
        base : int, optional
            Any base for a permutation array, by default that of the record. Nets and rules exist
            in base 2 only.

        Returns
        -------
        PointSet
            ``base**m`` points in d dimensions.

        Raises
        ------
        InputError
            If the record has no points in this base, or too many.
        """
        return self._points(None if base is None else integer("base", base, least=2))

    def to_floats(self, base: int | None = None) -> Floats:
        """Return the points as the nearest floats, which in base 2 are exact.

        Parameters
        ----------
        base : int, optional
            As for `points`.

        Returns
        -------
        ndarray
            Of shape ``(base**m, d)``.

        Raises
        ------
        InputError
            If the record has no points in this base, or too many.
        """
        return self.points(base).to_floats()

    def _points(self, base: int | None) -> PointSet:
        raise InputError(f"{self.key}: this record holds no points")

    def _require_base_2(self, base: int | None) -> None:
        if base not in (None, 2):
            raise InputError(
                f"{self.key}: these points exist in base 2 only, not in base {base}; "
                "a permutation array serves any base"
            )

    def __repr__(self) -> str:
        return f"<{self.key}: {self.standing}>"  # the whole record can run to thousands of lines


class Origin(_Part, frozen=True):
    """The command, and the versions of the packages, that made a claim."""

    command: str
    versions: dict[str, str]


class ScoreBound(_Part, frozen=True):
    """No array of largest rho has a score that comes before `values` in lexicographic order."""

    values: list[Exact]
    evidence: ScoreEvidence
    origin: Origin

    @property
    def score(self) -> tuple[Fraction, ...]:
        """The values as fractions."""
        return tuple(map(Fraction, self.values))


class ArrayRecord(_Record, frozen=True, tag="perm"):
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
        How many arrays an unfinished enumeration has found no better; it resumes there.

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
        return array_key(self.m, self.d, self.objective, self.base)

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
            weights = range(self.rho + 1, 2 * self.m + 1)
            return tuple(Fraction(self.spectrum.get(w, 0)) for w in weights)
        return (Fraction((self.bias if self.objective == "bias" else self.star_discrepancy) or 1),)

    @property
    def best_bound(self) -> ScoreBound | None:
        """The bound on the objective: the greedy theorem's for a spectrum, else the stored one."""
        if self.objective != "spectrum":
            return self.bound
        return ScoreBound([*map(str, least_spectrum(self.m, self.d))], "theorem", self.origin)

    @property
    def optimality(self) -> Optimality:
        """Whether it is "proved" that the array is best, only "reported", or "open"."""
        bound = self.best_bound
        if self.rho < self.rho_upper or bound is None or bound.score != self.score:
            return "open"
        return "proved" if self.objective == "spectrum" else "reported"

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
            status += f" ({self.enumerated} arrays enumerated)"
        return f"rho {self.rho}, {self.objective} {float(self.score[0]):.8g}, {status}"

    def _points(self, base: int | None) -> PointSet:
        return self.array.points(base or self.base)


class RhoBound(_Part, frozen=True):
    """No NNLD digital net of the family has a larger rho."""

    rho: Natural
    evidence: RhoEvidence
    origin: Origin
    nodes: Natural | None = None  # visited by the search that ruled out rho + 1
    refutation: Refutation | None = None
    reasons: tuple[str, ...] = ()  # the chain that leads to a derived bound


def theorem_rho(key: Key) -> int:
    """Return the bound on rho that needs no search: m, or that of permutations if nonsingular."""
    return best_permutation_rho(key.m, key.d) if key.variant == "nonsingular" else key.m


class NetRecord(_Record, frozen=True, tag="nets"):
    """An NNLD digital net in base 2, with an upper bound on the rho of all such nets.

    Attributes
    ----------
    m, d : int
        The net has 2^m points in d dimensions.
    family : {"any", "nonsingular"}
        The matrices that compete.
    matrices : list of list of str
        Each is m strings of m digits, the top row first. `net` gives them as a `DigitalNet`.
    rho : int
        The strength m - t.
    bias, star_discrepancy : str
        Exact fractions; D* is None where it was not computed.
    origin : Origin
        What found the net.
    bound : RhoBound
        The upper bound. In a record from a `Catalog` it is a proved one.
    reported : tuple of RhoBound
        Tighter bounds that are only reported, the tightest first.
    reasons : tuple of str
        How the net follows from another cell, if it is not stored itself.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> record = Catalog().net(m=8, d=3)
    >>> record.rho, record.rho_upper, record.to_floats().shape
    (6, 6, (256, 3))
    """

    m: Annotated[int, Meta(ge=1, le=MAX_NET_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_D)]
    family: Family
    matrices: list[list[Bits]]
    rho: Natural
    bias: Exact
    star_discrepancy: Exact | None
    origin: Origin
    bound: RhoBound
    reported: tuple[RhoBound, ...] = ()
    reasons: tuple[str, ...] = ()

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("nets", self.d, self.m, self.family)

    @property
    def net(self) -> DigitalNet:
        """The witness, as a `DigitalNet`."""
        return DigitalNet([[list(map(int, row)) for row in matrix] for matrix in self.matrices])

    @property
    def distinct_points(self) -> int:
        """How many of the 2^m points differ: 2 to the rank of all rows together."""
        basis: list[int] = []
        for row in (int(row, 2) for matrix in self.matrices for row in matrix):
            for vector in basis:
                row = min(row, row ^ vector)
            if row:
                basis.append(row)
        return 1 << len(basis)

    @property
    def rho_upper(self) -> int:
        """The largest rho that no proof rules out."""
        return theorem_rho(self.key) if self.bound.evidence == "exhaustive run" else self.bound.rho

    @property
    def rho_reported(self) -> int | None:
        """The least upper bound on rho that is only reported, if it is below `rho_upper`."""
        least = min(bound.rho for bound in (self.bound, *self.reported))
        return least if least < self.rho_upper else None

    @property
    def permutation_rho(self) -> int:
        """The largest rho of a permutation net of this size."""
        return best_permutation_rho(self.m, self.d)

    @property
    def optimality(self) -> Optimality:
        """Whether it is "proved" that no digital net has a larger rho, "reported", or "open"."""
        if self.rho == self.rho_upper:
            return "proved"
        return "reported" if self.rho == self.rho_reported else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        if self.optimal:
            return f"rho {self.rho} (permutations {self.permutation_rho}), settled"
        text = f"rho {self.rho}..{self.rho_upper} (permutations {self.permutation_rho}), open"
        return f"{text}; at most {self.rho_reported} is reported" if self.rho_reported else text

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        return self.net.points()


def claim_of(key: Key, rho_upper: int) -> Claim:
    """Return what has to be refuted to bound the rho of a cell of nets."""
    return Claim(key.m, key.d, rho_upper + 1, key.variant == "nonsingular")


class CountRecord(_Record, frozen=True, tag="count"):
    """How many nonsingular m by m matrices C make the net (I, C) NNLD in base 2.

    Attributes
    ----------
    m : int
        The size of the matrices.
    total, permutation : int
        How many there are, and how many of them are permutation matrices.
    origin : Origin
        What counted them.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().count(4)
    <count d=2 m=4: 221 matrices, 24 of them permutations>
    """

    m: Annotated[int, Meta(ge=1, le=MAX_COUNT_M)]
    total: Natural
    permutation: Natural
    origin: Origin

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("count", 2, self.m)

    @property
    def optimality(self) -> Optimality:
        """Always "proved": a count is stored only when it is complete, and has been recounted."""
        return "proved"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"{self.total} matrices, {self.permutation} of them permutations"


class Face(_Part, frozen=True):
    """The exact extremes of the local discrepancy of one projection; axes count from 0."""

    axes: list[int]
    min: Exact
    max: Exact


class RuleRecord(_Record, frozen=True, tag="rule"):
    """A rule for the face bracket, with the extremes of every projection.

    Attributes
    ----------
    m, d : int
        The rule has 2^m points in d dimensions.
    rule : ShiftedNet or ShiftedLattice
        The witness.
    faces : list of Face
        The extremes of the local discrepancy of each projection, as `extremes` gives them.
    origin : Origin
        What found the rule.

    Examples
    --------
    >>> from nnld.catalogs import Catalog
    >>> Catalog().rule(m=4, d=2).to_floats().shape
    (16, 2)
    """

    m: Annotated[int, Meta(ge=1, le=MAX_RULE_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_RULE_D)]
    rule: Rule
    faces: list[Face]
    origin: Origin

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("rule", self.d, self.m)

    @property
    def extremes(self) -> dict[tuple[int, ...], Interval]:
        """The min and max of the local discrepancy of each projection, by its axes."""
        return extremes_of(self.faces)

    @property
    def score(self) -> Fraction:
        """The mean range of the projections of each order, summed over the orders."""
        ranges = self.extremes.items()
        terms = ((high - low) * face_weight(self.d, len(u)) for u, (low, high) in ranges)
        return sum(terms, Fraction(0))

    @property
    def optimality(self) -> Optimality:
        """Either "proved", for a range of 1/n on the only axis, or "open", as for all d > 1."""
        return "proved" if self.d == 1 and self.score == Fraction(1, 2**self.m) else "open"

    @property
    def standing(self) -> str:
        """One line that tells where the cell stands."""
        return f"n times the score {float(self.score * 2**self.m):.4f}"

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        return self.rule.points()


def extremes_of(faces: list[Face]) -> dict[tuple[int, ...], Interval]:
    """Return the min and max of each projection, by its axes."""
    return {tuple(face.axes): (Fraction(face.min), Fraction(face.max)) for face in faces}


def face_weight(d: int, order: int) -> Fraction:
    """Return the weight of one projection in the score of a rule."""
    return Fraction(1, math.comb(d, order))


Record = ArrayRecord | NetRecord | CountRecord | RuleRecord
