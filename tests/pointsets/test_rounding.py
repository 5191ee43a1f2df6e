"""Rounded points are noticed, and any rounding that leaves no doubt is undone."""

import math

import numpy as np
import pytest

from nnld import pointsets as ps
from nnld.pointsets import InputError

PASCAL = np.array([[math.comb(c, r) for c in range(8)] for r in range(8)])
FAURE = ps.DigitalNet([np.linalg.matrix_power(PASCAL, j) % 3 for j in range(3)], 3)


def printed(points, style):
    return [[style % x for x in point] for point in ps.as_point_set(points).to_floats()]


def cut(points, places):
    exact = ps.as_point_set(points)
    return ps.PointSet(exact.numerators * 10**places // exact.denominators, 10**places)


SAVED = {
    "3^8, six decimals": (FAURE, lambda x: printed(x, "%.6f")),
    "3^8, four decimals": (FAURE, lambda x: printed(x, "%.4f")),
    "3^8, five significant digits": (FAURE, lambda x: printed(x, "%.5g")),
    "3^8, cut to five decimals": (FAURE, lambda x: cut(x, 5)),
    "3^8, rounded as floats": (FAURE, lambda x: x.to_floats().round(4)),
    "3^6, float16": (FAURE.restrict(m=6), lambda x: x.to_floats().astype(np.float16)),
    "3^4, two decimals": (FAURE.restrict(m=4), lambda x: printed(x, "%.2f")),
    "100 of a sequence": (FAURE.head(100), lambda x: printed(x, "%.4f")),
    "2^10, four decimals": (ps.sobol_net(10, 3), lambda x: printed(x, "%.4f")),
    "2^13, four decimals": (ps.sobol_net(13, 2), lambda x: printed(x, "%.4f")),
    "a lattice": (ps.Lattice([1, 377], 610), lambda x: printed(x, "%.3f")),
    "midpoints": (ps.PointSet(np.arange(1, 42, 2)[:, None], 42), lambda x: printed(x, "%.3f")),
}


@pytest.mark.parametrize(("exact", "save"), SAVED.values(), ids=SAVED)
def test_a_rounding_is_noticed_and_undone(exact, save):
    points = ps.as_point_set(exact)
    rounded = ps.as_point_set(save(points))
    q, _ = ps.likely_denominator(rounded)
    assert q == math.lcm(*points.denominators)
    assert list(ps.snap(rounded, q)[0]) == list(points)


@pytest.mark.parametrize(
    ("rounded", "q", "cause"),
    [
        (printed(ps.sobol_net(14, 2), "%.4f"), 2**14, "too few digits"),
        (printed(ps.sobol_net(10, 2), "%.4f"), 1000, "too far"),
        (printed(ps.sobol_net(10, 2), "%.4f"), 512, "too far"),
        (cut(ps.sobol_net(13, 2), 4), 2**13, "too far"),
        ([["0.25"], ["0.75"]], 3, "too far"),
        ([["0.5"]], 3, "too far"),
    ],
    ids=range(6),
)
def test_a_doubt_is_a_refusal(rounded, q, cause):
    with pytest.raises(InputError, match=cause):
        ps.snap(rounded, q)


@pytest.mark.parametrize("style", ["%.2f", "%.4f", "%.6f", "%.17g"])
@pytest.mark.parametrize("n", [5, 27, 1000])
def test_random_points_suggest_no_denominator(style, n):
    for seed in range(5):
        points = printed(np.random.default_rng(seed).random((n, 2)), style)
        assert ps.likely_denominator(points) is None


def test_tvalue_tells_of_rounding(nnld):
    ps.write("six.txt", FAURE, digits=6)
    found = nnld("tvalue", "six.txt", "--base", 3, "--json")
    assert (found.json["t"], found.json["suggested_denominator"]) == (8, 3**8)
    assert "--denominator 6561" in found.err
    assert nnld("tvalue", "six.txt", "--base", 3, "--denominator", 3**8, "--json").json["t"] == 0
    ps.write("three.txt", FAURE, digits=3)
    assert "too few digits" in nnld("tvalue", "three.txt", "--base", 3).err
    ps.write("exact.txt", FAURE)
    assert nnld("tvalue", "exact.txt", "--base", 3).err == ""
