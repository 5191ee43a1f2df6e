"""The record of an NNLD digital net."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

import numpy as np
from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import replace

from ....pointsets import DigitalNet, PointSet
from ....verify import MAX_D, Certificate, Claim, Refutation, best_permutation_rho, net_quality
from ...keys import Key
from ...record import BaseRecord, Exact, Natural, Optimality, Origin, Part, Sign
from .blocks import net_bias

Family = Literal["any", "nonsingular"]
RhoEvidence = Literal[
    "rank certificate",
    "replayed refutation",
    "theorem",
    "streamed refutation",
    "derived",
    "exhaustive run",
]
Bits = Annotated[str, Meta(pattern="^[01]+$")]

MAX_NET_M = 64


class RhoBound(Part, frozen=True):
    """No NNLD digital net of the family has a larger rho."""

    rho: Natural
    evidence: RhoEvidence
    origin: Origin
    nodes: Natural | None = None  # visited by the search that ruled out rho + 1
    refutation: Refutation | None = None
    reasons: tuple[str, ...] = ()  # the chain that leads to a derived bound
    certificate: Certificate | UnsetType = UNSET


class Estimate(Part, frozen=True):
    """About how long it would take to rule out `rho`. It is a guess, and nothing rests on it.

    Attributes
    ----------
    rho : int
        The strength in question.
    nodes : int
        Of the search tree.
    seconds : int
        Of one core, to search the tree and to check it, on the machine that made the estimate.
    origin : Origin
        What made it.
    """

    rho: Natural
    nodes: Natural
    seconds: Natural
    origin: Origin

    def __str__(self) -> str:
        units = {"year": 365 * 86400, "day": 86400, "hour": 3600, "minute": 60}
        unit = next((unit for unit, size in units.items() if self.seconds >= 2 * size), "second")
        count = Decimal(f"{Decimal(self.seconds) / units.get(unit, 1):.2g}")
        time = f"{count:,.0f} {unit}{'' if count == 1 else 's'}"
        return f"about {self.nodes:,} nodes, and {time} of one core"


def certified_bound(certificate: Certificate, made_by: Origin) -> tuple[Key, RhoBound]:
    """Return the largest cell in which a certificate rules out its rho, and the bound there."""
    key = Key("nets", certificate.d, certificate.least_m - 1, "any")
    return key, RhoBound(certificate.rho - 1, "rank certificate", made_by, certificate=certificate)


def theorem_rho(key: Key) -> int:
    """Return the bound on rho that needs no search: m, or that of permutations if nonsingular."""
    return best_permutation_rho(key.m, key.d) if key.variant == "nonsingular" else key.m


class NetRecord(BaseRecord, frozen=True, tag="nets"):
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
    estimate : Estimate, optional
        About how long it would take to rule out the next rho. It is unset in most records.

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
    estimate: Estimate | UnsetType = UNSET

    @property
    def key(self) -> Key:
        """The cell of the catalog that the record belongs to."""
        return Key("nets", self.d, self.m, self.family)

    @property
    def sign(self) -> Sign:
        """Always "nnld"."""
        return "nnld"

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
            if len(basis) == self.m:
                break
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

    def _cited(self) -> Self:
        bound = replace(self.bound, refutation=None, certificate=UNSET)
        return replace(self, bound=bound, estimate=UNSET)

    def _points(self, base: int | None) -> PointSet:
        self._require_base_2(base)
        return self.net.points()


def with_estimate_of(record: NetRecord, others: Iterable[NetRecord]) -> NetRecord:
    """Give a record the latest estimate of its next question, if open; in a tie the first."""
    estimates = [other.estimate for other in others if other.estimate is not UNSET]
    fitting = [e for e in estimates if e.rho == record.rho + 1 and e.rho <= record.rho_upper]
    if not fitting:
        return replace(record, estimate=UNSET)
    return replace(record, estimate=max(fitting, key=lambda estimate: estimate.origin.date or ""))


def net_rank(record: NetRecord) -> tuple[int, Fraction, Fraction]:
    """Return what orders the nets of a cell, the best first: rho, then the bias, then D*."""
    return -record.rho, Fraction(record.bias), Fraction(record.star_discrepancy or 1)


def claim_of(key: Key, rho_upper: int) -> Claim:
    """Return what has to be refuted to bound the rho of a cell of nets."""
    return Claim(key.m, key.d, rho_upper + 1, key.variant == "nonsingular")


def digit_strings(net: DigitalNet) -> list[list[str]]:
    """Return the matrices of a base-2 net as a record holds them."""
    characters = (net.matrices + ord("0")).astype(np.uint32, order="C")
    strings: list[list[str]] = characters.view(f"U{net.m}")[:, :, 0].tolist()
    return strings


def net_record(
    net: DigitalNet,
    family: Family,
    made_by: Origin,
    bound: RhoBound | None = None,
    *,
    star: Fraction | None = None,
) -> NetRecord:
    """Return the record of an NNLD net with square matrices."""
    return NetRecord(
        m=net.m,
        d=net.d,
        family=family,
        matrices=digit_strings(net),
        rho=net_quality(net).rho,
        bias=str(net_bias(net)),
        star_discrepancy=None if star is None else str(star),
        origin=made_by,
        bound=bound or RhoBound(theorem_rho(Key("nets", net.d, net.m, family)), "theorem", made_by),
    )
