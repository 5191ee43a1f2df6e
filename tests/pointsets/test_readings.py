"""What a file is taken for, the notes on its other readings, and the flags that choose them."""

import io
import json
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from nnld import pointsets as ps
from nnld.pointsets import DigitalNet, InputError, Lattice, as_point_set
from nnld.testing.strategies import nets, point_sets

ROWS = [("0.125", "0.375"), ("0.375", "0.875"), ("0.625", "0.125"), ("0.875", "0.625")]
POINTS = as_point_set(ROWS)
DESIGN = np.array([[1, 2, 4], [2, 5, 1], [3, 1, 3], [4, 4, 5], [5, 3, 2]])
CENTRES = ps.PointSet(2 * DESIGN - 1, 10)
FAURE = DigitalNet(
    [np.eye(3), [[1, 1, 1], [0, 1, 2], [0, 0, 1]], [[1, 2, 1], [0, 1, 1], [0, 0, 1]]], 3
)
BINARY_DIGITS = "1 0\n0 1\n\n1 1\n0 1\n"
GF4 = DigitalNet([[[1, 0], [0, 1]], [[1, 2], [0, 3]]], 4, ring="field")


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def table(rows, template=None, first=0):
    """Return a line for each row; in a template, {0} is its number and {1} its first value."""
    numbered = enumerate(rows, first)
    return "".join(
        (template.format(i, *row) if template else " ".join(map(str, row))) + "\n"
        for i, row in numbered
    )


def flags_in(source):
    return " ".join(note for note in source.notes if "--" in note)


READ_AS = [
    (table(ROWS), {}, "a table: 4 points in dimension 2"),
    (table(ROWS), {"n": 3}, "a table: the first 3 of 4 points in dimension 2"),
    ("0.5\n", {}, "a table: 1 point in dimension 1"),
    ("x,y,weight\n" + table(ROWS, "{1},{2},0.25"), {}, "a table: 4 points, columns x, y, weight"),
    ("x,y,weight\n" + table(ROWS, "{1},{2},0.25"), {"d": 2}, "a table: 4 points, columns x, y"),
    ("# u v\n" + table(ROWS), {}, "a table: 4 points, columns u, v"),
    ("# Lattice points\n" + table(ROWS), {}, "a table: 4 points in dimension 2"),
    ('"V1" "V2"\n' + table(ROWS, '"{0}" {1} {2}', 1), {}, "a table: 4 points, columns V1, V2"),
    (
        table([[f"x{j}" for j in range(20)], ["0.5"] * 20]),
        {},
        "a table: 1 point, columns x0, x1, x2, ..., x17, x18, x19",
    ),
    (table(DESIGN), {"base": 3}, "a 5 by 3 permutation array: 243 points in base 3"),
    (table(DESIGN), {"n": 7}, "a 5 by 3 permutation array: the first 7 of 32 points in base 2"),
    (BINARY_DIGITS, {}, "2 generator matrices of 2 by 2 (blocks of digits): 4 points in base 2"),
    (
        BINARY_DIGITS,
        {"base": 9},
        "2 generator matrices of 2 by 2 (blocks of digits): 81 points in base 9, modulo 9",
    ),
    (
        BINARY_DIGITS,
        {"base": 9, "field": True},
        "2 generator matrices of 2 by 2 (blocks of digits): 81 points in base 9, in GF(9)",
    ),
    (
        f"# lattice\n1\n{2**30}\n1\n",
        {"m": 3},
        "a rank-1 lattice (LDData's lattice): the first 8 of 2^30 points in dimension 1",
    ),
    (saved(np.savez, X=POINTS.to_floats()), {}, "the array 'X': 4 points in dimension 2"),
]


@pytest.mark.parametrize(("content", "options", "words"), READ_AS, ids=[x[-1] for x in READ_AS])
def test_what_was_read_is_put_into_words(load, content, options, words):
    assert load(content, **options).read_as == words


DESIGNS = {
    "from 1": table(DESIGN),
    "from 0": table(DESIGN - 1),
    "names": "A,B,C\n" + table(DESIGN, "{1},{2},{3}"),
    "sizes": "5 3\n" + table(DESIGN),
    "numbered runs": "run x1 x2 x3\n" + table(DESIGN, "{0} {1} {2} {3}", 1),
    "pandas": ",0,1,2\n" + table(DESIGN, "{0},{1},{2},{3}"),
    "pandas from 0": ",0,1,2\n" + table(DESIGN - 1, "{0},{1},{2},{3}"),
    "pandas without index": "0,1,2\n" + table(DESIGN - 1, "{1},{2},{3}"),
    "n": "5\n" + table(DESIGN),
    "pandas printed": "   0  1  2\n" + table(DESIGN, "{0}  {1}  {2}  {3}"),
    "r csv": '"","V1","V2","V3"\n' + table(DESIGN, '"{0}",{1},{2},{3}', 1),
    "r table": '"V1" "V2" "V3"\n' + table(DESIGN, '"{0}" {1} {2} {3}', 1),
    "r matrix": "     [,1] [,2] [,3]\n" + table(DESIGN, "[{0},] {1} {2} {3}", 1),
    "savetxt": saved(np.savetxt, DESIGN),
    "json": json.dumps(DESIGN.tolist()),
    "numpy str": str(DESIGN - 1),
    "npy": saved(np.save, DESIGN),
    "npy of one replication": saved(np.save, DESIGN[None] - 1),
    "mat": saved(savemat, {"X": DESIGN.astype(float)}),
}


@pytest.mark.parametrize("content", DESIGNS.values(), ids=DESIGNS)
def test_a_design_in_levels_gives_the_centres_and_is_never_misread_in_silence(load, content):
    assert list(load(content, format="levels").content) == list(CENTRES)
    try:
        said = flags_in(load(content))
    except InputError as error:
        said = str(error)
    assert "--format levels" in said


def test_other_designs(load):
    def centres(content, **options):
        return [tuple(map(str, x)) for x in load(content, format="levels", **options).content]

    assert centres("0 1 2\n1 2 0\n2 0 1\n")[0] == ("1/6", "1/2", "5/6")  # no names of pandas
    assert centres("1 1\n2 1\n3 1\n1 2\n2 2\n3 2\n")[-1] == ("5/6", "3/4")
    assert centres("1 1 2\n2 2 1\n3 1 1\n4 2 2\n")[0] == ("1/4", "3/4")  # the runs are numbered
    assert centres("1 2 0.7\n2 1 9.5\n", d=2) == [("1/4", "3/4"), ("3/4", "1/4")]
    assert load(table(DESIGN.T), format="levels", transpose=True).content == CENTRES
    assert "equally frequent" in load(table(DESIGN[1:]), format="levels").notes[-1]
    assert "--format levels" in flags_in(load("0 0\n0 1\n1 0\n1 1\n"))
    assert load('{"pi": [[1, 2], [2, 1]]}').notes == []
    for content in ("1 2\n2 0.5\n", "1 2\n2 -1\n"):
        with pytest.raises(InputError, match=r"line 2, column 2: .* not a whole number"):
            centres(content)


NUMBERED = [
    "{0} : [ {1} {2} ]",
    " {0} : [  {1}   {2}  ]",
    "{0}: {1} {2}",
    "{0}: {1}, {2}",
    "{0}) {1} {2}",
    "({0}) {1}; {2}",
    "[{0}] {1} {2}",
    "[{0}] = ({1}, {2})",
    "Point {0}: ({1}, {2})",
    "point #{0} = [{1}, {2}],",
    "x[{0}] = ({1}, {2})",
    "x({0}) = {1}\t{2}",
    "{0} -> {{{1}, {2}}}",
    "{0}\t({1}, {2})",
    '{0},"[{1}, {2}]"',
]


@pytest.mark.parametrize("template", NUMBERED)
@pytest.mark.parametrize("first", [0, 1])
def test_numbered_rows(load, template, first):
    text = table(ROWS, template, first)
    assert list(load(text).content) == list(load(text, index=True).content) == list(POINTS)
    assert load(table(ROWS[:1], template), format="table").content.shape == (1, 2)


def test_what_is_no_numbered_row(load):
    assert load("[1] 0.125 0.375 0.625\n").content.shape == (3, 1)  # a vector of R
    assert load("[1] 0.125 0.375\n[3] 0.625\n").content.shape == (3, 1)
    with pytest.raises(InputError, match="line 3"):
        load("0.25\n0.75\nD1 = 0.25\n")


def test_numbered_rows_have_names_and_must_be_in_turn(load):
    text = "    [ X0    X1    ]\n" + table(ROWS, NUMBERED[0])
    assert load(text).read_as == "a table: 4 points, columns X0, X1"
    lines = text.splitlines(keepends=True)
    with pytest.raises(InputError, match="--index"):
        load("".join(lines[:2] + lines[3:]))
    assert load("".join(lines[:2] + lines[3:]), index=True).content == POINTS[[0, 2, 3]]


@pytest.mark.parametrize("line", ["2 4 0.296875", "4 2 0.3", "2 4 2.9e-01 17", "2,4,0.3", "2 4 7"])
def test_sizes_may_be_followed_by_further_values(load, line):
    text = f"{line}\n" + table(ROWS, "{1},{2}" if "," in line else None)
    assert list(load(text).content) == list(POINTS)
    with pytest.raises(InputError, match="promises 4 points in dimension 2, but has 3"):
        load(text[: text.rindex("0.875")])


def test_sizes_and_a_value_may_be_as_wide_as_a_point(load):
    assert load("3 4 0.58\n" + table(ROWS, "{1} {2} 0.5")).content.shape == (4, 3)
    assert load("1 1 0.58\n" + table(ROWS, "{1} {2} 0.5")).content.shape == (5, 3)


@pytest.mark.parametrize(
    ("header", "flag"),
    [
        ("%eval_id interface x1 x2 response_fn_1", "--d 2"),
        ("%eval_id interface strut frame obj_fn", "--d 2"),
        ("id tag x1 x2 y", "--d 2"),
        ("# i tag x y temperature", "--d 2"),
        ("// i tag u v f(u)", "--d 2"),
        ("i tag a b Weight", "--d 2"),
        ("i tag x y z", None),
        ("i tag x1 x2 x3", None),
        ("i tag speed load angle", None),
        ("i tag value1 value2 value3", None),
    ],
)
def test_a_column_that_is_named_unlike_a_coordinate_gets_a_note(load, header, flag):
    text = f"{header}\n" + table(ROWS, "{0} NO_ID {1} {2} 0.7", 1)
    source = load(text)
    assert source.content.d == 3
    assert flags_in(source).endswith(flag) if flag else not flags_in(source)
    assert load(text, d=2).content == POINTS
    assert not flags_in(load(text, d=2))


def test_weights_and_responses_without_a_name(load):
    weighted = np.column_stack([POINTS.to_floats(), [0.1, 0.2, 0.3, 0.4]])
    assert "--d 2" in flags_in(load(saved(np.save, weighted)))
    for content in (saved(np.save, weighted * [1, 1, 9]), table(weighted * [1, 1, 9])):
        with pytest.raises(InputError, match="--d 2"):
            load(content)
        assert load(content, d=2).content == POINTS
    assert "--index" in flags_in(load("w x y\n" + table(ROWS, "0.25 {1} {2}")))


@given(point_sets(d=2), st.integers(-9, 9), st.fractions(F(1, 7), 9, max_denominator=7))
def test_points_in_a_box_are_scaled_exactly(load, points, low, width):
    text = table([(low + width * x, 10 * y) for x, y in points])
    options = {"header": False, "index": False, "transpose": False}
    for box in ([(low, low + width), (0, 10)], f"{low}:{low + width},0:10"):
        assert list(load(text, box=box, **options).content) == list(points)


@pytest.mark.parametrize("save", [table, str, lambda x: saved(np.save, x)])
def test_a_value_outside_names_the_box_in_any_layout(load, save):
    content = save(POINTS.to_floats() * 8 - 4)
    with pytest.raises(InputError, match=r"'-3.?0?' is outside \[0, 1\].*--box"):
        load(content)
    assert list(load(content, box=(-4, 4)).content) == list(POINTS)
    assert list(load(save(DESIGN), box="0.5:5.5").content) == list(CENTRES)
    for box, message in (
        ("-2:4", r"outside \[-2, 4\]"),
        ("4:-4", "it is empty"),
        ("4", "a box is a side"),
        ("-4:4,-4:4,-4:4", "3 sides"),
    ):
        with pytest.raises(InputError, match=message):
            load(content, box=box)


@pytest.mark.parametrize("options", [{"box": "0.5:5.5"}, {"format": "levels"}])
def test_a_first_row_outside_the_cube_is_no_header_for_its_text(load, options):
    text = "A,B,C,remark\n" + table(DESIGN[::-1], "{1},{2},{3},checked")
    assert load(text, **options).content == CENTRES
    with pytest.raises(InputError, match="line 2, column 1: 'about 5'"):
        load(text.replace("5,3,2", "about 5,3,2"), **options)


def test_a_first_point_outside_the_cube_is_no_header_for_its_label(load):
    with pytest.raises(InputError, match=r"line 1, column 2: '2.5' is outside"):
        load("a 2.5 3.5\n" + table(ROWS, "b {1} {2}"))


def test_row_numbers_that_were_saved_as_floats_get_advice(load):
    content = saved(np.savetxt, np.column_stack([np.arange(4), POINTS.to_floats()]))
    with pytest.raises(InputError, match="--index"):
        load(content)
    assert load(content, index=True).content == POINTS


def test_a_net_lies_in_no_box(load):
    with pytest.raises(InputError, match="only a table of coordinates"):
        load(ps.render(FAURE, "dnet").content, box="0:2")


@pytest.mark.parametrize("net", [FAURE, ps.sobol_net(4, 2), ps.sobol_net(6, 5)], ids=repr)
@pytest.mark.parametrize("layout", ["matrices", "json", "dnet"])
def test_matrices_that_are_stored_by_column(load, net, layout):
    by_column = ps.render(DigitalNet(net.matrices.swapaxes(1, 2), net.base), layout).content
    assert "--transpose" in flags_in(load(by_column, base=net.base))
    assert load(by_column, base=net.base, transpose=True, m=2).content == net.restrict(m=2)
    assert not flags_in(load(by_column, base=net.base, transpose=False))
    assert not flags_in(load(ps.render(net, layout).content, base=net.base))


def test_qmcpys_matrices_with_their_axis_of_replications(load):
    from qmcpy import DigitalNetB2, Faure

    faure = Faure(3, randomize="FALSE")
    source = load(saved(np.save, faure.C), base=3)
    assert "--transpose" in flags_in(source)
    ours = load(saved(np.save, faure.C), base=3, transpose=True, n=27).points().to_floats()
    assert np.allclose(ours, faure(27, warn=False))
    scrambled = DigitalNetB2(3, randomize="LMS", replications=2, seed=1)
    content = saved(np.save, scrambled.gen_mats)
    with pytest.raises(InputError, match="--set K"):
        load(content)
    ours = load(content, part=2, n=8).points().to_floats()
    assert np.allclose(ours, scrambled(8, warn=False)[1])
    assert (
        load(saved(np.save, scrambled.gen_mats[1:]), n=8).points()
        == load(content, part=2, n=8).points()
    )


def test_the_arithmetic_of_a_base_that_has_two(load):
    digits = ps.render(GF4, "matrices").content.decode()
    assert "--field" in flags_in(load(digits, base=4))
    assert load(digits, base=4).content.ring == "integers"
    assert load(digits, base=4, field=True).content == GF4
    assert load(ps.render(GF4, "dnet").content, field=True).content == GF4
    for stated in ("# over GF(4)", "# matrices over F_4", "# GF(2^2)"):
        assert load(f"{stated}\n{digits}").content == GF4
    assert load("GF([[[1, 0], [0, 1]], [[1, 2], [0, 3]]], order=2^2)").content == GF4
    for options in ({"base": 4, "field": False}, {"base": 5}, {"base": 6}):
        assert not flags_in(load(digits, **options))
    with pytest.raises(InputError, match="no field of 6"):
        load(digits, base=6, field=True)


@pytest.mark.parametrize("order", [4, 9, 512])
def test_points_in_a_field_are_those_of_galois(order):
    from galois import GF

    field, n = GF(order, compile="python-calculate"), order + 3
    matrix = field([[2, 3], [3, 1]])
    digits = np.array(matrix @ field([np.arange(n) % order, np.arange(n) // order]), int)
    found = DigitalNet([matrix], order, ring="field").head(n)
    assert list(found[:, 0] * order**2) == list(digits[0] * order + digits[1])


@pytest.mark.parametrize(
    "remark",
    [
        *("# radix: 3", "# prime = 3"),
        *("# p=3", "# b = 3", "% q: 3", "// base 3", "# Base: 3, 9 points", "p=3", "# mod 3"),
        *("# a (0,2,2)-net in base 3", "# matbuilder -s 2 -p 3 -m 2", "# over GF(3)", "# base-3"),
    ],
)
def test_a_base_that_the_file_states_is_used(load, remark):
    for digits in (BINARY_DIGITS, "C = [[[1, 0], [0, 1]], [[1, 1], [0, 1]]]"):
        text = f"{remark}\n{digits}"
        assert load(text).content.base == load(text, base=3).content.base == 3
        with pytest.raises(InputError, match=r"in base 3, but --base is 2.*--ignore-counts"):
            load(text, base=2)
        assert load(text, base=2, ignore_counts=True).content.base == 2


def test_every_kind_of_file_can_state_a_base(load):
    for content in (
        saved(np.savez, C=FAURE.matrices, base=3),
        saved(savemat, {"C": FAURE.matrices, "p": 3.0}),
        json.dumps({"b": 3, "matrices": FAURE.matrices.tolist()}),
    ):
        assert load(content, stack="first").content == FAURE
    assert load('{"pi": [[1, 2], [2, 1]], "base": 3}').points().n == 9
    assert load("# base 3\n1 2\n2 1\n").points().n == 9
    assert load("# base 3\n1\n4\n", format="vector", m=2).content == Lattice([1, 4], 9)
    assert load("3 # base\n" + BINARY_DIGITS).content.base == 3
    assert load("# p=3\n0\n1/3\n2/3\n").base == 3
    assert load("# base 3\n9 3 1\n9 12 16\n", format="col-msb").content == FAURE.restrict(d=2)
    assert load("# a net in base 3\n" + table(ROWS), m=1).content.n == 3


@pytest.mark.parametrize(
    "remark",
    ["# p=3", "# x f_3", "# base 2 and 3", "# bases 2, 3", "# base 2, 3, 5", "# database 3"],
)
def test_what_is_no_base_of_points(load, remark):
    assert load(f"{remark}\n" + table(ROWS)).base is None


@given(nets(base=st.integers(2, 5)), st.data())
def test_the_first_points_of_a_net(load, net, data):
    n = data.draw(st.integers(1, net.n))
    assert list(load(ps.render(net, "dnet").content, n=n).points()) == list(net.points())[:n]


def test_the_first_points_of_anything(load):
    sobol = list(ps.sobol_net(3, 2).points())
    assert list(load(ps.render(ps.sobol_net(40, 2), "dnet").content, n=5).points()) == sobol[:5]
    assert list(load("d s a m_i\n2 1 0 1\n", n=5).points()) == sobol[:5]
    assert load("d s a m_i\n2 1 0 1\n", n=8).content == ps.sobol_net(3, 2)
    assert list(load(table(ROWS), n=3).content) == list(POINTS)[:3]
    assert list(load(table(DESIGN), n=3).content) == list(ps.as_array(DESIGN).points())[:3]
    assert load("1\n8\n", format="vector", n=13).content == Lattice([1, 8], 13)
    assert list(load("# lattice\n2\n13\n1\n8\n", n=2).content) == [(0, 0), (F(1, 13), F(8, 13))]
    with pytest.raises(InputError, match="--n asks for 5 points, but the file has 4"):
        load(table(ROWS), n=5)


def test_the_first_points_of_a_lattice_sequence_are_qmcpys(load):
    from qmcpy import Lattice as Sequence

    theirs = Sequence(3, randomize=False)
    text = ps.render(Lattice(theirs.gen_vec[0], 2**20), "lattice").content
    assert list(load(text, n=100).points()) == list(as_point_set(theirs(128, warn=False)))[:100]
    assert load(text, n=128).content == load(text, m=7).content
