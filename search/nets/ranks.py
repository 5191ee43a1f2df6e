"""Rank bounds: the linear program whose dual solution is a certificate.

The unknowns are the mean ranks h(S) of docs/mathematics/ranks.md. A set S is written with a number
for each matrix: p for its first p rows, and -k for its last k. At most one matrix takes last rows.
Only some of the true inequalities are used, which keeps the program small. On all sizes tried
(rho up to 22 for d=3, 11 for d=4 and 7 for d=5) the others did not change its value.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import Any, Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from ...common import (
    Floats,
    InvariantError,
    LimitError,
    UndecidedError,
    deadline_after,
    integer,
    interruptibly,
    time_left,
)
from ...verify import MAX_D, MAX_RANK_RHO, Certificate, proved_numerator

Parts = tuple[int, ...]

# Rounding the weights to this loses about 1e-6 of the bound, for thousands of inequalities.
_DENOMINATOR = 10**9
_MOST_SETS = 150_000  # of prefixes; 6,000 take seconds, and the time grows about as the square


class _Inequality(NamedTuple):
    """What `Certificate` lists under `kind`. For the lemma, `a` is the prefix and `b` is empty."""

    kind: Literal["submodular", "monotone", "lemma"]
    a: Parts
    b: Parts


def rank_bound(d: int, rho: int, *, time_limit: float | None = None) -> Certificate:
    """Prove a lower bound on m for NNLD digital nets of strength rho, in every prime base.

    Parameters
    ----------
    d : int
        The dimension.
    rho : int
        The strength, at most 64.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    Certificate
        With the `bound` that the exact checker gives its weights.

    Raises
    ------
    UndecidedError
        If the time runs out.
    LimitError
        If the linear program is too large.
    InputError
        For an argument of the wrong kind.

    See Also
    --------
    refute : Rules out one m in base 2. For d >= 4 it proves more, at a far higher cost.

    Examples
    --------
    >>> certificate = rank_bound(d=3, rho=13)
    >>> round(float(certificate.bound), 3), certificate.least_m
    (17.008, 18)
    """
    d, rho = integer("d", d, most=MAX_D), integer("rho", rho, most=MAX_RANK_RHO)
    deadline = deadline_after(time_limit)
    if math.comb(rho + d, d) > _MOST_SETS:
        raise LimitError(
            f"the linear program for d={d}, rho={rho} is too large; a bound for a smaller d holds "
            "here too, and one for a divisor of rho can be scaled"
        )
    inequalities = list(_inequalities(d, rho))
    weights = np.rint(_solve(inequalities, d, rho, deadline) * _DENOMINATOR).astype(int).tolist()
    certificate = Certificate(d, rho, 0, _DENOMINATOR, [], [], [])
    for weight, (kind, a, b) in zip(weights, inequalities, strict=True):
        if weight > 0 and kind == "lemma":
            certificate.lemma.append((weight, list(a)))
        elif weight > 0:
            getattr(certificate, kind).append((weight, _masks(a, rho), _masks(b, rho)))
    return replace(certificate, numerator=proved_numerator(certificate))


def _masks(parts: Parts, rho: int) -> list[int]:
    return [2**part - 1 if part >= 0 else 2**rho - 2 ** (rho + part) for part in parts]


def _inequalities(d: int, rho: int) -> Iterator[_Inequality]:
    # Between prefixes, the matrices that do not change are at most about half full, or whole.
    bystanders = sorted({*range(rho // 2 + 2), rho} - {rho + 1})
    for a, b in _squares(d, range(rho), bystanders):
        yield _Inequality("submodular", a, b)
    for p in range(1, rho + 1):
        # The lemma speaks of the rows after the first p, beside prefixes of at most rho - p rows.
        room = range(rho - p + 1)
        for a, b in _squares(d - 1, room[:-1], room):
            yield _Inequality("submodular", (p - rho, *a), (p - rho, *b))
        for others in combinations_with_replacement(room, d - 1):
            if p < rho:
                yield _Inequality("submodular", (p, *others), (p - rho, *others))
            if p + sum(others) <= rho:
                yield _Inequality("lemma", (p, *others), ())
    whole = (rho,) * (d - 1)
    for part in range(rho):
        yield _Inequality("monotone", (part, *whole), (part + 1, *whole))
        yield _Inequality("monotone", (-part, *whole), (-part - 1, *whole))


def _squares(d: int, levels: range, bystanders: range | list[int]) -> Iterator[tuple[Parts, Parts]]:
    """Yield the pairs of prefixes that add a row to one prefix, in two different matrices."""
    for others in combinations_with_replacement(bystanders, d - 2) if d >= 2 else ():
        for p, q in combinations_with_replacement(levels, 2):
            yield (p + 1, q, *others), (p, q + 1, *others)


def _solve(inequalities: list[_Inequality], d: int, rho: int, deadline: float) -> Floats:
    """Return the weights of the inequalities that prove most."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    columns: dict[Parts, int] = {(2**rho - 1,) * d: 0}
    entries, least = [], np.zeros(len(inequalities))
    for number, (kind, first, second) in enumerate(inequalities):
        a, b = _masks(first, rho), _masks(second, rho)
        if kind == "lemma":
            terms = [([2**rho - 1, *a[1:]], 1), ([2**rho - 1 - a[0], *a[1:]], -1)]
            least[number] = first[0]
        elif kind == "monotone":
            terms = [(b, 1), (a, -1)]
        else:
            union, common = [*map(int.__or__, a, b)], [*map(int.__and__, a, b)]
            terms = [(a, 1), (b, 1), (union, -1), (common, -1)]
        for masks, sign in terms:
            entries.append((sign, number, columns.setdefault((*sorted(masks),), len(columns))))

    signs, rows, places = np.array(entries).T
    matrix = coo_array((signs.astype(float), (rows, places)), shape=(len(least), len(columns)))
    sizes = [(0, sum(mask.bit_count() for mask in masks)) for masks in columns]
    cost = (np.arange(len(columns)) == 0).astype(float)
    # SciPy takes a sparse matrix here, which its type stubs do not know.
    program: dict[str, Any] = {"A_ub": -matrix, "b_ub": -least, "bounds": sizes}
    program |= {"method": "highs-ipm", "options": {"time_limit": time_left(deadline)}}
    solved = interruptibly(True, lambda: linprog(cost, **program))
    if solved.status == 1 or time_left(deadline) == 0:
        raise UndecidedError(f"the time ran out in the linear program for d={d}, rho={rho}")
    if not solved.success:
        raise InvariantError(f"the linear program was not solved: {solved.message}")
    return np.asarray(-solved.ineqlin.marginals)
