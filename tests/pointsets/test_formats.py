"""Parameter files, writers, and fuzzing of every reader. The files are our own, and tiny."""

from contextlib import suppress
from fractions import Fraction as F
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld.pointsets import DigitalNet, InputError, Lattice, read, write
from nnld.pointsets.formats import render
from nnld.pointsets.formats.options import Format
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

FILES = {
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
    "latnet interlaced": (
        INTERLACED,
        {"interlace": True},
        DigitalNet([np.eye(3)[[0, 2, 1, 1, 2, 0]]]),
    ),
}


def load(text, name="file.txt", **options):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(name, **options)


@pytest.mark.parametrize(("text", "options", "expected"), FILES.values(), ids=FILES)
def test_each_layout(text, options, expected):
    assert load(text, **options).content == expected


def test_columns_of_64_and_160_bits():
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
        ("d s a m_i\n1 1 0 1\n2 2 1 1 3\n", {"m": 3}, "line 2: .*run 2, 3"),
        ("d s a m_i\n2 1 0 2\n", {"m": 3}, "line 2: m_1 = 2 must be odd"),
        ("1 2\n0 1\n\n1 0\n2 1\n", {}, "give --base"),
        ("1 0\n0 1\n\n1 0\n", {"format": "matrices"}, "line 4: this matrix has 1 rows"),
        ("1 2\n2 2\n", {"format": "array"}, "line 2: column 2 is no permutation"),
        ("536870912 268435456\n", {}, "--format col"),
        ('{"m": 3}', {}, "JSON must hold"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(text, options, message):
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


def test_written_layouts():
    dnet = b"# dnet\n2 # base\n2 # dimensions\n8 # points\n3 # digits of a column\n4 2 1\n1 2 4\n"
    assert render(HAMMERSLEY, "dnet").content == dnet
    assert b"1 & 2 \\\\\n2 & 1 \\\\\n" in render(ps.hammersley_array(2), "latex").content
    assert render([["2/3"]], digits=3).content.endswith(b"\n0.667\n")
    assert load(render(Lattice([1, 3], 8), "lattice").content).content == Lattice([1, 3], 8)
    with pytest.raises(InputError, match="needs generator matrices"):
        render(ps.diagonal(3, 2), "dnet")


def survives(content, **options):
    """Return what was read, or None after our own error. Any other exception fails the test."""
    with suppress(InputError):
        return load(content, **options).content
    return None


PIECES = [
    *"01279,;. \t\n\n\n#\"'/-e[]{}:x\x00\ufeff²٣",
    "nan",
    "0.5",
    "1e999",
    '"pi"',
    '"matrices"',
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from(get_args(Format)),
        "m": st.integers(1, 3),
        "d": st.integers(1, 3),
        "base": st.integers(2, 4),
        "header": st.booleans(),
        "index": st.booleans(),
        "part": st.integers(0, 2),
        "interlace": st.booleans(),
    },
)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(), OPTIONS)
def test_any_content_gives_a_result_or_our_own_error(content, options):
    found = survives(content, **options)
    assert found is None or found.d >= 1


SEEDS = [
    text.encode() for text, *_ in FILES.values() if "sobol\n" not in text and "m_{" not in text
]
SEEDS += [render(ps.hammersley(2), "npy").content, render(HAMMERSLEY, "json").content]


@settings(max_examples=600)
@given(st.sampled_from(SEEDS), st.data(), OPTIONS)
def test_a_damaged_file_gives_a_result_or_our_own_error(content, data, options):
    for _ in range(data.draw(st.integers(1, 3))):
        at, cut = data.draw(st.integers(0, len(content))), data.draw(st.integers(0, 3))
        content = content[:at] + data.draw(st.sampled_from(PIECES)).encode() + content[at + cut :]
    found = survives(content, **options)
    assert found is None or found.d >= 1
