"""Parameter files and writers. The files are our own, and tiny."""

from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld.pointsets import DigitalNet, InputError, Lattice, read, write
from nnld.pointsets.formats import render
from nnld.testing.strategies import arrays, nets, point_sets

HAMMERSLEY = ps.hammersley_array(3).net()
LATNET = "# Input Command Line: -t net -s 2^5\n# Merit: 7\n# Parameters "
JOE_KUO = "2 1 0 1\n3 2 1 1 3\n4 3 1 1 3 1\n5 3 2 1 1 1\n"
DIRECTIONS = "1\n1 3\n1 3 1\n1 1 1\n"
# 1/p = x^-2 + x^-3 + x^-5 + ... and x/p = x^-1 + x^-2 + x^-4 + ... for p = x^2 + x + 1
POLYNOMIAL = DigitalNet([[[0, 1], [1, 1]], [[1, 1], [1, 0]]])
INTERLACED = (
    LATNET + "for a digital net in base 2\n1\n2 # Interlacing factor\n2\n3\n3\n4 2 1\n1 2 4\n"
)
SOBOL = ps.sobol_net(5, 5)
SOBOL_JK = "# Parameters for Sobol points, in JK format\n"
SOBOL_BARE = "# Initial direction numbers m_{j,c} for Sobol points\n"
WITH_K = "5    # s = 5 dimensions\n5    # k = 5,  n = 2^5 = 32 points\n"
BLOCKS = ("1 0 0\n0 1 0\n0 0 1\n", "0 0 1\n0 1 0\n1 0 0\n")
OLD = "3  // Number of columns\n3  // Number of rows\n8  // Number of points\n"
OLD_SOBOL = (
    OLD
    + "2  // Dimension of points\n1  // Interlacing factor\nSobol  // Construction method\n0\n1\n"
    "//dim = 0\n{}//dim = 1\n{}0.5  // Merit\n1e-05  // Time\n"
).format(*BLOCKS)
OLD_LATTICE = (
    "Ordinary  // Construction method\n16  // Number of points\n2  // Dimension of points\n"
    "0  // Base\n0  // Maximum level\n1\n7\n0.5  // Merit\n"
)
SCRAMBLED = (
    LATNET + "for a digital net in base 2\n2\n3\n3\n# Columns of original gen. matrices\n"
    "4 2 1\n4 2 1\n# Columns of scrambling matrices\n4 2 1\n1 2 4\n"
    "# Columns of scrambled gen. matrices\n4 2 1\n1 2 4"
)
CMX = (
    "C_MATRIX\nC_MATRIX_NAME Two\nC_MATRIX_RING_NAME Z/qZ\nC_MATRIX_RING_CARD 2\nDIGIT_ACCURACY 3\n"
    "MAX_DIMENSION 2\nDIMENSION 0\n{}END_DIMENSION\nDIMENSION 1\n{}END_DIMENSION\nEND_C_MATRIX\n"
).format(*(block.replace("\n", " END_LINE\n") for block in BLOCKS))
JOINED = DigitalNet([np.eye(3)[[0, 2, 1, 1, 2, 0]]])
VECTOR = {"format": "lattice", "m": 4}


def numbered_from(first):
    return "".join(f"{j}{line[1:]}\n" for j, line in enumerate(JOE_KUO.splitlines(), first))


def labelled(label):
    return "".join(label.format(j) + "\n" + block for j, block in enumerate(BLOCKS, 1))


FILES = {
    "col-msb": ("4 2 1\n1 2 4\n", {"format": "col-msb"}, HAMMERSLEY),
    "col-msb, top row zero": ("1\n2\n", {"format": "col-msb", "d": 1}, DigitalNet([[[0], [1]]])),
    "joe-kuo in capitals": ("D S A M_I\n" + JOE_KUO, {"m": 5}, SOBOL),
    "cmx": (CMX, {}, HAMMERSLEY),
    "cmx in GF(4)": (
        CMX.replace("Z/qZ", "GF(p,n)").replace("CARD 2", "CARD 4"),
        {},
        DigitalNet(HAMMERSLEY.matrices, 4, ring="field"),
    ),
    "cmx cut short": (CMX[:-50], {"d": 1}, HAMMERSLEY.restrict(d=1)),
    **{
        f"matrices below {label}": (labelled(label), {}, HAMMERSLEY)
        for label in (
            "d= {}",
            "# dim = {}",
            "#",
            "% C_{}",
            "// {}",
            "Matrix {}:",
            "{}",
            "{}:",
            "----",
        )
    },
    "joe-kuo from 0": ("d s a m_i\n0 0 0\n" + numbered_from(1), {"m": 5}, SOBOL),
    "joe-kuo from 0, untitled": ("0 0 0 1\n" + numbered_from(1), {"m": 5}, SOBOL),
    "joe-kuo from 0, no identity": (numbered_from(0), {"m": 5}, SOBOL),
    "joe-kuo from 1": ("d s a m_i\n1 0 0 1\n" + JOE_KUO, {"m": 5}, SOBOL),
    "joe-kuo from 1, degree 1 twice": ("d s a m_i\n1 1 0 1\n" + JOE_KUO, {"m": 5}, SOBOL),
    "joe-kuo from 1, no identity": ("# ours\nd,s,a,m_i\n" + numbered_from(1), {"m": 5}, SOBOL),
    "joe-kuo cut short": ("# 9 dimensions\n" + JOE_KUO, {"m": 5, "d": 5}, SOBOL),
    "latnet jk with k": (SOBOL_JK + WITH_K + JOE_KUO, {}, SOBOL),
    "latnet sobol with k": (SOBOL_BARE + WITH_K + DIRECTIONS, {}, SOBOL),
    "latnet sobol with k = 1": (SOBOL_BARE + "2 # s\n1 # k = 1\n1\n", {}, ps.sobol_net(1, 2)),
    "latnet sobol, d = 1": (SOBOL_BARE + "1 # s = 1 dimensions\n3 # k\n", {}, ps.sobol_net(3, 1)),
    "latnet jk, no count": (SOBOL_JK + "# 5 dimensions\n" + JOE_KUO, {"m": 5}, SOBOL),
    "latnet sobol, no count": (SOBOL_BARE + "# 5 dimensions\n" + DIRECTIONS, {"m": 5}, SOBOL),
    "latnet sobol components": (
        SOBOL_BARE + "1 # s = 1 dimensions\n2 # Interlacing factor\n2\n3 # k = 3\n1\n",
        {},
        ps.sobol_net(3, 2),
    ),
    "latnet scrambled": (SCRAMBLED, {}, HAMMERSLEY),
    "latnet old": (OLD_SOBOL, {}, HAMMERSLEY),
    "latnet old, interlaced": (
        OLD_SOBOL.replace("1  // Int", "2  // Int"),
        {"interlace": True},
        JOINED,
    ),
    "latnet old lattice": (OLD_LATTICE, {"format": "lattice"}, Lattice([1, 7], 16)),
    "latnet screen": (
        OLD + "2  // Dimension of points\n" + labelled("Coordinate {}"),
        {},
        HAMMERSLEY,
    ),
    "latnet old screen": (
        "Explicit Digital Net - Matrix size = 3x3\nCoordinate 1:\n" + labelled(" Component {}:"),
        {"interlace": True},
        JOINED,
    ),
    "lattice unnamed": ("2\n16\n1\n7\n", {"format": "lattice"}, Lattice([1, 7], 16)),
    "lattice unnamed, d = 1": ("1\n16\n1\n", VECTOR, Lattice([1], 16)),
    "vector": ("1\n7\n5\n", VECTOR, Lattice([1, 7, 5], 16)),
    "vector, not from 1": ("3\n7\n5\n", VECTOR, Lattice([3, 7, 5], 16)),
    "vector like a header": (
        "2\n16\n1\n7\n",
        {"format": "vector", "m": 4},
        Lattice([2, 16, 1, 7], 16),
    ),
    "vector on a line": ("1, 7, 5\n", VECTOR, Lattice([1, 7, 5], 16)),
    "vector indexed from 1": ("1 1\n2 7\n3 5\n", VECTOR, Lattice([1, 7, 5], 16)),
    "vector indexed from 0": ("0\t1\n1\t7\n", VECTOR | {"base": 3}, Lattice([1, 7], 81)),
    "dnet with b^k": ("# dnet\n2 # b\n2\n8\n3\n4 2 1\n1 2 4 # last\n", {}, HAMMERSLEY),
    "dnet with k": ("# dnet\r\n2\r\n2\r\n3\r\n3\r\n\r\n4  2\t1\r\n1 2 4\r\n", {}, HAMMERSLEY),
    "dnet cut short": ("# dnet\n2\n900\n8\n3\n4 2 1\n1 2 4\n", {"d": 2}, HAMMERSLEY),
    "dnet unnamed": ("2\n2\n8\n3\n4 2 1\n1 2 4\n", {"format": "dnet"}, HAMMERSLEY),
    "dnet base 3": ("# dnet\n3\n1\n3\n2\n5\n", {}, DigitalNet([[[1], [2]]], 3)),
    "col": ("1 2 4\n4 2 1\n", {"format": "col"}, HAMMERSLEY),
    "matrices": ("1 0 0\n0 1 0\n0 0 1\n\n\n0 0 1\n0 1 0\n1 0 0\n", {}, HAMMERSLEY),
    "packed matrices": ("100\n010\n001\n\n001\n010\n100\n", {}, HAMMERSLEY),
    "array": ("1 3\n2 2\n3 1\n", {}, ps.hammersley_array(3)),
    "array from a spreadsheet": ("a;b\n1,0;3e0\n2;2\n3;1\n", {}, ps.hammersley_array(3)),
    "array with a gap": ("a b\n1 4\n2 3\n\n3 2\n4 1\n", {}, ps.hammersley_array(4)),
    "json": ('{"pi": [[1, 3], [2, 2], [3, 1]], "rho": 3}', {}, ps.hammersley_array(3)),
    "lattice": ("# lattice\n2\n16\n1\n7\n", {}, Lattice([1, 7], 16)),
    "embedded lattice": ("# lattice\n2\n16\n1\n7\n", {"m": 2}, Lattice([1, 7], 4)),
    "plattice": ("# plattice\n2\n2\n2\n7\n1\n2\n", {}, POLYNOMIAL),
    "joe-kuo": ("d  s  a  m_i\n" + JOE_KUO, {"m": 5}, ps.sobol_net(5, 5)),
    "joe-kuo untitled": (JOE_KUO, {"m": 5, "d": 3}, ps.sobol_net(5, 3)),
    "soboljk": ("# soboljk\n" + JOE_KUO, {"m": 5}, ps.sobol_net(5, 5)),
    "sobol": ("# sobol\n" + DIRECTIONS, {"m": 5}, ps.sobol_net(5, 5)),
    "latnet net": (LATNET + "for a digital net in base 2\n2\n3\n3\n4 2 1\n1 2 4\n", {}, HAMMERSLEY),
    "latnet jk": (LATNET + "for Sobol points, in JK format\n5\n" + JOE_KUO, {}, ps.sobol_net(5, 5)),
    "latnet sobol": (LATNET + "m_{j,c} for Sobol points\n5\n" + DIRECTIONS, {}, ps.sobol_net(5, 5)),
    "latnet plattice": (LATNET + "for a polynomial lattice rule\n2\n2\n7\n1\n2\n", {}, POLYNOMIAL),
    "latnet lattice": (LATNET + "for a lattice rule\n2\n16\n1\n7\n", {}, Lattice([1, 7], 16)),
    "latnet components": (INTERLACED, {}, HAMMERSLEY),
    "latnet interlaced": (INTERLACED, {"interlace": True}, JOINED),
}


@pytest.mark.parametrize(("text", "options", "expected"), FILES.values(), ids=FILES)
def test_each_layout(load, text, options, expected):
    assert load(text, **options).content == expected


def test_columns_of_64_and_160_bits(load):
    wide = load(f"# dnet\n2\n1\n2\n64\n{2**64 - 1}\n").points()
    assert wide[1] == (1 - F(1, 2**64),)
    assert load(f"{2**159}\n", "net.col").points()[1] == (F(1, 2**160),)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("# dnet\n2\n900\n8\n3\n4 2 1\n", {}, "line 6: .*cut short.* 900 axes and 1 follow; --d 1"),
        ("# dnet\n2\n900\n8\n3\n4 2 1\n", {"d": 2}, "cut short"),
        ("# dnet\n2\n1\n8\n3\n4 2 1\n1 2 4\n", {}, "line 7: the header promises only 1"),
        ("# dnet\n2\n2\n8\n3\n4 2 1\n1 2\n", {}, "line 7: 2 columns here"),
        ("# dnet\n2\n1\n16\n3\n4 2 1\n", {}, "line 6: 3 columns do not fit"),
        ("# dnet\n2\n1\n8\n3\n8 2 1\n", {}, "line 6: 8 has more digits"),
        ("# dnet\n2\n1\n8\n3\n4 2 1\n", {"base": 3}, "in base 2, but --base is 3"),
        ("# dnet\n2\n1\n", {}, "ends before it gives"),
        (f"# dnet\n2\n1\n{2**32}\n1\n" + "1 " * 32, {}, "4294967296 points.*--m"),
        (f"# lattice\n1\n{2**32}\n1\n", {}, "--m"),
        ("# lattice\n1\n10\n1\n", {"m": 2}, "does not divide"),
        ("d s a m_i\n" + JOE_KUO, {}, "--m"),
        ("d s a m_i\n" + JOE_KUO, {"m": 1000000}, "at most 1024"),
        ("d s a m_i\n2 1 0 1\n4 2 1 1 3\n", {"m": 3}, "line 3: expected '3 degree"),
        ("d s a m_i\n2 1 0 2\n", {"m": 3}, "line 2: m_1 = 2 must be odd"),
        ("1 2\n0 1\n\n1 0\n2 1\n", {}, "give --base"),
        ("1 0\n0 1\n\n1 0\n", {"format": "matrices"}, "line 4: this matrix has 1 rows"),
        ("1 2\n2 2\n", {"format": "array"}, "line 2: column 2 is no permutation"),
        ("536870912 268435456\n", {}, "--format col"),
        ('{"m": 3}', {}, "JSON must hold"),
        ("# sobol\nd s a m_i\n" + JOE_KUO, {}, "may be .*--format sobol or --format soboljk"),
        ("1 2\n2 1\n\n3 4\n4 3\n", {}, "may be .*--format array or --format matrices"),
        ("# dshift\n2\n1\n31\n7\n", {"format": "dnet"}, "LDData's dshift"),
        ("# lmscramble \n2\n1\n1\n1\n", {}, "LDData's lmscramble"),
        ("# nuscramble\n2\n1\n1\n1\n0 1\n", {}, "LDData's nuscramble"),
        ("# dnet\n2\n1 # 2 dimensions\n8\n3\n4 2 1\n", {}, "line 3: .* 2 dimensions but has 1"),
        ("# dnet\n2\n1\n3 # supports n = 2^4\n3\n4 2 1\n", {}, "16 points but has 8"),
        ("# lattice\n1\n16 # 32 points\n1\n", {}, "32 points but has 16"),
        ("# sobol\n# 6 dimensions\n" + DIRECTIONS, {"m": 3}, "6 dimensions but has 5"),
        ("# s = 3\n1 2\n2 1\n", {"format": "col"}, "3 dimensions but has 2"),
        ("# s = 3\n1\n7\n", VECTOR, "3 dimensions but has 2"),
        ("# 3 dimensions\n" + labelled("C{}"), {}, "3 dimensions but has 2"),
        ("# m = 3, d = 3\n1 3\n2 2\n3 1\n", {"format": "array"}, "3 dimensions but has 2"),
        (SOBOL_BARE + "# 3 dimensions\n1\n", {"m": 3}, "3 dimensions but has 2"),
        (SOBOL_BARE + WITH_K + "1\n", {}, "promises 5 axes and 2 follow"),
        (SCRAMBLED.replace("4 2 1\n", "", 1), {}, "there are 3 in all"),
        (SCRAMBLED[:-6], {}, "cut short"),
        (OLD_SOBOL.replace("2  // Dim", "3  // Dim"), {}, "dimension of points is given as 3"),
        (OLD_SOBOL.replace("3  // Number of r", "4  // Number of r"), {}, "rows is given as 4"),
        (OLD_LATTICE.replace("7\n", ""), {}, "given as 2, but is 1"),
        (CMX.replace("MAX_DIMENSION 2", "MAX_DIMENSION 3"), {}, "promises 3 matrices, but 2"),
        (CMX.replace("ACCURACY 3", "ACCURACY 4"), {}, "promises 4 rows"),
        (CMX.replace("CARD 2", "CARD"), {}, "C_MATRIX_RING_CARD"),
        (labelled("# C{}")[:-6], {}, "this matrix has 2 rows.*blocks of digits"),
        ("d s a m_i\n1 1 0 1\n2 1 1 2\n", {"m": 3}, "line 3: a = 1 is too large"),
        ("d s a m_i\n", {"m": 3}, "no direction numbers"),
        (labelled("C{}") + "C3\n", {}, "line 9: the file is cut short"),
        ("\n".join([*BLOCKS, "1"]), {}, "line 9: the file is cut short"),
        ("1 1\n3 7\n", VECTOR, "index running on"),
        ("1 1\n2 39\n3 21\n", {}, "--format lattice"),
        ("# lattice\n1\n4\n1\n", {"transpose": True}, "only points and generator matrices"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options).points()


@given(point_sets(near_ties=True), st.sampled_from(["p.txt", "p.csv", "p.tsv"]))
def test_fractions_round_trip(points, name):
    assert write(name, points) == []
    assert list(read(name).content) == list(points)


@given(point_sets(near_ties=True), st.sampled_from(["decimals", "npy"]))
def test_a_rounded_set_is_never_written_in_silence(points, layout):
    notes = write("p.dat", points, layout)
    back = read("p.dat").content
    assert bool(notes) == (list(back) != list(points))
    assert np.allclose(back.to_floats(), points.to_floats(), rtol=0, atol=1e-15)
    if layout == "decimals":
        assert ("# rounded" in Path("p.dat").read_text()) == bool(notes)


@given(nets(base=st.integers(2, 12), rows=st.integers(1, 5)), st.sampled_from(["dnet", "json"]))
def test_nets_round_trip(net, layout):
    write("net.txt", net, layout)
    assert read("net.txt").content == net
    write("net.txt", net, "matrices")
    assert read("net.txt", format="matrices", base=net.base).content.points() == net.points()


@given(nets(rows=st.integers(1, 70), m=st.integers(1, 2)))
def test_col_round_trips(net):
    write("net.col", net)
    assert list(read("net.col").points()) == list(net.points())


@given(arrays(m=st.integers(2, 12)), st.sampled_from(["array", "json"]))
def test_arrays_round_trip(array, layout):
    write("array.txt", array, layout)
    assert read("array.txt").content == array


def test_written_layouts(load):
    dnet = b"# dnet\n2 # base\n2 # dimensions\n8 # points\n3 # digits of a column\n4 2 1\n1 2 4\n"
    assert render(HAMMERSLEY, "dnet").content == dnet
    assert b"1 & 2 \\\\\n2 & 1 \\\\\n" in render(ps.hammersley_array(2), "latex").content
    assert render([["2/3"]], digits=3).content.endswith(b"\n0.667\n")
    assert load(render(Lattice([1, 3], 8), "lattice").content).content == Lattice([1, 3], 8)
    with pytest.raises(InputError, match="needs generator matrices"):
        render(ps.diagonal(3, 2), "dnet")


def test_lists_are_written_as_what_they_stand_for():
    assert render(HAMMERSLEY.matrices.tolist(), "dnet") == render(HAMMERSLEY, "dnet")
    assert render([[1, 2], [2, 1]], "latex") == render(ps.hammersley_array(2), "latex")
