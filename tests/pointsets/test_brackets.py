"""Points and matrices as programs print them."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld.pointsets import DigitalNet, InputError
from nnld.testing.strategies import nets, point_sets

POINTS = [(0, F(1, 10)), (F(1, 4), F(1, 2)), (F(3, 4), 1)]
NET = DigitalNet([[[1, 0], [0, 1]], [[1, 1], [0, 1]], [[0, 1], [1, 0]]])
FLOATS = np.array(POINTS, float)
X = "\u00d7"

SAME_POINTS = {
    "json": "[[0, 0.1], [0.25, 0.5], [0.75, 1.0]]",
    "json, indented": "[\n [\n  0,\n  1e-1\n ],\n [0.25, 0.5],\n [0.75, 1]\n]\n",
    "json strings": '[["0", "1/10"], ["1/4", "1/2"], ["3/4", "1"]]',
    "json object": '{"n": 3, "d": 2, "points": [[0, 0.1], ["1/4", 0.5], [0.75, 1]]}',
    "json lines": "[0, 0.1]\n[0.25, 0.5]\n[0.75, 1]\n",
    "mathematica": "{{0, 1/10}, {1/4, 1/2}, {3/4, 1}}",
    "mathematica, reals": "(* saved *)\nOut[3]= {{0., 1.*^-1}, {0.25`20., 0.\\\n5`}, {0.75, 1.}}",
    "mathematica, full form": "pts = {{0, Rational[1, 10]}, {1/4, 1 / 2}, {3/4, 1}};",
    "numpy str": str(FLOATS),
    "numpy repr": repr(FLOATS),
    "numpy float32": repr(FLOATS.astype(np.float32)),
    "numpy rows": repr(list(FLOATS)),
    "numpy scalars": repr([tuple(row) for row in FLOATS]),
    "python fractions": repr(POINTS),
    "torch": "tensor([[0.0000, 0.1000],\n [0.2500, 0.5000],\n [0.7500, 1.0000]], device='cuda:0')",
    "r": "     [,1] [,2]\n[1,] 0.00  0.1\n[2,] 0.25  0.5\n[3,] 0.75  1.0\n",
    "r, named": "        x   y\n[1,] 0.00 0.1\n[2,] 0.25 0.5\n[3,] 0.75 1.0\n",
    "r, wrapped": " [,1]\n[1,] 0\n[2,] 0.25\n[3,] 0.75\n [,2]\n[1,] 0.1\n[2,] 0.5\n[3,] 1\n",
    "r list": "[[1]]\n[1] 0.0 0.1\n\n[[2]]\n[1] 0.25 0.50\n\n[[3]]\n[1] 0.75 1.00\n\n",
    "r dput": "structure(c(0, 0.25, 0.75, 0.1, \n0.5, 1), dim = c(3L, 2L))",
    "r dput, a range": "structure(c(0, 0.25, 0.75, 0.1, 0.5, 1), .Dim = 3:2)",
    "sage matrix": "[   0 1/10]\n[ 1/4  1/2]\n[ 3/4    1]\n",
    "sage vectors": "[(0, 1/10), (1/4, 1/2), (3/4, 1)]",
    "julia": "[0.0 0.1; 0.25 0.5; 0.75 1.0]",
    "julia rationals": "Rational{Int64}[0 1//10; 1//4 1//2; 3//4 1]",
    "julia float32": "Float32[0.0 1.0f-1; 0.25 0.5; 0.75 1.0]",
    "julia display": f"3{X}2 Matrix{{Rational{{Int64}}}}:\n 0  1//10\n 1//4  1//2\n 3//4  1\n",
    "julia vectors": "3-element Vector{Vector{Float64}}:\n [0.0, 0.1]\n [0.25, 0.5]\n [0.75, 1.0]",
    "matlab": "% 3 points\nP = [0 0.1\n 0.25 0.5\n 0.75 1];\n",
    "a comment": "# n = 3 [1]\n[[0, 0.1], # first\n [0.25, 0.5], [0.75, 1],]\n# end\n",
    "a title in brackets": "[1] Three points (exact)\n0 0.1\n0.25 0.5\n0.75 1\n",
    "a title with a shape": "size=(3, 2)\n0 1e-1\n25e-2 5e-1\n75e-2 1\n",
}
SAME_NET = {
    "json": str(NET.matrices.tolist()),
    "mathematica": str(NET.matrices.tolist()).replace("[", "{").replace("]", "}"),
    "numpy str": str(NET.matrices),
    "numpy repr": repr(NET.matrices.astype(np.uint8)),
    "numpy floats": str(NET.matrices.astype(float)),
    "numpy list": repr(list(NET.matrices)),
    "numpy, one by one": "\n".join(f"C{j} =\n{matrix}" for j, matrix in enumerate(NET.matrices)),
    "sage": "[1 0]\n[0 1]\n\n[1 1]\n[0 1]\n\n[0 1]\n[1 0]\n",
    "sage, labelled": "C1:\n[1 0]\n[0 1]\nC2:\n[1 1]\n[0 1]\nC3:\n[0 1]\n[1 0]\n",
    "sage list": "[\n[1 0]  [1 1]\n[0 1], [0 1],\n\n[0 1]\n[1 0]\n]\n",
    "sage ascii art": "[ [1 0]  [1 1]  [0 1] ]\n[ [0 1], [0 1], [1 0] ]\n",
    "julia list": "[[1 0; 0 1], [1 1; 0 1], [0 1; 1 0]]",
    "julia array": "[1 0; 0 1;;; 1 1; 0 1;;; 0 1; 1 0]",
    "julia slices": f"2{X}2{X}3 Array{{Int64, 3}}:\n"
    + "".join(
        f"[:, :, {j}] =\n {a} {b}\n {c} {d}\n\n"
        for j, ((a, b), (c, d)) in enumerate(NET.matrices, 1)
    ),
    "r slices": "".join(
        f", , {j}\n\n [,1] [,2]\n[1,] {a} {b}\n[2,] {c} {d}\n\n"
        for j, ((a, b), (c, d)) in enumerate(NET.matrices, 1)
    ),
    "r dput": "structure(c(1L, 0L, 0L, 1L, 1L, 0L, 1L, 1L, 0L, 1L, 1L, 0L), dim = c(2L, 2L, 3L))",
}


@pytest.mark.parametrize("text", SAME_POINTS.values(), ids=SAME_POINTS)
def test_each_dialect_gives_the_exact_points(load, text):
    assert list(load(text).content) == POINTS


@pytest.mark.parametrize("text", SAME_NET.values(), ids=SAME_NET)
def test_each_dialect_gives_the_matrices(load, text):
    source = load(text)
    assert source.content == NET
    assert "--base" in source.notes[-1]


@given(point_sets(), st.sampled_from([str, repr]), st.integers(20, 80))
def test_what_numpy_prints_is_read_however_it_wraps(load, points, printer, width):
    with np.printoptions(linewidth=width, precision=17, floatmode="unique"):
        text = printer(points.to_floats())
    assert np.allclose(load(text).content.to_floats(), points.to_floats(), rtol=0, atol=1e-16)


@given(nets(base=3), st.sampled_from([str, repr]))
def test_printed_matrices_round_trip(load, net, printer):
    assert load(printer(net.matrices), base=3).content == net


def test_what_else_a_list_may_stand_for(load):
    assert load("{{1, 2}, {2, 1}}").content == ps.hammersley_array(2)
    assert load("[[1, 1]]").content == ps.PermutationArray([[1, 1]])
    assert list(load("[[1, 1]]", format="table").content) == [(1, 1)]
    assert load("[1, 7]", m=4).content == ps.Lattice([1, 7], 16)
    assert load("[[2, 1], [2, 3], [1, 2]]", format="col-msb").content == NET
    assert load("[1 1]\n[0 1]", format="matrices").content == DigitalNet([[[1, 1], [0, 1]]])
    assert "--format matrices" in load("[1 1]\n[0 1]").notes[0]
    assert list(load(str(FLOATS.T), transpose=True).content) == POINTS
    assert list(load(str(np.stack([1 - FLOATS, FLOATS])), part=2).content) == POINTS
    assert list(load('{"X": [[0, 0.1]], "seed": 1}', key="X").content) == POINTS[:1]
    assert load("[\n[0.5],\n[0.25]\n]").content.shape == (2, 1)


def test_a_flat_list_is_one_axis_however_it_wraps(load):
    source = load(str(np.arange(48) / 64))
    assert source.content == ps.diagonal(64, 1).head(48)
    assert "48 points in dimension 1" in source.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        str(np.zeros((2000, 2))),
        repr(np.zeros((2, 2000))),
        repr(np.zeros(2000, np.float32)),
        "{{0, 1/2}, <<14>>, {1/2, 0}}",
        f"100{X}2 Matrix{{Float64}}:\n 0.1  0.2\n \u22ee\n 0.3  0.4\n",
        " 0.1  0.2  \u2026  0.3\n 0.1  0.2     0.3\n",
        "      x    y\n0   0.1  0.2\n..  ...  ...\n99  0.3  0.4\n",
        ' [,1]\n[1,] 0.5\n [ reached getOption("max.print") -- omitted 9 rows ]\n',
        "0.1 0.2 ...\n0.3 0.4 ...\n",
        "...\n0.1 0.2\n",
        "1e-1,2e-1\n3e-1,...\n",
        "1 0\n0 1\n...\n1 1\n0 1\n",
        "[[0.1, 0.2], [0.3, 0.4]",
        "[[0.1, 0.2], [0.3, 0.",
    ],
    ids=range(14),
)
def test_text_that_was_cut_short_is_refused(load, text):
    with pytest.raises(InputError, match="cut short"):
        load(text)


def test_dots_in_a_comment_or_a_title_are_no_omission(load):
    assert load("Points x_1, ..., x_n\n.......\n# 1 ... 2\n0.5 # and so on ...\n").content.n == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[0.1, 0.2], [0.3]]", "ragged lists"),
        ("[[0.1, 0.2], 0.3]", "'0.3' stands where a bracket should"),
        ("[[0.1,, 0.2], [0.3,, 0.4]]", "row 1, column 2: the field is empty"),
        ("[[0.1, 0.2}]", r"\[ is closed by \}"),
        ("[[0.1, 0.2]]]", "closes no bracket"),
        ("[[0.1, NaN]]", "row 1, column 2: 'NaN' is not a finite number"),
        ("[[1, 3], [2, 0]] / 4", "'/ 4' follows the last bracket"),
        ("[0.1 0.2; 0.3 0.4]'", "follows the last bracket"),
        ("[0.1 0.2]\n0.3 0.4\n[0.5 0.6]", "stands where a bracket should"),
        ("{{1/Sqrt[2], 0}}", "stands where a bracket should"),
        (" [,1]\n[1,] 0.5\n[3,] 0.25\n", "rows are missing"),
        ("3-element Vector{Vector{Float64}}:\n [0.1, 0.2]\n [0.3, 0.4]", "promises the shape"),
        ("# 3 points\n[[0.1, 0.2], [0.3, 0.4]]", "promises 3 points but has 2"),
        ('{"n": 3, "points": [[0.5]]}', "promises n = 3 but has 1"),
        ('{"m": 3, "pi": [[1], [2]]}', "promises m = 3 but has 2"),
        ("structure(c(0, 0.5, 1), dim = c(2L, 2L))", "promises the shape"),
        ("[[[0.1]], [[0.2]]]", "--set"),
        ("[[1, 2], [1, 1]]", "--format levels"),
        ("[[8, 4], [8, 12]]", "--format col-msb"),
        ("[]", "must have shape"),
    ],
)
def test_bad_brackets_are_refused_with_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_what_the_commands_print_as_json_is_read_back(nnld, load):
    printed = nnld("points", "hammersley", "--m", 2, "--base", 3, "--json").out
    assert load(printed).content == ps.hammersley(2, 3)
