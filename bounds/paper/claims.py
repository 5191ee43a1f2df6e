"""The paper's numbers, examples and numbered statements, recomputed.

A general statement is checked on the cases that its line names; that is a test, not a proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np

from ... import pointsets as sets
from ...catalogs import SHIPPED, Catalog, check_record
from ...common import Progress, callback, ceil_div
from ...pointsets import DigitalNet, Lattice, PermutationArray, rotation_array
from ...verify import (
    array_rho,
    best_permutation_rho,
    box_at,
    extremes,
    is_nnld,
    is_npld,
    net_quality,
    point_quality,
    spectrum,
    t_value,
)
from ..brackets import bracket
from ..integrands import minimum
from ..measures import Measure
from . import example

Finding = tuple[bool, str]
"""Whether the computation agrees with the paper, and what it gave."""


@dataclass(frozen=True)
class Claim:
    """What the paper states, beside what we compute.

    Attributes
    ----------
    name : str
        An identifier that does not change.
    where : str
        The section or theorem of the paper.
    stated : str
        What the paper says.
    computed : str
        What we find, and on which cases.
    agrees : bool
        Whether the two agree.

    Examples
    --------
    >>> Claim("variation", "Section 4", "V_HK = 0.7261234", "0.7261234", True).verdict
    'confirmed'
    """

    name: str
    where: str
    stated: str
    computed: str
    agrees: bool

    @property
    def verdict(self) -> str:
        """The word "confirmed" if the computation agrees with the paper, and else "differs"."""
        return "confirmed" if self.agrees else "differs"


_CHECKS: list[tuple[str, str, Callable[[], Finding]]] = []


def _claim(where: str, stated: str) -> Callable[[Callable[[], Finding]], None]:
    return lambda check: _CHECKS.append((where, stated, check))


def reproduce(progress: Progress | None = None) -> list[Claim]:
    """Recompute the claims of Gnewuch, Kritzer, Owen and Pan (arXiv:2309.04209v2).

    Parameters
    ----------
    progress : callable, optional
        Called after each claim with the share of them that is done.

    Returns
    -------
    list of Claim
        In the order of the paper. A general statement is tested on the cases that it names.

    Examples
    --------
    >>> [claim.name for claim in reproduce() if not claim.agrees]
    ['star_formula', 'width_ratio']
    """
    claims = []
    progress = callback("progress", progress)
    for where, stated, check in _CHECKS:
        agrees, computed = check()
        claims.append(Claim(check.__name__, where, stated, computed, agrees))
        if progress:
            progress(len(claims) / len(_CHECKS))
    return claims


def _all(outcomes: Iterator[bool], cases: str) -> Finding:
    listed = list(outcomes)
    return all(listed), f"true in {sum(listed)} of {len(listed)} cases: {cases}"


def _every_array(m: int, d: int) -> Iterator[PermutationArray]:
    """Yield all arrays, up to the names of the symbols."""
    symbols = range(1, m + 1)
    for others in product(permutations(symbols), repeat=d - 1):
        yield PermutationArray.from_columns([symbols, *others])


def _sets_of_thirds() -> Iterator[sets.PointSet]:
    grid = list(product(range(4), repeat=2))
    for n in (1, 2, 3):
        yield from (sets.PointSet(rows, 3) for rows in combinations_with_replacement(grid, n))


_THIRDS = "the plane sets of up to 3 points with coordinates k/3"
_SMALL_NETS = [(m, b) for b in range(2, 7) for m in range(1, 13) if b**m <= 4096]
_SMALL = "bases 2..6, up to 4096 points"


@_claim("Sections 1 and 7", "for d = 1 the endpoint rules bracket mu with width (f(1) - f(0))/n")
def endpoint_rules() -> Finding:
    def holds(n: int) -> bool:
        left, right = sets.endpoint_grid(n), sets.endpoint_grid(n, side="right")
        found = bracket(minimum, 1, upper_points=left, lower_points=right, exact=True)
        return Fraction(1, 2) in found and found.width == Fraction(1, n)

    return _all(map(holds, range(1, 11)), "f(x) = x, n = 1..10")


@_claim("Section 2.2", "Hammersley points are NNLD in every base")
def hammersley_nnld() -> Finding:
    return _all((is_nnld(sets.hammersley(m, b)) for m, b in _SMALL_NETS), _SMALL)


@_claim("Observation 1", "a set is NNLD just if no closed box holds less than its share")
def closed_nnld() -> Finding:
    # A closed box does worst just below the coordinates of points, which here are thirds.
    sides = [*(Fraction(k, 3) - Fraction(1, 1000) for k in (1, 2, 3)), Fraction(1)]

    def holds(points: sets.PointSet) -> bool:
        closed = (box_at(points, z, "closed").delta >= 0 for z in product(sides, repeat=2))
        return is_nnld(points) == all(closed)

    return _all(map(holds, _sets_of_thirds()), _THIRDS)


@_claim("Observation 2", "{(1, 1/2)} is NPLD, but a closed box has local discrepancy 1/2")
def closed_boxes() -> Finding:
    point = [Fraction(1), Fraction(1, 2)]
    npld = is_npld([point])
    delta = box_at([point], point, "closed").delta
    return npld and delta == Fraction(1, 2), f"NPLD: {npld}; closed box: {delta}"


@_claim("Section 2.2", "the points (x + 1/n, 1 - y) from Hammersley points are NPLD")
def shifted_hammersley_npld() -> Finding:
    found = (is_npld(sets.shifted_hammersley(m, b), closed=True) for m, b in _SMALL_NETS)
    return _all(found, f"{_SMALL}; on closed boxes too, which the example needs")


@_claim("Theorem 1", "reflected NNLD points bound the integral above, and NPLD points below")
def basic_bounds() -> Finding:
    # Every completely monotone function is a constant plus a mixture of the CDFs of atoms.
    places = product([Fraction(k, 3) for k in range(4)], repeat=2)
    atoms = [Measure([(1, [(x, x), (y, y)])]) for x, y in places]

    def outcomes() -> Iterator[bool]:
        for points in _sets_of_thirds():
            errors = (sum(f(points.reflect())) - points.n * f.integral for f in atoms)
            if is_nnld(points):
                yield min(errors) >= 0
            elif is_npld(points, closed=True):
                yield max(errors) <= 0

    return _all(outcomes(), f"those NNLD or closed NPLD among {_THIRDS}, each with 16 functions")


@_claim("Section 2.5", "0.5618735 <= mu <= 0.5619890 from n = 2^13")
def example_bracket() -> Finding:
    found = example.example_bracket(13)
    agrees = (round(found.lower, 7), round(found.upper, 7)) == (0.5618735, 0.5619890)
    low, high = math.floor(found.lower * 10**10) / 1e10, math.ceil(found.upper * 10**10) / 1e10
    return agrees, f"{low:.10f} <= mu <= {high:.10f}; the paper rounds to nearest, not outward"


@_claim("Section 2.5", "for m = 1..13, n * width increases and n * width / log n decreases")
def example_rates() -> Finding:
    scaled = [2**m * float(example.example_bracket(m).width) for m in example.SIZES]
    by_log = [value / math.log(2**m) for m, value in zip(example.SIZES, scaled, strict=True)]
    agrees = all(a < b for a, b in [*pairwise(scaled), *pairwise(by_log[::-1])])
    return (
        agrees,
        f"from {scaled[0]:.3f} to {scaled[-1]:.3f}, and {by_log[0]:.3f} to {by_log[-1]:.3f}",
    )


@_claim("Proposition 1", "a projection regular NNLD set has the point (1 - 1/n, ..., 1 - 1/n)")
def top_point() -> Finding:
    sizes = [*((n, 2) for n in range(1, 7)), *((n, 3) for n in range(1, 5))]
    # Each axis of a projection regular set is a permutation, as each column of an array is.
    tables = (np.array(array.rows) - 1 for n, d in sizes for array in _every_array(n, d))
    nnld = (table for table in tables if is_nnld(sets.PointSet(table, len(table))))
    found = (bool((table == len(table) - 1).all(axis=1).any()) for table in nnld)
    return _all(found, "all such sets with d = 2 and n <= 6, or d = 3 and n <= 4")


@_claim("Corollary 1", "the diagonal is the only projection regular NNLD lattice")
def regular_lattices() -> Finding:
    vectors = [(n, g) for n in range(2, 33) for g in range(1, n) if math.gcd(g, n) == 1]
    found = (is_nnld(Lattice([1, g], n)) == (g == 1) for n, g in vectors)
    return _all(found, "all rank-1 lattices with d = 2, n <= 32")


@_claim("Section 3", "Sobol' coordinates 1 and 3 lack (1 - 1/n, 1 - 1/n) for m = 2..20: not NNLD")
def sobol_failure() -> Finding:
    def fails(m: int) -> bool:
        pair = DigitalNet(sets.sobol_net(m, 3).matrices[[0, 2]]).points()
        lacks_point = not (pair.numerators == 2**m - 1).all(axis=1).any()
        return lacks_point and box_at(pair, [1 - Fraction(1, 2**m)] * 2).delta < 0

    spared = [m for m in range(2, 21) if not fails(m)]
    return not spared, f"not so for m in {spared}" if spared else "so for every m = 2..20"


@_claim("Corollary 2", "a regular NNLD net has from b to b^(t + ceil((m-t)/d)) diagonal points")
def diagonal_points() -> Finding:
    def holds(array: PermutationArray, base: int) -> bool:
        numerators = array.points(base).numerators
        rho = array_rho(array)
        on_diagonal = (numerators == numerators[:, :1]).all(axis=1).sum()
        return bool(base <= on_diagonal <= base ** (array.m - rho + ceil_div(rho, array.d)))

    found = (holds(array, base) for array in _every_array(4, 3) for base in (2, 3))
    return _all(found, "all arrays with m = 4, d = 3, in bases 2 and 3")


@_claim("Lemma 1", "Cartesian products keep NNLD, and keep NPLD")
def cartesian_products() -> Finding:
    def holds(m: int, k: int) -> bool:
        upper = sets.cartesian_product(sets.hammersley(m), sets.hammersley(k, 3))
        lower = sets.cartesian_product(sets.shifted_hammersley(m), sets.shifted_hammersley(k, 3))
        # is_nnld relies on this lemma.
        return extremes(upper).min == 0 and extremes(lower).max == 0

    found = (holds(m, k) for m in range(1, 5) for k in (1, 2))
    return _all(found, "Hammersley sets in base 2 times those in base 3")


@_claim("Section 4", "Hammersley points have n D* = m/3 + (1 - (-1/2)^m)/9")
def star_formula() -> Finding:
    sizes = range(2, 15)
    agrees = all(example.true_star(m) == example.printed_star(m) for m in sizes)
    fits = all(
        example.true_star(m) * 2**m == Fraction(m, 3) + (13 - 4 * Fraction(-1, 2) ** m) / 9
        for m in sizes
    )
    true = ", ".join(str(example.true_star(m) * 2**m) for m in range(1, 7))
    printed = ", ".join(str(example.printed_star(m) * 2**m) for m in range(1, 7))
    text = f"n D* = {true} for m = 1..6, where the formula gives {printed}"
    if fits:
        text += "; for m = 2..14 it is m/3 + 13/9 - (4/9)(-1/2)^m"
    if all(_largest_on_grid(m) == example.printed_star(m) for m in range(1, 10)):
        text += "; the formula is the largest delta on the grid k/n"
    return agrees, text


def _largest_on_grid(m: int) -> Fraction:
    n = 2**m
    counts = np.zeros((2**m, 2**m), np.int64)
    counts[*sets.hammersley(m).numerators.T] = 1
    sides = np.arange(1, n + 1)
    return Fraction(int((n * counts.cumsum(0).cumsum(1) - np.outer(sides, sides)).max()), n * n)


@_claim("Section 4", "V_HK = 0.7261234")
def variation() -> Finding:
    return round(example.variation(), 7) == 0.7261234, f"{example.variation():.10f}"


@_claim("Section 4", "at n = 2^13 the Koksma-Hlawka interval is just over 3.6 times as wide")
def width_ratio() -> Finding:
    printed, true = (example.width_ratio(13, printed=flag) for flag in (True, False))
    return 3.6 < true < 3.7, f"{true:.2f} times; the paper's formula for D* gives {printed:.2f}"


@_claim("Theorem 2, Corollary 3", "permutation nets are NNLD, in any base")
def permutation_nets() -> Finding:
    cases = [(a, b) for m, b in ((4, 2), (3, 3), (3, 4), (2, 6)) for a in _every_array(m, 3)]
    found = (is_nnld(array.points(base)) for array, base in cases)
    return _all(found, "all arrays with d = 3 and (m, b) = (4, 2), (3, 3), (3, 4), (2, 6)")


@_claim("Section 5.2", "reflecting two or more coordinates of a regular NNLD set gives no NPLD set")
def reflections() -> Finding:
    found = (not is_npld(rotation_array(2, d).points().reflect()) for d in (2, 3, 4))
    return _all(found, "the paper's arrays with m = 2d, d = 2..4")


@_claim("Section 5.3", "Hammersley points have t = 0")
def hammersley_quality() -> Finding:
    return _all((point_quality(sets.hammersley(m, b), b).t == 0 for m, b in _SMALL_NETS), _SMALL)


@_claim("Proposition 2, Observation 3", "a digital net in a prime base has t = m - rho")
def t_from_rho() -> Finding:
    random = np.random.default_rng(0)
    sizes = [(b, m, d) for b in (2, 3, 5) for m in range(1, 5) for d in range(1, 5)]
    nets = [
        DigitalNet(random.integers(b, size=(d, m, m)), b) for b, m, d in sizes for _ in range(4)
    ]
    # One side counts the points in elementary intervals, the other takes ranks of the matrices.
    found = (
        point_quality(net.points(), net.base).t == net.m - net_quality(net).rho for net in nets
    )
    return _all(found, "random matrices in bases 2, 3 and 5, with m, d <= 4")


@_claim("Proposition 3, Corollary 4", "permutation nets have rho <= 2 floor(m/d) + 1")
def rho_bound() -> Finding:
    sizes = [(m, d) for m, d in product(range(1, 6), (2, 3, 4)) if (m, d) != (5, 4)]
    best = {(m, d): max(map(array_rho, _every_array(m, d))) for m, d in sizes}
    agrees = all(rho <= 2 * (m // d) + 1 for (m, d), rho in best.items())
    text = (
        f"{'true' if agrees else 'false'} for all arrays of {len(sizes)} sizes with m <= 5, d <= 4"
    )
    if all(rho == best_permutation_rho(*size) for size, rho in best.items()):
        text += "; their best rho is floor(m/d) + ceil(m/d)"
    return agrees, text


@_claim("Section 5.3", "a third column beside Hammersley's reaches only rho = ceil(m/2)")
def third_column() -> Finding:
    def best(m: int) -> int:
        # Row r of the new column needs a symbol whose first row so far is beyond rho - r. The
        # needs are nested, so putting the latest symbols on top is best.
        columns = sets.hammersley_array(m).columns
        third = sorted(range(1, m + 1), key=lambda s: -min(s, m + 1 - s))
        return array_rho(PermutationArray.from_columns([*columns, third]))

    return _all((best(m) == ceil_div(m, 2) for m in range(1, 33)), "m = 1..32")


@_claim("Section 5.3", "for m = 3l both orderings of the array have rho = 2l, so t = m/3")
def both_orderings() -> Finding:
    arrays = [rotation_array(k, 3, ordering=o) for k in range(1, 9) for o in ("plain", "preferred")]
    return _all((t_value(array) == array.m // 3 for array in arrays), "l = 1..8")


@_claim("Section 5.3", "the preferred ordering has fewer pairs with k + k' = 2l + 1")
def preferred_ordering() -> Finding:
    sizes = range(2, 9)
    plain = [spectrum(rotation_array(k, 3, ordering="plain"))[2 * k + 1] for k in sizes]
    preferred = [spectrum(rotation_array(k, 3))[2 * k + 1] for k in sizes]
    agrees = all(a < b for a, b in zip(preferred, plain, strict=True))
    return agrees, f"{preferred} against {plain} for l = 2..8; for l = 1 the two are one array"


@_claim("Section 5.3", "for d = 4 and m = 4l the same method gives t = m/2")
def four_dimensions() -> Finding:
    return _all((t_value(rotation_array(k, 4)) == 2 * k for k in range(1, 7)), "l = 1..6")


@_claim("Section 5.4", "221 nonsingular matrices C make (I, C) NNLD at m = 4")
def count_221() -> Finding:
    from ...verify import count_by_brute_force

    total = count_by_brute_force(4)
    return total == 221, f"{total}, of which {math.factorial(4)} are permutation matrices"


@_claim("Section 5.4", "the three printed matrices are among them")
def three_examples() -> Finding:
    def holds(rows: str) -> bool:
        matrix = [list(map(int, row)) for row in rows.split()]
        return t_value([matrix]) == 0 and is_nnld(DigitalNet([np.eye(4), matrix]))

    printed = ["1000 1101 0111 1110", "0100 1000 1011 1110", "0010 1000 1101 0100"]
    return _all(map(holds, printed), "nonsingular and NNLD")


@_claim("Section 5.4", "for d = 3, b = 2 and m <= 7 no NNLD net beats the permutation nets")
def comparison() -> Finding:
    catalog = Catalog(SHIPPED)
    bounds = []
    for m in range(1, 9):
        if (record := catalog.net(m, 3)) is None or record.bound.evidence == "exhaustive run":
            return False, f"the shipped catalog has no proof for m = {m}"
        check_record(record)
        bounds.append(record)
    *small, eighth = bounds
    agrees = all(record.rho_upper == record.permutation_rho for record in small)
    return agrees, (
        f"best rho {[r.rho_upper for r in small]} by replayed refutations, permutations "
        f"{[r.permutation_rho for r in small]}; at m = 8 singular matrices reach {eighth.rho} "
        f"and permutations {eighth.permutation_rho}"
    )


@_claim("Section 5.5", "a permutation net has the same t in composite bases")
def composite_bases() -> Finding:
    cases = [(array, base) for array in _every_array(3, 3) for base in (4, 6)]
    found = (point_quality(array.points(b), b).t == t_value(array) for array, b in cases)
    return _all(found, "all arrays with m = d = 3, in bases 4 and 6")


@_claim("Theorem 3", "the lattice (1, b, b^2, ...) is NNLD, with b^(m-j+1) values on axis j")
def power_lattices() -> Finding:
    def holds(m: int, d: int, base: int) -> bool:
        points = sets.power_lattice(m, d, base)
        sizes = [len(set(axis)) for axis in points.numerators.T.tolist()]
        return is_nnld(points) and sizes == [base ** (m - j) for j in range(d)]

    cases = [(m, d, b) for m, b in _SMALL_NETS for d in range(1, min(m, 4) + 1) if b**m <= 729]
    return _all((holds(*case) for case in cases), "bases 2..6, d <= 4, up to 729 points")
