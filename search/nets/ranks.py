"""Rank bounds: the linear program whose dual solution is a certificate.

The unknowns are the mean ranks h(S) of docs/mathematics/ranks.md. A set S is written with a number
for each matrix: p for its first p rows, and -k for its last k. At most one matrix takes last rows.
Only some of the true inequalities are used, which keeps the program small. On all sizes tried
(rho up to 22 for d=3, 11 for d=4 and 7 for d=5) the others did not change its value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations_with_replacement
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace

from ...common import (
    Floats,
    InvariantError,
    LimitError,
    Progress,
    call_in_child,
    deadline_after,
    integer,
)
from ...verify import MAX_D, MAX_RANK_RHO, Certificate, proved_numerator
from ..pacing import Forecast

T = TypeVar("T")
Parts = tuple[int, ...]

# Rounding the weights to this loses about 1e-6 of the bound, for thousands of inequalities.
_DENOMINATOR = 10**9
_MOST_PREFIXES = 150_000
# The time grows as this power of their number: to a factor of 3, from 1,000 to 9,000 of them.
_GROWTH = 2.3
_PREFIXES_IN_A_SECOND = 2000
_BRIEF_SECONDS = 1.0  # a solve that is no longer than this is not worth a process of its own
_BETWEEN_LOOKS = 1000  # inequalities between two looks at the clock
_SMALLER_WAY = "a bound for a smaller d holds here too, and one for a divisor of rho can be scaled"


class _Inequality(NamedTuple):
    """What `Certificate` lists under `kind`. For the lemma, `a` is the prefix and `b` is empty."""

    kind: Literal["submodular", "monotone", "lemma"]
    a: Parts
    b: Parts


def rank_bound(
    d: int, rho: int, *, time_limit: float | None = None, progress: Progress | None = None
) -> Certificate:
    """Prove a lower bound on m for NNLD digital nets of strength rho, in every prime base.

    Parameters
    ----------
    d : int
        The dimension.
    rho : int
        The strength, at most 64.
    time_limit : float, optional
        In seconds.
    progress : callable, optional
        Called now and then with the share that is done, as judged by the time so far.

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
    job = f"the linear program for d={d}, rho={rho}"
    forecast = Forecast(job, _SMALLER_WAY, deadline_after(time_limit), progress)
    prefixes = math.comb(rho + d, d)
    if prefixes > _MOST_PREFIXES:
        raise LimitError(f"{job} is too large; {_SMALLER_WAY}")
    expected = (prefixes / _PREFIXES_IN_A_SECOND) ** _GROWTH
    forecast.expect(expected)

    inequalities = list(_checking(_inequalities(d, rho), forecast))
    solve = _program(inequalities, d, rho, forecast)
    # Ctrl-C does not stop HiGHS, and it takes a tiny time limit for none.
    solved = solve() if expected <= _BRIEF_SECONDS else call_in_child(solve, forecast.check)
    if not solved.success:
        raise InvariantError(f"the linear program was not solved: {solved.message}")
    forecast.finish()
    return _certificate(d, rho, inequalities, -solved.ineqlin.marginals)


def _certificate(d: int, rho: int, inequalities: list[_Inequality], duals: Floats) -> Certificate:
    weights = np.rint(duals * _DENOMINATOR).astype(int).tolist()
    certificate = Certificate(d, rho, 0, _DENOMINATOR, [], [], [])
    for weight, (kind, a, b) in zip(weights, inequalities, strict=True):
        if weight <= 0:
            continue
        if kind == "lemma":
            certificate.lemma.append((weight, list(a)))
        elif kind == "monotone":
            certificate.monotone.append((weight, _masks(a, rho), _masks(b, rho)))
        else:
            certificate.submodular.append((weight, _masks(a, rho), _masks(b, rho)))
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
    if d < 2:
        return
    for others in combinations_with_replacement(bystanders, d - 2):
        for p, q in combinations_with_replacement(levels, 2):
            yield (p + 1, q, *others), (p, q + 1, *others)


def _program(
    inequalities: list[_Inequality], d: int, rho: int, forecast: Forecast
) -> Callable[[], Any]:
    """Return the call of HiGHS that finds the least rank of all rows under these inequalities."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    columns: dict[Parts, int] = {(2**rho - 1,) * d: 0}
    signs = []  # of the matrix's entries
    rows = []
    places = []
    least = np.zeros(len(inequalities))
    for row, inequality in enumerate(_checking(inequalities, forecast)):
        if inequality.kind == "lemma":
            least[row] = inequality.a[0]
        for masks, sign in _terms(inequality, rho):
            signs.append(sign)
            rows.append(row)
            places.append(columns.setdefault(tuple(sorted(masks)), len(columns)))

    matrix = coo_array((np.array(signs, float), (rows, places)), shape=(len(least), len(columns)))
    sizes = [(0, sum(mask.bit_count() for mask in masks)) for masks in _checking(columns, forecast)]
    cost = (np.arange(len(columns)) == 0).astype(float)
    # SciPy takes a sparse matrix here, which its type stubs do not know.
    program: dict[str, Any] = {"A_ub": -matrix, "b_ub": -least, "bounds": sizes}
    return partial(linprog, cost, method="highs-ipm", **program)


def _terms(inequality: _Inequality, rho: int) -> list[tuple[list[int], int]]:
    """Return the sets of rows on the larger side of an inequality with 1, the others with -1."""
    a, b = _masks(inequality.a, rho), _masks(inequality.b, rho)
    if inequality.kind == "lemma":
        whole = 2**rho - 1
        return [([whole, *a[1:]], 1), ([whole - a[0], *a[1:]], -1)]
    if inequality.kind == "monotone":
        return [(b, 1), (a, -1)]
    union = [x | y for x, y in zip(a, b, strict=True)]
    common = [x & y for x, y in zip(a, b, strict=True)]
    return [(a, 1), (b, 1), (union, -1), (common, -1)]


def _checking(values: Iterable[T], forecast: Forecast) -> Iterator[T]:
    for number, value in enumerate(values):
        if number % _BETWEEN_LOOKS == 0:
            forecast.check()
        yield value
