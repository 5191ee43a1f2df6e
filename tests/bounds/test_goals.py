"""The choice of a method for a budget or a width, and the advice when there is no bracket."""

import re
from fractions import Fraction as F
from itertools import product as tuples

import numpy as np
import pytest
from scipy import stats

from nnld import Catalog, InputError, bias, is_npld
from nnld import pointsets as ps
from nnld.bounds import ControlVariate, NotMonotoneError, bracket
from nnld.bounds.integrands import exponential, gaussian_cdf, minimum, product
from nnld.catalogs import best_npld_product
from nnld.catalogs.kinds.sets import products


@pytest.fixture
def small_rules():
    """Return a catalog whose rules end at 64 points, so that the paper's method soon overtakes."""
    catalog = Catalog("small", shipped=False)
    for d, m in tuples((2, 5), (4, 6)):
        catalog.add(Catalog().rule(m, d))
    return catalog


@pytest.fixture
def small_sets(monkeypatch):
    monkeypatch.setattr(products, "MAX_POINTS", 2**16)


class Counted:
    def __init__(self, f):
        self.f, self.points = f, 0

    def __call__(self, x):
        self.points += len(x)
        return self.f(x)


@pytest.mark.parametrize("f", [product, minimum, exponential])
@pytest.mark.parametrize(("d", "budget"), [(2, 64), (2, 1000), (5, 600), (5, 2000), (5, 2**15)])
def test_with_no_method_named_a_budget_gets_about_the_narrower_bracket(small_rules, f, d, budget):
    options, counted = {"budget": budget, "catalog": small_rules, "check": False}, Counted(f)
    best = min(bracket(f, d, method=method, **options).width for method in ("faces", "paper"))
    result = bracket(counted, d, **options)
    assert result.width <= 1.3 * best
    assert counted.points == result.evaluations <= budget + 2**d


def test_a_width_that_no_rule_gives_is_left_to_the_papers_method(small_rules):
    assert bracket(product, 2, width=0.1, catalog=small_rules).method == "faces"
    result = bracket(product, 2, width=1e-3, catalog=small_rules)
    assert result.method == "paper"
    assert result.width <= 1e-3
    assert 1 / 4 in result
    assert bracket(product, 2, budget=result.evaluations // 4, method="paper").width > 1e-3
    with pytest.raises(InputError, match=r"reach of this method.* by a rule of 64 points"):
        bracket(product, 2, width=1e-3, catalog=small_rules, method="faces")


@pytest.mark.parametrize(("d", "budget"), [(5, 2**11), (6, 2**8), (6, 2**10), (8, 2**9)])
def test_with_no_points_to_spare_for_a_trial_the_narrower_method_is_taken(d, budget):
    chosen, faces = (bracket(product, d, budget=budget, method=x) for x in (None, "faces"))
    assert chosen.method == "paper"
    assert chosen.width < faces.width


@pytest.mark.slow
def test_in_the_plane_a_millionth_is_reached():
    assert bracket(product, 2, width=1e-6).width <= 1e-6


def test_much_unused_budget_is_noted(small_rules):
    def notes(d, **options):
        return bracket(product, d, catalog=small_rules, check=False, **options).notes

    assert notes(2, budget=70) == notes(2, budget=4096) == []
    assert notes(2, budget=4096, method="faces") == [
        "the bracket uses only 64 points of the budget of 4096: no narrower rule fits it"
    ]
    (note,) = bracket(exponential, 5, budget=200, catalog=small_rules).notes
    assert re.search("only 64 points .* the paper's method would give about 0.[1-9]$", note)
    own = {"upper_points": ps.hammersley(2), "lower_points": ps.shifted_hammersley(2)}
    assert notes(2, budget=99, **own)[0].endswith(
        "8 points of the budget of 99: the sets are your own"
    )


def test_so_is_a_budget_past_the_largest_sets(small_sets):
    result = bracket(product, 2, budget=10**6, method="paper")
    assert result.evaluations == 2**17
    assert result.notes[0].endswith("no set may be larger")


@pytest.mark.long
@pytest.mark.parametrize(("d", "f"), [(3, product), (4, minimum), (8, exponential)])
def test_a_width_out_of_reach_is_refused_early_with_about_the_best(small_sets, d, f):
    counted, options = Counted(f), {"method": "paper", "check": False}
    with pytest.raises(InputError, match="budget of 131072, as trials suggest") as refusal:
        bracket(counted, d, width=1e-8, **options)
    assert counted.points < 2**14
    offered = float(re.search(r"about (\S+),", str(refusal.value))[1])
    best = bracket(f, d, budget=2**17, **options).width
    assert offered == pytest.approx(best, rel=0.35)
    assert bracket(f, d, width=1.01 * best, **options).width <= 1.01 * best


@pytest.mark.long
def test_a_near_miss_keeps_the_bounds_that_it_paid_for(small_sets):
    best = bracket(product, 2, budget=2**17, method="paper")
    with pytest.raises(InputError, match="which gave") as refusal:
        bracket(product, 2, width=0.99 * best.width, method="paper")
    low, high = map(F, re.search(r"\[(\S+), (\S+)\]", str(refusal.value)).groups())
    assert low <= best.lower < best.upper <= high < low + 1.001 * best.width


@pytest.mark.long
def test_a_width_that_outruns_the_estimates_is_not_refused(small_sets):
    best = bracket(product, 20, budget=2**17, check=False).width
    assert bracket(product, 20, width=1.01 * best, check=False).width <= 1.01 * best


@pytest.mark.parametrize(
    "options",
    [
        {"error": 1e-3},
        {"upper_points": ps.hammersley(4)},
        {"control": ControlVariate(product, "1/4", 1, 2, error=1e-3), "method": "paper"},
    ],
)
def test_what_no_number_of_points_can_mend_is_seen_early(options):
    counted = Counted(product)
    with pytest.raises(InputError, match="out of reach"):
        bracket(counted, 2, width=1e-3, **options)
    assert counted.points < 2**14


def single(x):
    return minimum(x).astype(np.float32) + x[:, 0].astype(np.float32)


@pytest.mark.parametrize(
    ("f", "most"),
    [(single, 1e-5), (stats.multivariate_normal([0] * 3, 0.7 + 0.3 * np.eye(3), seed=0).cdf, 1e-3)],
)
def test_a_failure_of_the_size_of_noise_names_an_error_that_would_do(f, most):
    with pytest.raises(NotMonotoneError) as refusal:
        bracket(f, 3, budget=64, box=(0, 0.75 + 2**-20))
    offered = re.search(r"--error (\S+) ", str(refusal.value))[1]
    assert F(offered) == refusal.value.suggested_error <= most
    assert bracket(f, 3, budget=64, box=(0, 0.75 + 2**-20), error=offered).check_evaluations > 0


def test_a_real_failure_does_not():
    with pytest.raises(NotMonotoneError, match="If f decreases") as refusal:
        bracket(lambda x: -gaussian_cdf(x), 2, budget=64)
    assert refusal.value.suggested_error is None
    assert "--error" not in str(refusal.value)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("n", [1, 7, 24, 64])
def test_no_product_of_the_papers_factors_has_a_smaller_bias(n, d):
    def pair(m):
        return ps.shifted_hammersley(m) if m else [[1, 1]]

    def products():
        for sizes in tuples(range(7), repeat=d // 2):
            if steps := n // 2 ** sum(sizes):
                odd = [ps.endpoint_grid(steps, side="right") for _ in range(d % 2)]
                yield ps.cartesian_product(*map(pair, sizes), *odd)

    points = best_npld_product(n, d)
    assert points.n <= n
    assert points.d == d
    assert is_npld(points, closed=True)
    assert bias(points) == max(map(bias, products()))
