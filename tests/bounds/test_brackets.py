import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nnld import Catalog
from nnld import pointsets as ps
from nnld.bounds import ControlVariate, NotMonotoneError, bracket, sampling
from nnld.bounds.integrands import exponential, gaussian_cdf, minimum, product
from nnld.bounds.results import rounded
from nnld.testing.strategies import monotone_functions

METHODS = ["faces", "paper", "koksma-hlawka"]
MEANS = {2: 0.5619312512, 3: 0.4910613639, 4: 0.4431434137, 5: 0.4078563199}


@pytest.mark.parametrize(
    ("d", "m", "width"),
    [(2, 14, 7.6e-5), (3, 14, 1.71e-4), (3, 16, 6.5e-5), (4, 14, 3.01e-4), (5, 12, 1.31e-3)],
)
def test_the_widths_for_the_gaussian_cdf(d, m, width):
    result = bracket(gaussian_cdf, d, budget=2**m)
    assert MEANS[d] in result
    assert result.width <= width
    assert (result.method, result.evaluations) == ("faces", 2**m + 2**d)


def test_the_papers_method_gives_the_papers_example():
    result = bracket(gaussian_cdf, 2, budget=2**14, method="paper")
    assert (round(result.lower, 8), round(result.upper, 8)) == (0.56187349, 0.56198902)


def test_the_gaussian_cdf_agrees_with_scipy():
    x = np.random.default_rng(0).random((20, 2))
    theirs = stats.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]]).cdf(x)
    assert np.allclose(gaussian_cdf(x), theirs, rtol=0, atol=1e-7)
    assert np.allclose(gaussian_cdf(x[:, :1]), stats.norm.cdf(x[:, 0]), rtol=0, atol=1e-14)
    orthant = 1 / 8 + 3 * math.asin(0.7) / (4 * math.pi)
    assert gaussian_cdf([[0.0] * 3])[0] == pytest.approx(orthant, abs=1e-14)


@pytest.mark.parametrize("d", [1, 2, 3, 6, 7, 20])
@pytest.mark.parametrize("budget", [2, 3, 100, pytest.param(3000, marks=pytest.mark.long)])
def test_any_dimension_and_budget(d, budget):
    truths = {product: F(1, 2**d), minimum: F(1, d + 1), exponential: (d * math.expm1(1 / d)) ** d}
    for f, truth in truths.items():
        result = bracket(f, d, budget=budget, check=False)
        assert truth in result
        has_rule = budget >= 16 and Catalog().rule(4, d) is not None
        assert has_rule or result.method == "paper"
        assert result.evaluations <= budget + (2**d if has_rule else 0)


@pytest.mark.parametrize("method", METHODS)
@given(st.data(), st.integers(1, 3))
def test_reversed_axes_and_other_boxes(method, data, d):
    g = data.draw(monotone_functions(d))
    flips = data.draw(st.sets(st.integers(0, d - 1)))

    def f(x):
        unit = [[(F(v) + 1) / 3 for v in row] for row in x]
        return g([[1 - v if j in flips else v for j, v in enumerate(row)] for row in unit])

    options = {"box": (-1, 2), "decreasing": flips, "exact": data.draw(st.booleans())}
    assert g.integral * 3**d in bracket(f, d, budget=16, method=method, check=False, **options)


def test_a_node_that_is_no_float_cannot_fall_on_the_wrong_side_of_a_jump():
    def step_at(jump):
        return lambda x: [int(F(v) >= jump) for v in x[:, 0]]

    # 1/3 rounds down and 1/10 rounds up; a jump in between would spoil the nearest float.
    thirds, tenths = ps.endpoint_grid(3), ps.endpoint_grid(10, side="right")
    for jump in (F(1, 3) - F(1, 10**30), F(1, 10) + F(1, 10**30)):
        options = {"f": step_at(jump), "d": 1, "check": False}
        assert 1 - jump in bracket(upper_points=thirds, lower_points=tenths, **options)
        assert all(1 - jump in bracket(rule=ps.endpoint_grid(n), **options) for n in (3, 10))


def test_the_width_is_known_from_the_corners():
    sizes = []
    result = bracket(lambda x: sizes.append(len(x)) or product(x), 3, width=0.01, check=False)
    n = result.evaluations - 8
    assert sizes == [8, n]
    assert result.width <= 0.01 < bracket(product, 3, budget=n // 2).width
    with pytest.raises(ps.InputError, match="narrowest that can be had") as refusal:
        bracket(product, 3, width=1e-9, method="faces")
    offered = str(refusal.value).split("had is ")[1].split(",")[0]
    assert bracket(product, 3, width=offered).width <= float(offered)
    assert bracket(product, 3, width=0.05, method="paper").width <= 0.05


@pytest.mark.parametrize("method", METHODS)
def test_a_stated_error_covers_the_worst_noise(method):
    for sign in (1, -1):

        def noisy(x, sign=sign):  # errs one way at the corners and the other way elsewhere
            is_corner = ((x == 0) | (x == 1)).all(axis=1)
            return x.prod(axis=1) + sign * np.where(is_corner, -0.01, 0.01)

        assert 1 / 4 in bracket(noisy, 2, budget=4096, method=method, error=0.0101)
        assert 1 / 4 not in bracket(noisy, 2, budget=4096, method=method, check=False, error=0.003)


@given(st.lists(st.floats(-1e290, 1e290), min_size=1, max_size=20))
def test_sums_are_exact(values):
    assert sampling._exact_sum(values) == sum(map(F, values))


@given(st.fractions(), st.sampled_from([-1, 1]))
def test_rounding_is_outward_even_as_printed(value, side):
    near = rounded(value, side)
    assert side * (F(near) - value) >= 0 <= side * (F(repr(near)) - value)
    assert abs(near - value) <= 2 * math.ulp(near)


def test_evaluation_is_in_chunks_with_progress(monkeypatch):
    whole, done = bracket(product, 2, budget=256), []
    monkeypatch.setattr(sampling, "_CHUNK", 128)
    chunked = bracket(product, 2, budget=256, progress=done.append)
    assert (chunked, done) == (whole, [0.25, 0.5, 0.75, 1])


def wave(x):
    return np.sin(3 * x[:, 0] * x[:, 1])


@pytest.mark.parametrize(
    ("method", "minus"), [("faces", None), ("faces", 12), ("paper", None), ("paper", 12)]
)
def test_control_variates(method, minus):
    from scipy.special import sici

    truth = (np.euler_gamma + math.log(3) - sici(3)[1]) / 3
    control = ControlVariate(lambda x: x.sum(axis=1) + x.prod(axis=1), "5/4", 12, minus)
    result = bracket(wave, 2, budget=4096, method=method, control=control, error=1e-15)
    assert truth in result
    assert result.width < 0.06
    with pytest.raises(NotMonotoneError, match="f \\+ plus h"):
        bracket(wave, 2, budget=64, control=ControlVariate(control.h, "5/4", 1))


def test_a_function_that_is_not_completely_monotone_is_refused_with_the_box():
    def f(x):
        return x.max(axis=1)

    for options in ({"method": "paper"}, {"check": False}):
        with pytest.raises(NotMonotoneError, match="order 2") as refusal:
            bracket(f, 2, budget=64, **options)
        (a, b), (c, d) = refusal.value.box
        assert max(b, d) - max(a, d) - max(b, c) + max(a, c) == refusal.value.difference < 0
    with pytest.raises(ps.CheckError, match="exceeds the upper"):
        bracket(lambda x: -x[:, 0], 1, budget=64, method="paper", check=False)


def test_the_spot_check_is_counted_apart():
    checked, plain = (bracket(product, 2, budget=64, check=flag) for flag in (True, False))
    assert (checked.evaluations, plain.check_evaluations) == (plain.evaluations, 0)
    assert checked.check_evaluations > 0


def test_a_users_sets_are_verified_first():
    def never(x):
        pytest.fail("f was called")

    with pytest.raises(ps.CheckError, match=r"upper points are not NNLD: \[0, "):
        bracket(never, 3, budget=64, upper_points=ps.sobol_net(4, 3))
    with pytest.raises(ps.CheckError, match=r"not closed NPLD: \[0, 1\] x \[0, 1/2\] holds 1"):
        bracket(never, 2, budget=64, lower_points=[[1, 0.5]])
    assert bracket(product, 2, budget=40, upper_points=ps.hammersley(3)).evaluations == 40


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        (lambda x: x[:, 0] * np.nan, {}, r"returned nan at \("),
        (lambda x: x[:, 0] + np.inf, {}, "returned inf"),
        (lambda x: x, {}, "not to shape"),
        (lambda x: 1.0, {}, r"not to shape \(\)"),
        (lambda x: x[:, 0] * 1j, {}, "finite real number"),
        (lambda x: 1 / 0, {}, "raised ZeroDivisionError"),
        (lambda x: x[:, 0] * 0.5, {"exact": True}, "an integer or a Fraction"),
        (3, {}, "must be a function"),
        (product, {"budget": None}, "a budget or a width"),
        (product, {"width": 1}, "not both"),
        (product, {"budget": 1}, "at least 2"),
        (product, {"budget": 8, "method": "faces"}, "smallest rule has 16"),
        (product, {"error": -1}, "must not be negative"),
        (product, {"box": (1, 0)}, "empty"),
        (product, {"box": [(0, 1)] * 3}, "pair"),
        (product, {"decreasing": [2]}, "at most 1"),
        (product, {"rule": [[0.5, 1]]}, r"lies in \[0, 1\)"),
        (product, {"rule": [[0.5]]}, "dimension 1, not 2"),
    ],
)
def test_bad_input_gets_a_clear_error(f, options, message):
    with pytest.raises(ps.InputError, match=message):
        bracket(f, 2, **{"budget": 64} | options)
