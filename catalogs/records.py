"""What the catalog holds. A record is a witness and a bound; "optimal" is computed from the two."""

from __future__ import annotations

import math
from fractions import Fraction
from pathlib import PurePosixPath
from typing import Annotated, Literal, NamedTuple, cast

import msgspec
from msgspec import Meta

from ..pointsets import DigitalNet, PermutationArray, Rule
from ..verify import MAX_D, MAX_M, Refutation, best_permutation_rho

Kind = Literal["perm", "nets", "count", "rule"]
Objective = Literal["spectrum", "bias", "star"]
Family = Literal["any", "nonsingular"]
Evidence = Literal[
    "checked witness", "replayed refutation", "theorem", "exhaustive run", "solver's claim"
]
"""Strongest first."""

MAX_ARRAY_M = 64
MAX_ARRAY_D = 32
MAX_COUNT_M = 6
MAX_RULE_M = 24
MAX_RULE_D = 10

Exact = Annotated[str, Meta(pattern=r"^-?[0-9]+(/[1-9][0-9]*)?$", max_length=4000)]
Natural = Annotated[int, Meta(ge=0)]
Bits = Annotated[str, Meta(pattern="^[01]+$")]


class Key(NamedTuple):
    """The name of a cell. `variant` is the objective of an array, or the family of a net."""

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


class _Part(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class _Record(_Part, frozen=True, tag_field="kind"):
    def __repr__(self) -> str:
        from .summaries import standing  # the whole record can run to thousands of lines

        record = cast(Record, self)
        return f"<{record.key}: {standing(record)}>"


class Origin(_Part, frozen=True):
    """The command, and the versions of the packages, that made a claim."""

    command: str
    versions: dict[str, str]


class ScoreBound(_Part, frozen=True):
    """No array of largest rho has a score that comes before `values` in lexicographic order."""

    values: list[Exact]
    evidence: Literal["exhaustive run", "solver's claim"]
    origin: Origin

    @property
    def score(self) -> tuple[Fraction, ...]:
        """The values as fractions."""
        return tuple(map(Fraction, self.values))


class ArrayRecord(_Record, frozen=True, tag="perm"):
    """A permutation array of largest rho, with ties broken by `objective`. D* is for base 2."""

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

    @property
    def key(self) -> Key:
        """The cell."""
        return Key("perm", self.d, self.m, self.objective)

    @property
    def array(self) -> PermutationArray:
        """The witness."""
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
    def optimal(self) -> bool:
        """Whether rho is largest and the score meets its bound."""
        meets_bound = self.bound is not None and self.bound.score == self.score
        return self.rho == self.rho_upper and meets_bound


class RhoBound(_Part, frozen=True):
    """No NNLD net of the family has a larger rho. The only theorem in use is rho <= m."""

    rho: Natural
    evidence: Literal["replayed refutation", "theorem", "exhaustive run"]
    origin: Origin
    nodes: Natural | None = None  # visited by the search that ruled out rho + 1
    refutation: Refutation | None = None


class NetRecord(_Record, frozen=True, tag="nets"):
    """An NNLD net in base 2. Each matrix is m strings of m digits, the top row first."""

    m: Annotated[int, Meta(ge=1, le=MAX_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_D)]
    family: Family
    matrices: list[list[Bits]]
    rho: Natural
    bias: Exact
    star_discrepancy: Exact | None
    origin: Origin
    bound: RhoBound

    @property
    def key(self) -> Key:
        """The cell."""
        return Key("nets", self.d, self.m, self.family)

    @property
    def net(self) -> DigitalNet:
        """The witness."""
        return DigitalNet([[list(map(int, row)) for row in matrix] for matrix in self.matrices])

    @property
    def rho_upper(self) -> int:
        """The largest rho that is not ruled out."""
        return self.bound.rho

    @property
    def permutation_rho(self) -> int:
        """The largest rho of a permutation net of this size."""
        return best_permutation_rho(self.m, self.d)

    @property
    def optimal(self) -> bool:
        """Whether the witness meets the bound."""
        return self.rho == self.rho_upper


class CountRecord(_Record, frozen=True, tag="count"):
    """How many nonsingular m by m matrices C make (I, C) NNLD, and how many are permutations."""

    m: Annotated[int, Meta(ge=1, le=MAX_COUNT_M)]
    total: Natural
    permutation: Natural
    origin: Origin

    @property
    def key(self) -> Key:
        """The cell."""
        return Key("count", 2, self.m)

    @property
    def optimal(self) -> bool:
        """True: a count is stored only when it is complete."""
        return True


class Face(_Part, frozen=True):
    """The exact extremes of the local discrepancy of one projection; axes count from 0."""

    axes: list[int]
    min: Exact
    max: Exact


class RuleRecord(_Record, frozen=True, tag="rule"):
    """A rule for the face bracket, with the extremes of every projection."""

    m: Annotated[int, Meta(ge=1, le=MAX_RULE_M)]
    d: Annotated[int, Meta(ge=1, le=MAX_RULE_D)]
    rule: Rule
    faces: list[Face]
    origin: Origin

    @property
    def key(self) -> Key:
        """The cell."""
        return Key("rule", self.d, self.m)

    @property
    def extremes(self) -> dict[tuple[int, ...], tuple[Fraction, Fraction]]:
        """The min and max of each projection."""
        return extremes_of(self.faces)

    @property
    def score(self) -> Fraction:
        """The mean range of the projections of each order, summed over the orders."""
        ranges = self.extremes.items()
        terms = ((high - low) * face_weight(self.d, len(u)) for u, (low, high) in ranges)
        return sum(terms, Fraction(0))

    @property
    def optimal(self) -> bool:
        """Whether the range is 1/n on the only axis. Nothing is claimed for d > 1."""
        return self.d == 1 and self.score == Fraction(1, 2**self.m)


def extremes_of(faces: list[Face]) -> dict[tuple[int, ...], tuple[Fraction, Fraction]]:
    """Return the min and max of each projection, by its axes."""
    return {tuple(face.axes): (Fraction(face.min), Fraction(face.max)) for face in faces}


def face_weight(d: int, order: int) -> Fraction:
    """Return the weight of one projection in the score of a rule."""
    return Fraction(1, math.comb(d, order))


Record = ArrayRecord | NetRecord | CountRecord | RuleRecord
