"""Each term that a bracket adds for rounding or for a stated error, in a case that needs it."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld.bounds import Bracket, ControlVariate, Measure, bracket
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
@given(monotone_functions(2), st.integers(1, 9), st.sets(st.integers(0, 1)))
def test_any_function_on_a_box_with_few_floats(method, g, side, flips):
    options = {"box": (FAR, FAR + side), "decreasing": flips, "check": False}
    f = on_few_floats(g, side, flips)
    assert g.integral * side**2 in bracket(f, 2, budget=32, method=method, **options)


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
