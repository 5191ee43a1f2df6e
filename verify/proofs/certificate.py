"""The check of a rank bound: a proof that NNLD digital nets of some strength need a large m.

Take such a net, in any prime base, and only the first rho rows of each matrix. Let h(S) be the rank
of a set S of those rows, averaged over all orders of the coordinates. A certificate adds up
inequalities that h satisfies, with weights that are not negative. Whatever the sum has beside
h(all rows) is paid for by 0 <= h(S) <= |S|. What is left bounds h(all rows), which is at most m.

The checker knows nothing of how the weights were found. docs/mathematics/ranks.md has the proof.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated

import msgspec

from ...common import CheckError, InputError, instance

MAX_RANK_RHO = 64
_MAX_D = 32

RowSet = list[int]
"""For each matrix a bit mask, in which bit p - 1 stands for row p."""


class Certificate(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A proof of a lower bound on m for NNLD digital nets. `check_certificate` checks it.

    Attributes
    ----------
    d, rho : int
        The nets have d dimensions and the strength rho, in any prime base.
    numerator, denominator : int
        Of the bound. The weights have the same denominator.
    submodular : list of (weight, A, B)
        Each says that h(A) + h(B) >= h(A | B) + h(A & B). A set has a bit mask for each matrix.
    monotone : list of (weight, A, B)
        Each says that h(A | B) >= h(A).
    lemma : list of (weight, prefix)
        The prefix has a number of leading rows for each matrix, at most rho in all. Each says that
        the leading rows of the first matrix are independent of its other rows and the others'.

    Examples
    --------
    >>> from nnld.search import rank_bound
    >>> rank_bound(d=3, rho=4)
    <Certificate of m >= 6 for d=3, rho=4: ... inequalities>
    """

    d: int
    rho: int
    numerator: int
    denominator: Annotated[int, msgspec.Meta(ge=1)]
    submodular: list[tuple[int, RowSet, RowSet]]
    monotone: list[tuple[int, RowSet, RowSet]]
    lemma: list[tuple[int, list[int]]]

    @property
    def bound(self) -> Fraction:
        """What m is at least. For k times the strength it is at least k times this."""
        return Fraction(self.numerator, self.denominator)

    @property
    def least_m(self) -> int:
        """The bound, rounded up."""
        return math.ceil(self.bound)

    @property
    def claim(self) -> str:
        """What the certificate sets out to prove."""
        nets = f"every NNLD digital net with d={self.d} and rho={self.rho}"
        return f"{nets}, in any prime base, has m >= {self.least_m}"

    def __repr__(self) -> str:
        count = len(self.submodular) + len(self.monotone) + len(self.lemma)
        claim = f"m >= {self.least_m} for d={self.d}, rho={self.rho}"
        return f"<Certificate of {claim}: {count} inequalities>"


def check_certificate(certificate: Certificate) -> None:
    """Check that the inequalities of a certificate hold, and add up to its bound.

    Parameters
    ----------
    certificate : Certificate
        From `nnld.search.rank_bound`, or from a record of the catalog.

    Raises
    ------
    CheckError
        If one of its inequalities need not hold, or they add up to another bound.

    See Also
    --------
    replay : The check of a refutation, which holds for base 2 and one m.

    Examples
    --------
    >>> from nnld.search import rank_bound
    >>> check_certificate(rank_bound(d=3, rho=4))
    """
    instance("certificate", certificate, Certificate)
    try:
        proof = msgspec.convert(msgspec.to_builtins(certificate), Certificate)
    except (TypeError, msgspec.ValidationError) as error:
        raise InputError(f"certificate is no well-formed certificate: {error}") from None
    total = proved_numerator(proof)
    _require(total == proof.numerator, f"it proves the numerator {total}, not {proof.numerator}")


def proved_numerator(proof: Certificate) -> int:
    """Return the lower bound on m that the inequalities prove, times the denominator."""
    d = proof.d
    rho = proof.rho
    _require(1 <= d <= _MAX_D and 1 <= rho <= MAX_RANK_RHO, "sizes out of range")
    whole = 2**rho - 1

    # The weighted sum says that the sum of factors[S] * h(S) is at least `total`.
    factors: Counter[tuple[int, ...]] = Counter()
    total = 0

    def add(weight: int, larger: Iterable[RowSet], smaller: Iterable[RowSet]) -> None:
        _require(weight >= 0, f"the weight {weight} is negative")
        for sign, sets in ((1, larger), (-1, smaller)):
            for rows in sets:
                is_set = len(rows) == d and all(0 <= mask <= whole for mask in rows)
                _require(is_set, f"{rows} is no set of rows")
                factors[tuple(sorted(rows))] += sign * weight  # h ignores the order

    for weight, a, b in proof.submodular:
        add(weight, [a, b], [[*map(int.__or__, a, b)], [*map(int.__and__, a, b)]])
    for weight, a, b in proof.monotone:
        _require(len(a) == len(b), f"{b} is no set of rows")
        add(weight, [[*map(int.__or__, a, b)]], [a])
    for weight, prefix in proof.lemma:
        is_independent = len(prefix) == d and min(prefix) >= 0 and sum(prefix) <= rho
        _require(is_independent, f"{prefix} is no prefix of at most {rho} rows")
        first, *others = (2**rows - 1 for rows in prefix)
        add(weight, [[whole, *others]], [[whole - first, *others]])
        total += weight * prefix[0]

    factors[(whole,) * d] -= proof.denominator
    for rows, factor in factors.items():
        total -= max(factor, 0) * sum(mask.bit_count() for mask in rows)
    return total


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise CheckError(f"the certificate fails: {fault}")
