"""Each term that a bracket adds for rounding or for a stated error, in a case that needs it."""

import decimal
import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld.bounds import Bracket, ControlVariate, Measure, bracket
from nnld.bounds.domain import Domain
from nnld.bounds.integrands import Integrand, exponential, gaussian_cdf, minimum, product
from nnld.bounds.paper import example
from nnld.common import to_decimal
from nnld.testing import monotone_functions

METHODS = ["faces", "paper", "koksma-hlawka"]
FAR = 2**52  # from here to 2^53 the floats are the integers


def on_few_floats(g, side, flips=()):
    """Return g as a function on the box from FAR to FAR + side, reversed along some axes."""

    def f(x):
        unit = [[(F(v) - FAR) / side for v in row] for row in x]
        return g([[1 - v if j in flips else v for j, v in enumerate(row)] for row in unit])

    return f


def atom(*where):
    return Measure([(1, [(x, x) for x in where])])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flips", [(), (0,)])
@pytest.mark.parametrize("jump", ["0.001", "0.124", "0.876", "0.999"])
def test_nodes_that_move_far_to_the_nearest_float_are_allowed_for(method, flips, jump):
    g, box = atom(jump), (FAR, FAR + 8)
    f = on_few_floats(g, 8, flips)
    result = bracket(f, 1, budget=256, method=method, box=box, decreasing=flips, check=False)
    assert 8 * g.integral in result


@pytest.mark.parametrize("jump", ["0.969", "0.999"])
def test_the_moves_add_up_over_the_axes(jump):
    for d in (3, 4):
        g = atom(*[1 - F(jump)] * d)
        rule = ps.sobol_net(10, d)
        assert g.integral * 32**d in bracket(
            on_few_floats(g, 32), d, rule=rule, box=(FAR, FAR + 32), check=False
        )


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(monotone_functions(2), st.integers(1, 9), st.sets(st.integers(0, 1)))
def test_any_function_on_a_box_with_few_floats(method, g, side, flips):
    options = {"box": (FAR, FAR + side), "decreasing": flips, "check": False}
    f = on_few_floats(g, side, flips)
    assert g.integral * side**2 in bracket(f, 2, budget=32, method=method, **options)


@pytest.mark.parametrize("q", [3, 8, 10, 2**60])
@pytest.mark.parametrize("side", [(0, 1), (-0.1, 7e9), (FAR, FAR + 3), (-1e-300, 0)])
@pytest.mark.parametrize("flips", [(), (1,)])
def test_each_node_is_within_the_blur_or_on_its_side(q, side, flips):
    domain = Domain.of(2, [(0, 1), side], flips)
    numerators, length = np.array([0, 1, q // 3, q - 1, q]), domain.end[1] - domain.start[1]

    def moves(direction):
        nodes = domain.floats(1, numerators, q, direction)
        pairs = zip(nodes, numerators.tolist(), strict=True)
        return [(F(x) - domain.start[1]) / length - F(p, q) for x, p in pairs]

    assert max(map(abs, moves(0))) <= domain.blur([3, q])
    assert max(map(abs, moves(0))) <= domain.blur([2, q])
    assert max(moves(-1)) <= 0 <= min(moves(1))


def test_errors_at_the_corners_count_too():
    def step(x):  # with errors of 1/8 that hide some of its mass, and raise the value at 1/2
        return [{0: F(1, 8), 0.5: F(9, 8), 1: F(7, 8)}[t] for (t,) in x]

    assert bracket(step, 1, rule=[[0.5]], error="1/8", check=False).lower == 1 / 2


def test_the_koksma_hlawka_interval_is_the_star_discrepancy_times_the_variation():
    result = bracket(gaussian_cdf, 2, rule=ps.hammersley(4), method="koksma-hlawka")
    assert result.width == pytest.approx(2 * 11 / 64 * example.variation())


@pytest.mark.parametrize("constant", [F(1, 3), F(1, 10), F(-1, 3), F(2, 7)])
def test_float_bounds_and_their_width_are_rounded_outward(constant):
    result = bracket(lambda x: [constant] * len(x), 1, budget=16, check=False)
    assert F(result.lower) < constant < F(result.upper)
    assert F(Bracket(-1e-30, float(abs(constant)), 1, "paper").width) > F(float(abs(constant)))


def noisy(function, size):
    """Return the function with the worst error: one way at the corners, the other elsewhere."""
    return lambda x: function(x) + size * np.where(((x == 0) | (x == 1)).all(axis=1), -1, 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("minus", [None, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_error_of_a_control_variate_counts_with_its_weight(method, minus, sign):
    h = noisy(lambda x: x[:, 0], sign / 64)
    control = ControlVariate(h, "1/2", 8, minus, error="1/64")
    result = bracket(lambda x: x[:, 0], 1, budget=1024, method=method, control=control, check=False)
    assert F(1, 2) in result


def test_membership_is_exact():
    tenth = float(np.float32(0.1))
    assert np.float32(0.1) not in Bracket(0.0, np.nextafter(tenth, 0).item(), 1, "paper")
    assert np.float32(0.1) in Bracket(0.0, tenth, 1, "paper")
    assert float("nan") not in Bracket(0.0, 1.0, 1, "paper")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flips", [(), (0,)])
@pytest.mark.parametrize("low", ["1000.1", "1000.2", "1000.3"])
@pytest.mark.parametrize("length", ["1e-9", "2e-9", "3e-9"])
def test_the_bounds_are_for_the_box_asked_for_though_its_ends_are_no_floats(
    method, flips, low, length
):
    a, b, sign = F(low), F(low) + F(length), -1 if flips else 1
    options = {"box": (a, b), "decreasing": flips, "check": False, "method": method}
    result = bracket(lambda x: sign * x[:, 0], 1, budget=64, **options)
    assert sign * (b * b - a * a) / 2 in result
    assert result.width < 1e-15 * 1000
    assert "no floats; the bounds are widened" in result.notes[0]


@pytest.mark.parametrize("minus", [None, 2])
@given(monotone_functions(2), st.lists(st.integers(1, 7), min_size=4, max_size=4), st.booleans())
def test_mass_between_an_end_and_the_next_float_is_allowed_for(minus, g, eighths, is_up):
    # g lives on [FAR, FAR + 4]^2, and the box lies less than a float within that.
    box = [(FAR + F(a, 8), FAR + 4 - F(b, 8)) for a, b in (eighths[:2], eighths[2:])]
    (a, b), (c, d) = unit = [[(end - FAR) / 4 for end in side] for side in box]
    volume = 16 * (b - a) * (d - c)
    truth = g.constant * volume + 16 * sum(
        weight
        * math.prod(
            area(side, high) - area(side, low)
            for side, (low, high) in zip(sides, unit, strict=True)
        )
        for weight, sides in g.boxes
    )
    f, noise = on_few_floats(g, 4), F(1 if is_up else -1, 2)
    options = {"box": box, "error": F(1, 2), "check": False, "method": "paper"}
    control = ControlVariate(f, truth, 0, minus)
    assert truth in bracket(
        lambda x: [v + noise for v in f(x)], 2, budget=8, control=control, **options
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sliver_that_the_floats_add_is_taken_off_at_its_full_value(sign):
    def step(x):  # on [0, 4] from FAR, four nodes get its integral exactly from one side
        return [sign * (t - FAR >= 3) for (t,) in x.tolist()]

    options = {"decreasing": [0] if sign < 0 else [], "method": "paper", "check": False}
    result = bracket(step, 1, budget=8, box=(FAR, FAR + F(15, 4)), **options)
    assert sign * F(3, 4) == (result.lower if sign > 0 else result.upper)


def test_a_width_allows_for_the_slivers():
    options = {"box": (FAR, FAR + 2**20 + F(1, 4)), "check": False, "method": "faces"}
    f = on_few_floats(minimum, 2**20)
    wide = bracket(f, 1, budget=16, **options).width
    assert bracket(f, 1, width=wide - 1 / 8, **options).width <= wide - 1 / 8


def area(side, x):
    """Return the integral from 0 to x of the CDF of the uniform measure on a side."""
    low, high = side
    if x >= high:
        return x - (low + high) / 2
    return 0 if x <= low else (x - low) ** 2 / (2 * (high - low))


def test_a_function_that_fails_beyond_such_an_end_gets_a_note_on_the_box():
    with np.errstate(invalid="ignore"):
        result = bracket(lambda x: np.sqrt(x[:, 0] - 0.1), 1, budget=64, box=("0.1", "1"))
    assert 2 / 3 * 0.9**1.5 in result
    assert result.notes[0].endswith(f"nearest floats, [{F(0.1)}, 1]")


def test_ends_that_are_floats_get_no_note_and_no_more_points():
    result = bracket(product, 2, budget=64, box=(0.1, "2.5"))
    assert (result.notes, result.evaluations) == ([], 68)


@pytest.mark.parametrize(
    ("d", "low", "high"),
    [(3, 0, 1), (3, 500, 600), (2, -300, -299), (900, 0.9999, 1), (3, 0, 1e-110)],
)
def test_a_shipped_integrand_keeps_a_true_error_bound_on_any_box(d, low, high):
    x = np.random.default_rng(0).uniform(low, high, (20, d))

    def exp(value):
        context = decimal.Context(60)
        return F(context.exp(context.divide(value.numerator, value.denominator)))

    truths = {product: math.prod, exponential: lambda row: exp(sum(row) / d)}
    for f, truth in truths.items():
        if f is product and low < 0:
            continue  # it is not monotone there
        bound = bracket(f, d, budget=2, box=(low, high), check=False).error
        errors = [abs(F(v) - truth([*map(F, row)])) for v, row in zip(f(x), x, strict=True)]
        assert max(errors) <= bound


def test_any_other_error_bound_is_kept_as_it_is():
    assert bracket(gaussian_cdf, 2, budget=16, box=(-3, 3)).error == 1e-12
    rough = Integrand(minimum, 0.25)
    assert bracket(rough, 1, budget=16, box=(0, 9), exact=True).error == 0.25
    assert bracket(product, 1, budget=16, exact=True).error == 0
    control = ControlVariate(rough, "1/2", 1)
    assert bracket(minimum, 1, budget=16, control=control).control_error == 0.25


@given(st.fractions(), st.integers(-500, 500), st.integers(1, 15), st.sampled_from([-1, 1]))
def test_decimals_of_any_size_are_rounded_to_their_side(fraction, exponent, digits, side):
    value = fraction * F(10) ** exponent
    assert (
        0 <= side * (F(to_decimal(value, digits, side)) - value) <= abs(value) / 10 ** (digits - 1)
    )
